"""Second and third stages: slow-wave envelopes, and the checks that make one an absence."""

from dataclasses import replace

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.contract import Event
from reviewer.detectors.intervals import runs_of
from reviewer.detectors.wavelet.powers import RATE, Powers
from reviewer.detectors.wavelet.settings import WaveletParameters
from reviewer.dsp.cycles import repetition
from reviewer.kinds import ABSENCE
from reviewer.spans import hull

_BEYOND_LIMIT_PERCENT = 10
_VARIANCE_CHECK_UNDER_S = 5.0
_RHYTHM_HZ = (2.2, 5.0)
# Where a rhythm starts, the wavelet half covers it and reads a quarter of its power.
_EDGE_SHARE = 0.2
_FALTER, _RHYTHM_REACH = 2 * RATE, RATE // 2


def envelopes(powers: Powers, parameters: WaveletParameters) -> list[slice]:
    """The points where either slow-wave power passes its threshold, however briefly."""
    slow = _slow_power(powers, parameters)
    return [slice(*run) for run in runs_of(slow > parameters.slow_threshold, round(parameters.bridge_s * RATE))]


def candidates_in(powers: Powers, parameters: WaveletParameters) -> list[Event]:
    """Every envelope of one derivation that is long enough, proposed or dropped."""
    shortest = parameters.shortest_s * RATE
    found = [points for points in envelopes(powers, parameters) if points.stop - points.start > shortest]
    if parameters.trim_edges:
        found = [part for points in found for part in _trimmed(powers, points, parameters)]
    return [checked(powers, points, parameters) for points in found if points.stop - points.start > shortest]


def checked(powers: Powers, points: slice, parameters: WaveletParameters) -> Event:
    span = powers.span_of(points)
    spike_power = np.fmax(powers.by_hz[parameters.spike_hz][points], 0)
    spike_percent = 100 * np.count_nonzero(spike_power > parameters.spike_threshold) / spike_power.size
    peaks_uv = np.fmax(powers.peaks_uv[points], 0)
    beyond_percent = 100 * np.count_nonzero(peaks_uv > parameters.amplitude_uv) / peaks_uv.size
    event = Event(span, ABSENCE, 0.0, (powers.channel,))
    opening = (
        f"In {powers.channel} the slow-wave power stays over {parameters.slow_threshold:g} for {span.duration_s:.1f} s"
    )

    def dropped(check: str, detail: str) -> Event:
        return replace(event, dropped_by=check, reason=f"{opening}, but {detail}.")

    spikes = f"spikes fill {spike_percent:.0f}% of it (over {parameters.spike_percent:g}% needed)"
    if spike_percent <= parameters.spike_percent:
        return dropped("too few spikes", spikes)
    if beyond_percent > _BEYOND_LIMIT_PERCENT:
        limit = f"±{parameters.amplitude_uv:g} µV (at most {_BEYOND_LIMIT_PERCENT}% allowed)"
        return dropped("amplitude too high", f"{beyond_percent:.0f}% of its samples pass {limit}")
    if peaks_uv.max() > 2 * parameters.amplitude_uv:
        limit = f"at most {2 * parameters.amplitude_uv:g} µV allowed"
        return dropped("amplitude too high", f"it reaches {peaks_uv.max():.0f} µV ({limit})")
    if parameters.spike_variance and span.duration_s < _VARIANCE_CHECK_UNDER_S:
        variance = float(spike_power.var())
        if variance <= parameters.spike_variance:
            needed = f"over {parameters.spike_variance:g} needed under {_VARIANCE_CHECK_UNDER_S:g} s"
            return dropped("spikes do not pulse", f"the spike power's variance is {variance:.2g} ({needed})")
    likeness = float(np.fmax(powers.rhythm[points], 0).mean())
    rhythm = f"its cycles are {likeness:.2f} alike (over {parameters.rhythm:g} needed)"
    if parameters.rhythm and likeness <= parameters.rhythm:
        return dropped("not rhythmic", rhythm)
    return replace(
        event,
        score=_score(spike_percent, likeness, span.duration_s),
        reason=f"{opening}, {spikes}, and {rhythm}." if parameters.rhythm else f"{opening}, and {spikes}.",
        frequency_hz=repetition(np.nan_to_num(powers.samples_uv[points]), RATE, _RHYTHM_HZ)[1],
    )


def united(candidates: list[Event], bridge_s: float) -> list[Event]:
    """Overlapping proposals of the derivations as one. A dropped candidate stays only where nothing is proposed."""
    proposed = _joined([event for event in candidates if not event.dropped_by], bridge_s)
    dropped = [
        event
        for event in candidates
        if event.dropped_by and not any(event.span.overlap_s(other.span) for other in proposed)
    ]
    return sorted(proposed + _joined(dropped, 0.0), key=lambda event: event.span)


def _joined(events: list[Event], bridge_s: float) -> list[Event]:
    result: list[Event] = []
    for event in sorted(events, key=lambda event: event.span):
        if result and event.span.start_s <= result[-1].span.stop_s + bridge_s:
            pair = (result.pop(), event)
            channels = tuple(sorted({name for one in pair for name in one.channels}))
            event = replace(
                max(pair, key=lambda one: one.score), span=hull(one.span for one in pair), channels=channels
            )
        result.append(event)
    return result


def _trimmed(powers: Powers, points: slice, parameters: WaveletParameters) -> list[slice]:
    """Without the blinks or movement that run into a discharge, and without the wavelet's own tails."""
    rhythmic = runs_of(powers.rhythm[points] > parameters.rhythm, _FALTER)
    parts = [
        slice(points.start + max(0, first - _RHYTHM_REACH), min(points.stop, points.start + stop + _RHYTHM_REACH))
        for first, stop in rhythmic
    ]
    trimmed = []
    for part in [part for part in parts if part.stop - part.start > parameters.shortest_s * RATE] or [points]:
        slow = np.fmax(_slow_power(powers, parameters, part), 0)
        strong = part.start + np.flatnonzero(slow >= _EDGE_SHARE * np.sort(slow)[slow.size // 2])
        trimmed.append(slice(int(strong[0]), int(strong[-1]) + 1))
    return trimmed


def _slow_power(powers: Powers, parameters: WaveletParameters, points: slice = slice(None)) -> Floats:
    return np.maximum(powers.by_hz[parameters.low_hz][points], powers.by_hz[parameters.high_hz][points])


def _score(spike_percent: float, likeness: float, duration_s: float) -> float:
    """The paper has none. More spikes, a steadier rhythm and more cycles each make an absence likelier."""
    return round(float(spike_percent / 100 + 2 * likeness + min(1.0, duration_s / 8)) / 4, 3)
