"""A model run on held-out blocks, as the user would run it, and judged by their labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from reviewer.detectors.contract import Event
from reviewer.detectors.model import Model
from reviewer.learning.blocks import Block
from reviewer.learning.scoring import DEFAULT_RULES
from reviewer.progress import Progress, no_progress
from reviewer.review.marks import SpanIndex
from reviewer.spans import Span, total_s

OVERRUN_S = 10.0
"""A mark that covers more normal EEG than this is false even if it touches an event, or marking all would win."""
_LEAST_HOURLY_S = 30.0


class FalseMark(NamedTuple):
    score: float
    in_reviewed: bool
    was_rejected: bool


class Tested(NamedTuple):
    """An accepted event."""

    path: Path
    span: Span
    score: float | None
    """Of the best mark on it; None for a miss."""


class CurvePoint(NamedTuple):
    """With only the marks of `least_score` or more."""

    least_score: float
    found: int
    false: int


@dataclass(frozen=True)
class Trial:
    events: tuple[Tested, ...] = ()
    false_marks: tuple[FalseMark, ...] = ()
    rejected_count: int = 0
    reviewed_s: float = 0.0

    def __add__(self, other: "Trial") -> "Trial":
        return Trial(
            self.events + other.events,
            self.false_marks + other.false_marks,
            self.rejected_count + other.rejected_count,
            self.reviewed_s + other.reviewed_s,
        )

    @property
    def event_count(self) -> int:
        return len(self.events)

    @property
    def found_count(self) -> int:
        return sum(event.score is not None for event in self.events)

    @property
    def repeated_count(self) -> int:
        """Rejected marks that were proposed again."""
        return sum(mark.was_rejected for mark in self.false_marks)

    @property
    def mistakes(self) -> int:
        return self.event_count - self.found_count + len(self.false_marks)

    @property
    def false_per_hour(self) -> float | None:
        """In reviewed time only: a rejection elsewhere says nothing of the hours around it."""
        if self.reviewed_s < _LEAST_HOURLY_S:
            return None
        return sum(mark.in_reviewed for mark in self.false_marks) * 3600 / self.reviewed_s

    def lost_from(self, old: "Trial") -> list[Tested]:
        """The events that `old` found and this missed. Both were run on the same blocks."""
        pairs = zip(old.events, self.events, strict=True)
        return [new for before, new in pairs if before.score is not None and new.score is None]

    def curve(self) -> list[CurvePoint]:
        """From the surest mark to all of them."""
        found = [event.score for event in self.events if event.score is not None]
        false = [mark.score for mark in self.false_marks]
        return [
            CurvePoint(least, sum(score >= least for score in found), sum(score >= least for score in false))
            for least in sorted({*found, *false}, reverse=True)
        ]

    def measures(self) -> dict[str, Any]:
        """As JSON data."""
        return {
            "events": self.event_count,
            "found": self.found_count,
            "false": len(self.false_marks),
            "false_per_hour": self.false_per_hour,
            "reviewed_s": round(self.reviewed_s, 3),
        }


def run_trial(model: Model, blocks: Sequence[Block], progress: Progress = no_progress) -> Trial:
    trial, done = Trial(), 0
    for source, own in groupby(blocks, key=lambda block: block.source):
        scan = model.scan(source.recording)
        events = SpanIndex(map(_with_slack, source.labels.positive_spans), lambda span: span)
        for block in own:
            window = block.span.padded(OVERRUN_S + scan.settle_s).clipped(block.segment)
            marks = [event for event in scan.candidates(block.segment, window) if not event.dropped_by]
            trial += _judged(block, marks, events)
            done += 1
            progress(done / len(blocks))
    return trial


def _judged(block: Block, marks: Sequence[Event], events: SpanIndex[Span]) -> Trial:
    labels = block.labels
    tested = []
    for span in labels.positive_spans:
        scores = (mark.score for mark in marks if mark.span.overlap_s(_with_slack(span)))
        tested.append(Tested(block.source.recording.path, span, max(scores, default=None)))
    reviewed = [span.clipped(block.span) for span in block.source.reviewed if span.overlap_s(block.span)]
    false: dict[Span, FalseMark] = {}
    for mark in marks:
        rejected = next((span for span in labels.hard_negatives if span.overlap_s(mark.span)), None)
        overruns = sum(mark.span.overlap_s(span) for span in block.normal) > OVERRUN_S
        # By its middle, so that a mark across the border of two blocks counts once.
        in_normal = any(span.start_s <= mark.span.middle_s < span.stop_s for span in block.normal)
        if overruns if events.touching(mark.span) else (rejected or in_normal):
            place = rejected or mark.span
            score = max(mark.score, false[place].score) if place in false else mark.score
            false[place] = FalseMark(score, any(map(place.overlap_s, reviewed)), rejected is not None)
    return Trial(tuple(tested), tuple(false.values()), len(labels.hard_negatives), total_s(reviewed))


def _with_slack(event: Span) -> Span:
    return Span(event.start_s - DEFAULT_RULES.before_s, event.stop_s + DEFAULT_RULES.after_s)
