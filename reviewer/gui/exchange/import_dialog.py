"""Shows how a list of marks would be read, and takes the user's answers and corrections before anything is stored."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QFormLayout, QFrame, QScrollArea, QSplitter, QWidget

from reviewer.errors import ReviewerError
from reviewer.exchange.marks.choices import Answers, Choice, Topic
from reviewer.exchange.marks.columns import with_answer
from reviewer.exchange.marks.files import Reading, propose_reading
from reviewer.exchange.marks.importing import Imported, plan_reading
from reviewer.exchange.marks.preview import Row, preview_columns
from reviewer.exchange.marks.remembered import remembered_readings
from reviewer.gui.shell.jobs import LatestOnly
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.tables import ItemTable, TableColumn
from reviewer.gui.shell.widgets import Dialog, column, combo, plain_label, sentence
from reviewer.review.review import Review

Preview = tuple[Reading, Imported]
_WIDEST = {
    "Clock": "2021-03-04 23:52:00 ",
    "Seconds": "00000.00",
    "Length": "0 min 00 s",
    "Result": "already there ",
    "Type": "hyperventilation",
    "Channels": "Fp1, Fp2 ",
}
_MOST_OPTIONS = 2000
_MOST_NOTICES = 4


def preview_of(review: Review, path: Path, answers: Answers) -> Preview:
    reading = propose_reading(path, review.recording, review.rater, answers, remembered_readings())
    return reading, plan_reading(review, reading)


class ImportDialog(Dialog):
    def __init__(
        self, parent: QWidget, session: Session, preview: Preview, chosen: Callable[[Reading], object], answers: Answers
    ) -> None:
        self._reading = preview[0]
        super().__init__(parent, f"Import {self._reading.path.name}", "Import")
        self._session, self._chosen, self._reader = session, chosen, LatestOnly(session.jobs)
        self._answers = answers
        self._is_open, self.is_current = True, False
        self._raised: dict[Topic, str] = {}
        """What has been a question or was remembered, with the reason. It keeps its place once it is answered."""
        self.boxes: dict[Topic, QComboBox] = {}
        self._choices = QScrollArea(widgetResizable=True)
        self._choices.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._choices.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        columns = preview_columns(session.recording).items()
        self.table = ItemTable[Row]([TableColumn(title, text, _WIDEST.get(title, "")) for title, text in columns])
        self._heading, self.summary = plain_label(wrap=True), plain_label(wrap=True)
        marks = QWidget()
        column(marks, self.table, self.summary, margin=0).setSpacing(6)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self._choices)
        splitter.addWidget(marks)
        splitter.setSizes([430, 730])
        self.body.addWidget(self._heading)
        self.body.addWidget(splitter, 1)
        self.resize(1180, 560)
        self.finished.connect(lambda: setattr(self, "_is_open", False))
        self._show(self._answers, preview)

    def confirm(self) -> None:
        if self._reading.problem or not self.is_current:
            raise ReviewerError("correct the reading first")
        self._chosen(self._reading)

    def _answer(self, topic: Topic, box: QComboBox, _index: int) -> None:
        if box.currentData() is None:
            return
        self._answers = answers = with_answer(self._answers, topic, box.currentData())
        self.is_current = False
        self._enable()
        work = partial(preview_of, self._session.review.seen_by(), self._reading.path, answers)
        self._reader.request(work, partial(self._show, answers), self._refuse)

    def _enable(self) -> None:
        for button in self.buttons.buttons():
            if self.buttons.buttonRole(button) == QDialogButtonBox.ButtonRole.AcceptRole:
                button.setEnabled(self.is_current and not self._reading.problem)

    def _refuse(self, error: ReviewerError) -> None:
        if self._is_open:
            self.summary.setText("⚠ " + sentence(error))

    def _show(self, answers: Answers, preview: Preview) -> None:
        if not self._is_open or answers is not self._answers:
            return
        self._reading, imported = reading, _ = preview
        self.is_current = True
        asked = "It leaves something open: check the answers on the left." if reading.questions else ""
        self._heading.setText(f"Read as {reading.format}. {asked or 'Correct the reading if a mark looks wrong.'}")
        self.table.set_items(imported.rows)
        self.summary.setText(" ".join((f"This gives {imported.summary}.", *imported.notices[:_MOST_NOTICES])))
        if any(choice.value is None for choice in reading.choices):
            self.summary.setText("The marks are shown once the question is answered.")
        elif reading.problem:
            self._refuse(ReviewerError(reading.problem.cause.partition("; give --")[0]))
        self._fill(reading.choices)
        self._enable()

    def _fill(self, choices: tuple[Choice, ...]) -> None:
        focused = next((topic for topic, box in self.boxes.items() if box.hasFocus()), None)
        scrolled = self._choices.verticalScrollBar().value()
        for choice in choices:
            if choice.question:
                self._raised[choice.topic] = sentence(ReviewerError(choice.question))
            elif choice.is_remembered:
                self._raised.setdefault(choice.topic, "As you chose last time.")
        page, self.boxes = QWidget(), {}
        form = QFormLayout(page)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        raised_count = sum(choice.topic in self._raised for choice in choices)
        for number, choice in enumerate(sorted(choices, key=lambda choice: choice.topic not in self._raised)):
            if 0 < number == raised_count:
                form.addRow(QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken))
            if reason := self._raised.get(choice.topic):
                label = plain_label(reason, wrap=True)
                label.setStyleSheet("font-weight: bold" * bool(choice.question))
                form.addRow(label)
            title = plain_label(choice.title, wrap=True)
            title.setFixedWidth(170)
            form.addRow(title, self._box(choice))
        # The old page may be the sender of the signal that is being handled.
        if old := self._choices.takeWidget():
            old.deleteLater()
        self._choices.setWidget(page)
        self._choices.verticalScrollBar().setValue(scrolled)
        topic = focused if focused in self.boxes else next((each.topic for each in choices if each.question), None)
        if topic:
            self.boxes[topic].setFocus()

    def _box(self, choice: Choice) -> QComboBox:
        shown = dict(islice(choice.options.items(), _MOST_OPTIONS))
        shown |= {} if choice.value is None else {choice.value: choice.options[choice.value]}
        options = [(text[:80], value) for value, text in shown.items()]
        box = combo([("Choose…", None), *options] if choice.value is None else options, choice.value)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(12)
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        box.setAccessibleName(choice.title)
        box.activated.connect(partial(self._answer, choice.topic, box))
        self.boxes[choice.topic] = box
        return box
