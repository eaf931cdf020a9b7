"""What the pinned page shows."""

from collections.abc import Callable

from reviewer.dsp.montages import Montage
from reviewer.gui.shell.state.event_gain import EventGain, holds_event, is_event
from reviewer.gui.shell.state.view import View
from reviewer.recording.source import Annotation
from reviewer.review.marks import Mark
from reviewer.review.review import Review
from reviewer.spans import Span


class Pinned:
    """Its gain, filters and paper speed are always those of the present page, so that the two compare."""

    def __init__(self, review: Review, present: View, annotations_in: Callable[[Span], list[Annotation]]) -> None:
        self.review, self.annotations_in = review, annotations_in
        self.view = View(review.recording)
        self.montage: Montage | None = None
        """None is the present page's."""
        self.follows = False
        """Whether it shows the same moment as the present page."""
        self._present, self._event_gain = present, EventGain(self.view)
        self.match()

    @property
    def marks(self) -> list[Mark]:
        return self.review.mark_list.index.touching(self.view.window)

    @property
    def holds_event(self) -> bool:
        return not self.follows and holds_event(self.view.window, (mark.span for mark in self.marks if is_event(mark)))

    def fitted_sensitivity(self) -> float | None:
        """The gain that suits this recording's events, if the page holds one."""
        if not self.holds_event:
            return None
        self._event_gain.fit(self.review.mark_list, self.view.window)
        return self.view.event_sensitivity

    def match(self) -> None:
        view, present = self.view, self._present
        if view.recording is not self.review.recording:
            view.set_recording(self.review.recording)
        if view.montage != (montage := self.montage or present.montage):
            view.set_montage(montage)
        if view.styles is not present.styles:
            view.set_styles(present.styles)
        # A filter that the present recording is too slow for reads "off", so it is off for both.
        is_own = view.recording is present.recording
        view.filters = present.filters if is_own else present.filters.usable_at(present.eeg_sfreq)
        view.own_sensitivity, view.row_mm = present.sensitivity, present.row_mm
        view.own_page_s = present.page_s
        view.go_to(present.start_s if self.follows else view.start_s)

    def scroll(self, pages: float) -> None:
        self.follows = False
        self.view.scroll(pages * self.view.page_s)

    def go_to_event(self, direction: int) -> bool:
        """Shows the next or previous one. False if there is none."""
        view, start_s = self.view, self.view.start_s
        for mark in filter(is_event, self.review.marks[::direction]):
            view.show_event(mark.span)
            if (view.start_s - start_s) * direction > 1e-6:
                self.follows = False
                return True
        view.go_to(start_s)
        return False
