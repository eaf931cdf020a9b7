"""Which stretches are worth a closer look: the rhythmic ones, and those with large spikes and waves together."""

from collections.abc import Callable, Sequence
from itertools import compress

import numpy as np

from reviewer.arrays import Booleans, Floats
from reviewer.detectors.background import lower_quartiles
from reviewer.detectors.intervals import runs_of
from reviewer.detectors.spikewave.frames import FRAME, FRAME_RATE, FrameReader, frames_in
from reviewer.detectors.spikewave.stretch import AROUND, LEAST_BACKGROUND, RHYTHMIC, Stretch, medians
from reviewer.dsp.cycles import frame_sums, running_sum
from reviewer.spans import Span, hull, subtracted

LEAST_RHYTHM = 0.3
SHORTEST_S = 1.0
HIGH_WAVES_UV = 45.0
"""As a root mean square: about 130 µV from trough to crest."""

_HIGH_SPIKES_UV, _SHORTEST_HIGH_S = 7.0, 3.5
_SURGE_WAVES, _SURGE_SPIKES = 2.5, 1.6
_SMOOTHING = 5
_STEP = 5 * FRAME_RATE
_LONGEST_WHOLE_S, _AROUND_ENDLESS_S = 1800, 120
_CHANCE_RHYTHM = 0.25
_LEAST_PROMISE = 0.3
_SCREENED_S, _FAINT_RHYTHM, _CHANCE_PULL = 2.0, 0.41, 0.75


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

    def surging(within: Span) -> list[Span]:
        return _spans(surges, within, 4, 1.5)

    # Each part is judged alone, or a high background would pass on the spikes of the discharges that surge out of it.
    high = [span for span in _spans(is_high, window, 6, _SHORTEST_HIGH_S) if surges(frames_in(span)).mean() < 0.7]
    parts = (part for span in high for part in subtracted([span], surging(span)))
    return surging(window) + [part for part in parts if part.duration_s >= _SHORTEST_HIGH_S and part.overlap_s(window)]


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


def promising(reader: FrameReader, segment: Span, spans: Sequence[Span]) -> list[Span]:
    """Ordinary EEG is faintly rhythmic hundreds of times an hour. The fainter or briefer, the larger it must be."""
    if not spans:
        return []
    wanted = frames_in(hull(spans))
    frames = reader.frames(segment, range(wanted.start - AROUND, wanted.stop + AROUND))
    sizes = frames.log_waves + frames.log_spikes
    quiet = np.where(frames.rhythm < RHYTHMIC, sizes, np.nan)
    firsts, stops = (np.round(np.array(spans) * FRAME_RATE).astype(int) - wanted.start + AROUND).T
    reach = np.arange(AROUND)
    around = np.hstack([quiet[firsts[:, None] - 1 - reach], quiet[stops[:, None] + reach]])
    places = firsts[:, None] + np.arange((stops - firsts).max())
    inside = places < stops[:, None]
    own = np.sort(np.where(inside, sizes.take(places, mode="clip"), np.nan))
    # The upper quartile, since a discharge may be only the end of a long run of delta.
    growths = np.expm1(own[np.arange(len(own)), 3 * np.isfinite(own).sum(axis=1) // 4] - medians(around))
    surplus = np.maximum(frames.rhythm - _CHANCE_RHYTHM, 0).take(places, mode="clip").sum(axis=1, where=inside)
    kept = (np.isfinite(around).sum(axis=1) < LEAST_BACKGROUND) | (surplus / FRAME_RATE * growths > _LEAST_PROMISE)
    return list(compress(spans, kept))


def may_hold_spikes(stretch: Stretch) -> bool:
    """False for a faint rhythm whose fast activity follows the waves no better than chance, in any part of it."""
    if stretch.span.duration_s < _SCREENED_S or stretch.frames.rhythm[stretch.inside].mean() >= _FAINT_RHYTHM:
        return True
    energy, waves = stretch.spikes[:, stretch.core] ** 2, stretch.waves[:, stretch.core]
    levels = running_sum(frame_sums(energy, FRAME), _SMOOTHING) / _SMOOTHING
    pulls = frame_sums(energy * waves / (np.abs(waves) + 1e-9), FRAME) / (levels + 1e-9)
    totals = np.cumsum(np.hstack([pulls[:, :1] * 0, pulls]), axis=1)
    widths = {min(width, pulls.shape[1]) for width in (2 * FRAME_RATE, 4 * FRAME_RATE, pulls.shape[1])}
    squares = (np.abs(totals[:, width:] - totals[:, :-width]) ** 2 / width for width in widths)
    return any(square.mean(axis=0).max() > _CHANCE_PULL**2 for square in squares)
