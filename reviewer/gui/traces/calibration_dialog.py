"""Measures the screen, so that µV/mm and mm/s are real millimetres."""

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from reviewer.gui.drawing.screen import calibrate, is_calibrated, pixels_a_mm
from reviewer.gui.drawing.shapes import pen
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.widgets import Dialog, plain_label, row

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
    def __init__(self, context: Context) -> None:
        super().__init__(context.widget, "Calibrate the screen")
        self._context = context
        known = (
            "has been calibrated"
            if is_calibrated(context.preferences, context.widget.screen())
            else "is not calibrated yet"
        )
        bar = _Bar()
        bar.setMinimumSize(BAR_PIXELS + 40, 44)
        self.length = QDoubleSpinBox(suffix=" mm", decimals=1, minimum=20, maximum=1000)
        self.length.setValue(BAR_PIXELS / pixels_a_mm(context.preferences, context.widget.screen()))
        text = f"This screen {known}. Hold a ruler against the bar and enter its length. Each screen keeps its own."
        self.body.addWidget(plain_label(text, wrap=True))
        self.body.addWidget(bar)
        self.body.addLayout(row(plain_label("The bar measures"), self.length, None))
        self.length.setFocus()
        self.length.selectAll()

    def confirm(self) -> None:
        self.length.interpretText()
        calibrate(self._context.preferences, self._context.widget.screen(), BAR_PIXELS / self.length.value())
        if self._context.has_recording:
            self._context.session.appearance_changed.emit()
