"""The scalogram and a detector's lanes."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from reviewer.arrays import Floats
from reviewer.detectors.contract import Event, Lane
from reviewer.dsp.montages import Row
from reviewer.dsp.morlet import HIGHEST_HZ, LOWEST_HZ, Scalogram
from reviewer.dsp.pages import peak_decimated
from reviewer.gui.drawing.axis import RIGHT_MARGIN, TimeAxis
from reviewer.gui.drawing.shapes import (
    LEFT,
    RIGHT,
    clipped,
    draw_kept,
    draw_polylines,
    draw_text,
    font,
    heat_image,
    pen,
    polylines,
)
from reviewer.gui.shell.theme import Theme
from reviewer.spans import Span


def colour_top(scalogram: Scalogram, least: float) -> float:
    """`least`, doubled until a discharge's ridge is no longer one saturated patch."""
    strongest = float(np.fmax.reduce(scalogram.amplitude_uv, axis=None))
    return least * 2.0 ** math.ceil(math.log2(strongest / least / 1.5)) if 1.5 * least < strongest < math.inf else least


def draw_scalogram(
    painter: QPainter, axis: TimeAxis, area: QRectF, scalogram: Scalogram, row: Row, least_top: float, theme: Theme
) -> None:
    top = colour_top(scalogram, least_top)
    # The root lets the spikes' harmonics show beside a slow wave ten times their size.
    draw_image(painter, axis, area, heat_image(np.sqrt(scalogram.amplitude_uv / np.float32(top))), scalogram.window)
    left = QRectF(0, area.top(), area.left(), area.height() + 1)
    right = QRectF(area.right() + 1, area.top(), RIGHT_MARGIN - 1, area.height())
    draw_kept(painter, left, theme.paper, row.name, lambda painter: _draw_hertz(painter, area, row.name, theme))
    draw_kept(
        painter,
        right,
        theme.paper,
        (top, row.unit),
        lambda painter: _draw_colour_bar(painter, area, top, row.unit, theme),
    )


def draw_image(painter: QPainter, axis: TimeAxis, area: QRectF, image: QImage, window: Span) -> None:
    """At its own time, so that one left from the page before is never shown under the wrong traces."""
    if window.overlap_s(axis.window):
        width = window.duration_s * axis.pixels_a_second
        with clipped(painter, area):
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRectF(axis.x(window.start_s), area.top(), width, area.height()), image)


def _draw_hertz(painter: QPainter, area: QRectF, name: str, theme: Theme) -> None:
    is_slim = area.height() < 50
    painter.setFont(font(10, bold=True))
    room = QRectF(20, area.top(), area.left() - 27, 12) if is_slim else QRectF(2, area.top() + 21, area.left() - 42, 12)
    draw_text(painter, room, name, theme.ink, RIGHT if is_slim else LEFT)
    painter.setFont(font(10))
    for hz in (3,) if is_slim else (1, 3, 10, 30) if area.height() < 130 else (1, 2, 3, 5, 10, 20, 30):
        y = area.bottom() - area.height() * math.log(hz / LOWEST_HZ) / math.log(HIGHEST_HZ / LOWEST_HZ)
        label = QRectF(area.left() - 46, min(max(y - 6, area.top()), area.bottom() - 12), 39, 12)
        draw_text(painter, label, f"{hz} Hz", theme.faint, RIGHT)
        painter.drawLine(QLineF(area.left() - 4, y, area.left(), y))


def _draw_colour_bar(painter: QPainter, area: QRectF, top: float, unit: str, theme: Theme) -> None:
    painter.setFont(font(10))
    bar = QRectF(area.right() + 5, area.top(), 8, area.height())
    painter.drawImage(bar, heat_image(np.linspace(0, 1, 64)[:, None]))
    for y, text in (
        (bar.top(), f"{top:g}"),
        (bar.top() + 11, unit),
        (bar.center().y() - 6, f"{top / 4:.3g}" if area.height() >= 56 else ""),
        (bar.bottom() - 12, "0" if area.height() >= 36 else ""),
    ):
        draw_text(painter, QRectF(bar.right() + 3, y, RIGHT_MARGIN - 17, 12), text, theme.faint)


def draw_lane(painter: QPainter, axis: TimeAxis, area: QRectF, lane: Lane, theme: Theme, *, with_legend: bool) -> None:
    low, high = _limits(lane)

    def height_of(values: Floats) -> Floats:
        shares = (_scaled(lane, values) - low) / (high - low)
        ys: Floats = area.bottom() - 2 - np.minimum(np.maximum(shares, 0), 1) * (area.height() - 4)
        return ys

    if lane.heatmap:
        draw_image(painter, axis, area, heat_image(lane.heatmap.values), lane.heatmap.window)
    with clipped(painter, area):
        for span in lane.active:
            if span.overlap_s(axis.window):
                painter.fillRect(axis.rect(span, area.top(), area.height()), theme.tint(theme.accent, 0.16))
        for number, curve in enumerate(lane.curves):
            positions, values = peak_decimated(curve.values, int(axis.width))
            xs = axis.x(curve.times_s[positions.astype(int)])
            draw_polylines(painter, polylines(xs, height_of(values)), theme.curves[number % len(theme.curves)])
    painter.setFont(font(10))
    margin = QRectF(area.right() + 5, area.top(), RIGHT_MARGIN - 6, 12)
    if lane.threshold is not None:
        y = float(height_of(np.array([lane.threshold]))[0])
        painter.setPen(pen(theme.alarm, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(area.left(), y, area.right(), y))
        margin.moveTop(min(max(y - 6, area.top()), area.bottom() - 12))
        draw_text(painter, margin, f"{lane.threshold:.3g}", theme.alarm)
    elif lane.heatmap:
        draw_text(painter, margin, f"{lane.heatmap.range_hz[1]:g} Hz", theme.faint)
        draw_text(painter, margin.translated(0, area.height() - 12), f"{lane.heatmap.range_hz[0]:g} Hz", theme.faint)
    draw_text(painter, QRectF(2, area.top(), axis.left - 8, area.height()), lane.title, theme.ink, RIGHT)
    x = area.left() + 5
    for number, curve in enumerate(lane.curves if with_legend or len(lane.curves) > 1 else ()):
        if curve.name == lane.title:
            continue
        room = QRectF(x, area.top() + 1, max(0.0, area.right() - x), 12)
        x += 8 + draw_text(painter, room, curve.name, theme.curves[number % len(theme.curves)], backing=theme.paper)
    painter.setPen(pen(theme.grid))
    painter.drawRect(area)


def draw_verdicts(
    painter: QPainter, axis: TimeAxis, area: QRectF, detector: str, dropped: Sequence[Event], theme: Theme
) -> None:
    """Candidates that a check turned down, and which check. The detector's name stands in the margin."""
    painter.setFont(font(10))
    draw_text(painter, QRectF(2, area.top(), axis.left - 8, area.height()), detector, theme.faint, RIGHT)
    shown = sorted((event for event in dropped if event.span.overlap_s(axis.window)), key=lambda event: event.span)
    free_from = 0.0
    for event in shown:
        bar = axis.rect(event.span, area.bottom() - 2, 2)
        painter.fillRect(bar, theme.tint(theme.faint, 0.8))
        if bar.left() >= free_from and axis.right - bar.left() > 60:
            room = QRectF(bar.left() + 2, bar.top() - 12, axis.right - bar.left() - 4, 12)
            text = f"not proposed: {event.dropped_by}"
            free_from = bar.left() + 8 + draw_text(painter, room, text, theme.faint, backing=theme.paper)


def _scaled(lane: Lane, values: Floats) -> Floats:
    return np.log10(np.maximum(values, 1e-12)) if lane.logarithmic else values


def _limits(lane: Lane) -> tuple[float, float]:
    values = np.array(lane.limits or [], dtype=float)
    if not lane.limits:
        threshold = [] if lane.threshold is None else [lane.threshold]
        values = np.concatenate([np.array(threshold), *(curve.values for curve in lane.curves)])
    values = _scaled(lane, values[np.isfinite(values)])
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    return (low, high) if high > low else (low - 0.5, low + 0.5)
