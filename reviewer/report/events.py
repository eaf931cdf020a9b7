"""The events that a report counts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from reviewer import kinds
from reviewer.detectors.measures import EventMeasures, measure_event
from reviewer.progress import Progress
from reviewer.report.periods import Condition
from reviewer.review.clinical import joined_signs
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.review.reported import noticed_ids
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
    """Its number within its category, from 1."""
    category: Category
    kind: str
    """The type that the rater gave it."""
    span: Span
    duration_s: float
    """Its length without any gaps in the recording."""
    measures: EventMeasures
    during: tuple[str, ...]
    """The conditions in which it began."""
    note: str
    mark_ids: tuple[str, ...]
    signs: tuple[str, ...]
    is_noticed: bool
    """A reported event is matched to it."""


def counted_events(
    review: Review, seizure_s: float, conditions: Sequence[Condition], progress: Progress
) -> list[CountedEvent]:
    """The accepted events in time order. Spike-wave counts as a seizure or a short discharge by its length alone."""
    recording = review.recording
    groups = _overlapping(mark for mark in review.marks_in_state(State.ACCEPTED) if kinds.is_epileptiform(mark.kind))
    noticed = noticed_ids(review)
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
        ids, signs = tuple(mark.id for mark in marks), joined_signs(mark.signs for mark in marks)
        number, is_noticed = numbers[category], not noticed.isdisjoint(ids)
        events.append(
            CountedEvent(number, category, kind, span, duration_s, measures, during, note, ids, signs, is_noticed)
        )
    return events


def joined_event(head: CountedEvent, tail: CountedEvent, seizure_s: float) -> CountedEvent:
    """The event of which `head` ends one file and `tail` begins the next. Its span stays that of `head`."""
    kind = max((head, tail), key=lambda part: (kinds.is_seizure(part.kind), part.duration_s)).kind
    duration_s = head.duration_s + tail.duration_s
    return replace(
        head,
        category=_category(kind, duration_s, seizure_s),
        kind=kind,
        duration_s=duration_s,
        measures=replace(head.measures, end_hz=tail.measures.end_hz),
        note="\n".join(dict.fromkeys(filter(None, (head.note, tail.note, "Goes on in the next file.")))),
        signs=joined_signs([head.signs, tail.signs]),
        is_noticed=head.is_noticed or tail.is_noticed,
    )


def reaches(duration_s: float, limit_s: float) -> bool:
    """Whether a duration reaches the limit, allowing for rounding: 4.1 - 1.1 gives a little less than 3."""
    return round(duration_s, 6) >= limit_s


def _overlapping(marks: Iterable[Mark]) -> list[list[Mark]]:
    """The marks in groups that overlap. Marks that only touch stay apart: the rater split them."""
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
