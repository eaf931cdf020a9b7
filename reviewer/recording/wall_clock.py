"""The clock on the wall, which may be put forward or back during a recording."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

from reviewer.errors import ReviewerError
from reviewer.spans import Span


@dataclass(frozen=True)
class WallClock:
    """Converts between a recording's time and how far the clock has advanced since its start."""

    changes: tuple[tuple[float, int], ...] = ()
    """The time of each change, in order, and how far ahead of the recording's time the clock is from then on."""
    has_unix_time: bool = False
    """Whether the samples are stamped in Unix time, which runs on through a change."""

    def reading_s(self, time_s: float) -> float:
        number = bisect_right(self.changes, time_s + 1e-6, key=lambda change: change[0])
        return time_s + self.changes[number - 1][1] if number else time_s

    def stretches(self) -> list[tuple[Span, int]]:
        """All time, cut at the changes, with how far ahead the clock is in each stretch."""
        marks = [(-math.inf, 0), *self.changes, (math.inf, 0)]
        return [(Span(start_s, stop_s), ahead_s) for (start_s, ahead_s), (stop_s, _) in pairwise(marks)]

    def times_s(self, reading_s: float) -> list[float]:
        """Two in an hour that was repeated. One in a skipped hour was read from a clock that had not yet been set."""
        begun = [(span, reading_s - ahead_s) for span, ahead_s in self.stretches() if reading_s - ahead_s >= span[0]]
        return [time_s for span, time_s in begun if time_s < span.stop_s] or [time_s for _, time_s in begun[-1:]]

    def only_time_s(self, reading_s: float, what: str) -> float:
        """Refuses a reading that the clock showed twice. `what` begins the message."""
        first_s, *others = self.times_s(reading_s)
        if others:
            raise ReviewerError(
                f"{what} lies in the hour that was repeated when the clocks went back; "
                "add its date and offset from UTC, such as +01:00, or give seconds"
            )
        return first_s
