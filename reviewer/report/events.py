"""From accepted marks to the events that a report counts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from reviewer import kinds
from reviewer.detectors.measures import EventMeasures, measure_event
from reviewer.progress import Progress
from reviewer.report.activation import Condition
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span, hull


class Category(StrEnum):
    ABSENCE = kinds.ABSENCE
    SHORT = kinds.SHORT_DISCHARGE
    OTHER = kinds.OTHER_SEIZURE
    UNTIMED = "absence of unknown length"


@dataclass(frozen=True)
class CountedEvent:
    number: int
    """From 1, within its category."""
    category: Category
    kind: str
    """As marked."""
    span: Span
    duration_s: float
    """Without the gaps in it."""
    measures: EventMeasures
    during: tuple[str, ...]
    """The conditions in which it began."""
    note: str
    mark_count: int


def counted_events(
    review: Review, seizure_s: float, conditions: Sequence[Condition], progress: Progress
) -> list[CountedEvent]:
    """In time order. Spike-wave is a seizure or a short discharge by its length, whichever it was marked as."""
    recording = review.recording
    groups = _overlapping(mark for mark in review.marks_in_state(State.ACCEPTED) if kinds.is_epileptiform(mark.kind))
    numbers = dict.fromkeys(Category, 0)
    events = []
    for index, marks in enumerate(groups):
        progress(index / len(groups))
        span = hull(mark.span for mark in marks)
        duration_s = sum(segment.overlap_s(span) for segment in recording.segments_in(span))
        kind = max(marks, key=_precedence).kind
        category = _category(kind, duration_s, seizure_s)
        numbers[category] += 1
        measures = measure_event(recording, span)
        during = tuple(condition.kind for condition in conditions if condition.holds(span.start_s))
        note = "\n".join(dict.fromkeys(mark.note for mark in marks if mark.note))
        events.append(
            CountedEvent(numbers[category], category, kind, span, duration_s, measures, during, note, len(marks))
        )
    return events


def reaches(duration_s: float, limit_s: float) -> bool:
    """A mark from 1.1 to 4.1 s lasts 3 s, though the subtraction gives a little less."""
    return round(duration_s, 6) >= limit_s


def _overlapping(marks: Iterable[Mark]) -> list[list[Mark]]:
    """Marks that only touch stay apart: the rater split them."""
    groups: list[list[Mark]] = []
    reach_s = 0.0
    for mark in marks:
        if groups and (mark.span.start_s < reach_s or mark.span.start_s == groups[-1][-1].span.start_s):
            groups[-1].append(mark)
        else:
            groups.append([mark])
        reach_s = max(reach_s, mark.span.stop_s)
    return groups


def _precedence(mark: Mark) -> tuple[bool, float, bool]:
    return kinds.is_seizure(mark.kind), mark.span.duration_s, kinds.is_absence(mark.kind)


def _category(kind: str, duration_s: float, seizure_s: float) -> Category:
    if kinds.is_seizure(kind) and not kinds.is_absence(kind):
        return Category.OTHER
    if not duration_s and kinds.is_absence(kind):
        return Category.UNTIMED
    return Category.ABSENCE if reaches(duration_s, seizure_s) else Category.SHORT
