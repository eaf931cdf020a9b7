"""Which pages are shown at the recording's event gain, and which marks that gain is fitted to."""

import heapq
from collections.abc import Iterable

from reviewer.gui.shell.state.view import View
from reviewer.kinds import ARTEFACT, CONTEXT_KINDS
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
        self._examples = 0

    def fit(self, marks: Iterable[Mark], shown: Span) -> None:
        """`shown` serves if no mark is an event."""
        if self._view.is_event_sensitivity_chosen or self._examples >= ENOUGH_EXAMPLES:
            return
        likeliest = heapq.nlargest(
            ENOUGH_EXAMPLES, filter(is_event, marks), key=lambda mark: (mark.state is State.ACCEPTED, mark.score or 0)
        )
        if self._view.event_sensitivity is None or len(likeliest) > self._examples:
            self._view.fit_event_sensitivity([mark.span for mark in likeliest] or [shown])
            self._examples = len(likeliest)
