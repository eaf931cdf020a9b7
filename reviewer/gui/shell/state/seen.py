"""The time that has really been on one rater's screen. Like their place, it is kept in their data folder."""

from contextlib import suppress
from typing import Any

from reviewer.preferences import Preferences
from reviewer.review.records import id_for
from reviewer.spans import Span, merged, subtracted

LONGEST_PAGE_S = 30.0
"""On a longer page a discharge cannot be told from its background."""
LEAST_LOOK_S = 0.1
"""A held key turns pages faster than this."""


class Seen:
    def __init__(self, fingerprint: str, rater: str) -> None:
        self.rater = rater
        self._stored = Preferences(f"places/{fingerprint}-seen-{id_for(rater)}")
        self.spans: list[Span] = []
        with suppress(TypeError, ValueError):
            self.spans = merged(Span(*map(float, each)) for each in self._stored.get("spans", list[Any]()))
        self._on_screen: list[tuple[Span, float]] = []
        """What the page shows that does not count yet, and since when."""

    @property
    def is_waiting(self) -> bool:
        return bool(self._on_screen)

    def show(self, page: Span | None, now_s: float) -> bool:
        """Notes what the screen shows from `now_s` on. True if `spans` have grown."""
        earned = [span for span, since_s in self._on_screen if now_s - since_s >= LEAST_LOOK_S]
        if earned:
            self.spans = merged([*self.spans, *earned], 1e-3)
        if page is None or page.duration_s > LONGEST_PAGE_S + 1e-6:
            self._on_screen = []
        else:
            kept = [(span.clipped(page), since_s) for span, since_s in self._on_screen if span not in earned]
            kept = [(span, since_s) for span, since_s in kept if span.duration_s > 0]
            new = subtracted([page], [*self.spans, *(span for span, _ in kept)])
            self._on_screen = [*kept, *((span, now_s) for span in new)]
        return bool(earned)

    def save(self) -> None:
        if self.spans:
            self._stored.set(spans=[[round(time_s, 4) for time_s in span] for span in self.spans])
