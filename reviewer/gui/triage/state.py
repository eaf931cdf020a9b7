"""Orders the queue by how near each mark came to not being proposed."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping

from reviewer.gui.shell.state.queue import Order
from reviewer.review.marks import Mark
from reviewer.review.records import Proposal, State
from reviewer.review.review import Review

NAME = "Most doubtful first"


def doubt_order(review: Review) -> Order:
    return Order(NAME, _Confidence(review))


class _Confidence:
    """Every proposal passed its detector's threshold, so the lowest scores are the nearest to it.

    Each detector has a scale of its own, so a score counts by its rank in its run. The ranks of a mark add up: what
    only one of several detectors proposed is more doubtful than what all did.
    """

    def __init__(self, review: Review) -> None:
        self._review = review
        self._proposals: Mapping[str, Proposal] | None = None
        self._scores: dict[str, list[float]] = {}

    def __call__(self, mark: Mark) -> float:
        if mark.state is State.UNSURE:
            return -1.0
        ranks: dict[str, float] = defaultdict(float)
        for proposal in mark.proposals:
            ranks[proposal.run.detector] = max(ranks[proposal.run.detector], self._rank(proposal))
        return sum(ranks.values()) if ranks else float("inf")

    def _rank(self, proposal: Proposal) -> float:
        if self._proposals is not self._review.contents.proposals:
            self._proposals, self._scores = self._review.contents.proposals, defaultdict(list)
            for each in sorted(self._proposals.values(), key=lambda each: each.score):
                self._scores[each.run.id].append(each.score)
        # A detector that is still running has stored no scores to compare with.
        scores = self._scores.get(proposal.run.id, [proposal.score])
        return (bisect_left(scores, proposal.score) + bisect_right(scores, proposal.score)) / (2 * len(scores))
