"""The report dialog's tabs for the example pages and the letterhead."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QCheckBox, QLabel, QListWidget, QListWidgetItem, QPlainTextEdit, QWidget

from reviewer import kinds
from reviewer.clock import duration_text
from reviewer.gui.exchange.actions import output_folder
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.widgets import Dialog, button, column, pick_file, plain_label, row
from reviewer.recording.moments import moment_text
from reviewer.report.blocks import Letterhead
from reviewer.report.letterhead import keep_letterhead, kept_letterhead, logo_from
from reviewer.report.phrases import kind_text, shortened
from reviewer.report.settings import Examples, is_chosen
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span


def text_box(text: str, hint: str) -> QPlainTextEdit:
    box = QPlainTextEdit()
    box.setPlainText(text)
    box.setPlaceholderText(hint)
    box.setTabChangesFocus(True)
    return box


class _Ticks(QListWidget):
    """Spans, each with a tick box."""

    def __init__(self) -> None:
        super().__init__()
        self._spans: list[Span] = []

    @property
    def ticked(self) -> tuple[Span, ...]:
        return tuple(span for n, span in enumerate(self._spans) if self.item(n).checkState() is Qt.CheckState.Checked)

    def fill(self, entries: list[tuple[Span, str, bool]]) -> None:
        self.clear()
        self._spans = [span for span, _, _ in entries]
        for _, text, is_ticked in entries:
            item = QListWidgetItem(text)
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
            self.addItem(item)


class ExamplesTab(QWidget):
    def __init__(self, review: Review, examples: Examples) -> None:
        super().__init__()
        self._events = examples.events
        self.automatic = QCheckBox("Let the report choose: the first absence, the longest, and one of median length")
        self.automatic.setChecked(examples.events is None)
        self.events, self.pages = _Ticks(), _Ticks()
        recording = review.recording
        self.pages.fill(
            [(s, f"{moment_text(recording, s.start_s)}   {duration_text(s.duration_s)}", True) for s in examples.pages]
        )
        hint = "Other pages, such as the background: Ctrl+Shift+A in the window adds the page on the screen."
        layout = column(self, self.automatic, self.events, plain_label(hint, wrap=True), self.pages)
        layout.setStretch(1, 3)
        layout.setStretch(3, 1)
        self.events.itemChanged.connect(self._take_ticks)
        self.list_events(review)

    @property
    def examples(self) -> Examples:
        return Examples(None if self.automatic.isChecked() else self._events or (), self.pages.ticked)

    def list_events(self, review: Review) -> None:
        entries = []
        for mark in (each for each in review.marks_in_state(State.ACCEPTED) if kinds.is_epileptiform(each.kind)):
            words = ", ".join(filter(None, (kind_text(mark.kind), *mark.signs, shortened(mark.note, 60))))
            text = (
                f"{moment_text(review.recording, mark.span.start_s)}   {duration_text(mark.span.duration_s)}   {words}"
            )
            entries.append((mark.span, text, any(is_chosen(mark.span, span) for span in self._events or ())))
        self.events.fill(entries)

    def _take_ticks(self) -> None:
        self._events = self.events.ticked
        self.automatic.setChecked(False)


class LetterheadTab(QWidget):
    def __init__(self, dialog: Dialog, context: Context) -> None:
        super().__init__()
        self._context = context
        self._kept = kept_letterhead(context.preferences)
        self.text = text_box(self._kept.text, "The clinic's name on the first line, then its address")
        self.logo = QLabel()
        self._remove = button("No logo", lambda: self._set_logo(b""))
        choose = button("Choose a logo…", lambda: dialog.attempt(self._choose_logo))
        hint = plain_label("The letterhead is kept on this computer, and heads all its reports.")
        column(self, self.text, row(choose, self._remove, None, self.logo), hint)
        self._set_logo(self._kept.logo)

    def keep(self) -> None:
        if (letterhead := Letterhead(self.text.toPlainText(), self._logo)) != self._kept:
            keep_letterhead(self._context.preferences, letterhead)
            self._kept = letterhead

    def _choose_logo(self) -> None:
        if path := pick_file(self, "Choose a logo", output_folder(self._context), "Pictures (*.png *.jpg *.jpeg)"):
            self._set_logo(logo_from(path))

    def _set_logo(self, logo: bytes) -> None:
        self._logo, picture = logo, QPixmap()
        if picture.loadFromData(logo):
            picture = picture.scaled(
                200, 70, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            )
        self.logo.setPixmap(picture)
        self._remove.setEnabled(bool(logo))
