"""A patient's recordings as visits: files that follow each other, or were begun on one day, are counted together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from reviewer.recording.moments import dated_start
from reviewer.recording.study.parts import seconds_between
from reviewer.report.events import CountedEvent, joined_event
from reviewer.report.findings import HOUR_S, Findings, Load, pooled
from reviewer.report.phrases import has_clock
from reviewer.review.studies.neighbours import LONGEST_PAUSE_S

NEARLY_A_DAY_S = 20 * HOUR_S
"""Less than this is never scaled up to a day."""
# Headers give whole seconds, so files without a pause may seem to be up to one apart.
_NO_PAUSE_S = 1.0
_AT_THE_JOIN_S = 0.5


@dataclass(frozen=True)
class Visit:
    findings: tuple[Findings, ...]

    @property
    def day(self) -> date | None:
        start = dated_start(self.findings[0].recording)
        return start.date() if start else None

    @property
    def load(self) -> Load:
        return pooled([each.load for each in self.findings])

    @property
    def is_finished(self) -> bool:
        return all(each.is_finished for each in self.findings)


def visits_of(findings: Sequence[Findings]) -> list[Visit]:
    """`findings` are one patient's, in order."""
    visits: list[Visit] = []
    for each in findings:
        if visits and _belongs_to(visits[-1], each):
            visits[-1] = Visit((*visits[-1].findings, each))
        else:
            visits.append(Visit((each,)))
    return visits


def with_cut_events_joined(findings: Sequence[Findings]) -> tuple[Findings, ...]:
    """An event that runs from one file into the next counts once, in the first, with its whole length."""
    result = list(findings)
    for index in reversed(range(len(result) - 1)):
        earlier, later = result[index : index + 2]
        if _has_no_pause(earlier, later) and earlier.events and later.events:
            head, tail = earlier.events[-1], later.events[0]
            if max(earlier.recording.duration_s - head.span.stop_s, tail.span.start_s) <= _AT_THE_JOIN_S:
                whole = joined_event(head, tail, earlier.seizure_s)
                result[index] = replace(earlier, events=_renumbered([*earlier.events[:-1], whole]))
                result[index + 1] = replace(later, events=_renumbered(later.events[1:]))
    return tuple(result)


def _belongs_to(visit: Visit, later: Findings) -> bool:
    start = dated_start(later.recording)
    if visit.day and start:
        return start.date() == visit.day or _pause_s(visit.findings[-1], later) <= LONGEST_PAUSE_S
    # Without dates, only clocks that meet exactly show that two files belong together.
    return _has_no_pause(visit.findings[-1], later)


def _has_no_pause(earlier: Findings, later: Findings) -> bool:
    return has_clock(earlier.recording) and has_clock(later.recording) and abs(_pause_s(earlier, later)) < _NO_PAUSE_S


def _pause_s(earlier: Findings, later: Findings) -> float:
    return seconds_between(earlier.recording, later.recording) - earlier.recording.duration_s


def _renumbered(events: Sequence[CountedEvent]) -> tuple[CountedEvent, ...]:
    numbers, result = Counter[str](), []
    for event in events:
        numbers[event.category] += 1
        result.append(replace(event, number=numbers[event.category]))
    return tuple(result)
