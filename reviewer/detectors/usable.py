"""Where neither a reader nor a detector could see a seizure: EEG that is flat, saturated, disconnected or buried."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reviewer.arrays import Booleans, Floats, Integers
from reviewer.detectors.channel_choice import usable_channels
from reviewer.detectors.intervals import runs_of
from reviewer.detectors.spikewave.leads import FEWEST_A_SIDE, choose_leads
from reviewer.documents import read_document, write_document
from reviewer.dsp.derivations import Derivation, combined
from reviewer.errors import FileError
from reviewer.files import user_cache_path
from reviewer.progress import Progress, no_progress
from reviewer.recording.fingerprint import fingerprint
from reviewer.recording.recording import Recording
from reviewer.spans import Span, hull, total_s

FLAT, SATURATED, DISCONNECTED, ARTEFACT = "flat", "saturated", "disconnected", "buried in artefact"
NO_CHANNEL = "without a good EEG channel"
CAUSES = (FLAT, SATURATED, DISCONNECTED, ARTEFACT)

_FORMAT, _VERSION = "usable time", 2
_CHUNK_S = 120
_SHORTEST_S, _BRIDGE_S = 3, 1
_FLAT_UV, _RAIL_UV, _CLIPPED_SWING_UV, _CLIPPED_SHARE = 0.5, 1000.0, 200.0, 0.3
# Root mean squares. The largest spike-wave has about 300 µV at 2-30 Hz, and 20 µV at 32-45 Hz.
_LEAST_EEG_UV, _MOST_EEG_UV, _MOST_MUSCLE_UV = 0.6, 500.0, 35.0
# Large mains alone is no fault, since a notch removes it. An open lead picks up next to nothing else.
_MOST_MAINS_RATIO = 100.0


class Unusable(NamedTuple):
    span: Span
    cause: str


@dataclass(frozen=True)
class Usability:
    unusable: tuple[Unusable, ...]
    """In time order: where more than half of the default detector's leads have a fault, or all over one hemisphere."""
    faulty_s: tuple[tuple[str, float], ...]
    """Each lead, and how long it has a fault of its own."""
    until_s: float = 0.0
    """Where the recording ended, which may have grown since."""

    @property
    def unusable_s(self) -> float:
        return total_s(stretch.span for stretch in self.unusable)

    def cause_at(self, time_s: float) -> str:
        return next((cause for span, cause in self.unusable if span.start_s <= time_s < span.stop_s), "")


def usability_of(recording: Recording, progress: Progress = no_progress) -> Usability:
    """Reads the whole recording the first time, and then the user's cache."""
    try:
        changed = [file.stat().st_mtime_ns for file in recording.source.files[:1]]
        key = repr((_VERSION, fingerprint(recording), changed, recording.segments, recording.channels))
    except (FileError, OSError):
        return measure_usability(recording, progress)
    path = user_cache_path("usable", hashlib.sha256(key.encode()).hexdigest()[:32] + ".json")
    with suppress(FileError, KeyError, TypeError, ValueError):
        stored = read_document(path, _FORMAT, _VERSION)
        unusable = tuple(Unusable(Span(*span), cause) for span, cause in stored["unusable"])
        return Usability(unusable, tuple((name, seconds) for name, seconds in stored["faulty_s"]), stored["until_s"])
    found = measure_usability(recording, progress)
    with suppress(FileError, OSError):
        write_document(path, _FORMAT, _VERSION, vars(found), indent=None)
    return found


def measure_usability(
    recording: Recording, progress: Progress = no_progress, earlier: Usability | None = None
) -> Usability:
    """With `earlier`, of the same recording before it grew, only the new part is read."""
    if not usable_channels(recording.channels):
        return Usability(
            tuple(Unusable(segment, NO_CHANNEL) for segment in recording.segments), (), recording.duration_s
        )
    chosen = choose_leads(recording.channels, lowest_sfreq=0)
    leads, sides = [lead.derivation for lead in chosen], np.array([lead.side for lead in chosen])
    earlier = earlier or Usability((), ())
    unusable = list(earlier.unusable)
    faulty_s = np.array([dict(earlier.faulty_s).get(lead.name, 0.0) for lead in leads])
    # A stretch may begin just before the earlier end, so the last seconds are read again.
    new = Span(earlier.until_s - _SHORTEST_S, recording.duration_s)
    for segment in (whole.clipped(new) for whole in recording.segments_in(new)):
        faults = np.zeros((len(leads), int(segment.duration_s + 1e-6)), np.int8)
        for first in range(0, faults.shape[1], _CHUNK_S):
            progress((segment.start_s + first) / recording.duration_s)
            seconds = np.arange(first, min(first + _CHUNK_S, faults.shape[1]))
            for sfreq in {lead.sfreq for lead in leads if lead.sfreq >= 4}:
                rows = [row for row, lead in enumerate(leads) if lead.sfreq == sfreq]
                faults[rows, first : first + _CHUNK_S] = _faults(
                    recording, [leads[row] for row in rows], segment, seconds
                )
        faulty_s += (faults[:, max(0, round(earlier.until_s - segment.start_s)) :] > 0).sum(axis=1)
        for stretch in _stretches(faults, sides, segment):
            if unusable and stretch.span.start_s <= unusable[-1].span.stop_s:
                unusable[-1] = unusable[-1]._replace(span=hull([unusable[-1].span, stretch.span]))
            else:
                unusable.append(stretch)
    by_lead = tuple(zip((lead.name for lead in leads), faulty_s.tolist(), strict=True))
    return Usability(tuple(unusable), by_lead, recording.duration_s)


def _stretches(faults: Integers, sides: NDArray[np.str_], segment: Span) -> list[Unusable]:
    is_lost = 2 * (faults > 0).sum(axis=0) > len(faults)
    hemispheres = [faults[sides == side] for side in ("left", "right")]
    # The detector then asks for a discharge on both sides.
    if min(map(len, hemispheres)) >= FEWEST_A_SIDE:
        is_lost |= hemispheres[0].all(axis=0) | hemispheres[1].all(axis=0)
    found = []
    for first, stop in runs_of(is_lost, _BRIDGE_S):
        if stop - first >= min(_SHORTEST_S, faults.shape[1]):
            stop_s = segment.stop_s if stop == faults.shape[1] else segment.start_s + stop
            commonest = np.bincount(faults[:, first:stop].ravel())[1:].argmax()
            found.append(Unusable(Span(segment.start_s + first, stop_s), CAUSES[commonest]))
    return found


def _faults(recording: Recording, leads: Sequence[Derivation], segment: Span, seconds: Integers) -> Integers:
    """By lead and second of the segment: 0, or the place in `CAUSES` counted from 1."""
    sfreq, width = leads[0].sfreq, int(leads[0].sfreq)
    indices = sorted({index for lead in leads for index, _ in lead.terms})
    firsts = recording.sample_range(segment, sfreq).start + (seconds * sfreq).astype(int)
    samples = recording.read_samples(indices, range(firsts[0], firsts[-1] + width), single=True)
    frames = sliding_window_view(samples, width, axis=1)[:, firsts - firsts[0]]
    # A pair with one dead electrode still shows a trace, so these two are looked for in the channels themselves.
    uses = np.array([[index in dict(lead.terms) for index in indices] for lead in leads])
    flat, saturated = (uses @ fault for fault in _stuck(frames))
    by_lead = np.nan_to_num(combined(recording, frames, indices, leads), posinf=0, neginf=0)
    eeg_uv, muscle_uv, mains_uv = _band_sizes(by_lead)
    disconnected = (eeg_uv < _LEAST_EEG_UV) | (mains_uv > _MOST_MAINS_RATIO * eeg_uv)
    buried = (eeg_uv > _MOST_EEG_UV) | (muscle_uv > _MOST_MUSCLE_UV)
    return np.select([saturated, flat, disconnected, buried], [2, 1, 3, 4], 0)


def _stuck(frames: Floats) -> tuple[Booleans, Booleans]:
    """By channel and second, whether it is flat or missing, and whether it lies at the amplifier's limit."""
    lows, highs = frames.min(axis=2), frames.max(axis=2)
    flat = ~(highs - lows >= _FLAT_UV)
    saturated = flat & (np.abs(lows) > _RAIL_UV)
    large = highs - lows > _CLIPPED_SWING_UV
    at_limit = (frames[large] == lows[large, None]) | (frames[large] == highs[large, None])
    saturated[large] = at_limit.mean(axis=1) > max(_CLIPPED_SHARE, 8 / frames.shape[2])
    return flat, saturated


def _band_sizes(frames: Floats) -> list[Floats]:
    """By lead and second, the root mean squares of the EEG's band, of muscle and of mains."""
    width = frames.shape[2]
    taper = np.hanning(width + 1)[:-1].astype(np.float32)
    tapered = ((frames - frames[..., :1]) * taper).astype(np.float32, copy=False)
    spectrum = np.fft.rfft(tapered.reshape(-1, width), norm="forward")[:, :63].reshape(*frames.shape[:2], -1)
    powers = (spectrum.real**2 + spectrum.imag**2) * (2 / float(np.mean(taper**2)))
    return [np.sqrt(powers[..., low : high + 1].sum(axis=2)) for low, high in ((2, 30), (32, 45), (48, 62))]
