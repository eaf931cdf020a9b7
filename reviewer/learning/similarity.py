"""Finds what looks like one marked event: as far above the background, in the same places, with the same rhythm."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.arrays import Floats
from reviewer.detectors.intervals import runs_of
from reviewer.dsp.conditioning import Conditioner, butterworth_gain
from reviewer.dsp.derivations import Derivation
from reviewer.dsp.montages import best_montage, montage_rows
from reviewer.errors import ReviewerError
from reviewer.kinds import ARTEFACT, CONTEXT_KINDS, SHORT_DISCHARGE, is_absence
from reviewer.progress import Progress, no_progress
from reviewer.recording.channels import ChannelKind
from reviewer.recording.moments import time_text
from reviewer.recording.recording import Recording
from reviewer.review.marks import Mark, SpanIndex
from reviewer.review.records import Edit, Proposal, Run, State, current, id_for, now
from reviewer.review.review import Review
from reviewer.spans import Span, merged

SEARCH = "similar"
"""Stands where a run names its detector, though the registry has none of this name."""
VERSION = 1
LEAST_LIKENESS = 0.6
MOST_PROPOSALS = 50

_SFREQ = 64
_FRAME = 2 * _SFREQ
_HOP = _SFREQ // 4
_FRAMES_A_SECOND = _SFREQ / _HOP
_FRAMES_A_CHUNK = 448
_BAND_EDGES_HZ = (1.0, 2.25, 4.5, 8.0, 13.0, 20.0, 30.0)
_LAGS = slice(4, 40)
_MOST_LINES = 9
_MOST_EXAMPLE_FRAMES = 12
_LONGEST_EXAMPLE_S = 60.0
_BACKGROUND_PROBES = 16
_LEAST_EXCESS = 1.0
"""Some band of the example must have about three times the background's power."""


@dataclass(frozen=True)
class Likeness:
    """How like the example each moment is, from 0 to 1."""

    example: Mark
    values: Floats
    """Value `i` is for the frame centred on `i / _FRAMES_A_SECOND`; 0 in gaps."""
    channels: tuple[str, ...]

    def of(self, span: Span) -> float:
        frames = _frames_in(span)
        values = self.values[frames.start : frames.stop]
        return float(values.mean()) if values.size else 0.0


class _Looks(NamedTuple):
    powers: Floats
    """Frames by lines and bands."""
    rhythm: Floats
    """Frames by lags: the autocorrelation over all lines."""


def measure_likeness(recording: Recording, example: Mark, progress: Progress = no_progress) -> Likeness:
    """One pass over the recording."""
    if example.kind in CONTEXT_KINDS:
        raise ReviewerError(f"choose an event to search for, not a stretch of {example.kind}")
    lines = _lines(recording)
    conditioner = Conditioner(recording, lines, _SFREQ, partial(butterworth_gain, order=4, low_hz=1.0, high_hz=24.0))
    chunks = list(_chunks(recording))
    probes = []
    for number in _spread(len(chunks), _BACKGROUND_PROBES):
        probes.append(_looks(conditioner, *chunks[number]).powers)
        progress(0.0)
    background = np.median(np.concatenate(probes), axis=0) + 1e-3
    wanted = _example_looks(recording, conditioner, example.span)
    wanted_excess = _excess(wanted.powers, background)
    if wanted_excess.mean(axis=0).max() < _LEAST_EXCESS:
        raise ReviewerError("this mark does not stand out from the background, so there is nothing to search for")
    values = np.zeros(int(recording.duration_s * _FRAMES_A_SECOND) + 2, np.float32)
    for number, (segment, frames) in enumerate(chunks):
        looks = _looks(conditioner, segment, frames)
        alike = _overlap(_excess(looks.powers, background), wanted_excess) * _overlap(looks.rhythm, wanted.rhythm)
        values[frames.start : frames.stop] = alike.max(axis=1)
        progress((number + 1) / len(chunks))
    return Likeness(example, values, tuple(line.name for line in lines))


def proposes_more(example: Mark) -> bool:
    """Not of a discharge: the patient's learned cycle finds those far better."""
    return example.state is State.REJECTED or not (is_absence(example.kind) or example.kind == SHORT_DISCHARGE)


def propose_similar(review: Review, likeness: Likeness) -> Edit:
    """The likest unmarked events. As with a detector, they replace the last search's undecided ones."""
    example, recording = likeness.example, review.recording
    marked = SpanIndex((mark.span for mark in review.marks if _takes_its_place(mark)), lambda span: span)
    unmarked = [span for span in _alike_spans(recording, likeness) if not marked.touching(span)]
    spans = sorted(sorted(unmarked, key=likeness.of, reverse=True)[:MOST_PROPOSALS])
    if not spans:
        return Edit("Find more like this one")
    # More of what was rejected must not be offered as seizures.
    kind = ARTEFACT if example.state is State.REJECTED else example.kind
    parameters = {"example_s": list(example.span), "least_likeness": LEAST_LIKENESS, "rater": review.rater}
    run = Run(id_for(SEARCH, VERSION, parameters, kind, spans), SEARCH, VERSION, parameters, "", "", (), now())
    reason = f"Like the event at {time_text(recording, example.span.start_s)} in size, field and rhythm."
    proposals = tuple(
        Proposal(f"{run.id}-{number}", run, span, kind, round(likeness.of(span), 3), likeness.channels, reason, None)
        for number, span in enumerate(spans)
    )
    return Edit("Find more like this one", (current(run),), runs=(run,), proposals=proposals)


def _takes_its_place(mark: Mark) -> bool:
    is_from_last_search = mark.detectors == (SEARCH,) and not (mark.decision or mark.opinions)
    return mark.kind not in CONTEXT_KINDS and not is_from_last_search


def _alike_spans(recording: Recording, likeness: Likeness) -> Iterator[Span]:
    shortest_s = min(1.0, likeness.example.span.duration_s / 2)
    runs = (
        Span((first - 0.5) / _FRAMES_A_SECOND, (stop - 0.5) / _FRAMES_A_SECOND)
        for first, stop in runs_of(likeness.values >= LEAST_LIKENESS)
    )
    for span in merged(runs, within_s=1.0):
        for segment in recording.segments_in(span):
            inside = span.clipped(segment)
            if inside.duration_s >= shortest_s:
                yield Span(float(inside.start_s), float(inside.stop_s))


def _lines(recording: Recording) -> list[Derivation]:
    rows = montage_rows(best_montage(recording.channels), recording.channels)
    lines = [row.derivation for row in rows if row.derivation and row.kind is ChannelKind.EEG and not row.bad]
    if not lines:
        raise ReviewerError("the search needs a good EEG channel, and this recording has none")
    return [lines[number] for number in _spread(len(lines), _MOST_LINES)]


def _spread(count: int, most: int) -> Sequence[int]:
    return [int(number) for number in np.linspace(0, count - 1, min(count, most)).round()]


def _frames_in(span: Span) -> range:
    """Those that lie inside it; the one at its middle when it is too short for any."""
    inner = span.padded(-min(_FRAME / _SFREQ, span.duration_s) / 2)
    first = round(inner.start_s * _FRAMES_A_SECOND)
    return range(first, max(first, round(inner.stop_s * _FRAMES_A_SECOND)) + 1)


def _chunks(recording: Recording) -> Iterator[tuple[Span, range]]:
    for segment in recording.segments:
        first, stop = (int(np.ceil(time_s * _FRAMES_A_SECOND)) for time_s in segment)
        for start in range(first, stop, _FRAMES_A_CHUNK):
            yield segment, range(start, min(start + _FRAMES_A_CHUNK, stop))


def _example_looks(recording: Recording, conditioner: Conditioner, span: Span) -> _Looks:
    """Several moments of it, since a discharge slows as it goes."""
    segments = recording.segments_in(span.padded(1e-3))
    if not segments:
        raise ReviewerError("nothing was recorded under this mark")
    segment = max(segments, key=span.overlap_s)
    start_s, stop_s = span.clipped(segment)
    frames = _frames_in(Span(start_s, min(stop_s, start_s + _LONGEST_EXAMPLE_S)))
    looks, chosen = _looks(conditioner, segment, frames), _spread(len(frames), _MOST_EXAMPLE_FRAMES)
    # A loosely drawn mark has plain background at its ends, which would match the whole recording.
    sizes = looks.powers[chosen].sum(axis=1)
    chosen = [number for number, size in zip(chosen, sizes, strict=True) if size >= sizes.max() / 3]
    return _Looks(looks.powers[chosen], looks.rhythm[chosen])


def _looks(conditioner: Conditioner, segment: Span, frames: range) -> _Looks:
    wanted = range(frames.start * _HOP - _FRAME // 2, frames[-1] * _HOP + _FRAME // 2)
    windows = sliding_window_view(np.nan_to_num(conditioner.read(segment, wanted)), _FRAME, axis=1)[:, ::_HOP]
    spectra = np.fft.rfft(windows * np.hanning(_FRAME).astype(np.float32))
    powers = spectra.real**2 + spectra.imag**2
    edges = [round(hz * _FRAME / _SFREQ) for hz in _BAND_EDGES_HZ]
    bands = np.add.reduceat(powers, edges, axis=-1)[..., :-1].transpose(1, 0, 2)
    correlation = np.fft.irfft(powers.sum(axis=0))
    return _Looks(bands.reshape(len(frames), -1), correlation[:, _LAGS] / (correlation[:, :1] + 1e-6))


def _excess(powers: Floats, background: Floats) -> Floats:
    excess: Floats = np.log(np.maximum(powers / background, 1.0))
    return excess


def _overlap(rows: Floats, examples: Floats) -> Floats:
    """Dice's coefficient of each row with each example: 1 only when they match in both shape and size."""
    sizes = (rows**2).sum(axis=1)[:, None] + (examples**2).sum(axis=1)
    overlap: Floats = np.clip(2 * rows @ examples.T / (sizes + 1e-6), 0.0, 1.0)
    return overlap
