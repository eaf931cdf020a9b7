"""Which marks the queue lists, in which order, and which comes next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from reviewer.kinds import CONTEXT_KINDS
from reviewer.review.marks import Mark
from reviewer.review.records import State


class Order(NamedTuple):
    name: str
    key: Callable[[Mark], Any]
    descending: bool = False


class Subset(NamedTuple):
    """A further restriction that the queue names, such as the marks that raters disagree on."""

    name: str
    holds: Callable[[Mark], bool]


def sources_text(mark: Mark) -> str:
    """The detectors that proposed it, and what other raters made of it."""
    opinions = dict.fromkeys(f"{opinion.rater}: {opinion.state}" for opinion in mark.opinions)
    imported = ["imported"] if mark.decision and mark.decision.origin else []
    return ", ".join([*imported, *mark.detectors, *opinions]) or "drawn"


BY_TIME = Order("Time", lambda mark: mark.span)
COLUMN_ORDERS = (
    Order("", lambda mark: list(State).index(mark.state)),
    BY_TIME,
    Order("Length", lambda mark: mark.span.duration_s),
    Order("Hz", lambda mark: mark.frequency_hz or 0.0),
    Order("Score", lambda mark: -1.0 if mark.score is None else mark.score),
    Order("Type", lambda mark: mark.kind.casefold()),
    Order("From", sources_text),
)


@dataclass
class Queue:
    state: State | None = None
    text: str = ""
    lowest_score: float = 0.0
    """Undecided proposals under it are hidden, from the traces too."""
    subset: Subset | None = None
    order: Order = BY_TIME

    def shows(self, mark: Mark) -> bool:
        if not self.lowest_score or mark.decision or mark.opinions:
            return True
        return any(proposal.score >= self.lowest_score for proposal in mark.proposals)

    def listed(self, marks: Sequence[Mark]) -> list[Mark]:
        return self._sorted([mark for mark in marks if self.state in (None, mark.state) and self._matches(mark)])

    def neighbour(
        self, marks: Sequence[Mark], current: Mark | None, direction: int, *, time_s: float, only_undecided: bool
    ) -> Mark | None:
        """The next in the queue's order after `current`, else after `time_s`, going round at the end."""
        state = State.UNDECIDED if only_undecided else self.state
        others = [
            mark
            for mark in marks
            if state in (None, mark.state) and self._matches(mark) and not (current and mark.id == current.id)
        ]
        if not others:
            return None
        if current:
            ordered = self._sorted(sorted([*others, current], key=lambda mark: (mark.span, mark.id)))
            return ordered[(ordered.index(current) + direction) % len(ordered)]
        ordered = self._sorted(others)[::direction]
        if self.order == BY_TIME:
            ahead = (m for m in ordered if (m.span.stop_s >= time_s if direction > 0 else m.span.start_s <= time_s))
            return next(ahead, ordered[0])
        return ordered[0]

    def _sorted(self, marks: list[Mark]) -> list[Mark]:
        return marks if self.order == BY_TIME else sorted(marks, key=self.order.key, reverse=self.order.descending)

    def _matches(self, mark: Mark) -> bool:
        if not self.shows(mark) or (self.subset and not self.subset.holds(mark)):
            return False
        return not self.text or self.text.casefold() in f"{mark.kind} {mark.note} {sources_text(mark)}".casefold()


def decided_of_total(marks: Sequence[Mark]) -> tuple[int, int]:
    events = [mark for mark in marks if mark.kind not in CONTEXT_KINDS or mark.state is State.UNDECIDED]
    return sum(mark.state is not State.UNDECIDED for mark in events), len(events)
