"""One screenful of the gallery: thumbnails, which of them are ticked, and where the keyboard is."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from reviewer.clock import duration_text
from reviewer.gui.drawing.shapes import RIGHT, draw_text, font, pen
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.theme import STATE_GLYPHS
from reviewer.gui.triage.thumbnail import Thumbnail, draw_thumbnail
from reviewer.recording.moments import time_text
from reviewer.review.marks import Mark
from reviewer.review.records import State

COLUMNS, ROWS = 4, 3
_CAPTION = 20


class GalleryTiles(QWidget):
    ticked_changed = Signal()
    opened = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.marks: list[Mark] = []
        self.thumbnails: list[Thumbnail] = []
        """Empty until all have been read."""
        self.ticked: set[int] = set()
        self.current = 0
        self.spacing_uv = 100.0
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(COLUMNS * 190, ROWS * 110)
        self.setAccessibleName("Thumbnails of marks")

    def area_of(self, number: int) -> QRectF:
        width, height = self.width() // COLUMNS, self.height() // ROWS
        return QRectF(number % COLUMNS * width, number // COLUMNS * height, width, height).adjusted(4, 4, -4, -4)

    def toggle(self) -> None:
        self.ticked ^= {self.current}
        self.ticked_changed.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for number in range(len(self.marks)):
                self._draw_tile(painter, number)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._point_at(event):
            self.toggle()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._point_at(event):
            self.opened.emit()

    def _point_at(self, event: QMouseEvent) -> bool:
        under = [number for number in range(len(self.marks)) if self.area_of(number).contains(event.position())]
        self.current = under[0] if under else self.current
        return bool(under)

    def _draw_tile(self, painter: QPainter, number: int) -> None:
        theme, mark, area = self._session.theme, self.marks[number], self.area_of(number)
        is_ticked, colour = number in self.ticked, theme.states[mark.state]
        painter.fillRect(area, QColor(theme.paper))
        if self.thumbnails:
            plot = area.adjusted(1, _CAPTION, -1, -1)
            draw_thumbnail(painter, plot, self.thumbnails[number], self.spacing_uv, colour, theme)
        caption = QRectF(area.left(), area.top(), area.width(), _CAPTION)
        painter.fillRect(caption, QColor(theme.accent) if is_ticked else theme.tint(theme.faint, 0.15))
        caption.adjust(5, 0, -5, 0)
        is_open = mark.state is State.UNDECIDED
        score = "" if mark.score is None else f"{mark.score:.2f}"
        painter.setFont(font(12, bold=not is_open))
        verdict = score if is_open else f"{STATE_GLYPHS[mark.state]} {mark.state}"
        ink = theme.paper if is_ticked else theme.ink
        used = draw_text(painter, caption, verdict, ink if is_open or is_ticked else colour, RIGHT)
        painter.setFont(font(12))
        time = time_text(self._session.recording, mark.span.start_s)
        text = f"{'☑' if is_ticked else '☐'} {time} · {duration_text(mark.span.duration_s)} · {mark.kind}"
        draw_text(painter, caption.adjusted(0, 0, -used - 6, 0), text, ink)
        painter.setPen(pen(theme.accent if is_ticked else theme.grid))
        painter.drawRect(area)
        if number == self.current:
            painter.setPen(pen(theme.ink, width=2))
            painter.drawRect(area.adjusted(-2, -2, 3, 3))
