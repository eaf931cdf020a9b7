"""Groups proposals and decisions into one rater's marks: their own decisions, and one mark for each open event."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count, groupby
from operator import attrgetter

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.kinds import CONTEXT_KINDS, NOTE, REPORTED
from reviewer.review.marks import Mark, SpanIndex
from reviewer.review.matching import SAME_TIME_S, about_one_event, answers, overlap, same_event
from reviewer.review.records import CONSENSUS, Contents, Decision, Proposal, State, id_for

Source = Proposal | Decision
_Members = list[Source]
"""The sources of one open mark. The first, its leader, gives the mark its edges and type."""

span_of = attrgetter("span")


class Proposals:
    """All of a review's proposals, and which of them are in one rater's queue."""

    def __init__(self, contents: Contents, arriving: Sequence[Proposal], rater: str, *, blind: bool) -> None:
        self.by_id = {**contents.proposals, **{proposal.id: proposal for proposal in arriving}}
        unfinished = {proposal.run.id: proposal.run for proposal in arriving}
        self._ages = {run_id: age for age, run_id in enumerate({**contents.runs, **unfinished})}
        runs = contents.runs_for(rater, blind=blind)
        runs += (run for run in unfinished.values() if not (blind and run.is_private_from(rater)))
        order = {name: rank for rank, name in enumerate(DETECTOR_NAMES)}
        runs.sort(key=lambda run: (order.get(run.detector, len(order)), run.detector))
        self.ranks = {run.id: rank for rank, run in enumerate(runs)}
        """For each run in the queue: the lower its rank, the sooner its proposals give a mark its edges."""
        self.queued = [proposal for proposal in self.by_id.values() if proposal.run.id in self.ranks]
        self._index = SpanIndex[Proposal](self.by_id.values() if len(self._ages) > 1 else (), span_of)

    def first_of_event(self, proposal: Proposal) -> Proposal:
        """The proposal by which the event was first known, in any run. Marks take their ids from it."""
        while age := self._ages[proposal.run.id]:
            near = self._index.touching(proposal.span.padded(SAME_TIME_S))
            earlier = [each for each in near if self._ages[each.run.id] < age and same_event(each, proposal)]
            if not earlier:
                break
            proposal = min(earlier, key=lambda each: (self._ages[each.run.id], each.span, each.id))
        return proposal


def group_marks(
    sources: Iterable[Source],
    proposals: Proposals,
    rater: str,
    is_taken: Callable[[str], bool],
    screeners: Collection[str],
) -> list[Mark]:
    """The marks that `sources` make, in no order. `is_taken` tells the ids that an open mark must not get."""
    own: list[Decision] = []
    others: list[Source] = []
    for source in sources:
        if isinstance(source, Decision) and source.rater == rater:
            own.append(source)
        else:
            others.append(source)
    others.sort(key=lambda source: (_rank(source, proposals), source.span, source.id))

    held: dict[str, _Members] = {decision.id: [] for decision in own}
    decided = SpanIndex[Decision](own, span_of)
    unanswered = []
    for source in others:
        near = decided.touching(source.span.padded(SAME_TIME_S)) if own else ()
        holders = [decision for decision in near if _holds(decision, source, proposals)]
        for decision in holders:
            held[decision.id].append(source)
        if not holders:
            unanswered.append(source)
    marks = {decision.id: _decided_mark(decision, held[decision.id], proposals) for decision in own}

    for members in _open_events(unanswered, proposals, screeners):
        leader, event = members[0], _event_name(members, proposals)
        candidates = (id_for(rater, event, number) if number else id_for(rater, event) for number in count())
        mark_id = next(each for each in candidates if each not in marks and not is_taken(each))
        mark = Mark(mark_id, leader.span, State.UNDECIDED, leader.kind, None, *_by_type(members))
        marks[mark_id] = mark
    return [_as_screened(mark, screeners) if mark.opinions else mark for mark in marks.values()]


def screened_opinions(opinions: Sequence[Decision], screeners: Collection[str]) -> list[Decision]:
    """Those of the first screener who has any among them."""
    return next(filter(None, ([each for each in opinions if each.rater == screener] for screener in screeners)), [])


def _as_screened(mark: Mark, screeners: Collection[str]) -> Mark:
    mark = replace(mark, screened=tuple(screened_opinions(mark.opinions, screeners)))
    return mark if mark.decision else replace(mark, state=_state_taken_over(mark))


def _state_taken_over(mark: Mark) -> State:
    """Another rater's note needs no decision. Nor does what a screener rejected, or marked as sleep and the like."""
    if mark.kind == NOTE:
        return State.ACCEPTED
    states = {opinion.state for opinion in mark.opinions}
    if len(states) > 1 or mark.kind == REPORTED or not mark.screened:
        return State.UNDECIDED
    is_context = mark.kind in CONTEXT_KINDS and states == {State.ACCEPTED}
    return states.pop() if is_context or states == {State.REJECTED} else State.UNDECIDED


def _holds(decision: Decision, source: Source, proposals: Proposals) -> bool:
    if isinstance(source, Proposal):
        return answers(decision, source, proposals.by_id)
    return about_one_event(decision, source)


def _decided_mark(decision: Decision, held: _Members, proposals: Proposals) -> Mark:
    """It shows the proposals that it was made on first, even if their run has since been replaced."""
    made_on = [proposals.by_id[source] for source in decision.sources if source in proposals.by_id]
    members = {source.id: source for source in (*(each for each in made_on if overlap(decision, each)), *held)}
    return Mark(decision.id, decision.span, decision.state, decision.kind, decision, *_by_type(members.values()))


def _open_events(sources: Sequence[Source], proposals: Proposals, screeners: Collection[str]) -> list[_Members]:
    """`sources` come in the order of their rank. Two from one rater or one run are never the same event."""
    has_opinions = any(isinstance(source, Decision) for source in sources)
    offered = SpanIndex[Proposal]((each for each in sources if has_opinions and isinstance(each, Proposal)), span_of)

    def has_cut_a_proposal(opinion: Decision) -> bool:
        return any(
            answers(opinion, proposal, proposals.by_id)
            and opinion.span.overlap_s(proposal.span) <= proposal.span.duration_s / 2
            and not same_event(opinion, proposal)
            for proposal in offered.touching(opinion.span)
        )

    # People set a mark's edges before detectors do, unless that would hide most of what a detector proposed.
    turns: dict[int, list[Source]] = defaultdict(list)
    for source in sources:
        if isinstance(source, Proposal):
            turns[1].append(source)
        elif source.rater in screeners and source.state is not State.REJECTED:
            # What is to be confirmed shows as the screener left it.
            turns[-1].append(source)
        else:
            turns[3 if source.state is State.REJECTED else 2 if has_cut_a_proposal(source) else 0].append(source)

    events: list[_Members] = []
    for turn in sorted(turns):
        for _, group in groupby(turns[turn], key=lambda source: _rank(source, proposals)):
            index = SpanIndex(events, lambda members: members[0].span)
            for source in group:
                near = index.touching(source.span.padded(SAME_TIME_S))
                joined = [members for members in near if _belongs_to(members, source, proposals)]
                for members in joined:
                    members.append(source)
                if not joined and (isinstance(source, Proposal) or source.state is not State.REJECTED):
                    events.append([source])
    return events


def _belongs_to(members: _Members, source: Source, proposals: Proposals) -> bool:
    leader = members[0]
    if isinstance(leader, Decision):
        return _holds(leader, source, proposals)
    if isinstance(source, Proposal):
        return same_event(leader, source)
    return overlap(leader, source) and any(
        answers(source, member, proposals.by_id) for member in members if isinstance(member, Proposal)
    )


def _rank(source: Source, proposals: Proposals) -> tuple[int, str]:
    """Equal for the sources of one rater or of one run. The consensus comes first, then raters, then detectors."""
    if isinstance(source, Decision):
        return (-2 if source.rater == CONSENSUS else -1), source.rater
    return proposals.ranks[source.run.id], ""


def _event_name(members: _Members, proposals: Proposals) -> str:
    """An id that is the same whichever run or rater leads the mark, for as long as it is still that event."""
    first = members[0]
    if isinstance(first, Decision) and first.sources:
        made_on = proposals.by_id.get(first.sources[0])
        still_shown = next((member for member in members if member.id == first.sources[0]), None)
        first = still_shown or (made_on if made_on and same_event(first, made_on) else first)
    return proposals.first_of_event(first).id if isinstance(first, Proposal) else first.id


def _by_type(sources: Iterable[Source]) -> tuple[tuple[Proposal, ...], tuple[Decision, ...]]:
    proposed, decided = list[Proposal](), list[Decision]()
    for source in sources:
        if isinstance(source, Proposal):
            proposed.append(source)
        else:
            decided.append(source)
    return tuple(proposed), tuple(decided)
