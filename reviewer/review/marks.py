"""The queue: one rater's decisions, and one undecided mark for each event that is still open."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Generic, TypeVar

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.kinds import CONTEXT_KINDS, is_epileptiform
from reviewer.review.records import CONSENSUS, Contents, Decision, Proposal, State, id_for
from reviewer.spans import Span, hull, total_s

T = TypeVar("T")
Source = Proposal | Decision

# A proposal that reaches further than this beyond a mark, and lies mostly outside it, is another event.
_SAME_EVENT_S = 10.0
_mark_id = lru_cache(maxsize=2**15)(id_for)


@dataclass(frozen=True)
class Mark:
    id: str
    """That of its decision, also before there is one."""
    span: Span
    state: State
    kind: str
    decision: Decision | None = None
    proposals: tuple[Proposal, ...] = ()
    """The one that gave the bounds first."""
    opinions: tuple[Decision, ...] = ()
    """Other raters' decisions on this event."""

    @property
    def note(self) -> str:
        return self.decision.note if self.decision else ""

    @property
    def detectors(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(proposal.run.detector for proposal in self.proposals))

    @property
    def score(self) -> float | None:
        return self.proposals[0].score if self.proposals else None

    @property
    def frequency_hz(self) -> float | None:
        return next((proposal.frequency_hz for proposal in self.proposals if proposal.frequency_hz), None)


class SpanIndex(Generic[T]):
    """Finds what overlaps a window without looking at the rest."""

    def __init__(self, items: Iterable[T], span_of: Callable[[T], Span]) -> None:
        self._entries = sorted(((span_of(item), item) for item in items), key=lambda entry: entry[0])
        self._starts = [span.start_s for span, _ in self._entries]
        self._reach = list(accumulate((span.stop_s for span, _ in self._entries), max))

    def touching(self, window: Span) -> list[T]:
        first, stop = bisect_left(self._reach, window.start_s), bisect_right(self._starts, window.stop_s)
        return [item for span, item in self._entries[first:stop] if span.stop_s >= window.start_s]


def build_marks(contents: Contents, rater: str, *, blind: bool = False) -> tuple[Mark, ...]:
    """In time order. Unless `blind`, events that only other raters marked are offered as undecided."""
    own = [decision for decision in contents.decisions.values() if decision.rater == rater]
    linked = {source for decision in own for source in decision.sources}
    sources: dict[str, list[Source]] = {
        decision.id: [contents.proposals[source] for source in decision.sources if source in contents.proposals]
        for decision in own
    }
    answers = defaultdict(list)
    for decision in own:
        for source_id in decision.sources:
            answers[source_id].append(decision)
    extents = {decision.id: _extent(decision, sources[decision.id]) for decision in own}
    decided = SpanIndex(own, lambda decision: extents[decision.id])

    open_marks: list[tuple[Source, list[Source]]] = []
    for group in _source_groups(contents, rater, blind):
        leaders = SpanIndex(open_marks, lambda entry: entry[0].span)
        for source in group:
            if source.id in linked:
                if isinstance(source, Decision):
                    for decision in answers[source.id]:
                        sources[decision.id].append(source)
                continue
            near = [decision for decision in decided.touching(source.span) if _can_answer(decision, source)]
            answering = [decision for decision in near if _overlap_is_most(source.span, extents[decision.id])]
            if _is_covered(source.span, [extents[decision.id] for decision in answering]):
                for decision in answering:
                    sources[decision.id].append(source)
                continue
            peers = [entry for entry in leaders.touching(source.span) if _are_alike(entry[0], source)]
            if _is_covered(source.span, [leader.span for leader, _ in peers]):
                for _, members in peers:
                    members.append(source)
            elif isinstance(source, Proposal) or source.state is not State.REJECTED:
                open_marks.append((source, [source]))

    marks = [Mark(d.id, d.span, d.state, d.kind, d, *_by_type(sources[d.id])) for d in own]
    marks += [
        Mark(_mark_id(rater, leader.id), leader.span, State.UNDECIDED, leader.kind, None, *_by_type(members))
        for leader, members in open_marks
    ]
    return tuple(sorted(marks, key=lambda mark: (mark.span, mark.id)))


def _source_groups(contents: Contents, rater: str, blind: bool) -> list[list[Source]]:
    """In the order in which they get to set a mark's bounds: people before detectors, and rejections never."""
    others: dict[tuple[bool, str], list[Source]] = defaultdict(list)
    rejections: list[Source] = []
    for decision in () if blind else contents.decisions.values():
        if decision.rater != rater and decision.state is not State.UNDECIDED:
            is_rejection = decision.state is State.REJECTED
            (rejections if is_rejection else others[decision.rater != CONSENSUS, decision.rater]).append(decision)
    ranks = {name: rank for rank, name in enumerate(DETECTOR_NAMES)}
    # A search for more like one mark belongs to its rater, and would give that mark away.
    visible = [run for run in contents.current_runs() if not blind or run.parameters.get("rater", rater) == rater]
    runs = sorted(visible, key=lambda run: ranks.get(run.detector, len(ranks)))
    by_run: dict[str, list[Source]] = {run.id: [] for run in runs}
    for proposal in contents.proposals.values():
        if proposal.run.id in by_run:
            by_run[proposal.run.id].append(proposal)
    return [*(others[key] for key in sorted(others)), *by_run.values(), rejections]


def _extent(decision: Decision, proposals: Sequence[Source]) -> Span:
    """Trimming a mark also answers the part that was trimmed off, when a detector proposes it again."""
    moved = [proposal.span for proposal in proposals if proposal.span != decision.span]
    return hull([decision.span, *moved]) if moved else decision.span


def _are_alike(first: Source, second: Source) -> bool:
    if first.kind in CONTEXT_KINDS or second.kind in CONTEXT_KINDS:
        return first.kind == second.kind
    return first.span.overlap_s(second.span) > 0 or first.span == second.span


def _can_answer(decision: Decision, source: Source) -> bool:
    if decision.kind in CONTEXT_KINDS or source.kind in CONTEXT_KINDS:
        return decision.kind == source.kind
    if decision.sources or is_epileptiform(decision.kind):
        return True
    # A long artefact or note drawn over a stretch does not settle the events inside it.
    return decision.span.overlap_s(source.span) >= decision.span.duration_s / 2


def _overlap_is_most(first: Span, second: Span) -> bool:
    return first == second or 0 < first.overlap_s(second) >= min(first.duration_s, second.duration_s) / 2


def _is_covered(span: Span, cover: Sequence[Span]) -> bool:
    if not cover:
        return False
    outside_s = span.duration_s - total_s(other.clipped(span) for other in cover)
    return outside_s <= max(_SAME_EVENT_S, span.duration_s / 2)


def _by_type(sources: Sequence[Source]) -> tuple[tuple[Proposal, ...], tuple[Decision, ...]]:
    return (
        tuple([source for source in sources if isinstance(source, Proposal)]),
        tuple([source for source in sources if isinstance(source, Decision)]),
    )
