"""Stretches of time on the recording's clock."""

from collections.abc import Iterable
from typing import NamedTuple


class Span(NamedTuple):
    """From `start_s` up to, but not including, `stop_s`."""

    start_s: float
    stop_s: float

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s

    @property
    def middle_s(self) -> float:
        return (self.start_s + self.stop_s) / 2

    def overlap_s(self, other: "Span") -> float:
        return max(0.0, min(self.stop_s, other.stop_s) - max(self.start_s, other.start_s))

    def padded(self, margin_s: float) -> "Span":
        return Span(self.start_s - margin_s, self.stop_s + margin_s)

    def clipped(self, limits: "Span") -> "Span":
        """The part inside `limits`; of no length when there is none."""
        start_s = min(max(self.start_s, limits.start_s), limits.stop_s)
        return Span(start_s, max(start_s, min(self.stop_s, limits.stop_s)))


def hull(spans: Iterable[Span]) -> Span:
    """The shortest span that holds them all."""
    starts, stops = zip(*spans, strict=True)
    return Span(min(starts), max(stops))


def merged(spans: Iterable[Span], within_s: float = 0.0) -> list[Span]:
    """In order, with those that overlap or lie at most `within_s` apart joined."""
    result: list[Span] = []
    for span in sorted(spans):
        if result and span.start_s <= result[-1].stop_s + within_s:
            result[-1] = Span(result[-1].start_s, max(result[-1].stop_s, span.stop_s))
        else:
            result.append(span)
    return result


def subtracted(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """What is left of `spans` outside `holes`, in order."""
    cuts = merged(hole for hole in holes if hole.duration_s > 0)
    result: list[Span] = []
    first = 0
    for start_s, stop_s in merged(spans):
        while first < len(cuts) and cuts[first].stop_s <= start_s:
            first += 1
        index = first
        while index < len(cuts) and cuts[index].start_s < stop_s:
            if cuts[index].start_s > start_s:
                result.append(Span(start_s, cuts[index].start_s))
            start_s = cuts[index].stop_s
            index += 1
        if start_s < stop_s:
            result.append(Span(start_s, stop_s))
    return result


def total_s(spans: Iterable[Span]) -> float:
    """The time covered, counting overlaps once."""
    return sum(span.duration_s for span in merged(spans))
