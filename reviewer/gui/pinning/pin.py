"""Puts a page beside the present one, and takes it away again."""

from pathlib import Path

from reviewer.gui.pinning.panel import PinnedPanel
from reviewer.gui.pinning.state import Pinned
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.jobs import Job
from reviewer.gui.shell.state.event_gain import is_event
from reviewer.gui.shell.state.view import PAGE_LENGTHS_S
from reviewer.progress import Progress
from reviewer.recording.opening import open_recording
from reviewer.recording.source import Annotation
from reviewer.review.marks import SpanIndex
from reviewer.review.patient_details import details_of, patient_line
from reviewer.review.patients import patient_of
from reviewer.review.review import Review
from reviewer.spans import Span

_DOUBT = "pinned"
_SECOND_MONTAGE = "Common average"


def _details_differ(one: Review, other: Review) -> bool:
    """Files of two people may be named alike."""
    pairs = zip(
        *((each.name.casefold(), each.number, each.birth_date) for each in map(details_of, (one, other))), strict=True
    )
    return any(first and second and first != second for first, second in pairs)


class Pin:
    def __init__(self, context: Context) -> None:
        self._context, self._session = context, context.session
        self.panel: PinnedPanel | None = None
        self._opening: Job | None = None
        self._lengths_s: tuple[float, float] | None = None
        """The page's length before it was shared, and since."""
        context.workspace.closing.connect(self.remove)

    def pin_page(self) -> None:
        session = self._session
        panel = self._show(Pinned(session.review, session.view, session.annotations_in))
        panel.pinned.view.go_to(session.view.start_s)
        panel.refresh()

    def toggle_same_moment(self) -> None:
        """Unless a montage has been chosen for it, it takes a referential one, or the first if that is on show."""
        if self.panel is None or self.panel.pinned.review is not self._session.review:
            self.pin_page()
        assert self.panel is not None
        panel, pinned = self.panel, self.panel.pinned
        pinned.follows = not pinned.follows
        if pinned.follows and pinned.montage is None:
            montages, present = self._session.montages.montages, self._session.view.montage
            others = [number for number, montage in enumerate(montages) if montage != present]
            panel.choose_montage(
                1 + next((number for number in others if montages[number].name == _SECOND_MONTAGE), others[0])
            )
        panel.refresh()

    def pin_recording(self, path: Path) -> None:
        rater, blind = self._session.review.rater, self._session.review.blind

        def load(progress: Progress) -> tuple[Review, SpanIndex[Annotation]]:
            recording = open_recording(path, progress=progress)
            try:
                review = Review(recording, rater, blind=blind)
                notes = SpanIndex(recording.annotations, lambda note: Span(note.onset, note.onset + note.duration))
                _ = review.marks
                progress(1.0)
            except BaseException:
                recording.close()
                raise
            return review, notes

        if self._opening:
            self._opening.cancel()
        self._opening = self._context.jobs.start("Opening", load, lambda loaded: self._show_other(*loaded))

    def remove(self) -> None:
        self._drop_panel()
        self._session.pinned_sensitivity = None
        view, lengths_s, self._lengths_s = self._session.view, self._lengths_s, None
        if lengths_s and not view.speed_mm_s and view.own_page_s == lengths_s[1]:
            view.set_page(lengths_s[0])
        self._session.suit_gain()

    def _show_other(self, review: Review, notes: SpanIndex[Annotation]) -> None:
        own = self._session.review
        panel = self._show(Pinned(review, self._session.view, notes.touching))
        if first := next(filter(is_event, review.marks), None):
            panel.pinned.view.show_event(first.span)
        panel.refresh()
        if patient_of(review) != patient_of(own) or _details_differ(review, own):
            stated = patient_line(review) and patient_line(own) and not self._session.hides_patient
            text = (
                f"The pinned recording is of {patient_line(review)}."
                if stated
                else "Nothing shows that the pinned recording is this patient's."
            )
            self._context.banners.show_message(_DOUBT, f"{text} Check that it is the one you meant.")

    def _show(self, pinned: Pinned) -> PinnedPanel:
        """A page that this halves keeps the selected mark's onset, else the selected stretch or the cursor."""
        workspace, session, view = self._context.workspace, self._session, self._session.view
        mark, was_shared = session.mark_on_page, self.panel is not None
        has_onset = mark is not None and mark.span.start_s >= view.start_s
        spot = mark.span if mark and has_onset else session.spot
        self._drop_panel()
        if self._lengths_s is None and not view.speed_mm_s:
            # Half the width holds half the time, which keeps the paper speed.
            half_s = min(PAGE_LENGTHS_S, key=lambda length_s: abs(length_s - view.page_s / 2))
            self._lengths_s = (view.page_s, half_s)
            view.set_page(half_s)
        pinned.match()
        panel = self.panel = PinnedPanel(self._context, pinned)
        workspace.pages.insertWidget(0, panel, 1)
        panel.show()
        workspace.pages.activate()
        if not was_shared and (has_onset or spot.stop_s > view.window.stop_s):
            with session.changing_view():
                view.show_event(spot)
        return panel

    def _drop_panel(self) -> None:
        self._context.banners.dismiss(_DOUBT)
        if panel := self.panel:
            self.panel = None
            panel.setParent(None)
            panel.deleteLater()
            if panel.pinned.review is not self._session.review:
                panel.pinned.review.original_recording.close()
