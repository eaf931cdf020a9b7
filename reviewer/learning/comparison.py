"""A detector's events against a rater's accepted seizures, in a review that may be unfinished."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from reviewer.kinds import CONTEXT_KINDS, is_seizure
from reviewer.learning.scoring import DEFAULT_RULES, Rules, Score, score_events
from reviewer.review.marks import SpanIndex
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span, subtracted


@dataclass(frozen=True)
class Comparison:
    score: Score
    unjudged: tuple[Span, ...]
    """Events that nobody has ruled on. Unseen is not normal, so they count neither as found nor as false."""


def compare_with_review(review: Review, seizures: Sequence[Span], rules: Rules = DEFAULT_RULES) -> Comparison:
    events = SpanIndex((mark for mark in review.marks if mark.kind not in CONTEXT_KINDS), lambda mark: mark.span)
    reference = [mark.span for mark in review.marks_in_state(State.ACCEPTED) if is_seizure(mark.kind)]
    score = score_events(reference, seizures, review.recording.recorded_s, rules)
    reviewed = review.reviewed_spans

    def is_false(span: Span) -> bool:
        states = {mark.state for mark in events.touching(span)}
        if states & {State.REJECTED, State.ACCEPTED}:
            return True
        return State.UNSURE not in states and not subtracted([span.clipped(review.recording.span)], reviewed)

    false = tuple(span for span in score.false if is_false(span))
    return Comparison(replace(score, false=false), tuple(sorted(set(score.false) - set(false))))
