"""Measures the screen, so that µV/mm and mm/s are real millimetres."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from reviewer.gui.drawing.shapes import pen
from reviewer.gui.screen import calibrate, is_calibrated, pixels_a_mm
from reviewer.gui.widgets import Dialog, plain_label, row

if TYPE_CHECKING:
    from reviewer.gui.window import Window

BAR_PIXELS = 500


class _Bar(QWidget):
    def paintEvent(self, event: QPaintEvent) -> None:
        bar = QRectF((self.width() - BAR_PIXELS) // 2, 18, BAR_PIXELS, 8)
        with QPainter(self) as painter:
            painter.fillRect(bar, self.palette().highlight())
            painter.setPen(pen(self.palette().text().color().name()))
            for x in (bar.left(), bar.right()):
                painter.drawLine(QLineF(x, 4, x, 40))


class CalibrationDialog(Dialog):
    def __init__(self, window: "Window") -> None:
        super().__init__(window, "Calibrate the screen")
        self._window = window
        known = "has been calibrated" if is_calibrated(window.preferences, window.screen()) else "is not calibrated yet"
        bar = _Bar()
        bar.setMinimumSize(BAR_PIXELS + 40, 44)
        self.length = QDoubleSpinBox(suffix=" mm", decimals=1, minimum=20, maximum=1000)
        self.length.setValue(BAR_PIXELS / pixels_a_mm(window.preferences, window.screen()))
        text = f"This screen {known}. Hold a ruler against the bar and enter its length. Each screen keeps its own."
        self.body.addWidget(plain_label(text, wrap=True))
        self.body.addWidget(bar)
        self.body.addLayout(row(plain_label("The bar measures"), self.length, None))
        self.length.setFocus()
        self.length.selectAll()

    def confirm(self) -> None:
        self.length.interpretText()
        calibrate(self._window.preferences, self._window.screen(), BAR_PIXELS / self.length.value())
        if self._window.has_recording:
            self._window.session.appearance_changed.emit()
