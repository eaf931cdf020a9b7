"""When two proposals or decisions are the same event. The queue, merging, the consensus and import all ask here.

Where there is doubt they are two events: one more mark to reject costs a second, a hidden seizure a wrong report.
"""

from collections.abc import Mapping
from typing import Protocol

from reviewer.kinds import CONTEXT_KINDS
from reviewer.review.records import Decision, Proposal
from reviewer.spans import Span

SAME_TIME_S = 0.011
"""Times that differ by no more than this are equal, since other tools round onset and duration to two decimals."""
_SAME_EVENT_SHARE = 0.5
_REPEAT_SHARE = 0.9


class Timed(Protocol):
    """A proposal, a decision or a mark."""

    @property
    def span(self) -> Span: ...
    @property
    def kind(self) -> str: ...


def family(kind: str) -> str:
    """Only marks of one family can be the same event. Sleep, a note and the like are each a family of their own."""
    return kind if kind in CONTEXT_KINDS else "event"


def same_event(first: Timed, second: Timed) -> bool:
    """Whether each lies more than half under the other. Neither is then twice as long as the other."""
    return _share(first, second) > _SAME_EVENT_SHARE


def answers(decision: Decision, proposal: Proposal, proposals: Mapping[str, Proposal]) -> bool:
    """Whether `decision` is the rater's verdict on `proposal`, which then needs no mark of its own.

    A decision that was made on a proposal answers it however its edges were corrected, for as long as the two overlap.
    It also answers a later run that proposes that stretch again.
    """
    if same_event(decision, proposal):
        return True
    made_on = (proposals[source] for source in decision.sources if source in proposals)
    return overlap(decision, proposal) and any(_share(each, proposal) >= _REPEAT_SHARE for each in made_on)


def about_one_event(first: Decision, second: Decision) -> bool:
    """Whether two decisions concern one event: by their times, or because they began as the same mark."""
    if same_event(first, second):
        return True
    return overlap(first, second) and not {first.id, *first.sources}.isdisjoint((second.id, *second.sources))


def overlap(first: Timed, second: Timed) -> bool:
    """Whether they are of one family and share any time."""
    return _share(first, second) > 0


def _share(first: Timed, second: Timed) -> float:
    """The time that they share, as a part of the longer one."""
    if family(first.kind) != family(second.kind):
        return 0.0
    one, other = first.span, second.span
    if abs(one.start_s - other.start_s) <= SAME_TIME_S and abs(one.stop_s - other.stop_s) <= SAME_TIME_S:
        return 1.0
    shared_s = one.overlap_s(other)
    return shared_s and shared_s / max(one.duration_s, other.duration_s)
