"""Chooses what the report covers, and takes the reader's own words."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QWidget,
)

from reviewer.gui.shell.context import Context
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.widgets import Dialog, button, combo, plain_label, row, tooltip_text
from reviewer.recording.opening import RECORDING_SUFFIXES
from reviewer.report.findings import shortfall
from reviewer.report.settings import THRESHOLD_LIMITS_S, ReportSettings, keep_settings, kept_settings
from reviewer.report.writing import FORMATS


class ReportChoice:
    """It lasts while the recording is open, so that a second format or a second try needs no choosing again."""

    def __init__(self, _context: Context) -> None:
        self.ending, self.rater, self.same_patient = ".pdf", "", False
        self.others: list[Path] = []


class ReportDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, choice: ReportChoice, chosen: Callable[[], bool]) -> None:
        """`chosen` is false when the user drew back, and the dialog then stays."""
        super().__init__(parent, "Report", "Save report…")
        self._session, self._choice, self._chosen = session, choice, chosen
        self._has_started = self._has_warned = False
        review = session.review
        settings = self._shown = kept_settings(review) or ReportSettings()
        self.text = _text_box(settings.text, "Your findings and impression, printed under the key numbers.")
        self.medication = _text_box(settings.medication, "One note a line, such as: 2024-03-01 ethosuximide 500 mg")
        self.threshold = QDoubleSpinBox(suffix=" s", decimals=1, singleStep=0.5)
        self.threshold.setRange(*THRESHOLD_LIMITS_S)
        self.threshold.setValue(settings.seizure_s)
        self.others = QListWidget()
        self.others.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.same_patient = QCheckBox("All are one patient's, whatever the files say")
        self.same_patient.setChecked(choice.same_patient)
        self._remove = button("Remove", self._remove_selected)
        self.rater = combo([(name, name) for name in review.output_raters], choice.rater)
        self.format = combo([(f"{title} ({ending})", ending) for ending, title in FORMATS.items()], choice.ending)
        self.state = plain_label(wrap=True)
        for box, lines in ((self.text, 7), (self.medication, 4), (self.others, 4)):
            box.setMinimumHeight(lines * self.fontMetrics().lineSpacing() + 10)
            box.setMaximumHeight(box.maximumHeight() if box is self.text else box.minimumHeight())

        form = QFormLayout()
        form.addRow("Your &comment", self.text)
        form.addRow("&Medication", self.medication)
        form.addRow("Shortest seizure", row(self.threshold, plain_label("Shorter discharges are counted apart."), None))
        form.addRow("Earlier or later recordings", self.others)
        form.addRow("", row(button("Add recordings…", self._add), self._remove, self.same_patient, None))
        form.addRow("&Decisions of", self.rater)
        form.addRow("&Format", self.format)
        self.body.addLayout(form)
        self.body.addWidget(self.state)
        self.others.itemSelectionChanged.connect(self._show_state)
        self.rater.currentIndexChanged.connect(self._show_state)
        self._list(choice.others)
        self.resize(720, 480)
        self.text.setFocus()

    def confirm(self) -> None:
        self._keep()
        self._has_started = self._chosen()

    def accept(self) -> None:
        if self.attempt(self.confirm) and self._has_started:
            self.done(self.DialogCode.Accepted)

    def reject(self) -> None:
        """What was typed is kept all the same: Escape must not cost the reader a page of text."""
        if self.attempt(self._keep) or self._has_warned:
            super().reject()
        self._has_warned = True

    def _keep(self) -> None:
        choice = self._choice
        choice.ending, choice.rater = self.format.currentData(), self.rater.currentData()
        choice.others, choice.same_patient = self._paths, self.same_patient.isChecked()
        settings = ReportSettings(self.threshold.value(), self.text.toPlainText(), self._shown.medication)
        try:
            settings = replace(settings, medication=self.medication.toPlainText())
        finally:
            # The comment is kept even when a medication note is refused.
            self._session.apply(keep_settings(self._session.review, settings, self._shown))
            self._shown = settings

    @property
    def _paths(self) -> list[Path]:
        return [Path(self.others.item(index).data(Qt.ItemDataRole.UserRole)) for index in range(self.others.count())]

    def _add(self) -> None:
        pattern = f"Recordings ({' '.join(f'*{suffix}' for suffix in RECORDING_SUFFIXES)});;All files (*)"
        names, _ = QFileDialog.getOpenFileNames(
            self, "Add recordings", str(self._session.recording.path.parent), pattern
        )
        self._list([Path(name) for name in names])

    def _list(self, paths: list[Path]) -> None:
        known = {path.resolve() for path in (self._session.recording.path, *self._paths)}
        for path in paths:
            if path.resolve() not in known:
                item = QListWidgetItem(path.name, self.others)
                item.setData(Qt.ItemDataRole.UserRole, str(path))
                item.setToolTip(tooltip_text(str(path)))
        self._show_state()

    def _remove_selected(self) -> None:
        for item in self.others.selectedItems():
            self.others.takeItem(self.others.row(item))
        self._show_state()

    def _show_state(self) -> None:
        self._remove.setEnabled(bool(self.others.selectedItems()))
        self.same_patient.setEnabled(self.others.count() > 0)
        still_open = shortfall(self._session.review.seen_by(self.rater.currentData()))
        unfinished = f"⚠ This review is unfinished, and the report will say so: {still_open}.\n" if still_open else ""
        self.state.setText(f"{unfinished}The comment, medication and shortest seizure are kept with this review.")


def _text_box(text: str, hint: str) -> QPlainTextEdit:
    box = QPlainTextEdit()
    box.setPlainText(text)
    box.setPlaceholderText(hint)
    box.setTabChangesFocus(True)
    return box
