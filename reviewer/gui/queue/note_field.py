"""The field for notes. It writes on the selected mark, or makes a note at the cursor when the page shows none."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFocusEvent

from reviewer.errors import ReviewerError
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.widgets import TextField
from reviewer.kinds import NOTE
from reviewer.recording.moments import time_text
from reviewer.review import edits
from reviewer.review.marks import Mark
from reviewer.spans import Span

_LONGEST_NOTE = 10_000
_INTERRUPTIONS = (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason)


class NoteField(TextField):
    """The first letter fixes where the note goes, whatever the page or the queue does while it is typed."""

    def __init__(self, context: Context) -> None:
        super().__init__(placeholderText="Note (T)", maxLength=_LONGEST_NOTE)
        self.setAccessibleName("Note")
        # Else it would inherit the keyboard from a panel that closes, and the next A or R would be typed into it.
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._session = session = context.session
        self._spot: Span | None = None
        """Where the note that is being typed belongs. None when none is."""
        self._mark_id = ""
        self._is_complete = False
        """The user has gone on, so the field is free once the note is saved."""
        self._workspace = context.workspace
        self._selection = session.selected_ids
        # A note is saved at a pause in the typing, so that a crash cannot take a long one with it.
        self._pause = QTimer(self, singleShot=True, interval=1500)
        self._pause.timeout.connect(self.save)
        self.textEdited.connect(self._typed)
        self.returnPressed.connect(context.workspace.focus_page)
        context.workspace.settling.connect(self.save)
        session.selection_changed.connect(self._follow_selection)
        session.view_changed.connect(self._show)

    def save(self) -> None:
        """If that fails, the text stays in the field, and the next pause or key tries again."""
        self._pause.stop()
        if self._spot is not None and self.isModified():
            self._store(self._spot)
        self._workspace.unsaved_text = self.text() if self.isModified() else ""
        if self._is_complete and not self.isModified():
            self._spot, self._is_complete = None, False
            self._show()

    def _store(self, spot: Span) -> None:
        session, text = self._session, self.text()
        self.setModified(False)
        try:
            if mark := self._mark:
                is_erased = mark.kind == NOTE and mark.decision and not text.strip()
                session.apply(
                    edits.remove(session.review, [mark]) if is_erased else edits.write_note(session.review, mark, text)
                )
            elif text.strip():
                self._mark_id = session.apply(edits.add(session.review, spot, NOTE, note=text))[0].id
                session.said.emit(f"Note at {time_text(session.recording, spot.start_s)}.")
        except ReviewerError as error:
            self.setModified(True)
            session.refused.emit(error)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self._show()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.save() if event.reason() in _INTERRUPTIONS else self._finish()

    @property
    def _mark(self) -> Mark | None:
        return self._session.marks.by_id.get(self._mark_id)

    def _typed(self) -> None:
        if self._spot is None:
            mark = self._session.mark_on_page
            # Should a new run withdraw the mark meanwhile, the text becomes a note at its start.
            self._spot = Span(mark.span.start_s, mark.span.start_s) if mark else self._session.spot
            self._mark_id = mark.id if mark else ""
        self._is_complete = False
        self.setModified(True)
        self._pause.start()

    def _follow_selection(self) -> None:
        earlier, self._selection = self._selection, self._session.selected_ids
        self._finish() if set(self._selection) - set(earlier) else self._show()

    def _finish(self) -> None:
        self._is_complete = True
        self.save()

    def _show(self) -> None:
        """A note that is still open takes in what another window has made of it, unless it has unsaved letters."""
        mark = self._session.mark_on_page if self._spot is None else self._mark
        if self._spot is not None and (self.isModified() or not mark):
            return
        self.setPlaceholderText("Note (T)" if mark else "Note at the cursor (T)")
        if self.text() != (note := mark.note if mark else ""):
            self.setText(note)
            self.setCursorPosition(len(note) if self.hasFocus() else 0)
