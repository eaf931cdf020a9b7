"""Gives each sample its place on the recording's clock, and tells dropouts from jitter and drift.

A sample's lag is its time stamp less the time of its place. Jitter and bursts raise the lag for a moment, and drift
moves it slowly. Only a dropout raises it at once and for good.
"""

import math

import numpy as np

from reviewer.arrays import Floats, Integers

SHORTEST_UNSTEADY_GAP_S = 0.25
_SHORTEST_GAP_S = 0.002
_WAIT_S = 0.3
"""How long late samples are held to see whether a rush of others makes up the delay."""
_MOST_HELD_S = 30.0
_PIECE_S = 0.5
_HISTORY_S = 3.0
_BASELINE_S = 1.0
_BACKWARDS_S = 2.0
_DAY_S = 86400.0
_MARKER_REACH_S = 60.0

Placed = tuple[Integers, Floats]
"""Places, in samples from the first one with gaps included, and a row of values for each."""


class Timeline:
    def __init__(self, sfreq: float, channel_count: int) -> None:
        self._sfreq = sfreq
        self._next = 0
        self._held: Floats = np.empty((0, channel_count))
        self._stamps_s: Floats = np.empty(0)
        self._lags_s: Floats = np.empty(0)
        self._baseline_s = self._first_baseline_s = 0.0
        self._tolerance_s = SHORTEST_UNSTEADY_GAP_S
        self._arrived_s = self._newest_stamp_s = 0.0
        self._silence_s = 0.0
        """How long nothing came before the held samples."""

    @property
    def drift_s(self) -> float:
        """How far the stamps have run ahead of the count of samples at the stated rate."""
        return self._baseline_s - self._first_baseline_s

    @property
    def is_holding(self) -> bool:
        return bool(self._stamps_s.size)

    def add(self, samples: Floats, stamps_s: Floats, now_s: float) -> list[Placed]:
        """The samples whose place is now certain. Call it also when nothing has arrived."""
        stamps_s = np.nan_to_num(stamps_s, posinf=0.0, neginf=0.0)
        if not stamps_s.size:
            return self.flush() if now_s - self._arrived_s >= _WAIT_S else []
        if not self._next:
            self._baseline_s, self._arrived_s = float(stamps_s[0]), now_s
        placed = []
        step = math.ceil(_PIECE_S * self._sfreq)
        for first in range(0, stamps_s.size, step):
            if not self.is_holding:
                self._silence_s = now_s - self._arrived_s
            self._arrived_s = now_s
            self._held = np.concatenate([self._held, samples[first : first + step]])
            self._stamps_s = np.concatenate([self._stamps_s, stamps_s[first : first + step]])
            placed += self._release(final=self._stamps_s.size > _MOST_HELD_S * self._sfreq)
        self._newest_stamp_s = float(stamps_s[-1])
        return placed

    def flush(self) -> list[Placed]:
        """Places the held samples without waiting for more."""
        return self._release(final=True)

    def time_of(self, stamp_s: float, now_s: float) -> float:
        """A marker's time in the recording. One whose stamp is on some other clock is put where it arrived."""
        present_s = self._newest_stamp_s + now_s - self._arrived_s
        return max(0.0, (stamp_s if abs(stamp_s - present_s) < _MARKER_REACH_S else present_s) - self._baseline_s)

    def _release(self, *, final: bool) -> list[Placed]:
        placed = []
        while self.is_holding:
            lags_s = self._stamps_s - (self._next + np.arange(self._stamps_s.size)) / self._sfreq
            late_s = lags_s - self._baseline_s
            on_time = np.flatnonzero((late_s >= -_BACKWARDS_S) & (late_s <= self._tolerance_s))
            if on_time.size:
                placed.append(self._take(lags_s[: on_time[-1] + 1]))
                continue
            if (settled := self._settled(late_s, final)) is None:
                break
            self._resume(float(late_s[settled]))
            placed.append(self._take(self._stamps_s[: settled + 1] - self._places(settled + 1) / self._sfreq))
        return placed

    def _settled(self, late_s: Floats, final: bool) -> int | None:
        """The least late of the first held samples, once the others have stopped catching up."""
        since_s = np.maximum.accumulate(self._stamps_s) - self._stamps_s[0]
        least_s = np.minimum.accumulate(late_s)
        reach_s = _WAIT_S
        while True:
            halfway, stop = np.searchsorted(since_s, [reach_s - _WAIT_S / 2, reach_s], side="right")
            if stop == since_s.size and not final:
                return None
            if stop == since_s.size or least_s[halfway - 1] - least_s[stop - 1] < _WAIT_S / 6:
                return int(np.argmax(late_s <= least_s[stop - 1] + 0.25 / self._sfreq))
            reach_s += _WAIT_S / 2

    def _resume(self, late_s: float) -> None:
        gap_s = late_s
        if not 0 < late_s < self._silence_s + _DAY_S:
            # The sender's clock was set anew, so ours has to measure the pause.
            gap_s = self._silence_s if self._silence_s > SHORTEST_UNSTEADY_GAP_S else 0.0
        missing = round(gap_s * self._sfreq)
        self._next += missing
        rest_s = late_s - missing / self._sfreq
        self._lags_s += rest_s
        self._baseline_s += rest_s
        self._first_baseline_s += rest_s

    def _places(self, count: int) -> Integers:
        return self._next + np.arange(count)

    def _take(self, lags_s: Floats) -> Placed:
        count = lags_s.size
        placed = self._places(count), self._held[:count]
        self._next += count
        self._held, self._stamps_s, self._silence_s = self._held[count:], self._stamps_s[count:], 0.0
        self._learn(lags_s[lags_s >= min(self._baseline_s, lags_s[-1]) - _BACKWARDS_S])
        return placed

    def _learn(self, lags_s: Floats) -> None:
        """Stamps that a sender computes show one lost sample. Stamps taken on arrival show only longer pauses."""
        wanted = math.ceil(_HISTORY_S * self._sfreq) + 1
        is_young = self._lags_s.size < wanted
        self._lags_s = np.concatenate([self._lags_s, lags_s])[-wanted:]
        recent_s = np.sort(self._lags_s[-math.ceil(_BASELINE_S * self._sfreq) :])
        # Nearly the least, so that one stamp that is too early does not make the rest look late.
        self._baseline_s = float(recent_s[recent_s.size // 20])
        if is_young:
            self._first_baseline_s = self._baseline_s
        else:
            unsteady_s = max(500 * np.abs(np.diff(self._lags_s)).max(), 4 * (recent_s[-1] - recent_s[0]))
            least_s = max(_SHORTEST_GAP_S, 0.75 / self._sfreq)
            self._tolerance_s = max(least_s, min(float(unsteady_s), SHORTEST_UNSTEADY_GAP_S))
