"""Which pages are shown at the recording's event gain, and which marks that gain is fitted to."""

import heapq
from collections.abc import Iterable

from reviewer.gui.shell.state.view import View
from reviewer.kinds import ARTEFACT, CONTEXT_KINDS
from reviewer.review.mark_list import MarkList
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.spans import Span

ENOUGH_EXAMPLES = 5
_LEAST_SHOWN_S = 0.5


def is_event(mark: Mark) -> bool:
    return mark.kind not in (*CONTEXT_KINDS, ARTEFACT) and mark.state is not State.REJECTED


def holds_event(page: Span, events: Iterable[Span]) -> bool:
    """A sliver at the page's edge does not count."""
    return any(span.overlap_s(page) >= min(_LEAST_SHOWN_S, span.duration_s / 2) > 0 for span in events)


class EventGain:
    """Fitted to the likeliest events. It stays as it is once there were enough of them, or the user has changed it."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._examples: list[Span] = []

    def forget(self) -> None:
        """For when the events have changed in size, so that the next fit starts anew."""
        if not self._view.is_event_sensitivity_chosen:
            self._view.event_sensitivity, self._examples = None, []

    def fit(self, marks: MarkList, shown: Span, beside: float | None = None) -> None:
        """If no mark is an event, it takes the gain of a page `beside` this one, or else suits `shown`."""
        # A gain that suited what turned out to be artefacts would flatten the real events.
        standing = sum(any(map(is_event, marks.index.touching(span))) for span in self._examples)
        count = len(self._examples) if 2 * standing > len(self._examples) else 0
        if self._view.is_event_sensitivity_chosen or count >= ENOUGH_EXAMPLES:
            return
        events = filter(is_event, marks.marks)
        likeliest = heapq.nlargest(
            ENOUGH_EXAMPLES, events, key=lambda mark: (mark.state is State.ACCEPTED, mark.score or 0)
        )
        if beside and not likeliest:
            self._view.event_sensitivity = beside
        elif self._view.event_sensitivity is None or len(likeliest) > count:
            examples = [mark.span for mark in likeliest]
            self._view.fit_event_sensitivity(examples or [shown])
            self._examples = examples
