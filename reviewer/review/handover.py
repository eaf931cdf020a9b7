"""Handing a screened recording over for confirmation. Each rater's decisions stay under their own name."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum

from reviewer.errors import ReviewerError
from reviewer.review.marks import Mark
from reviewer.review.records import CONSENSUS, Edit, State, basis_of
from reviewer.review.review import Review
from reviewer.review.settings import SCREENERS, change_settings, settings_under


class Phase(StrEnum):
    TO_SCREEN = "to screen"
    TO_CONFIRM = "to confirm"
    SIGNED = "signed"


def screened_by(review: Review) -> list[str]:
    """The raters whose result this one has taken up for confirmation."""
    return list(review.mark_list.screeners)


def take_up(review: Review, screeners: Sequence[str]) -> Edit:
    """With no screeners, this rater works independently again."""
    key = SCREENERS + review.rater
    if not screeners:
        return change_settings("Stop confirming", {}, [key])
    if unknown := [each for each in screeners if each not in possible_screeners(review)]:
        raise ReviewerError(f"there is no result of '{unknown[0]}' here for {review.rater} to confirm")
    return change_settings(f"Confirm the result of {', '.join(screeners)}", {key: list(screeners)})


def possible_screeners(review: Review) -> list[str]:
    """The other raters, but for any who are confirming this one's result. Nobody's in blind mode."""
    confirming = settings_under(review.contents, SCREENERS)
    others = (each for each in review.raters if each not in (review.rater, CONSENSUS))
    return [] if review.blind else [each for each in others if review.rater not in confirming.get(each, ())]


def is_screened(review: Review) -> bool:
    """Whether anyone has decided every mark and declared all of it read, or a confirmation has begun."""
    if not review.blind and any(settings_under(review.contents, SCREENERS).values()):
        return True
    views = [review, *(review.seen_by(rater) for rater in possible_screeners(review))]
    return any(not view.unreviewed_spans and not view.mark_list.count(State.UNDECIDED) for view in views)


def is_changed_since(mark: Mark) -> bool:
    """Whether the screener has changed a mark after this rater decided it, to something else than this rater has."""
    own = mark.decision
    if own is None or own.state is State.UNDECIDED or not own.basis or own.basis == basis_of(mark.screened):
        return False
    return basis_of(replace(each, rater=own.rater) for each in mark.screened) != basis_of([own])


def changed_since(review: Review) -> list[Mark]:
    return list(filter(is_changed_since, review.marks)) if review.mark_list.screeners else []
