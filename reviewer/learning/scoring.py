"""Compares proposed events with reference events."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any, NamedTuple

from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from reviewer.errors import ReviewerError
from reviewer.spans import Span, hull, merged, subtracted, total_s

_TICKS_PER_S = 10
"""`timescoring` compares events on masks of this rate."""
_LATEST_DAYS = 100


@dataclass(frozen=True)
class Rules:
    before_s: float
    """How long before a reference event a mark may end and still find it."""
    after_s: float
    merge_s: float
    """Events less than this far apart count as one."""
    longest_s: float = math.inf
    """Longer events count as several."""


DEFAULT_RULES = Rules(before_s=1.0, after_s=2.0, merge_s=1.0)
SZCORE_RULES = Rules(before_s=30.0, after_s=60.0, merge_s=90.0, longest_s=300.0)


class Match(NamedTuple):
    """A reference event that was found. Errors are positive when the mark is late."""

    reference: Span
    hypothesis: Span
    """From the first to the last of the marks that found it."""
    covered_s: float
    """How much of the reference event lies under those marks."""

    @property
    def onset_error_s(self) -> float:
        return self.hypothesis.start_s - self.reference.start_s

    @property
    def offset_error_s(self) -> float:
        return self.hypothesis.stop_s - self.reference.stop_s


@dataclass(frozen=True)
class Score:
    """Events are counted after merging and splitting. A measure is None where nothing stands behind it."""

    matches: tuple[Match, ...] = ()
    missed: tuple[Span, ...] = ()
    false: tuple[Span, ...] = ()
    recorded_s: float = 0.0
    reference_s: float = 0.0
    marked_normal_s: float = 0.0
    """The time under a mark and under no reference event."""

    @property
    def reference_count(self) -> int:
        return self.found_count + self.missed_count

    @property
    def found_count(self) -> int:
        return len(self.matches)

    @property
    def missed_count(self) -> int:
        return len(self.missed)

    @property
    def false_count(self) -> int:
        return len(self.false)

    @property
    def sensitivity(self) -> float | None:
        return _ratio(self.found_count, self.reference_count)

    @property
    def precision(self) -> float | None:
        return _ratio(self.found_count, self.found_count + self.false_count)

    @property
    def f1(self) -> float | None:
        return _ratio(2 * self.found_count, 2 * self.found_count + self.false_count + self.missed_count)

    @property
    def false_per_hour(self) -> float | None:
        return _ratio(self.false_count, self.recorded_s / 3600)

    @property
    def overlap(self) -> float | None:
        """The share of the found events' time that lies under a mark."""
        return _ratio(
            sum(match.covered_s for match in self.matches), sum(match.reference.duration_s for match in self.matches)
        )

    @property
    def onset_error_s(self) -> float | None:
        """The median distance between the two onsets, early or late."""
        return median(abs(match.onset_error_s) for match in self.matches) if self.matches else None

    @property
    def offset_error_s(self) -> float | None:
        return median(abs(match.offset_error_s) for match in self.matches) if self.matches else None

    @property
    def specificity(self) -> float | None:
        """Of Fatma et al.: the share of the time outside reference events that has no mark."""
        share = _ratio(self.marked_normal_s, self.recorded_s - self.reference_s)
        return None if share is None else max(0.0, 1 - share)

    @property
    def perr(self) -> float | None:
        """Of Glaba et al.: the share of all the time that is wrongly marked, by false marks or by overlong ones."""
        return _ratio(self.marked_normal_s, self.recorded_s)

    def measures(self) -> dict[str, float | None]:
        """Every count and measure, as JSON data."""
        return {
            "reference": self.reference_count,
            "found": self.found_count,
            "missed": self.missed_count,
            "false": self.false_count,
            "recorded_s": self.recorded_s,
            "sensitivity": self.sensitivity,
            "precision": self.precision,
            "f1": self.f1,
            "false_per_hour": self.false_per_hour,
            "overlap": self.overlap,
            "onset_error_s": self.onset_error_s,
            "offset_error_s": self.offset_error_s,
            "specificity": self.specificity,
            "perr": self.perr,
        }


def score_events(
    reference: Sequence[Span], hypothesis: Sequence[Span], recorded_s: float, rules: Rules = DEFAULT_RULES
) -> Score:
    """Events may come in any order, and overlap. `recorded_s` leaves gaps out, so events may lie beyond it."""
    events = [*reference, *hypothesis]
    if not all(0 <= span.stop_s <= _LATEST_DAYS * 86400 and -math.inf < span.start_s <= span.stop_s for span in events):
        raise ReviewerError(f"an event ends before it starts, or lies outside the first {_LATEST_DAYS} days")
    ticks = _tick(max((span.stop_s for span in events), default=0.0) + rules.after_s + 1)
    scoring = EventScoring(
        _annotation(reference, ticks),
        _annotation(hypothesis, ticks),
        EventScoring.Parameters(rules.before_s, rules.after_s, 0, rules.longest_s, rules.merge_s),
    )
    marks = [Span(*event) for event in scoring.hyp.events]
    matches, missed = [], []
    for event in (Span(*event) for event in scoring.ref.events):
        finders = _touching(marks, Span(event.start_s - rules.before_s, event.stop_s + rules.after_s))
        if finders:
            # A neighbour's mark that only reaches into the slack says nothing about this event's bounds.
            bounds = hull(_touching(finders, event) or finders)
            matches.append(Match(event, bounds, sum(event.overlap_s(mark) for mark in finders)))
        else:
            missed.append(event)
    false = (mark for mark in marks if not scoring.tpMask[_tick(mark.start_s) : _tick(mark.stop_s)].any())
    times_s = recorded_s, total_s(reference), total_s(subtracted(hypothesis, reference))
    return Score(tuple(matches), tuple(missed), tuple(false), *times_s)


def pooled(scores: Iterable[Score]) -> Score:
    """Several recordings as one: counts and hours add up. Each span stays on its own recording's clock."""
    parts = list(scores)
    return Score(
        tuple(match for part in parts for match in part.matches),
        tuple(span for part in parts for span in part.missed),
        tuple(span for part in parts for span in part.false),
        sum(part.recorded_s for part in parts),
        sum(part.reference_s for part in parts),
        sum(part.marked_normal_s for part in parts),
    )


def _annotation(spans: Sequence[Span], ticks: int) -> Any:
    """`timescoring` needs events sorted and apart, and loses one that falls between two ticks."""
    visible = []
    for span in spans:
        start_s = max(span.start_s, 0.0)
        too_short = _tick(span.stop_s) == _tick(start_s)
        visible.append(Span(start_s, (_tick(start_s) + 1) / _TICKS_PER_S if too_short else span.stop_s))
    return Annotation(merged(visible), _TICKS_PER_S, ticks)


def _touching(marks: list[Span], window: Span) -> list[Span]:
    """Those of `marks`, which are sorted and apart, that share a tick with `window`."""
    first = bisect_right(marks, _tick(window.start_s), key=lambda mark: _tick(mark.stop_s))
    stop = bisect_left(marks, _tick(window.stop_s), key=lambda mark: _tick(mark.start_s))
    return marks[first:stop]


def _tick(time_s: float) -> int:
    return round(time_s * _TICKS_PER_S)


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 else None
