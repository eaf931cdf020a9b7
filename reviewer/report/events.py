"""The events that a report counts, and the conditions they began in: hyperventilation, flashing light or sleep."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from reviewer import kinds
from reviewer.detectors.measures import EventMeasures, measure_event
from reviewer.exchange.marks.files import listing_of
from reviewer.exchange.marks.words import meaning_of
from reviewer.progress import Progress
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span, hull, merged, subtracted, total_s

CONDITIONS = (kinds.HYPERVENTILATION, kinds.PHOTIC_STIMULATION, kinds.SLEEP)

_MARKER_S = 1.0
# Technicians note each minute of hyperventilation, and stimulators each change of flash rate.
_MARKERS_APART_S = 90.0


@dataclass(frozen=True)
class Condition:
    kind: str
    periods: tuple[Span, ...]
    recorded_s: float
    endless_s: tuple[float, ...]
    """Times at which the condition was noted with no end. No event can be placed in those."""

    def holds(self, time_s: float) -> bool:
        return any(period.start_s <= time_s < period.stop_s for period in self.periods)


def conditions_of(review: Review) -> tuple[Condition, ...]:
    """When each of `CONDITIONS` held, by marks and the file's annotations. A decided mark overrules an annotation."""
    recording = review.recording
    meanings = {text: meaning_of(text) for text in {annotation.text for annotation in recording.annotations}}
    wanted = {text for text, meaning in meanings.items() if meaning and meaning.kind in CONDITIONS}
    annotated = listing_of([annotation for annotation in recording.annotations if annotation.text in wanted]).marks
    conditions = []
    for kind in CONDITIONS:
        decided = [mark for mark in review.marks if mark.kind == kind and mark.state is not State.UNDECIDED]
        spans = [mark.span for mark in decided if mark.state is State.ACCEPTED] + [
            entry.span.clipped(recording.span)
            for entry in annotated
            if (entry.kind, entry.state) == (kind, State.ACCEPTED)
            and not any(mark.span.padded(0.01).overlap_s(entry.span.padded(0.01)) for mark in decided)
        ]
        markers = merged((span for span in spans if span.duration_s <= _MARKER_S), _MARKERS_APART_S)
        periods = merged(span for span in (*spans, *markers) if span.duration_s > _MARKER_S)
        endless_s = [
            marker.start_s for marker in markers if not any(marker.padded(_MARKER_S).overlap_s(p) for p in periods)
        ]
        recorded_s = total_s(subtracted(periods, recording.gaps))
        conditions.append(Condition(kind, tuple(periods), recorded_s, tuple(endless_s)))
    return tuple(conditions)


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
    mark_count: int


def counted_events(
    review: Review, seizure_s: float, conditions: Sequence[Condition], progress: Progress
) -> list[CountedEvent]:
    """The accepted events in time order. Spike-wave counts as a seizure or a short discharge by its length alone."""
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
