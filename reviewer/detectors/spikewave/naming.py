"""Which type a discharge is."""

from reviewer.detectors.spikewave.complexes import Complexes
from reviewer.detectors.spikewave.features import Features, balance
from reviewer.detectors.spikewave.frames import FRAME_RATE
from reviewer.detectors.spikewave.stretch import Stretch
from reviewer.kinds import ABSENCE, OTHER_SEIZURE, POLYSPIKE_WAVE, SLOW_SPIKE_WAVE

_LEAST_TYPICAL_HZ = 2.5
_LEAST_SPIKE_RISE = 2.5
# Sharp peaks a cycle. A regular discharge needs more, since one spike and its trough can make two in a bipolar lead.
_IRREGULAR_RHYTHM, _IRREGULAR_PEAKS, _REGULAR_PEAKS = 0.42, 1.5, 2.6
_LEAST_WAVE_SHARE = 0.4
_PLAIN_LOCKING, _PLAIN_SYMMETRY, _LEAST_BALANCE = 0.3, 0.8, 0.65
_BEFORE_S, _RHYTHM_BEFORE, _ABRUPT, _CERTAIN = 10, 0.3, 2.0, 12.0


def kind_of(stretch: Stretch, frequency_hz: float, wave_share: float) -> tuple[str, str]:
    """The type of generalized spike-wave, and a sentence that says why. Typical spike-wave needs none."""
    rise = stretch.rise(stretch.frames.spikes_uv)
    if (rise is None or rise >= _LEAST_SPIKE_RISE) and wave_share >= _LEAST_WAVE_SHARE:
        irregular = stretch.frames.rhythm[stretch.inside].mean() < _IRREGULAR_RHYTHM
        peaks = Complexes(stretch).peaks_a_cycle()
        if peaks >= (_IRREGULAR_PEAKS if irregular else _REGULAR_PEAKS):
            return POLYSPIKE_WAVE, f"A wave comes with {peaks:.1f} spikes on average."
    if round(frequency_hz, 1) < _LEAST_TYPICAL_HZ:
        return SLOW_SPIKE_WAVE, f"It is slower than {_LEAST_TYPICAL_HZ:g} Hz."
    return ABSENCE, ""


def kind_of_rhythm(stretch: Stretch, features: Features) -> tuple[str, str]:
    """Focal seizures are rhythmic too. Where spikes are not plain, an absence must start abruptly and on both sides."""
    if features.locking < _PLAIN_LOCKING and (doubt := _unlike_an_absence(stretch, features)):
        return OTHER_SEIZURE, f"It is not typed as an absence: its spikes are not plain, and {doubt}."
    if features.wave_rise is None and (features.symmetry or 1) < _PLAIN_SYMMETRY:
        return OTHER_SEIZURE, "It is not typed as an absence: it is uneven, and has no start or end to be seen."
    return kind_of(stretch, features.frequency_hz, features.wave_share)


def _unlike_an_absence(stretch: Stretch, features: Features) -> str:
    if features.wave_rise is None:
        return "it has no start or end to be seen"
    if (even := balance(stretch, stretch.frames.spikes_uv)) is not None and even < _LEAST_BALANCE:
        return f"one hemisphere's are {even:.0%} of the other's"
    before = stretch.frames.rhythm[stretch.inside.start - _BEFORE_S * FRAME_RATE : stretch.inside.start - FRAME_RATE]
    if before.mean() > _RHYTHM_BEFORE and (features.abruptness or 0) < _ABRUPT and features.spike_certainty < _CERTAIN:
        return "it grows out of an earlier rhythm"
    return ""
