"""Which rhythmic stretches are worth a closer look. Ordinary EEG is faintly rhythmic hundreds of times an hour."""

import math

import numpy as np

from reviewer.detectors.intervals import runs_of
from reviewer.detectors.spikewave.frames import FRAME_RATE, FrameReader, frames_in
from reviewer.detectors.spikewave.stretch import AROUND, LEAST_BACKGROUND, RHYTHMIC, middle
from reviewer.spans import Span

LEAST_RHYTHM = 0.3
SHORTEST_S = 1.0

_FALTER_FRAMES = 2
_STEP = 5 * FRAME_RATE
_LONGEST_WHOLE_S, _AROUND_ENDLESS_S = 1800, 120
_CHANCE_RHYTHM = 0.25
_LEAST_PROMISE = 0.3


def rhythmic_spans(reader: FrameReader, segment: Span, window: Span) -> list[Span]:
    """One that runs off the window is followed to its ends, so that it is the same in any window.

    One of over half an hour is too much to examine for every page, and is cut two minutes from the window.
    """

    def is_rhythmic(first: int) -> bool:
        return bool((reader.frames(segment, range(first, first + _FALTER_FRAMES + 1)).rhythm > LEAST_RHYTHM).any())

    wanted = frames_in(window)
    first, stop, furthest = wanted.start, wanted.stop, _LONGEST_WHOLE_S * FRAME_RATE + _STEP
    while first > wanted.start - furthest and is_rhythmic(first):
        first -= _STEP
    while stop < wanted.stop + furthest and is_rhythmic(stop - _FALTER_FRAMES - 1):
        stop += _STEP
    runs = runs_of(reader.frames(segment, range(first, stop)).rhythm > LEAST_RHYTHM, _FALTER_FRAMES)
    spans = [Span((first + start) / FRAME_RATE, (first + end) / FRAME_RATE) for start, end in runs]
    near = Span(wanted.start / FRAME_RATE, wanted.stop / FRAME_RATE).padded(_AROUND_ENDLESS_S)
    spans = [span if span.duration_s <= _LONGEST_WHOLE_S else span.clipped(near) for span in spans]
    return [span for span in spans if span.duration_s >= SHORTEST_S and span.overlap_s(window)]


def is_promising(reader: FrameReader, segment: Span, span: Span) -> bool:
    """The fainter or briefer the rhythm, the more it must exceed the EEG around it in size."""
    inside = frames_in(span)
    frames = reader.frames(segment, range(inside.start - AROUND, inside.stop + AROUND))
    sizes, own = frames.log_size, slice(AROUND, -AROUND)
    known = np.isfinite(sizes)
    quiet = known & (frames.rhythm < RHYTHMIC)
    quiet[own] = False
    if np.count_nonzero(quiet) < LEAST_BACKGROUND:
        return True
    # The upper quartile, since a discharge may be only the end of a long run of delta.
    growth = math.expm1(middle(sizes[own][known[own]], 0.75) - middle(sizes[quiet]))
    return float(np.maximum(frames.rhythm[own] - _CHANCE_RHYTHM, 0).sum()) / FRAME_RATE * growth > _LEAST_PROMISE
