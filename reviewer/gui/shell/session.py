"""One open recording: its review, view, queue and selection, and signals for when they change."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar
from weakref import WeakSet

from PySide6.QtCore import QObject, QTimer, Signal

from reviewer.errors import FileError, ReviewerError
from reviewer.gui.shell.jobs import Job, Jobs
from reviewer.gui.shell.state.detector_choice import DetectorChoice
from reviewer.gui.shell.state.event_gain import EventGain, holds_event, is_event
from reviewer.gui.shell.state.montage_library import MontageLibrary
from reviewer.gui.shell.state.place import Place
from reviewer.gui.shell.state.queue import Queue
from reviewer.gui.shell.state.seen import Seen
from reviewer.gui.shell.state.view import View
from reviewer.gui.shell.theme import LIGHT, THEMES, Theme
from reviewer.kinds import CONTEXT_KINDS
from reviewer.preferences import Preferences
from reviewer.recording.fingerprint import ReplacedRecordingError
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, Source
from reviewer.review.history import Step
from reviewer.review.marks import Mark, SpanIndex
from reviewer.review.matching import same_event
from reviewer.review.notices import withdrawn_notice
from reviewer.review.records import Change, Decision, Edit, Proposal, id_for
from reviewer.review.reported import BUTTON, button_presses
from reviewer.review.review import Review
from reviewer.review.store.database import DamagedStoreError, ForeignStoreError
from reviewer.spans import Span

T = TypeVar("T")
HIDE_PATIENT = "hide_patient"
EVENT_GAIN = "fit_marks"
_WAIT_FOR_LOCK_S = 2.0


class Session(QObject):
    view_changed = Signal()
    marks_changed = Signal()
    """Also when the queue's filter or order, the reviewed spans or a stored setting changed."""
    selection_changed = Signal()
    cursor_moved = Signal()
    pointed = Signal()
    """A right-click menu is opening. Whatever moves the page or the cursor by itself must stop."""
    recording_changed = Signal()
    """The channels were corrected."""
    grew = Signal()
    """The recording has become longer."""
    seen_changed = Signal()
    annotations_loaded = Signal()
    detectors_changed = Signal()
    appearance_changed = Signal()
    said = Signal(str)
    warned = Signal(str)
    """Something that the user must not miss, though nothing failed."""
    refused = Signal(object)
    edited = Signal()
    begun = Signal()
    """The view is back where the user left it, so the slower panels can start."""

    def __init__(self, review: Review, preferences: Preferences, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self.review = review
        review.location = review.location.waiting(_WAIT_FOR_LOCK_S)
        self.preferences = preferences
        self.jobs = jobs
        self.montages = MontageLibrary(preferences)
        self.detectors = DetectorChoice(preferences, review)
        self.view = View(review.recording)
        self.view.skips_gaps = preferences.get("skip_gaps", True)
        self.pinned_sensitivity: float | None = None
        """What suits the event on a page beside this one, if that holds any. The two share one gain."""
        self._event_gain = EventGain(self.view)
        self.marks = review.mark_list
        self.reviewed_spans = review.reviewed_spans
        self.queue = Queue(self.marks)
        self.selected_ids: tuple[str, ...] = ()
        self.is_bulk_selection = False
        """Several marks were selected together. That holds even after a filter has left one of them."""
        self.last_selected_id = ""
        """Outlasts the selection, since the click that puts the cursor beside a mark also deselects it."""
        self.selected_span: Span | None = None
        self.cursor_s: float | None = None
        self.annotations: tuple[Annotation, ...] = ()
        self._annotation_index = SpanIndex[Annotation]((), _span_of)
        self.seen = Seen(review.location.identity.fingerprint, review.rater)
        self.has_grown = False
        self.outgrown: WeakSet[Source] = WeakSet()
        """The file as it was opened earlier, where something still reads it."""
        self._has_begun = False
        self._trouble = ""
        self._arriving: dict[str, Sequence[Proposal]] = {}
        # Where another rater stopped would show a blind one what they had found.
        own = id_for(review.rater) if preferences.get("blind", False) else ""
        self._place = Place(review.location.identity.fingerprint + own)
        self._place.restore(self.view, self.montages.montages)
        self._place_timer = QTimer(self, singleShot=True, interval=400)
        self._place_timer.timeout.connect(self._save_place)
        self._poll_timer = QTimer(self, interval=2000)
        self._poll_timer.timeout.connect(self.take_in_outside_edits)

    @property
    def recording(self) -> Recording:
        return self.view.recording

    @property
    def theme(self) -> Theme:
        return THEMES.get(self.preferences.get("theme", ""), LIGHT)

    @property
    def hides_patient(self) -> bool:
        """The switch for teaching. It also hides the file's name, which often holds the patient's."""
        return self.preferences.get(HIDE_PATIENT, False)

    @property
    def uses_event_gain(self) -> bool:
        return self.preferences.get(EVENT_GAIN, True)

    @property
    def selected(self) -> list[Mark]:
        return [self.marks.by_id[mark_id] for mark_id in self.selected_ids]

    @property
    def current(self) -> Mark | None:
        """The mark selected last."""
        return self.marks.by_id[self.selected_ids[-1]] if self.selected_ids else None

    @property
    def _current_id(self) -> str:
        return self.selected_ids[-1] if self.selected_ids else ""

    @property
    def mark_on_page(self) -> Mark | None:
        """The selected mark, if it is the only one and the page shows it."""
        return self.current if len(self.selected_ids) == 1 and self.is_on_page(self.selected[0]) else None

    @property
    def span_on_page(self) -> Span | None:
        """The selected stretch, if the page shows any of it."""
        span = self.selected_span
        return span if span and span.padded(1e-6).overlap_s(self.view.window) else None

    @property
    def cursor_on_page_s(self) -> float | None:
        page = self.view.window
        return self.cursor_s if self.cursor_s is not None and page.start_s <= self.cursor_s <= page.stop_s else None

    @property
    def spot(self) -> Span:
        """Where a quick mark or a note goes: the selected stretch, else the cursor, else the page's start."""
        time_s = self.view.start_s if self.cursor_on_page_s is None else self.cursor_on_page_s
        return self.span_on_page or Span(time_s, time_s)

    def begin(self) -> None:
        """Once the page has its size: back to the selected mark, and on with the slow reading."""
        mark = self.marks.by_id.get(self._place.selected_id)
        if mark:
            self.select([mark])
        self._has_begun = True
        self.suit_gain()
        self.load_annotations()
        self._poll_timer.start()
        self.begun.emit()

    def load_annotations(self) -> Job:
        recording = self.recording
        return self.jobs.start("", lambda _progress: recording.annotations, self._set_annotations)

    def grow(self, grown: Recording) -> None:
        """Takes the recording as it is now. The page stays where it is."""
        earlier, self.has_grown = self.recording, True
        self.outgrown.add(self.review.original_recording.source)
        self.review.follow(grown)
        self.reviewed_spans = self.review.reviewed_spans
        channels = self.review.recording.channels
        # A table's rate may be measured from its time stamps, and then changes a little as it grows.
        if [replace(each, sfreq=0) for each in channels] == [replace(each, sfreq=0) for each in earlier.channels]:
            self.view.recording = self.review.recording
            if channels != earlier.channels:
                self.view.set_montage(self.view.montage)
            if self.view.window.stop_s >= earlier.duration_s:
                self.view_changed.emit()
        else:
            self.review_changed()
        self.grew.emit()

    def show_arriving(self, source: str, proposals: Sequence[Proposal]) -> None:
        """Puts what an unfinished run has found in the queue, in place of what `source` put there before."""
        self.set_arriving(source, proposals)
        self.review_changed()

    def set_arriving(self, source: str, proposals: Sequence[Proposal]) -> None:
        """As `show_arriving`, but shown only with the next change."""
        self._arriving[source] = proposals
        self.review.arriving = tuple(each for own in self._arriving.values() for each in own)

    def close(self) -> None:
        self._poll_timer.stop()
        self._save_place()
        self.review.back_up()

    def marks_in(self, window: Span) -> list[Mark]:
        """A selected mark is never hidden, since a key can change it."""
        touching = self.marks.index.touching(window)
        return [mark for mark in touching if self.queue.shows(mark) or mark.id == self._current_id]

    def annotations_in(self, window: Span) -> list[Annotation]:
        return self._annotation_index.touching(window)

    def is_on_page(self, mark: Mark) -> bool:
        return mark.span.padded(1e-6).overlap_s(self.view.window) > 0

    @contextmanager
    def changing_view(self) -> Iterator[View]:
        """The gain follows the page, the channels and the notch. No decision changes it under the reader's eyes."""
        view = self.view
        before, recording, notch_hz = view.window, view.recording, view.filters.notch_hz
        try:
            yield view
        finally:
            if has_other_sizes := view.recording is not recording or view.filters.notch_hz != notch_hz:
                self._event_gain.forget()
            if (has_other_sizes or view.window != before) and self._has_begun:
                self._choose_gain()
            self.view_changed.emit()
            self._place_timer.start()

    def suit_gain(self, event: Span | None = None) -> None:
        """Shows the page at the event gain if it holds an event, or this `event`."""
        with self.changing_view():
            self._choose_gain(event)

    @contextmanager
    def changing_queue(self) -> Iterator[Queue]:
        yield self.queue
        self.queue.follow(self.marks)
        self.marks_changed.emit()
        was_bulk = self.is_bulk_selection
        self.select([mark for mark in self.selected if self.queue.lists(mark)], keep_span=True)
        self.is_bulk_selection = was_bulk

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Shows a refusal to the user rather than raising it."""
        try:
            yield
        except ReviewerError as error:
            self.refused.emit(error)

    def set_cursor(self, time_s: float) -> None:
        self.cursor_s = min(max(time_s, 0.0), self.recording.duration_s)
        self.cursor_moved.emit()

    def go_to(self, time_s: float) -> None:
        with self.changing_view() as view:
            view.centre_on(time_s)
        self.set_cursor(time_s)

    def select(self, marks: Sequence[Mark], *, keep_span: bool = False) -> None:
        self.selected_ids = tuple(dict.fromkeys(mark.id for mark in marks if mark.id in self.marks.by_id))
        self.is_bulk_selection = len(self.selected_ids) > 1
        self.last_selected_id = self.selected_ids[-1] if self.selected_ids else self.last_selected_id
        self.selected_span = self.selected_span if keep_span else None
        self.selection_changed.emit()
        self._place_timer.start()

    def select_span(self, span: Span | None) -> None:
        self.selected_span = span if span and span.duration_s else None
        self.select([], keep_span=True)

    def show_mark(self, mark: Mark) -> None:
        """Selects it and brings it into view at a readable gain."""
        self.view.show_event(mark.span)
        self.select([mark])
        self.suit_gain()
        self.set_cursor(mark.span.start_s)

    def show_edge(self, span: Span, *, is_end: bool) -> None:
        """Turns the page to the start or the end of a mark, unless that is on it."""
        if not self.view.window.start_s <= (span.stop_s if is_end else span.start_s) <= self.view.window.stop_s:
            with self.changing_view() as view:
                view.show_end(span) if is_end else view.show_event(span)

    def apply(self, edit: Edit, *, undoable: bool = True) -> list[Mark]:
        """Saves, then shows. Returns the marks that it made or changed. Raises `ReviewerError` if it was not saved."""
        return self.marks_of(self._change(lambda: self.review.apply(edit, undoable=undoable)))

    def undo(self) -> Step | None:
        return self._change(self.review.undo)

    def redo(self) -> Step | None:
        return self._change(self.review.redo)

    def marks_of(self, changes: Sequence[Change]) -> list[Mark]:
        """The marks that these changes made or altered."""
        return self.marks_with(change.record.id for change in changes if isinstance(change.record, Decision))

    def marks_with(self, ids: Iterable[str]) -> list[Mark]:
        """The marks of these ids as they are now. One that has gone is left out."""
        return [self.marks.by_id[mark_id] for mark_id in ids if mark_id in self.marks.by_id]

    def review_changed(self) -> None:
        """Shows the review as it is now. Call it after changing the rater or blind mode."""
        earlier, self.marks = self.marks, self.review.mark_list
        if self.seen.rater != self.review.rater:
            self.seen.save()
            self.seen = Seen(self.review.location.identity.fingerprint, self.review.rater)
            self.seen_changed.emit()
        same_reader = (earlier.rater, earlier.screeners) == (self.marks.rater, self.marks.screeners)
        if earlier.contents.reviewed is not self.marks.contents.reviewed or not same_reader:
            self.reviewed_spans = self.review.reviewed_spans
        if notice := withdrawn_notice(earlier, self.marks):
            self.warned.emit(notice)
        self.queue.follow(self.marks)
        self.selected_ids = tuple(filter(None, (self._id_now(earlier.by_id[each]) for each in self.selected_ids)))
        if self.review.recording is not self.recording:
            with self.changing_view() as view:
                view.set_recording(self.review.recording)
            self.recording_changed.emit()
        self.marks_changed.emit()
        self.selection_changed.emit()

    def take_in_outside_edits(self) -> None:
        try:
            if self.review.refresh(wait=False):
                self.review_changed()
        except (DamagedStoreError, ForeignStoreError, ReplacedRecordingError) as error:
            if self._trouble != str(error):
                self._trouble = str(error)
                self.refused.emit(error)
        except FileError:
            # A store that is locked or out of reach is reported by the next edit, which is when it matters.
            pass

    def _choose_gain(self, event: Span | None = None) -> None:
        view, page = self.view, self.view.window
        events = (
            mark.span
            for mark in self.marks_in(page)
            if is_event(mark) or (mark.id in self.selected_ids and mark.kind not in CONTEXT_KINDS)
        )
        beside = self.pinned_sensitivity
        view.shows_event = self.uses_event_gain and bool(event or beside or holds_event(page, events))
        if view.shows_event:
            with self.attempt():
                self._event_gain.fit(self.marks, event or page, beside)

    def _id_now(self, mark: Mark) -> str:
        """A proposal that was shown before its run was stored may have another id now. Empty if the mark has gone."""
        if mark.id in self.marks.by_id:
            return mark.id
        near = () if mark.decision else self.marks.index.touching(mark.span)
        return next((each.id for each in near if not each.decision and same_event(each, mark)), "")

    def _change(self, write: Callable[[], T]) -> T:
        before = self.review.contents
        try:
            outcome = write()
        finally:
            if self.review.contents is not before:
                self.review_changed()
        self.edited.emit()
        QTimer.singleShot(0, self, self._save_place)
        return outcome

    def _set_annotations(self, annotations: tuple[Annotation, ...]) -> None:
        self.annotations = annotations
        self._annotation_index = SpanIndex(annotations, _span_of)
        presses = button_presses(annotations, self.recording.duration_s)
        if presses != list(self._arriving.get(BUTTON, ())):
            self.show_arriving(BUTTON, presses)
        self.annotations_loaded.emit()

    def _save_place(self) -> None:
        self._place_timer.stop()
        self.seen.save()
        self._place.save(self.view, self._current_id)


def _span_of(annotation: Annotation) -> Span:
    return Span(annotation.onset, annotation.onset + annotation.duration)
