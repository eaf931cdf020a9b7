"""The numbers of one recording."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import cached_property

from reviewer.clock import duration_text, since_midnight_s
from reviewer.detectors.usable import Usability, usability_of
from reviewer.progress import Progress, no_progress, part_of
from reviewer.recording.recording import Recording
from reviewer.report.events import Category, CountedEvent, counted_events
from reviewer.report.periods import Condition, conditions_of, noted_in
from reviewer.report.phrases import counted, has_clock
from reviewer.review.handover import changed_since
from reviewer.review.raters.consensus import overtaken_count
from reviewer.review.records import State
from reviewer.review.reported import BUTTON, ReportedEvent, reported_events, with_presses
from reviewer.review.review import Review
from reviewer.spans import Span, total_s

HOUR_S = 3600.0
DAY_S = 24 * HOUR_S
LONG_S = 20.0
ATYPICAL_HZ = 2.5


@dataclass(frozen=True)
class Load:
    """Absences over recorded time."""

    count: int
    seizure_s: float
    recorded_s: float

    @property
    def per_hour(self) -> float:
        return self.count * HOUR_S / self.recorded_s

    @property
    def per_day(self) -> float:
        return self.count * DAY_S / self.recorded_s

    @property
    def burden(self) -> float:
        """0 to 1."""
        return self.seizure_s / self.recorded_s


@dataclass(frozen=True)
class Findings:
    review: Review
    seizure_s: float
    events: tuple[CountedEvent, ...]
    conditions: tuple[Condition, ...]
    usability: Usability
    alias: str = ""
    """What the file is called while the patient is hidden."""

    @property
    def file_name(self) -> str:
        return self.alias or self.recording.path.name

    @property
    def has_signs(self) -> bool:
        return any(event.signs for event in self.events)

    @cached_property
    def reported(self) -> list[ReportedEvent]:
        return reported_events(self.review)

    @property
    def recording(self) -> Recording:
        return self.review.recording

    @property
    def absences(self) -> list[CountedEvent]:
        return self.of(Category.ABSENCE)

    @property
    def load(self) -> Load:
        return Load(len(self.absences), sum(event.duration_s for event in self.absences), self.recording.recorded_s)

    @property
    def states(self) -> Counter[State]:
        return Counter(mark.state for mark in self.review.marks)

    @property
    def unread_s(self) -> float:
        return total_s(self.review.unreviewed_spans)

    @property
    def usable_s(self) -> float:
        return max(0.0, self.recording.recorded_s - self.usability.unusable_s)

    @cached_property
    def is_finished(self) -> bool:
        return not shortfall(self.review)

    def of(self, *categories: Category) -> list[CountedEvent]:
        return [event for event in self.events if event.category in categories]

    def by_hour(self) -> list[Load]:
        """For the clock hours 0 to 23, all days together; for each elapsed hour when the start is unknown.

        An absence belongs whole to the hour in which it began.
        """
        recording = self.recording
        offset_s = since_midnight_s(recording.start)
        spanned = math.ceil((offset_s + recording.duration_s) / HOUR_S)
        bins = 24 if has_clock(recording) else spanned
        recorded_s = [0.0] * bins
        for stretch, ahead_s in recording.wall.stretches():
            first_s, last_s = (offset_s + ahead_s + time_s for time_s in stretch.clipped(recording.span))
            for hour in range(int(first_s // HOUR_S), math.ceil(last_s / HOUR_S)):
                start_s = hour * HOUR_S - offset_s - ahead_s
                window = Span(start_s, start_s + HOUR_S).clipped(stretch)
                recorded_s[hour % bins] += sum(each.overlap_s(window) for each in recording.segments_in(window))
        lengths_s: list[list[float]] = [[] for _ in range(bins)]
        for event in self.absences:
            lengths_s[int((offset_s + recording.wall.reading_s(event.span.start_s)) // HOUR_S) % bins].append(
                event.duration_s
            )
        return [Load(len(each), sum(each), hour_s) for each, hour_s in zip(lengths_s, recorded_s, strict=True)]


def findings_of(review: Review, seizure_s: float, progress: Progress = no_progress) -> Findings:
    review = with_presses(review)
    conditions = conditions_of(review.recording, review.marks, noted_in(review.recording.annotations))
    events = tuple(counted_events(review, seizure_s, conditions, part_of(progress, 0, 2)))
    return Findings(review, seizure_s, events, conditions, usability_of(review.recording, part_of(progress, 1, 2)))


def shortfall(review: Review) -> str:
    """Why a review is unfinished; empty when it is finished."""
    # A press in the file that nobody has judged gets a notice of its own, and leaves a finished review finished.
    states = Counter(mark.state for mark in review.marks if mark.decision or mark.detectors != (BUTTON,))
    counts = {state: states[state] for state in (State.UNDECIDED, State.UNSURE)}
    parts = [f"{counted(count, 'mark')} {state}" for state, count in counts.items() if count]
    if overtaken := overtaken_count(review):
        parts.append(f"{overtaken} changed by the raters since the consensus")
    if changed := changed_since(review):
        parts.append(f"{len(changed)} changed by the screener since they were confirmed")
    if unread_s := total_s(review.unreviewed_spans):
        share = f"{duration_text(unread_s)} of" if review.reviewed_spans else "all"
        parts.append(f"{share} {duration_text(review.recording.recorded_s)} not declared reviewed")
    return ", ".join(parts)


def pooled(loads: Sequence[Load]) -> Load:
    return Load(*map(sum, zip(*map(astuple, loads), strict=True)))
