"""From the match of a cycle to the stretches that repeat it, and how well any stretch does."""

import math
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Integers
from reviewer.detectors.intervals import runs_of
from reviewer.detectors.spikewave.patient.cycle import Cycle
from reviewer.detectors.spikewave.patient.matching import Match, Matcher, peaks_of
from reviewer.detectors.spikewave.patient.whitening import SFREQ, running_mean
from reviewer.dsp.cycles import running_max
from reviewer.spans import Span

REACH_S = 8.0
"""Nothing further than this from a stretch bears on it."""
LEAST_TRAIN = 4.5

_FEWEST_CYCLES, _CORE_CYCLES = 3, 10
_PLAIN_HEIGHT = 2.2
"""Plain EEG reaches about 1.9 once a cycle, and seldom keeps above this."""
_EDGE_SHARE, _EDGE_LEVELS = 0.45, (2.3, 4.5)
"""A discharge ends where its cycles match under this share of the best nearby, kept within these heights."""
_BEYOND_TRAIN_S = 1.0
_FLANK_S = (0.5, 3.5)


class Sighting(NamedTuple):
    """How one stretch matches one cycle. Most are medians over its best ten cycles in a row."""

    cycle: Cycle
    span: Span
    places: Integers
    """The sample at the middle of each cycle."""
    frequency_hz: float = 0.0
    jitter: float = 0.0
    """How far a cycle's length is from the usual one, as a share."""
    train: float = 0.0
    height: float = 0.0
    height_around: float = 0.0
    likeness: float = 0.0
    shape: float = 0.0
    """See `Matcher.shape_fit`."""
    wave_size: float = 0.0
    spike_size: float = 0.0
    rise: float = 1.0
    """The power, over that just before and after."""
    is_on_few_lines: bool = False
    """Whether the recording has under a quarter of the voltages that the cycle was learned on."""

    @property
    def explained(self) -> float:
        """How much of the rise the cycle accounts for, where 1 is as much as in the marks that it was learned from."""
        return self.likeness / math.sqrt(1 - 1 / max(self.rise, 1.05)) / self.cycle.fit

    @property
    def doubts(self) -> dict[str, float]:
        """What the train is multiplied by: 1 where the stretch is as the patient's discharges are, else less."""
        off_pace = abs(math.log(max(self.frequency_hz, 0.1) * self.cycle.period_s))
        shares = {
            "waves too small": self.wave_size / 0.35,
            "spikes too small": math.sqrt(max(self.spike_size, 0) / 0.15),
            "another shape": min(self.explained / 0.55, (self.shape / 0.6) ** 2),
            "another frequency": 1 - 3 * (off_pace - self.cycle.jitter - 0.13),
            "irregular": 1 - 2 * (self.jitter - self.cycle.jitter - 0.05),
            "no larger than the background": math.sqrt(self.rise / 1.2),
            "too few of the learned channels": 0.75 if self.is_on_few_lines else 1,
            "no start or end": max(0.6, _PLAIN_HEIGHT / max(self.height_around, 1)),
        }
        return {doubt: min(1.0, max(0.0, share)) for doubt, share in shares.items()}

    @property
    def strength(self) -> float:
        """1 is just enough to be proposed."""
        return self.train / LEAST_TRAIN * math.prod(self.doubts.values())


class Matches:
    """The match of every cycle over a window and `REACH_S` around it."""

    def __init__(self, matcher: Matcher, segment: Span, window: Span) -> None:
        self._matcher, self._segment = matcher, segment
        self.samples = range(*(round(time_s * SFREQ) for time_s in window.padded(REACH_S)))
        self.of: dict[Cycle, Match] = dict(zip(matcher.cycles, matcher.read(segment, self.samples), strict=True))

    def sightings(self, cycle: Cycle, least_train: float) -> list[Sighting]:
        """The stretches around trains of `least_train` or more."""
        match, period, first = self.of[cycle], round(cycle.period_s * SFREQ), self.samples.start
        in_train = match.train >= least_train
        if not in_train.any():
            return []
        by_cycle = running_max(match.height, round(1.15 * period))
        nearby = running_max(running_mean(by_cycle, 3 * period), 14 * period)
        level = np.clip(_EDGE_SHARE * nearby, *_EDGE_LEVELS)
        repeats = running_mean(np.minimum(by_cycle / level, 1.5), 3 * period) > 1
        repeats &= running_max(in_train, round(2 * _BEYOND_TRAIN_S * SFREQ))
        peaks = peaks_of(match.height, period)
        peaks = peaks[match.height[peaks] > level[peaks]]
        found = []
        for start, stop in runs_of(repeats, bridge=2 * period):
            own = (
                first + peaks[np.searchsorted(peaks, start - period // 2) : np.searchsorted(peaks, stop + period // 2)]
            )
            if own.size >= _FEWEST_CYCLES and in_train[start:stop].any():
                span = Span(int(own[0] - 0.3 * period) / SFREQ, int(own[-1] + 0.7 * period) / SFREQ)
                found.append(self.sighting(cycle, span.clipped(self._segment)))
        return found

    def sighting(self, cycle: Cycle, span: Span) -> Sighting:
        match, period = self.of[cycle], cycle.period_s * SFREQ
        inside = self._slice(span)
        peaks = inside.start + peaks_of(match.height[inside], period)
        places = peaks + self.samples.start
        if peaks.size < 2:
            return Sighting(cycle, span, places)
        near_s, far_s = _FLANK_S
        sides = Span(span.start_s - far_s, span.start_s - near_s), Span(span.stop_s + near_s, span.stop_s + far_s)
        flanks = [self._slice(side.clipped(self._segment).padded(-1 / SFREQ)) for side in sides]
        flanks = [flank for flank in flanks if np.count_nonzero(match.height[flank] > 0) > SFREQ // 4]
        around = [
            (np.median(match.power[flank]), np.median(match.height[flank][peaks_of(match.height[flank], period)]))
            for flank in flanks
        ]
        if peaks.size > _CORE_CYCLES:
            best = int(np.convolve(match.height[peaks], np.ones(_CORE_CYCLES), "valid").argmax())
            peaks = peaks[best : best + _CORE_CYCLES]
        power = float(np.median(match.power[peaks]))
        power_around, height_around = np.mean(around, axis=0).tolist() if around else (power, 0.0)
        steps = np.diff(peaks)
        return Sighting(
            cycle,
            span,
            places,
            frequency_hz=SFREQ / float(np.median(steps)),
            jitter=jitter_of(steps),
            train=float(match.train[inside].max()),
            height=float(np.median(match.height[peaks])),
            height_around=height_around,
            likeness=float(np.median(match.likeness[peaks])),
            shape=self._matcher.shape_fit(self._segment, cycle, places),
            wave_size=float(match.wave_size[peaks].mean()),
            spike_size=float(np.median(match.spike_size[peaks])),
            rise=power / power_around if power_around else 1.0,
            is_on_few_lines=4 * self._matcher.lines_of(cycle).line_count < len(cycle.inputs),
        )

    def _slice(self, span: Span) -> slice:
        return slice(*(max(0, round(time_s * SFREQ) - self.samples.start) for time_s in span))


def jitter_of(steps: Integers) -> float:
    return float(np.median(np.abs(steps / np.median(steps) - 1))) if steps.size else 0.0
