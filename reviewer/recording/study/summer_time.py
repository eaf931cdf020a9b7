"""Finds a change to or from summer time between parts that state no zone. Only the user can confirm it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from reviewer.recording.clock_changes import HOUR_S, clocks_changed, may_be_summer_time
from reviewer.recording.study.parts import Part, seconds_apart, start_of
from reviewer.spans import Span

_SLACK_S = 1.0
"""Many headers hold whole seconds only."""


class ClockChange(NamedTuple):
    before: Part
    after: Part
    by_s: int
    parts: list[Part]
    """All parts, as they are if the clocks did change."""

    @property
    def description(self) -> str:
        seen, way = ("begins an hour or more after", "forward") if self.by_s > 0 else ("overlaps", "back")
        return (
            f"{seen} {self.before.path.name} by its clock, but in some countries the clocks went {way} an hour that "
            f"night, and then it would follow that file"
        )


def on_known_clock(known: Sequence[Part], new: Part) -> Part:
    """The new part, on that side of an earlier answered change where it fits without overlap and lies nearest."""

    def misfit(part: Part) -> tuple[bool, float]:
        own, spans = Span(0.0, part.described.duration_s), [(each, _span_of(each, part)) for each in known]
        same_side = (span for each, span in spans if each.entry.clock_ahead_s == part.entry.clock_ahead_s)
        overlaps = any(span.overlap_s(own) > _SLACK_S for _, span in spans)
        return overlaps, min(max(span.start_s - own.stop_s, -span.stop_s) for span in same_side)

    sides = [_put_forward(new, ahead_s) for ahead_s in dict.fromkeys(each.entry.clock_ahead_s for each in known)]
    return min(sides, key=misfit) if len(sides) > 1 else next(iter(sides), new)


def possible_change(known: Sequence[Part], new: Sequence[Part]) -> ClockChange | None:
    """A clock change that would explain a pause or an overlap. It never moves `known` parts against each other.

    The hour that occurs twice can hold two files with one start. They are then taken in the order given.
    """
    given = [*known, *new]
    if all(part.described.zone for part in given):
        return None
    spans = {part.path: _span_of(part, given[0]) for part in given}
    ordered = sorted(given, key=lambda part: spans[part.path].start_s)
    changes = [change for change in _changes(ordered, [spans[part.path] for part in ordered]) if _keeps(known, change)]
    return min(changes, key=_length_s, default=None)


def _changes(parts: Sequence[Part], spans: Sequence[Span]) -> Iterator[ClockChange]:
    for number, (earlier, later) in enumerate(pairwise(parts)):
        pause_s = spans[number + 1].start_s - spans[number].stop_s
        first, second = start_of(earlier.described), start_of(later.described)
        if pause_s < -_SLACK_S:
            if clocks_changed(first, second + timedelta(seconds=HOUR_S), -HOUR_S):
                for first_after in (number + 1, number):
                    yield from _put_back(parts, spans, number, first_after)
            return
        if may_be_summer_time(pause_s, first, second) and earlier.entry.clock_ahead_s == later.entry.clock_ahead_s:
            moved = [_put_forward(part, HOUR_S) for part in parts[number + 1 :]]
            yield ClockChange(earlier, later, HOUR_S, [*parts[: number + 1], *moved])


def _put_back(parts: Sequence[Part], spans: Sequence[Span], clash: int, first_after: int) -> Iterator[ClockChange]:
    """Sorts the parts into those before and after the change, if they can be. Part `clash` overlaps the next."""
    before, after = [n for n in range(clash + 2) if n != first_after], [first_after]
    latest_s = spans[first_after].start_s + HOUR_S + _SLACK_S
    for number in range(clash + 2, len(parts)):
        pauses_s = [spans[number].start_s - spans[side[-1]].stop_s for side in (before, after)]
        fits_before, fits_after = (pause_s > -_SLACK_S for pause_s in pauses_s)
        if (
            fits_before
            and spans[number].stop_s < latest_s
            and not (fits_after and pauses_s[1] < pauses_s[0] - _SLACK_S)
        ):
            before.append(number)
        elif fits_after:
            after.append(number)
        else:
            return
    if spans[before[-1]].stop_s < latest_s:
        moved = [*(parts[n] for n in before), *(_put_forward(parts[n], -HOUR_S) for n in after)]
        yield ClockChange(parts[before[-1]], parts[first_after], -HOUR_S, moved)


def _keeps(known: Sequence[Part], change: ClockChange) -> bool:
    ahead_s = {part.path: part.entry.clock_ahead_s for part in change.parts}
    return len({ahead_s[part.path] - part.entry.clock_ahead_s for part in known}) < 2


def _length_s(change: ClockChange) -> int:
    return round(_span_of(change.parts[-1], change.parts[0]).stop_s)


def _span_of(part: Part, origin: Part) -> Span:
    start_s = seconds_apart(origin, part)
    return Span(start_s, start_s + part.described.duration_s)


def _put_forward(part: Part, by_s: int) -> Part:
    return replace(part, entry=part.entry._replace(clock_ahead_s=part.entry.clock_ahead_s + by_s))
