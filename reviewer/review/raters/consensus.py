"""What the raters agree on, and what is left for an adjudicator, who decides under the name `CONSENSUS`."""

from dataclasses import replace
from functools import cached_property
from statistics import median

from reviewer.errors import ReviewerError
from reviewer.kinds import CONTEXT_KINDS
from reviewer.review.clinical import contradict, joined_signs, signs_text
from reviewer.review.grouping import span_of
from reviewer.review.mark_list import MarkList
from reviewer.review.marks import Mark, SpanIndex, joined_channels
from reviewer.review.matching import overlap
from reviewer.review.rater_names import raters_in
from reviewer.review.reading import CARRIED, read_by, read_twice
from reviewer.review.records import (
    CONSENSUS,
    Contents,
    Decision,
    Edit,
    ReviewedSpan,
    State,
    basis_of,
    id_for,
    now,
    timestamp_of,
)
from reviewer.review.review import Review
from reviewer.spans import Span, subtracted

EDGE_TOLERANCE_S = 1.0


class Panel:
    """The raters of one review. Its methods take marks as `CONSENSUS` sees them."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        self.reviewed = {rater: read_by(contents, rater) for rater in raters_in(contents) if rater != CONSENSUS}

    def dispute(self, mark: Mark) -> str:
        """Why the mark needs an adjudicator, in a few words. Empty when the raters agree, or none has decided it."""
        between = self._between_raters(mark)
        if between or mark.decision is None:
            return between
        if not mark.opinions:
            return "The raters have withdrawn it" if self._is_outdated(mark) else ""
        agreed = _agreed(mark)
        edges_s = max(abs(theirs - own) for theirs, own in zip(agreed.span, mark.span, strict=True))
        differs = agreed.state is not mark.state or agreed.kind != mark.kind or edges_s > EDGE_TOLERANCE_S
        is_open = mark.state is State.UNDECIDED or self._is_outdated(mark)
        return f"The raters now have it as {agreed.kind}, {agreed.state}" if differs and is_open else ""

    def overtaken(self, mark: Mark) -> bool:
        """Whether it was settled, but a rater has since put it in doubt."""
        is_settled = mark.decision is not None and mark.state is not State.UNDECIDED
        return is_settled and self._is_outdated(mark) and bool(self.dispute(mark))

    def _is_outdated(self, mark: Mark) -> bool:
        """Whether the raters' decisions differ from those that the ruling was made on."""
        ruling = mark.decision
        assert ruling is not None
        if ruling.basis:
            return ruling.basis != basis_of(mark.opinions)
        # A ruling that was imported or moved to another clock has no basis, so its sources and times must tell.
        settled = {source for source in ruling.sources if source not in self.contents.proposals}
        if settled != {opinion.id for opinion in mark.opinions}:
            return True
        return any(timestamp_of(opinion.made_at) > timestamp_of(ruling.made_at) for opinion in mark.opinions)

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
            return "; ".join([*verdicts, *(f"{rater}: read it, {self._instead(rater, mark)}" for rater in silent)])
        raters = {opinion.rater for opinion in opinions}
        if len(raters) + len(silent) < 2 and not is_context:
            return f"{verdicts[0]}; no one else has read it"
        if State.REJECTED in states:
            return ""
        if len({opinion.kind for opinion in opinions}) > 1:
            return "; ".join(dict.fromkeys(f"{opinion.rater}: {opinion.kind}" for opinion in opinions))
        if contradict([sign for opinion in opinions for sign in opinion.signs]):
            return "; ".join(f"{opinion.rater}: {signs_text(opinion.signs)}" for opinion in opinions if opinion.signs)
        if len(opinions) > len(raters):
            return "One event or several?"
        spread_s = max(max(edges) - min(edges) for edges in zip(*(opinion.span for opinion in opinions), strict=True))
        return f"Edges differ by {spread_s:.1f} s" if spread_s > EDGE_TOLERANCE_S + 1e-6 else ""

    def _instead(self, rater: str, mark: Mark) -> str:
        """What a rater who has no opinion on this mark did there."""
        near = (each for each in self._accepted.touching(mark.span) if each.rater == rater)
        return "marked it with other edges" if any(overlap(each, mark) for each in near) else "marked nothing"

    @cached_property
    def _accepted(self) -> SpanIndex[Decision]:
        return SpanIndex((each for each in self.contents.decisions.values() if each.state is State.ACCEPTED), span_of)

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
    if len(panel.reviewed) < 2 and CONSENSUS not in review.raters:
        raise ReviewerError("a consensus needs the decisions of two raters")
    decisions = []
    for mark in MarkList(review.contents, CONSENSUS).marks:
        if mark.decision is None and mark.opinions and not panel.dispute(mark):
            decisions.append(_agreed(mark))
        elif mark.decision and panel.overtaken(mark):
            decisions.append(replace(mark.decision, state=State.UNDECIDED, made_at=now()))
    new = subtracted(read_twice(review.contents), read_by(review.contents, CONSENSUS))
    spans = [ReviewedSpan(CARRIED + id_for(span, now()), CONSENSUS, span, now()) for span in new]
    return Edit("Carry over what is agreed", (*decisions, *spans))


def open_disputes(contents: Contents) -> list[Mark]:
    panel = Panel(contents)
    marks = MarkList(contents, CONSENSUS).marks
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
    return Decision(
        mark.id,
        CONSENSUS,
        opinions[0].state,
        span,
        opinions[0].kind,
        note,
        sources,
        made_at=now(),
        channels=joined_channels(opinions),
        signs=joined_signs(opinion.signs for opinion in opinions),
        basis=basis_of(opinions),
    )
