"""Which stretches are worth a closer look: the rhythmic ones, and those with large spikes and waves together."""

import math
from collections.abc import Callable

import numpy as np

from reviewer.arrays import Booleans, Floats
from reviewer.detectors.background import lower_quartiles
from reviewer.detectors.intervals import runs_of
from reviewer.detectors.spikewave.frames import FRAME_RATE, FrameReader, frames_in
from reviewer.detectors.spikewave.stretch import AROUND, LEAST_BACKGROUND, RHYTHMIC, middle
from reviewer.dsp.cycles import running_sum
from reviewer.spans import Span

LEAST_RHYTHM = 0.3
SHORTEST_S = 1.0
HIGH_WAVES_UV = 45.0
"""As a root mean square: about 130 µV from trough to crest."""

_HIGH_SPIKES_UV = 7.0
_SURGE_WAVES, _SURGE_SPIKES = 2.5, 1.6
_SMOOTHING = 5
_STEP = 5 * FRAME_RATE
_LONGEST_WHOLE_S, _AROUND_ENDLESS_S = 1800, 120
_CHANCE_RHYTHM = 0.25
_LEAST_PROMISE = 0.3


def rhythmic_spans(reader: FrameReader, segment: Span, window: Span) -> list[Span]:
    return _spans(lambda wanted: reader.frames(segment, wanted).rhythm > LEAST_RHYTHM, window, 2, SHORTEST_S)


def large_spans(reader: FrameReader, segment: Span, window: Span) -> list[Span]:
    """Where waves and spikes both surge out of the background, and where both keep up a high voltage."""

    def log_sizes(wanted: range) -> Floats:
        half = _SMOOTHING // 2
        frames = reader.frames(segment, range(wanted.start - half, wanted.stop + half))
        return running_sum(np.array([frames.log_waves, frames.log_spikes]), _SMOOTHING)[:, half:-half] / _SMOOTHING

    def surges(wanted: range) -> Booleans:
        first, stop = wanted.start // _STEP * _STEP, -(-wanted.stop // _STEP) * _STEP
        sizes = log_sizes(range(first - AROUND, stop + AROUND))
        background = np.repeat(lower_quartiles(sizes, 2 * AROUND + _STEP, _STEP)[0], _STEP, axis=1)
        raised = sizes[:, AROUND:-AROUND] - background > np.log([[_SURGE_WAVES], [_SURGE_SPIKES]])
        return np.asarray(raised.all(axis=0))[wanted.start - first : wanted.stop - first]

    def is_high(wanted: range) -> Booleans:
        return np.asarray((log_sizes(wanted) > np.log([[HIGH_WAVES_UV], [_HIGH_SPIKES_UV]])).all(axis=0))

    high = _spans(is_high, window, 6, 3.5)
    return _spans(surges, window, 4, 1.5) + [span for span in high if surges(frames_in(span)).mean() < 0.7]


def _spans(holds: Callable[[range], Booleans], window: Span, falter: int, shortest_s: float) -> list[Span]:
    """The runs of frames in which a criterion holds, though it may fail for `falter` frames in a row.

    One that runs off the window is followed to its ends, so that it is the same in any window. One of over half an
    hour is too much to examine for every page, and is cut two minutes from the window.
    """
    wanted = frames_in(window)
    first, stop, furthest = wanted.start - _STEP, wanted.stop + _STEP, _LONGEST_WHOLE_S * FRAME_RATE + _STEP
    holding = holds(range(first, stop))
    while first > wanted.start - furthest and holding[: falter + 1].any():
        first -= _STEP
        holding = np.append(holds(range(first, first + _STEP)), holding)
    while stop < wanted.stop + furthest and holding[-falter - 1 :].any():
        holding = np.append(holding, holds(range(stop, stop + _STEP)))
        stop += _STEP
    runs = [run for run in runs_of(holding, falter) if run[1] - run[0] >= shortest_s * FRAME_RATE]
    spans = [Span((first + start) / FRAME_RATE, (first + end) / FRAME_RATE) for start, end in runs]
    near = Span(wanted.start / FRAME_RATE, wanted.stop / FRAME_RATE).padded(_AROUND_ENDLESS_S)
    return [
        span if span.duration_s <= _LONGEST_WHOLE_S else span.clipped(near) for span in spans if span.overlap_s(window)
    ]


def is_promising(reader: FrameReader, segment: Span, span: Span) -> bool:
    """Ordinary EEG is faintly rhythmic hundreds of times an hour. The fainter or briefer, the larger it must be."""
    inside = frames_in(span)
    frames = reader.frames(segment, range(inside.start - AROUND, inside.stop + AROUND))
    sizes, own = frames.log_waves + frames.log_spikes, slice(AROUND, -AROUND)
    known = np.isfinite(sizes)
    quiet = known & (frames.rhythm < RHYTHMIC)
    quiet[own] = False
    if np.count_nonzero(quiet) < LEAST_BACKGROUND:
        return True
    # The upper quartile, since a discharge may be only the end of a long run of delta.
    growth = math.expm1(middle(sizes[own][known[own]], 0.75) - middle(sizes[quiet]))
    return float(np.maximum(frames.rhythm[own] - _CHANCE_RHYTHM, 0).sum()) / FRAME_RATE * growth > _LEAST_PROMISE
