"""The rate and the pauses that a column of time stamps shows.

Wearables stamp samples on arrival, in bursts, so single steps say little: their median gives 250 Hz for 256.
"""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from reviewer.arrays import Floats

MAX_PAUSES = 100_000

_SHORTEST_PAUSE_S = 0.25
_DAY_S = 86400
_KEPT_EVERY = 32


@dataclass(frozen=True)
class Clock:
    runs: list[tuple[int, float, int, float]]
    """The first sample and its time, then the last and its time, of each stretch between two jumps."""
    jitter_s: float

    @property
    def sfreq(self) -> float:
        """The rate over the whole span less pauses: a whole number where the stamps allow it, 0 without a span."""
        steps = sum(last - first for first, _, last, _ in self.runs)
        span_s = sum(last_s - first_s for _, first_s, _, last_s in self.runs)
        if not (steps and span_s > 1e-9):
            return 0.0
        whole = round(steps / span_s)
        if whole and abs(steps / whole - span_s) <= 2 * self.jitter_s * len(self.runs) + 1e-6:
            return float(whole)
        return float(f"{steps / span_s:.8g}")

    @property
    def is_coarse(self) -> bool:
        """Whether the stamps are too coarse, cut to the second or minute, to give this recording's rate."""
        return self.jitter_s > 0.01 * sum(last_s - first_s for _, first_s, _, last_s in self.runs)

    def drift_s(self, sfreq: float) -> float:
        """How far the stamps stray from a steady `sfreq` at worst."""
        return max(abs(last_s - first_s - (last - first) / sfreq) for first, first_s, last, last_s in self.runs)


class ClockWatcher:
    """Takes the stamps piece by piece, and keeps only the jumps and a thinned copy."""

    def __init__(self, *, in_bursts: bool, time_of_day: bool) -> None:
        self._in_bursts = in_bursts
        self._time_of_day = time_of_day
        self._first: tuple[int, float] | None = None
        self._last = (0, 0.0)
        self._days_s = 0.0
        self._threshold_s = self._jitter_s = 0.0
        self._thinned: list[Floats] = []
        self.jumps: list[tuple[int, float, int, float]] = []

    def add(self, first_sample: int, times_s: Floats) -> None:
        known = np.flatnonzero(np.abs(times_s) < 1e15)
        if not known.size:
            return
        samples, times_s = known + first_sample, times_s[known] + self._days_s
        if self._first is None:
            self._first = (int(samples[0]), float(times_s[0]))
        else:
            samples, times_s = np.r_[self._last[0], samples], np.r_[self._last[1], times_s]
        if self._time_of_day:
            days_s = _DAY_S * np.cumsum(np.r_[False, np.diff(times_s) < -_DAY_S / 2])
            times_s = times_s + days_s
            self._days_s += float(days_s[-1])
        steps_s = np.diff(times_s) / np.diff(samples)
        if not self._threshold_s and (steps_s > 0).any():
            self._learn(steps_s)
        for at in np.flatnonzero(np.abs(steps_s) > self._threshold_s):
            self.jumps.append((int(samples[at]), float(times_s[at]), int(samples[at + 1]), float(times_s[at + 1])))
        self._last = (int(samples[-1]), float(times_s[-1]))
        self._thinned.append(np.array([samples[::_KEPT_EVERY], times_s[::_KEPT_EVERY]]))

    def clock(self) -> Clock | None:
        if self._first is None:
            return None
        sfreq = self._clock(self._first, self.jumps).sfreq
        if not sfreq:
            return self._clock(self._first, self.jumps)
        samples, times_s = np.concatenate(self._thinned, axis=1)
        lags_s = times_s - samples / sfreq

        def is_pause(before: int, before_s: float, after: int, after_s: float) -> bool:
            """Whether a jump is a real pause. After a mere stall of the link, a rush of samples makes up the delay."""
            split = bisect_right(samples, before)
            reach = 1 + int(min(abs(after_s - before_s) + 1, 30) * sfreq / _KEPT_EVERY)
            earlier_s = lags_s[max(0, split - reach) : split].min(initial=before_s - before / sfreq)
            later_s = lags_s[split : split + reach].min(initial=after_s - after / sfreq)
            return after_s < before_s or bool(later_s - earlier_s > (after_s - before_s) / 2)

        pauses = [jump for jump in self.jumps if is_pause(*jump)]
        return self._clock(self._first, pauses)

    def _clock(self, first: tuple[int, float], jumps: list[tuple[int, float, int, float]]) -> Clock:
        starts, ends = [first, *(jump[2:] for jump in jumps)], [*(jump[:2] for jump in jumps), self._last]
        return Clock([(*start, *end) for start, end in zip(starts, ends, strict=True)], self._jitter_s)

    def _learn(self, steps_s: Floats) -> None:
        """Sets how large a jump must be: a steady clock shows a few lost samples, an unsteady one only long pauses."""
        usual_s = float(np.median(steps_s[steps_s > 0]))
        steady = not self._in_bursts and steps_s.min() > 0 and np.quantile(steps_s, 0.99) < 1.6 * usual_s
        self._threshold_s = max(2.5 * usual_s, 0.0 if steady else _SHORTEST_PAUSE_S)
        ordinary_s = steps_s[np.abs(steps_s) <= self._threshold_s]
        self._jitter_s = float(np.ptp(ordinary_s))
