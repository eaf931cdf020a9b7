"""Asks what a table of samples leaves unsaid, over a preview of it."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from reviewer.errors import ReviewerError
from reviewer.gui.shell.widgets import Dialog, combo, plain_label
from reviewer.recording.channels import VOLTAGE_UNITS, microvolts_per
from reviewer.recording.readers.text.layout import TextLayout, TextPreview

_MISSING = {"sfreq": "its sampling rate", "unit": "its unit", "channels": "its channels' names"}
_CHANGING = "Marks keep their times in seconds, so a new rate moves the signal under any that are already there."


class TextLayoutDialog(Dialog):
    def __init__(
        self, parent: QWidget, path: Path, preview: TextPreview, answered: Callable[[TextLayout], object]
    ) -> None:
        super().__init__(parent, "Describe this table", "Open")
        self._answered = answered
        suggested = preview.suggested
        missing = " or ".join(_MISSING[name] for name in preview.missing)
        text = f"{path.name} does not state {missing}. Check the guesses below." if missing else _CHANGING
        text += " Your answer is remembered."
        self.rate = QLineEdit(f"{suggested.sfreq:.10g}" if suggested.sfreq else "")
        guess = next(
            (unit for unit, scale in VOLTAGE_UNITS.items() if scale == microvolts_per(suggested.unit or "")), ""
        )
        self.unit = combo([("", ""), *((unit, unit) for unit in VOLTAGE_UNITS)], guess)
        form = QFormLayout()
        form.addRow("Samples a second:", self.rate)
        form.addRow("Unit of the values:", self.unit)
        self.table = QTableWidget(len(preview.rows) + 1, len(preview.columns))
        self.table.setHorizontalHeaderLabels([name or str(number) for number, name in enumerate(preview.columns, 1)])
        self.table.setVerticalHeaderLabels(["Name", *([""] * len(preview.rows))])
        self.names = [QLineEdit(name) for name in suggested.channels or [""] * len(preview.columns)]
        for column, field in enumerate(self.names):
            self.table.setCellWidget(0, column, field)
        for row, cells in enumerate(preview.rows, 1):
            for column, cell in enumerate(cells):
                item = QTableWidgetItem(cell)
                item.setFlags(Qt.ItemFlag.ItemIsEnabled)
                self.table.setItem(row, column, item)
        self.body.addWidget(plain_label(text, wrap=True))
        self.body.addLayout(form)
        self.body.addWidget(plain_label("Name each column after its electrode, such as Fp1. Write - to leave one out."))
        self.body.addWidget(self.table)
        self.resize(900, 480)

    def confirm(self) -> None:
        try:
            sfreq = float(self.rate.text().replace(",", "."))
        except ValueError:
            raise ReviewerError("give the number of samples a second") from None
        if not self.unit.currentData():
            raise ReviewerError("choose the unit of the values")
        self._answered(TextLayout(sfreq, self.unit.currentData(), tuple(field.text().strip() for field in self.names)))
