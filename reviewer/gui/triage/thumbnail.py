"""A mark in small: a few lines of the montage, always over the same length of time so that rhythms compare."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from reviewer.dsp.montages import Row
from reviewer.dsp.pages import Trace, read_traces
from reviewer.gui.drawing.shapes import clipped, draw_polylines, polylines
from reviewer.gui.shell.state.view import View, stepped
from reviewer.gui.shell.theme import Theme
from reviewer.recording.channels import ChannelKind
from reviewer.spans import Span

LENGTH_S = 8.0
_MOST_ROWS = 6
_COLUMNS = 400
_SPACINGS_UV = (20.0, 50.0, 100.0, 150.0, 200.0, 300.0, 500.0, 700.0, 1000.0, 2000.0)


class Thumbnail(NamedTuple):
    span: Span
    window: Span
    traces: list[Trace]
    range_uv: float
    """The peak-to-peak size inside the mark, on the lines where it is larger."""


def thumbnail_rows(view: View) -> list[Row]:
    """The front of each chain, where absences are largest, and then others spread over the montage."""
    made = [row for row in view.rows if row.derivation]
    rows = [row for row in made if row.kind is ChannelKind.EEG and not row.bad] or made
    count = min(len(rows), _MOST_ROWS)
    fronts = [number for number, row in enumerate(rows) if not number or row.chain != rows[number - 1].chain]
    spread = [len(rows) - 1 - number * len(rows) // count for number in range(count)]
    chosen = list(dict.fromkeys([*(fronts if len(fronts) <= count else ()), *spread]))[:count]
    return [rows[number] for number in sorted(chosen)]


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
    return Thumbnail(span, window, traces, float(np.percentile(ranges_uv, 75)))


def fitting_spacing_uv(thumbnails: Sequence[Thumbnail]) -> float:
    """The voltage between two lines. One for the screenful, so that sizes compare."""
    return stepped(_SPACINGS_UV, float(np.median([each.range_uv for each in thumbnails])) / 1.3, 1)


def stepped_spacing_uv(spacing_uv: float, direction: int) -> float:
    return stepped(_SPACINGS_UV, spacing_uv, direction)


def draw_thumbnail(
    painter: QPainter, area: QRectF, thumbnail: Thumbnail, spacing_uv: float, colour: str, theme: Theme
) -> None:
    """Negative is up, as on the page."""
    window, per_s = thumbnail.window, area.width() / LENGTH_S
    row_height = area.height() / (len(thumbnail.traces) + 0.6)
    with clipped(painter, area):
        left = area.left() + (thumbnail.span.start_s - window.start_s) * per_s
        width = max(2.0, min(thumbnail.span.duration_s, LENGTH_S) * per_s)
        painter.fillRect(QRectF(left, area.top(), width, area.height()), theme.tint(colour, 0.14))
        for second in range(1, round(LENGTH_S)):
            painter.fillRect(
                QRectF(round(area.left() + second * per_s), area.top(), 1, area.height()), QColor(theme.grid)
            )
        for number, (times_s, values) in enumerate(thumbnail.traces):
            xs = area.left() + (times_s - window.start_s) * per_s
            ys = area.top() + row_height * (number + 0.8 + values / spacing_uv)
            draw_polylines(painter, polylines(xs, ys), theme.ink)
