"""One rater's marks at one moment. After a decision, only the marks around it are worked out again."""

import copy
from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple, TypeVar

from reviewer.review.grouping import Proposals, Source, group_marks, span_of
from reviewer.review.marks import Mark, SpanIndex
from reviewer.review.matching import SAME_TIME_S, Timed, about_one_event, family
from reviewer.review.rater_names import screeners_of
from reviewer.review.records import Contents, Decision, Proposal, State
from reviewer.spans import Span, hull

T = TypeVar("T", bound=Timed)
_MOST_LOCAL_CHANGES = 200


class MarkChanges(NamedTuple):
    """A mark that was changed is in both, as it was and as it is."""

    removed: Sequence[Mark]
    added: Sequence[Mark]


def time_order(mark: Mark) -> tuple[Span, str]:
    return mark.span, mark.id


class MarkList:
    """It never changes once it is made, so other threads can read it safely."""

    def __init__(
        self, contents: Contents, rater: str, *, blind: bool = False, arriving: Sequence[Proposal] = ()
    ) -> None:
        """Unless `blind`, events that only other raters marked are undecided marks. See `Review.arriving` too."""
        self.contents, self.rater, self.blind, self.arriving = contents, rater, blind, arriving
        self.screeners = () if blind else screeners_of(contents, rater)
        """The raters whose result this one is confirming."""
        self._proposals = Proposals(contents, arriving, rater, blind=blind)
        sources: list[Source] = [*self._proposals.queued, *self._visible(contents.decisions.values())]
        self._sources = SpanIndex[Source](sources, span_of)
        marks = group_marks(sources, self._proposals, rater, contents.decisions.__contains__, self.screeners)
        self.marks = tuple(sorted(marks, key=time_order))
        self.by_id = {mark.id: mark for mark in self.marks}
        self.index = SpanIndex[Mark](self.marks, span_of)
        self.counts = Counter((mark.kind, mark.state) for mark in self.marks)
        """How many marks there are of each type in each state."""
        self._token = object()
        self._last_step: tuple[object, MarkChanges] | None = None

    def count(self, state: State) -> int:
        return sum(number for (_, each), number in self.counts.items() if each is state)

    @property
    def kinds(self) -> set[str]:
        return {kind for kind, _ in self.counts}

    def opinions_on(self, decision: Decision) -> list[Decision]:
        """The other raters' decisions that a mark with this decision would show."""
        near = self._sources.touching(decision.span.padded(SAME_TIME_S))
        others = (each for each in near if isinstance(each, Decision) and each.rater != self.rater)
        return [opinion for opinion in others if about_one_event(decision, opinion)]

    def changes_since(self, earlier: "MarkList") -> MarkChanges | None:
        """None when this list was not made from `earlier` in one step, so that any mark may differ."""
        if earlier is self:
            return MarkChanges((), ())
        return self._last_step[1] if self._last_step and self._last_step[0] is earlier._token else None

    def updated(self, contents: Contents, changed_ids: Collection[str]) -> "MarkList":
        """The list for `contents`, in which no decisions but those of `changed_ids` differ."""
        old = self.contents
        same_runs = contents.proposals is old.proposals and contents.current_runs() == old.current_runs()
        same_screeners = screeners_of(contents, self.rater) == screeners_of(old, self.rater)
        if not (same_runs and same_screeners) or len(changed_ids) > _MOST_LOCAL_CHANGES:
            return MarkList(contents, self.rater, blind=self.blind, arriving=self.arriving)
        before, after = (
            self._visible(side.decisions[each] for each in changed_ids if each in side.decisions)
            for side in (old, contents)
        )
        new = copy.copy(self)
        new.contents, new._token = contents, object()
        new._sources = self._sources.changed(before, after)

        # An open mark gives way to a decision that has its id, and takes the id back when that decision goes.
        namesakes = [self.by_id[each] for each in changed_ids if each in self.by_id]
        source_ids = [source for each in (*before, *after) for source in each.sources]
        made_on = [self._proposals.by_id.get(each) or contents.decisions.get(each) for each in source_ids]
        sources: dict[str, Source] = {}
        stale: dict[str, Mark] = {}
        seeds: list[Timed] = [*before, *after, *namesakes, *filter(None, made_on)]
        for seed in seeds:
            region, found = new._connected_to(seed)
            sources |= {source.id: source for source in found}
            stale |= {mark.id: mark for mark in _of_family(self.index.touching(region), seed)}

        def is_taken(mark_id: str) -> bool:
            return mark_id in contents.decisions or (mark_id in self.by_id and mark_id not in stale)

        fresh = {
            mark.id: mark
            for mark in group_marks(sources.values(), self._proposals, self.rater, is_taken, self.screeners)
        }
        changes = MarkChanges(
            [mark for mark in stale.values() if fresh.get(mark.id) != mark],
            [mark for mark in fresh.values() if stale.get(mark.id) != mark],
        )
        new._replace_marks(changes)
        new._last_step = (self._token, changes)
        return new

    def _visible(self, decisions: Iterable[Decision]) -> list[Decision]:
        return [
            decision
            for decision in decisions
            if decision.rater == self.rater or not (self.blind or decision.state is State.UNDECIDED)
        ]

    def _connected_to(self, seed: Timed) -> tuple[Span, list[Source]]:
        """The sources that a chain of overlaps joins to `seed`, and their span. No other source affects their marks."""
        region = seed.span
        while True:
            found = _of_family(self._sources.touching(region.padded(SAME_TIME_S)), seed)
            grown = hull([region, *(source.span for source in found)])
            if grown == region:
                return region, found
            region = grown

    def _replace_marks(self, changes: MarkChanges) -> None:
        marks, self.by_id, self.counts = list(self.marks), self.by_id.copy(), self.counts.copy()
        for mark in changes.removed:
            del marks[bisect_left(marks, time_order(mark), key=time_order)], self.by_id[mark.id]
            self.counts[mark.kind, mark.state] -= 1
        for mark in changes.added:
            insort(marks, mark, key=time_order)
            self.by_id[mark.id] = mark
            self.counts[mark.kind, mark.state] += 1
        self.marks, self.counts, self.index = tuple(marks), +self.counts, self.index.changed(*changes)


def _of_family(items: Iterable[T], seed: Timed) -> list[T]:
    return [item for item in items if family(item.kind) == family(seed.kind)]
