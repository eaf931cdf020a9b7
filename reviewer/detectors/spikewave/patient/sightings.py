"""From the match of a cycle to the stretches that repeat it, and how well any stretch does."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from reviewer.detectors.intervals import runs_of
from reviewer.detectors.spikewave.patient.cycle import Cycle
from reviewer.detectors.spikewave.patient.matching import Match, peaks_of
from reviewer.detectors.spikewave.patient.whitening import SFREQ, running_mean
from reviewer.spans import Span

REACH_S = 4.0
"""Nothing further than this from a stretch bears on it."""
FEWEST_CYCLES = 3

_LEAST_HEIGHT = 2.3
"""Plain EEG reaches about 1.9 once a cycle."""
_LEAST_SHARE = 0.35
"""Of the best cycles nearby: a weaker one is no longer part of the same discharge."""
_BEYOND_TRAIN_S = 1.0
_LEAST_RISE = 1.5


class Sighting(NamedTuple):
    """The medians of a stretch's cycles."""

    span: Span
    cycle_count: int
    frequency_hz: float
    train: float
    """The best one."""
    likeness: float
    size: float
    rise: float
    fit: float
    """The likeness, over what the accepted marks would have at this size against this background."""


def sightings_in(match: Match, cycle: Cycle, first: int, least_train: float) -> list[Sighting]:
    """The stretches around trains of `least_train` or more. `match` starts at sample `first`."""
    in_train = match.train >= least_train
    if not in_train.any():
        return []
    period = round(cycle.period_s * SFREQ)
    by_cycle = maximum_filter1d(match.height, round(1.15 * period))
    nearby = maximum_filter1d(running_mean(by_cycle, 3 * period), 4 * period)
    level = np.clip(_LEAST_SHARE * nearby, _LEAST_HEIGHT, 2 * _LEAST_HEIGHT)
    repeats = running_mean(np.minimum(by_cycle / level, 1.5), 3 * period) > 1
    repeats &= maximum_filter1d(in_train, round(2 * _BEYOND_TRAIN_S * SFREQ))
    peaks = peaks_of(match.height, period)
    peaks = peaks[match.height[peaks] > level[peaks]]
    found = []
    for start, stop in runs_of(repeats, bridge=2 * period):
        own = peaks[np.searchsorted(peaks, start - period // 2) : np.searchsorted(peaks, stop + period // 2)]
        if own.size >= FEWEST_CYCLES and in_train[start:stop].any():
            span = Span(float(first + own[0] - 0.3 * period) / SFREQ, float(first + own[-1] + 0.7 * period) / SFREQ)
            found.append(sighting_of(match, cycle, first, span))
    return found


def sighting_of(match: Match, cycle: Cycle, first: int, span: Span) -> Sighting:
    start, stop = (max(0, round(time_s * SFREQ) - first) for time_s in span)
    peaks = start + peaks_of(match.height[start:stop], cycle.period_s * SFREQ)
    if not peaks.size:
        return Sighting(span, 0, 1 / cycle.period_s, 0.0, 0.0, 0.0, 0.0, 0.0)
    likeness, size, rise = (float(np.median(values[peaks])) for values in (match.likeness, match.size, match.rise))
    period_s = float(np.median(np.diff(peaks))) / SFREQ if peaks.size > 1 else cycle.period_s
    fit = likeness / (cycle.fit * float(np.sqrt(1 - 1 / max(rise, _LEAST_RISE))))
    return Sighting(span, peaks.size, 1 / period_s, float(match.train[start:stop].max()), likeness, size, rise, fit)
