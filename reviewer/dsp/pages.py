"""A filtered stretch of derivations, reduced to the pixels that will show it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.dsp.derivations import Derivation, read_extended
from reviewer.dsp.filters import DisplayFilters
from reviewer.dsp.spectral import fast_length
from reviewer.recording.recording import Recording
from reviewer.spans import Span

_MOST_VALUES = 2**17
"""A long page is read in pieces that fit the processor's cache."""


class Trace(NamedTuple):
    times_s: Floats
    values: Floats
    """NaN where nothing was recorded."""


def read_traces(
    recording: Recording,
    lines: Sequence[tuple[Derivation, DisplayFilters]],
    window: Span,
    columns: int | None = None,
) -> list[Trace]:
    """One trace a line, the same at any moment whichever window holds it. `columns` squeezes it, keeping the peaks."""
    groups: dict[tuple[float, DisplayFilters], list[int]] = defaultdict(list)
    for number, (derivation, filters) in enumerate(lines):
        groups[derivation.sfreq, filters.usable_at(derivation.sfreq)].append(number)
    traces: dict[int, Trace] = {}
    for (_, filters), numbers in groups.items():
        times_s, values = _read_group(recording, [lines[number][0] for number in numbers], filters, window, columns)
        traces |= {number: Trace(times_s, row) for number, row in zip(numbers, values, strict=True)}
    return [traces[number] for number in range(len(lines))]


def _read_group(
    recording: Recording, derivations: Sequence[Derivation], filters: DisplayFilters, window: Span, columns: int | None
) -> tuple[Floats, Floats]:
    sfreq = derivations[0].sfreq
    before, after = (math.ceil(margin_s * sfreq) for margin_s in filters.margins_s)
    step = max(4096, 4 * (before + after), _MOST_VALUES // len(derivations))
    step = fast_length(step + before + after) - before - after
    times: list[Floats] = []
    blocks: list[Floats] = []
    for segment in recording.segments_in(window):
        if times:
            times.append(np.array([segment.start_s - 0.5 / sfreq]))
            blocks.append(np.full((len(derivations), 1), np.nan))
        filled = recording.sample_range(segment, sfreq)
        start = max(filled.start, math.floor(window.start_s * sfreq))
        stop = min(filled.stop, math.ceil(window.stop_s * sfreq) + 1)
        for first in range(start, stop, step):
            count = min(step, stop - first)
            wanted = range(first - before, first + count + after)
            samples = read_extended(recording, derivations, segment, wanted, single=True)
            filtered = filters.apply(samples, sfreq)[:, before : before + count]
            share = count / sfreq / window.duration_s
            positions, values = peak_decimated(filtered, math.ceil(columns * share) if columns else count)
            times.append((first + positions) / sfreq)
            blocks.append(values)
    if not blocks:
        return np.empty(0), np.empty((len(derivations), 0))
    return (times[0], blocks[0]) if len(blocks) == 1 else (np.concatenate(times), np.hstack(blocks))


def peak_decimated(samples: Floats, columns: int) -> tuple[Floats, Floats]:
    """Sample positions and rows of values: the lowest and highest of each column, so that no spike is lost."""
    count = samples.shape[-1]
    if count <= 3 * columns:
        return np.arange(count, dtype=np.float64), samples
    edges = np.arange(columns) * count // columns
    low, high = (extreme.reduceat(samples, edges, axis=-1) for extreme in (np.fmin, np.fmax))
    # Drawing the extremes in the direction of travel keeps a slope one line thin.
    falling = samples[..., edges] > samples[..., np.append(edges[1:], count) - 1]
    values = np.stack([np.where(falling, high, low), np.where(falling, low, high)], axis=-1)
    positions = edges[:, None] + (count / columns - 1) * np.array([0.25, 0.75])
    return positions.ravel(), values.reshape(*samples.shape[:-1], -1)
