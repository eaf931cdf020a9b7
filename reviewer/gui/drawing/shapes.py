"""Lines, text and images, drawn the fast way."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache

import numpy as np
import shiboken6
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter, QPen, QPixmap, QPixmapCache, QPolygonF

from reviewer.arrays import Floats, Integers
from reviewer.detectors.intervals import runs_of

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
VIRIDIS = ("#440154", "#472c7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725")


@lru_cache(maxsize=256)
def pen(colour: str, style: Qt.PenStyle = Qt.PenStyle.SolidLine, width: float = 1.0) -> QPen:
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap)


@cache
def font(pixels: int, *, bold: bool = False) -> QFont:
    result = QFont()
    result.setPixelSize(pixels)
    result.setBold(bold)
    return result


@lru_cache(maxsize=256)
def text_width(text: str, pixels: int) -> int:
    return QFontMetrics(font(pixels)).horizontalAdvance(text)


@contextmanager
def clipped(painter: QPainter, area: QRectF) -> Iterator[None]:
    painter.save()
    painter.setClipRect(area.toRect(), Qt.ClipOperation.IntersectClip)
    try:
        yield
    finally:
        painter.restore()


def draw_kept(painter: QPainter, area: QRectF, paper: str, key: object, draw: Callable[[QPainter], None]) -> None:
    """Calls `draw` once for each `key` and copies the result from then on. For margins that pages share."""
    if painter.testRenderHint(QPainter.RenderHint.Antialiasing):
        draw(painter)
        return
    box, ratio = area.toRect(), painter.device().devicePixelRatioF()
    name = repr((box.getRect(), ratio, paper, key))
    picture = QPixmap()
    if not QPixmapCache.find(name, picture):
        picture = QPixmap(box.size() * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(QColor(paper))
        with QPainter(picture) as inner:
            inner.translate(-box.topLeft())
            draw(inner)
        QPixmapCache.insert(name, picture)
    painter.drawPixmap(box.topLeft(), picture)


def polylines(xs: Floats, ys: Floats) -> list[QPolygonF]:
    """The points as lines to draw, one for each stretch between NaNs. `ys` may have several rows."""
    # Qt's line drawing overflows far outside the picture.
    rows = np.atleast_2d(np.clip(ys, -20000, 20000))
    is_whole = bool(rows.size) and not np.isnan(rows).any()
    lines = []
    for row in rows:
        for first, stop in [(0, row.size)] if is_whole else runs_of(np.isfinite(row)):
            # Filled in place. pyqtgraph can do the same, but importing it adds a third to the time to the first page.
            line = QPolygonF()
            line.resize(stop - first)
            memory = shiboken6.VoidPtr(line.data(), 16 * (stop - first), True)  # type: ignore[call-arg, arg-type]
            points = np.frombuffer(memory, np.float64)  # type: ignore[call-overload]
            points[::2], points[1::2] = xs[first:stop], row[first:stop]
            lines.append(line)
    return lines


def draw_polylines(painter: QPainter, lines: list[QPolygonF], colour: str) -> None:
    """Draws the lines. On screen it uses hairlines, as any wider pen takes from 5 to 30 times as long."""
    on_paper = painter.testRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen(colour, width=0.7 if on_paper else 0))
    for line in lines:
        painter.drawPolyline(line)
    ratio = painter.device().devicePixelRatioF()
    if ratio >= 1.5 and not on_paper:
        # A second hairline beside the first keeps the weight on a dense screen.
        shift = QPointF(1 / ratio, 0)
        painter.translate(shift)
        for line in lines:
            painter.drawPolyline(line)
        painter.translate(-shift)


def draw_text(
    painter: QPainter, area: QRectF, text: str, colour: str, align: Qt.AlignmentFlag = LEFT, backing: str = ""
) -> float:
    """Draws one line of text, shortened to fit, on `backing` if given. Returns its width."""
    metrics = painter.fontMetrics()
    text = " ".join(text[:400].split())
    width = metrics.horizontalAdvance(text)
    if width > area.width():
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()))
        width = metrics.horizontalAdvance(text)
    spare = area.width() - width
    x = area.left() + (0 if align == LEFT else spare if align == RIGHT else spare / 2)
    top = area.center().y() - metrics.height() / 2
    if backing and text:
        painter.fillRect(QRectF(x - 2, top, width + 4, metrics.height()), QColor(backing))
    painter.setPen(pen(colour))
    painter.drawText(QPointF(x, top + metrics.ascent()), text)
    return width


@cache
def _colour_table(colours: tuple[str, ...]) -> Integers:
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in colours])
    places = np.linspace(0, 255, len(colours))
    red, green, blue = (np.interp(np.arange(256), places, part).astype(np.uint32) for part in stops.T)
    return np.asarray(0xFF000000 | red << 16 | green << 8 | blue, np.uint32)


def heat_image(values: Floats, colours: tuple[str, ...] = VIRIDIS) -> QImage:
    """A colour image of values from 0 to 1, the first row at the bottom. NaN is transparent."""
    missing = np.isnan(values[::-1])
    levels = np.fmin(np.fmax(values[::-1] * 255, 0), 255).astype(np.uint8)
    pixels = np.ascontiguousarray(_colour_table(colours).take(levels))
    pixels[missing] = 0
    form = QImage.Format.Format_ARGB32_Premultiplied if missing.any() else QImage.Format.Format_RGB32
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], form).copy()
