"""What the raters agree on, and what is left for an adjudicator, who decides under the name `CONSENSUS`."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from statistics import median

from reviewer.errors import ReviewerError
from reviewer.kinds import CONTEXT_KINDS
from reviewer.review.marks import Mark, build_marks
from reviewer.review.rater_names import raters_in
from reviewer.review.raters.merging import timestamp_of
from reviewer.review.records import CONSENSUS, Contents, Decision, Edit, ReviewedSpan, State, id_for, now
from reviewer.review.review import Review
from reviewer.spans import Span, merged, subtracted

EDGE_TOLERANCE_S = 1.0


def common_spans(first: Sequence[Span], second: Sequence[Span]) -> list[Span]:
    return subtracted(first, subtracted(first, second))


class Panel:
    """The raters of one review. Its methods take marks as `CONSENSUS` sees them."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        self.reviewed = {
            rater: merged(declared.span for declared in contents.reviewed.values() if declared.rater == rater)
            for rater in raters_in(contents)
            if rater != CONSENSUS
        }

    def dispute(self, mark: Mark) -> str:
        """Why the mark needs an adjudicator, in a few words. Empty when the raters agree, or none has decided it."""
        between = self._between_raters(mark)
        if between or mark.decision is None or not mark.opinions:
            return between
        agreed = _agreed(mark)
        edges_s = max(abs(theirs - own) for theirs, own in zip(agreed.span, mark.span, strict=True))
        differs = agreed.state is not mark.state or agreed.kind != mark.kind or edges_s > EDGE_TOLERANCE_S
        is_open = mark.state is State.UNDECIDED or _is_outdated(mark)
        return f"The raters now have it as {agreed.kind}, {agreed.state}" if differs and is_open else ""

    def overtaken(self, mark: Mark) -> bool:
        """Whether it was settled, but a rater has since put it in doubt."""
        return mark.state is not State.UNDECIDED and _is_outdated(mark) and bool(self.dispute(mark))

    def _between_raters(self, mark: Mark) -> str:
        opinions = _opinions(mark)
        if not opinions:
            return ""
        states = {opinion.state for opinion in opinions}
        verdicts = list(dict.fromkeys(f"{opinion.rater}: {opinion.state}" for opinion in opinions))
        is_context = mark.kind in CONTEXT_KINDS
        # Raters are asked for events. One who did not mark sleep has not denied it.
        silent = [] if is_context else self._read_without_marking(mark)
        if len(states) > 1 or State.UNSURE in states or (silent and State.ACCEPTED in states):
            return "; ".join([*verdicts, *(f"{rater}: read it, marked nothing" for rater in silent)])
        raters = {opinion.rater for opinion in opinions}
        if len(raters) + len(silent) < 2 and not is_context:
            return f"{verdicts[0]}; no one else has read it"
        if State.REJECTED in states:
            return ""
        if len({opinion.kind for opinion in opinions}) > 1:
            return "; ".join(dict.fromkeys(f"{opinion.rater}: {opinion.kind}" for opinion in opinions))
        if len(opinions) > len(raters):
            return "One event or several?"
        spread_s = max(max(edges) - min(edges) for edges in zip(*(opinion.span for opinion in opinions), strict=True))
        return f"Edges differ by {spread_s:.1f} s" if spread_s > EDGE_TOLERANCE_S + 1e-6 else ""

    def _read_without_marking(self, mark: Mark) -> list[str]:
        spoke = {opinion.rater for opinion in mark.opinions}
        return [
            rater
            for rater, spans in self.reviewed.items()
            if rater not in spoke and any(span.start_s <= mark.span.middle_s <= span.stop_s for span in spans)
        ]


def carry_over(review: Review) -> Edit:
    """Gives the consensus the agreed events and the time that two raters have read.

    What it has already decided stays, unless a rater has since spoken and the event is in dispute.
    """
    panel = Panel(review.contents)
    if len(panel.reviewed) < 2:
        raise ReviewerError("a consensus needs the decisions of two raters")
    decisions = []
    for mark in build_marks(review.contents, CONSENSUS):
        if mark.decision is None and mark.opinions and not panel.dispute(mark):
            decisions.append(_agreed(mark))
        elif mark.decision and panel.overtaken(mark):
            decisions.append(replace(mark.decision, state=State.UNDECIDED, made_at=now()))
    twice_read = [span for pair in combinations(panel.reviewed.values(), 2) for span in common_spans(*pair)]
    declared = (declared.span for declared in review.contents.reviewed.values() if declared.rater == CONSENSUS)
    spans = [
        ReviewedSpan(id_for(CONSENSUS, span, now()), CONSENSUS, span, now())
        for span in subtracted(twice_read, declared)
    ]
    return Edit("Carry over what is agreed", (*decisions, *spans))


def open_disputes(contents: Contents) -> list[Mark]:
    panel = Panel(contents)
    marks = build_marks(contents, CONSENSUS)
    return [mark for mark in marks if panel.overtaken(mark) or (mark.state is State.UNDECIDED and panel.dispute(mark))]


def overtaken_count(review: Review) -> int:
    """When `review` is the consensus: how many of its decisions the raters have since put in doubt."""
    return sum(map(Panel(review.contents).overtaken, review.marks)) if review.rater == CONSENSUS else 0


def _opinions(mark: Mark) -> list[Decision]:
    return sorted(set(mark.opinions), key=lambda opinion: (opinion.rater, opinion.span))


def _agreed(mark: Mark) -> Decision:
    opinions = _opinions(mark)
    span = Span(*(round(median(edges), 6) for edges in zip(*(opinion.span for opinion in opinions), strict=True)))
    note = " ".join(f"{opinion.rater}: {opinion.note}" for opinion in opinions if opinion.note)
    sources = (*(proposal.id for proposal in mark.proposals), *(opinion.id for opinion in opinions))
    return Decision(mark.id, CONSENSUS, opinions[0].state, span, opinions[0].kind, note, sources, made_at=now())


def _is_outdated(mark: Mark) -> bool:
    assert mark.decision is not None
    decided = timestamp_of(mark.decision.made_at)
    return any(
        opinion.id not in mark.decision.sources or timestamp_of(opinion.made_at) > decided for opinion in mark.opinions
    )
