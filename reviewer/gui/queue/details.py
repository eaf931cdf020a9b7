"""The selected mark: why it was proposed, the buttons that decide it, its type and its note."""

from functools import partial
from html import escape

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTextBrowser, QWidget

from reviewer.detectors.measures import EventMeasures, measure_event
from reviewer.gui.queue.note_field import NoteField
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.jobs import LatestOnly
from reviewer.gui.shell.state.explanation import match_text, measures_text, paragraphs_about, span_text
from reviewer.gui.shell.theme import STATE_GLYPHS
from reviewer.gui.shell.widgets import button, column, combo, row
from reviewer.kinds import CONTEXT_KINDS, EVENT_KINDS, NOTE, REPORTED, is_epileptiform
from reviewer.recording.channels import Channel
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.spans import Span

_HINT = "N goes to the next undecided mark. A accepts, R rejects, U marks unsure. F1 lists all keys."
_Subject = tuple[tuple[Channel, ...], Span]
"""What was measured. When a channel is corrected, the µV are measured again."""


class DetailsPanel(QWidget):
    kind_chosen = Signal(str)

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._session = session = context.session
        self._measured: tuple[_Subject, str] | None = None
        self._asked: _Subject | None = None
        self._measurer = LatestOnly(session.jobs)
        self.text = QTextBrowser()
        self.text.setAccessibleName("About the selected mark")
        self.text.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.text.setMinimumHeight(28)
        self.buttons = {
            state: button(
                f"{STATE_GLYPHS[state]} {title} ({title[0]})",
                partial(context.trigger, f"decide.{title.lower()}"),
                once=context.say,
            )
            for state, title in ((State.ACCEPTED, "Accept"), (State.REJECTED, "Reject"), (State.UNSURE, "Unsure"))
        }
        self.kind = combo([], name="Type of the mark")
        # With the keyboard, a stray letter would pick the type that starts with it.
        self.kind.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.kind.setSizeAdjustPolicy(self.kind.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.kind.setMinimumContentsLength(12)
        self.note = NoteField(context)
        column(self, row(*self.buttons.values()), row(self.kind, self.note), self.text, margin=3)
        self.kind.activated.connect(self._choose_kind)
        session.selection_changed.connect(self._show)
        session.view_changed.connect(self._enable)
        self._show()

    def _choose_kind(self) -> None:
        self.kind_chosen.emit(self.kind.currentText())
        self._show()

    def _enable(self) -> None:
        session = self._session
        for widget in (*self.buttons.values(), self.kind):
            widget.setEnabled(len(session.selected_ids) > 1 or session.mark_on_page is not None)

    def _show(self) -> None:
        session = self._session
        marks = session.selected
        self._enable()
        kinds = {mark.kind for mark in marks}
        self.kind.clear()
        own = sorted(session.marks.kinds, key=str.casefold)
        self.kind.addItems(
            list(dict.fromkeys([*EVENT_KINDS, *(kind for kind in CONTEXT_KINDS if kind != REPORTED), *own]))
        )
        self.kind.setCurrentIndex(self.kind.findText(kinds.pop()) if len(kinds) == 1 else -1)
        self._describe()
        if len(marks) == 1 and is_epileptiform(marks[0].kind):
            subject = (session.recording.channels, marks[0].span)
            if subject != self._asked:
                self._asked = subject
                done = partial(self._set_measures, subject)
                self._measurer.request(
                    partial(measure_event, session.recording, marks[0].span), done, session.refused.emit
                )

    def _set_measures(self, subject: _Subject, measures: EventMeasures) -> None:
        self._measured = (subject, measures_text(measures))
        self._describe()

    def _describe(self) -> None:
        session = self._session
        marks, span = session.selected, session.selected_span
        if len(marks) == 1:
            paragraphs = self._about(marks[0])
        elif marks:
            paragraphs = [(f"{len(marks)} marks selected.", "A, R or U decides them all; M merges them.")]
        elif span:
            hint = "I marks it as an absence, 2 to 7 as another type. V declares it reviewed. Right-click for more."
            paragraphs = [(span_text(session.recording, span), ""), ("", hint)]
        else:
            paragraphs = [("", _HINT)]
        self.text.setHtml(
            "".join(f"<p style='margin: 0 0 4px'><b>{escape(head)}</b> {escape(text)}</p>" for head, text in paragraphs)
        )

    def _about(self, mark: Mark) -> list[tuple[str, str]]:
        recording = self._session.recording
        measured = self._measured[1] if self._measured and self._measured[0] == (recording.channels, mark.span) else ""
        text = mark.note if mark.kind == NOTE else measured
        if mark.kind == REPORTED:
            text = f"Reported: {mark.note}. {match_text(self._session.marks, mark)}"
        return [(span_text(recording, mark.span), text), *paragraphs_about(recording, mark)]
