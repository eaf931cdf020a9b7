"""The ruler's box and reading."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from reviewer.gui.drawing.page import Page
from reviewer.gui.drawing.shapes import draw_text, font, pen
from reviewer.gui.drawing.theme import Theme
from reviewer.gui.state.measurement import Ruler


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
    y = min(box.bottom() + 4, page.plot.bottom() - 18)
    draw_text(painter, QRectF(x, y, width, 18), text, theme.paper, backing=theme.alarm)
