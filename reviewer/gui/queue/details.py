"""The selected mark: why it was proposed, the buttons that decide it, its type and its note."""

from functools import partial
from html import escape

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLineEdit, QTextBrowser, QWidget

from reviewer.detectors.measures import EventMeasures, measure_event
from reviewer.errors import ReviewerError
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.jobs import LatestOnly
from reviewer.gui.shell.state.explanation import measures_text, paragraphs_about, span_text
from reviewer.gui.shell.theme import STATE_GLYPHS
from reviewer.gui.shell.widgets import button, column, combo, row
from reviewer.kinds import CONTEXT_KINDS, EVENT_KINDS, is_epileptiform
from reviewer.review import edits
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.spans import Span

_HINT = "N goes to the next undecided mark. A accepts, R rejects, U marks unsure. F1 lists all keys."
_LONGEST_NOTE = 10_000


class DetailsPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._session = session = context.session
        self._noted_id = ""
        self._measured: tuple[Span, str] | None = None
        self._measurer = LatestOnly(session.jobs)
        self.text = QTextBrowser()
        self.text.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.text.setMinimumHeight(28)
        self.buttons = {
            state: button(
                f"{STATE_GLYPHS[state]} {title} ({title[0]})", partial(context.trigger, f"decide.{title.lower()}")
            )
            for state, title in ((State.ACCEPTED, "Accept"), (State.REJECTED, "Reject"), (State.UNSURE, "Unsure"))
        }
        self.kind = combo([])
        self.kind.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.kind.setSizeAdjustPolicy(self.kind.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.kind.setMinimumContentsLength(12)
        self.note = QLineEdit(placeholderText="Note (T)", maxLength=_LONGEST_NOTE)
        column(self, row(*self.buttons.values()), row(self.kind, self.note), self.text, margin=3)
        # A note is saved at a pause in the typing, so that a crash cannot take a long one with it.
        self._typing = QTimer(self, singleShot=True, interval=1500)
        self._typing.timeout.connect(self.save_note)
        self.note.textEdited.connect(lambda: self._typing.start())
        self.note.editingFinished.connect(self.save_note)
        self.note.returnPressed.connect(context.workspace.focus_page)
        context.workspace.settling.connect(self.save_note)
        self.kind.activated.connect(self._retype)
        session.selection_changed.connect(self._show)
        self._show()

    def save_note(self) -> None:
        """To the mark that it was typed for, even if another has been selected since."""
        self._typing.stop()
        session = self._session
        if not self.note.isModified():
            return
        mark = next((mark for mark in session.review.marks if mark.id == self._noted_id), None)
        if mark:
            self.note.setModified(False)
            try:
                session.apply(edits.write_note(session.review, mark, self.note.text()))
            except ReviewerError as error:
                self.note.setModified(True)
                session.refused.emit(error)

    def _retype(self) -> None:
        with self._session.attempt():
            self._session.apply(edits.retype(self._session.review, self._session.selected, self.kind.currentText()))

    def _show(self) -> None:
        self.save_note()
        session = self._session
        marks = session.selected
        only = marks[0] if len(marks) == 1 else None
        for widget in (*self.buttons.values(), self.kind):
            widget.setEnabled(bool(marks))
        self.note.setEnabled(only is not None)
        self._noted_id = only.id if only else ""
        if self.note.text() != (note := only.note if only else ""):
            self.note.setText(note)
            self.note.setCursorPosition(0)
        own = sorted({mark.kind for mark in session.review.marks}, key=str.casefold)
        kinds = {mark.kind for mark in marks}
        self.kind.clear()
        self.kind.addItems(list(dict.fromkeys([*EVENT_KINDS, *CONTEXT_KINDS, *own])))
        self.kind.setCurrentIndex(self.kind.findText(kinds.pop()) if len(kinds) == 1 else -1)
        self._describe()
        if only and is_epileptiform(only.kind) and not (self._measured and self._measured[0] == only.span):
            work = partial(measure_event, session.recording, only.span)
            self._measurer.request(work, partial(self._set_measures, only.span), session.refused.emit)

    def _set_measures(self, span: Span, measures: EventMeasures) -> None:
        self._measured = (span, measures_text(measures))
        self._describe()

    def _describe(self) -> None:
        session = self._session
        marks, span = session.selected, session.selected_span
        if len(marks) == 1:
            paragraphs = self._about(marks[0])
        elif marks:
            paragraphs = [(f"{len(marks)} marks selected.", "A, R or U decides them all; M merges them.")]
        elif span:
            hint = "I marks it as an event. V declares it reviewed. Right-click for more."
            paragraphs = [(span_text(session.recording, span), ""), ("", hint)]
        else:
            paragraphs = [("", _HINT)]
        self.text.setHtml(
            "".join(f"<p style='margin: 0 0 4px'><b>{escape(head)}</b> {escape(text)}</p>" for head, text in paragraphs)
        )

    def _about(self, mark: Mark) -> list[tuple[str, str]]:
        recording = self._session.recording
        measured = self._measured[1] if self._measured and self._measured[0] == mark.span else ""
        return [(span_text(recording, mark.span), measured), *paragraphs_about(recording, mark)]
