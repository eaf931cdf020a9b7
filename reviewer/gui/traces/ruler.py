"""The ruler: what it measures, and its box and reading."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from reviewer.dsp.montages import Row
from reviewer.dsp.pages import read_traces
from reviewer.dsp.rhythms import rhythm_hz
from reviewer.gui.drawing.shapes import draw_text, font, pen
from reviewer.gui.shell.state.view import View
from reviewer.gui.shell.theme import Theme
from reviewer.gui.traces.page import Page
from reviewer.spans import Span

_LONGEST_WAVE_S = 2.0


@dataclass(frozen=True)
class Ruler:
    """A stretch of one line, measured on the filtered samples rather than on pixels."""

    row: Row
    span: Span
    lowest: float
    highest: float
    rhythm_hz: float | None

    @classmethod
    def on(cls, view: View, row: Row, span: Span) -> "Ruler | None":
        if row.derivation is None or span.duration_s <= 0:
            return None
        trace = read_traces(view.recording, [(row.derivation, view.filters_of(row))], span)[0]
        values = trace.values[(trace.times_s >= span.start_s) & (trace.times_s <= span.stop_s)]
        if not np.isfinite(values).any():
            return None
        rhythm = rhythm_hz(values, row.derivation.sfreq)
        return cls(row, span, float(np.nanmin(values)), float(np.nanmax(values)), rhythm)

    @property
    def text(self) -> str:
        duration_s, height = self.span.duration_s, self.highest - self.lowest
        rate = f"{1 / duration_s:.1f} Hz as one wave" if duration_s <= _LONGEST_WAVE_S else "no steady rhythm"
        return " · ".join(
            [
                f"{duration_s * 1000:.0f} ms" if duration_s < 1 else f"{duration_s:.2f} s",
                f"{height:.{0 if height >= 100 else 1}f} {self.row.unit} peak to peak",
                f"rhythm {self.rhythm_hz:.1f} Hz" if self.rhythm_hz else rate,
            ]
        )


def draw_ruler(painter: QPainter, page: Page, ruler: Ruler, theme: Theme) -> None:
    index = next((index for index, line in enumerate(page.lines) if line.row == ruler.row), None)
    if index is None:
        return
    corners = zip(ruler.span, (ruler.lowest, ruler.highest), strict=True)
    box = QRectF(*(QPointF(page.axis.x(time_s), page.y(index, value)) for time_s, value in corners)).normalized()
    painter.setPen(pen(theme.alarm, width=2))
    painter.drawRect(box)
    painter.setFont(font(12, bold=True))
    text = f"{ruler.row.name}: {ruler.text}"
    width = painter.fontMetrics().horizontalAdvance(text) + 2
    x = max(page.plot.left(), min(box.left(), page.plot.right() - width))
    draw_text(painter, QRectF(x, page.plot.bottom() + 1, width, 18), text, theme.paper, backing=theme.alarm)
