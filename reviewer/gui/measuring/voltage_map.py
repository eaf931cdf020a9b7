"""The voltage over the scalp at the cursor, seen from above."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPaintEvent

from reviewer.dsp.derivations import Deriver
from reviewer.errors import ReviewerError
from reviewer.gui.drawing.shapes import CENTRE, RIGHT, draw_text, font, heat_image, pen
from reviewer.gui.measuring.state import scalp_voltages, voltage_field
from reviewer.gui.measuring.tool_tab import ToolTab
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.widgets import sentence
from reviewer.recording.electrodes import POSITIONS, TEN_TWENTY
from reviewer.recording.moments import time_text

_BLUE_TO_RED = ("#2150db", "#a4a8e8", "#ebe9e9", "#ec9580", "#bf0206")
_FEWEST_ELECTRODES = 8


class VoltageMapTab(ToolTab):
    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace, "Map")
        self.voltages: dict[str, float] = {}
        self.caption = ""
        self.names: dict[str, str] = {}
        """Each electrode as the traces spell it."""
        self._field = QImage()
        self._radius, self._top_uv = 1.15, 1.0
        self.session.cursor_moved.connect(self.refresh_soon)

    def refresh(self) -> None:
        session, time_s = self.session, self.session.cursor_s
        self.voltages = {}
        try:
            if time_s is None:
                raise ReviewerError("click on the traces to put the cursor")
            voltages = scalp_voltages(session.view, time_s)
            if len(voltages) < _FEWEST_ELECTRODES:
                raise ReviewerError(f"a map needs {_FEWEST_ELECTRODES} electrodes; here are {len(voltages)}")
        except ReviewerError as error:
            self.caption = sentence(error)
        else:
            deriver = Deriver(session.recording.channels)
            self.voltages, self.names = voltages, {name: deriver.spelled(name) for name in voltages}
            self.caption = f"{time_text(session.recording, time_s, 3)}, against the average"
            self._top_uv = 10 * max(1, math.ceil(max(map(abs, voltages.values())) / 10))
            self._radius = 0.15 + max(1.0, *(math.hypot(*POSITIONS[name]) for name in voltages))
            self._field = heat_image(0.5 + voltage_field(voltages, self._radius, 64) / (2 * self._top_uv), _BLUE_TO_RED)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self.session.theme
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.setFont(font(12))
            draw_text(painter, QRectF(4, 4, self.width() - 8, 18), self.caption, theme.ink, CENTRE)
            if not self.voltages:
                return
            bar = QRectF(70, self.height() - 22, self.width() - 140, 10)
            painter.drawImage(bar, heat_image(np.linspace(0, 1, 64)[None], _BLUE_TO_RED))
            draw_text(painter, QRectF(0, bar.top() - 3, 66, 16), f"−{self._top_uv:g} µV", theme.ink, RIGHT)
            draw_text(painter, QRectF(bar.right() + 4, bar.top() - 3, 66, 16), f"+{self._top_uv:g} µV", theme.ink)
            self._draw_head(painter, min(self.width() - 44, self.height() - 76) / 2)

    def _draw_head(self, painter: QPainter, size: float) -> None:
        theme = self.session.theme
        painter.translate(self.width() / 2, self.height() / 2 + 4)
        head = QRectF(-size, -size, 2 * size, 2 * size)
        outline = QPainterPath()
        outline.addEllipse(head)
        painter.setClipPath(outline)
        painter.drawImage(head, self._field)
        painter.setClipping(False)
        painter.setPen(pen(theme.ink, width=1.5))
        painter.drawPath(outline)
        painter.drawPolyline([QPointF(-12, -size), QPointF(0, -size - 14), QPointF(12, -size)])
        for x, text in ((-size - 20, "L"), (size + 4, "R")):
            draw_text(painter, QRectF(x, -8, 16, 16), text, theme.ink, CENTRE)
        painter.setFont(font(10))
        painter.setBrush(Qt.GlobalColor.black)
        for name in self.voltages:
            point = QPointF(POSITIONS[name][0], -POSITIONS[name][1]) * (size / self._radius)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.drawEllipse(point, 1.8, 1.8)
            if name in TEN_TWENTY or len(self.voltages) < 24:
                draw_text(painter, QRectF(point.x() - 16, point.y() + 2, 32, 12), self.names[name], "#000000", CENTRE)
