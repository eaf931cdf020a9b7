"""A mark in small: a few lines of the montage, always over the same length of time so that rhythms compare."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from reviewer.dsp.montages import Row
from reviewer.dsp.pages import Trace, read_traces
from reviewer.gui.drawing.shapes import RIGHT, clipped, draw_polylines, draw_text, font, polylines
from reviewer.gui.shell.state.view import View, stepped
from reviewer.gui.shell.theme import Theme
from reviewer.spans import Span

LENGTH_S = 8.0
_NAMES_WIDTH = 46
_COLUMNS = 400
_SPACINGS_UV = (20.0, 50.0, 100.0, 150.0, 200.0, 300.0, 500.0, 700.0, 1000.0, 2000.0)


class Thumbnail(NamedTuple):
    span: Span
    window: Span
    rows: Sequence[Row]
    traces: list[Trace]
    range_uv: float
    """The peak-to-peak size inside the mark, on the lines where it is larger."""


def read_thumbnail(view: View, rows: Sequence[Row], span: Span) -> Thumbnail:
    start_s = span.start_s - max(1.0, (LENGTH_S - span.duration_s) / 2)
    window = Span(start_s, start_s + LENGTH_S)
    lines = [(row.derivation, view.filters_of(row)) for row in rows if row.derivation]
    traces, ranges_uv = [], [0.0]
    for times_s, values in read_traces(view.recording, lines, window, _COLUMNS):
        known = np.isfinite(values)
        traces.append(Trace(times_s, values - np.median(values[known]) if known.any() else values))
        inside = values[known & (np.abs(times_s - span.middle_s) <= max(span.duration_s, 1.0) / 2)]
        ranges_uv += [float(np.ptp(inside))] if inside.size else []
    return Thumbnail(span, window, rows, traces, float(np.percentile(ranges_uv, 75)))


def fitting_spacing_uv(thumbnails: Sequence[Thumbnail]) -> float:
    """The voltage between two lines. One for the screenful, so that sizes compare."""
    return stepped(_SPACINGS_UV, float(np.median([each.range_uv for each in thumbnails])) / 1.3, 1)


def stepped_spacing_uv(spacing_uv: float, direction: int) -> float:
    return stepped(_SPACINGS_UV, spacing_uv, direction)


def draw_thumbnail(
    painter: QPainter, area: QRectF, thumbnail: Thumbnail, spacing_uv: float, colour: str, theme: Theme
) -> None:
    """Negative is up, as on the page."""
    row_height = area.height() / (len(thumbnail.traces) + 0.6)
    painter.setFont(font(10))
    for number, row in enumerate(thumbnail.rows):
        room = QRectF(area.left(), area.top() + row_height * (number + 0.8) - 6, _NAMES_WIDTH - 3, 12)
        draw_text(painter, room, row.name.removeprefix("EEG "), theme.sides[row.side], RIGHT)
    area = area.adjusted(_NAMES_WIDTH, 0, 0, 0)
    window, per_s = thumbnail.window, area.width() / LENGTH_S
    with clipped(painter, area):
        left = area.left() + (thumbnail.span.start_s - window.start_s) * per_s
        width = max(2.0, min(thumbnail.span.duration_s, LENGTH_S) * per_s)
        painter.fillRect(QRectF(left, area.top(), width, area.height()), theme.tint(colour, 0.14))
        for second in range(1, round(LENGTH_S)):
            painter.fillRect(
                QRectF(round(area.left() + second * per_s), area.top(), 1, area.height()), theme.veil(theme.ink, 0.2)
            )
        for number, (times_s, values) in enumerate(thumbnail.traces):
            xs = area.left() + (times_s - window.start_s) * per_s
            ys = area.top() + row_height * (number + 0.8 + values / spacing_uv)
            draw_polylines(painter, polylines(xs, ys), theme.sides[thumbnail.rows[number].side])
