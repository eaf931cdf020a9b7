"""A page of traces with its grid, names, clock and scale bar."""

from collections import defaultdict
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from reviewer.clock import duration_text, elapsed_text, since_midnight_s
from reviewer.gui.drawing.axis import RIGHT_MARGIN, TimeAxis
from reviewer.gui.drawing.shapes import (
    CENTRE,
    RIGHT,
    clipped,
    draw_kept,
    draw_polylines,
    draw_text,
    font,
    pen,
    text_width,
)
from reviewer.gui.shell.theme import LIGHT, Theme
from reviewer.gui.traces.labels import draw_edges, draw_flags, draw_marks, name_periods
from reviewer.gui.traces.page import HEADER, REMARK_PIXELS, STRIP, Overlay, Page
from reviewer.gui.traces.periods import periods_in
from reviewer.kinds import CONTEXT_KINDS
from reviewer.recording.moments import clock_at
from reviewer.recording.recording import Recording
from reviewer.report.periods import COLOURS
from reviewer.review.records import State
from reviewer.spans import Span

_ZEROS = str.maketrans("123456789", "0" * 9)


def draw_page(painter: QPainter, page: Page, overlay: Overlay, theme: Theme) -> None:
    with clipped(painter, page.plot):
        _draw_tints(painter, page, overlay, theme)
        draw_gaps(painter, page.recording, page.axis, page.plot, theme)
        draw_grid(painter, page.recording, page.axis, page.plot, theme)
    painter.setPen(pen(theme.grid))
    painter.drawRect(page.plot)
    _draw_names(painter, page, overlay.chosen_name, theme)
    _draw_remarks(painter, page, theme)
    margin = QRectF(page.axis.right + 1, page.plot.top(), 36, page.plot.height())
    scale = (page.sensitivity, page.pixels_a_mm, page.is_gain_automatic)
    draw_kept(painter, margin, theme.paper, scale, lambda painter: _draw_scale_bar(painter, page, theme))
    draw_marks(painter, page, overlay, theme)
    draw_flags(painter, page, overlay, theme)
    name_periods(painter, page, overlay, theme)
    _draw_clock(painter, page, overlay.reviewed, theme)
    # The traces come last and may run over the labels, so that the outer lines keep their peaks.
    with clipped(painter, QRectF(page.axis.left, 0, page.axis.width, page.frame.height)):
        for row, shapes in page.shapes:
            draw_polylines(painter, shapes, theme.faint if row.bad else theme.sides[row.side])
    draw_edges(painter, page, overlay, theme)


def draw_grid(painter: QPainter, recording: Recording, axis: TimeAxis, area: QRectF, theme: Theme) -> None:
    colour = theme.veil(theme.ink, 0.2)
    for time_s in axis.ticks(12, clock_offset_s=since_midnight_s(recording.start)):
        painter.fillRect(QRectF(round(axis.x(time_s)), area.top(), 1, area.height()), colour)


def draw_gaps(painter: QPainter, recording: Recording, axis: TimeAxis, area: QRectF, theme: Theme) -> None:
    beyond = Span(recording.duration_s, max(recording.duration_s, axis.window.stop_s))
    painter.setFont(font(11))
    for gap in (*recording.gaps, beyond):
        if gap.overlap_s(axis.window):
            rect = axis.rect(gap, area.top(), area.height())
            painter.fillRect(rect, QColor(theme.window))
            painter.fillRect(rect, QBrush(theme.tint(theme.faint, 0.4), Qt.BrushStyle.BDiagPattern))
            text = "end of the recording" if gap is beyond else f"not recorded: {duration_text(gap.duration_s)}"
            if rect.width() > 150:
                draw_text(painter, rect, text, theme.ink, CENTRE, theme.window)


def _draw_tints(painter: QPainter, page: Page, overlay: Overlay, theme: Theme) -> None:
    for kind, span in periods_in(overlay.conditions, page.axis.window):
        area = page.axis.rect(span, page.plot.top(), page.plot.height())
        painter.fillRect(area, theme.tint(COLOURS[kind], 0.22 if theme is LIGHT else 0.08))
    for mark in sorted(overlay.marks, key=lambda mark: -mark.span.duration_s):
        if mark.kind not in CONTEXT_KINDS:
            share = (0.2 if mark.id in overlay.selected_ids else 0.15) * (0.6 if mark.state is State.REJECTED else 1)
            area = page.axis.rect(mark.span, page.plot.top(), page.plot.height())
            painter.fillRect(area, theme.tint(theme.states[mark.state], share))
    if overlay.selected_span and overlay.selected_span.overlap_s(page.axis.window):
        area = page.axis.rect(overlay.selected_span, page.plot.top(), page.plot.height())
        painter.fillRect(area, theme.tint(theme.accent, 0.18))


def _draw_names(painter: QPainter, page: Page, chosen_name: str, theme: Theme) -> None:
    footnoted = {line.row.name for line in page.footnoted}
    labels = [
        (
            line.row.name,
            line.remark if line.trace else "",
            theme.sides[line.row.side] if line.trace and not line.row.bad else theme.faint,
            y,
            bool(line.remark) and page.has_remark_beside(line),
        )
        for line, y in zip(page.lines, page.centres, strict=True)
    ]

    def draw(painter: QPainter) -> None:
        for name, remark, colour, y, is_beside in labels:
            has_second_line = bool(remark) and not is_beside and name not in footnoted
            area = QRectF(3, y - (12 if has_second_line else 8), page.axis.left - 9, 16)
            if name == chosen_name:
                painter.fillRect(area.adjusted(-3, 0, 5, 0), theme.tint(theme.accent, 0.16))
            painter.setFont(font(12 if len(name) <= 10 else 10, bold=name == chosen_name))
            draw_text(painter, area, "*" * (name in footnoted) + name, colour, RIGHT)
            painter.setFont(font(REMARK_PIXELS))
            if is_beside:
                draw_text(painter, area, remark, theme.faint)
            elif has_second_line:
                draw_text(painter, area.translated(0, 11), remark, theme.faint, RIGHT)

    margin = QRectF(0, page.plot.top(), page.axis.left - 1, page.plot.height())
    draw_kept(painter, margin, theme.paper, (labels, chosen_name, sorted(footnoted)), draw)


def _draw_remarks(painter: QPainter, page: Page, theme: Theme) -> None:
    """Why a line is missing stands in its place. Remarks that the margin cannot hold are a footnote."""
    painter.setFont(font(10))
    for line, y in zip(page.lines, page.centres, strict=True):
        if line.remark and not line.trace:
            draw_text(painter, QRectF(page.axis.left + 6, y - 7, page.axis.width - 12, 13), line.remark, theme.faint)
    names: dict[str, list[str]] = defaultdict(list)
    for line in page.footnoted:
        names[line.remark].append(line.row.name)
    if names:
        text = "* " + "; ".join(f"{', '.join(same)}: {remark}" for remark, same in names.items())
        area = QRectF(3, page.frame.height - STRIP, page.axis.right + RIGHT_MARGIN - 6, STRIP)
        draw_text(painter, area, text, theme.faint)


def _draw_clock(painter: QPainter, page: Page, reviewed: Sequence[Span], theme: Theme) -> None:
    axis, top = page.axis, page.plot.bottom()
    for span in reviewed:
        if span.overlap_s(axis.window):
            painter.fillRect(axis.rect(span, top, 3), QColor(theme.states[State.ACCEPTED]))
    painter.setFont(font(11))
    decimals = 1 if axis.window.duration_s < 3 else 0
    ticks_s = axis.ticks(84, 0.1 if decimals else 1, since_midnight_s(page.recording.start))
    painter.setPen(pen(theme.faint))
    for time_s in ticks_s:
        text = clock_at(page.recording, time_s, decimals)
        # Digits are all of one width, so this is measured once.
        painter.drawText(QPointF(axis.x(time_s) - text_width(text.translate(_ZEROS), 11) / 2, top + 15), text)
    draw_text(
        painter, QRectF(3, 1, axis.left - 9, HEADER), f"+{elapsed_text(axis.window.start_s, 1)}", theme.faint, RIGHT
    )


def _draw_scale_bar(painter: QPainter, page: Page, theme: Theme) -> None:
    size_uv = next(
        uv for uv in (10, 20, 50, 100, 200, 500, 1000, 2000, 5000) if uv / page.sensitivity >= 7 or uv == 5000
    )
    height = size_uv / page.sensitivity * page.pixels_a_mm
    x, bottom = page.axis.right + 18, page.plot.bottom() - 30
    colour = theme.accent if page.is_gain_automatic else theme.ink
    painter.setPen(pen(colour))
    painter.drawLine(QLineF(x, bottom - height, x, bottom))
    for y in (bottom - height, bottom):
        painter.drawLine(QLineF(x - 4, y, x + 5, y))
    painter.setFont(font(11))
    for top, text in ((bottom - height - 14, "−"), (bottom + 2, str(size_uv)), (bottom + 14, "µV")):
        draw_text(painter, QRectF(x - 17, top, 35, 13), text, colour, CENTRE)
    if page.is_gain_automatic:
        painter.setFont(font(11, bold=True))
        badge = QRectF(x - 17, bottom - height - 46, 35, 28)
        painter.fillRect(badge, QColor(colour))
        for offset, text in ((1, "auto"), (13, "gain")):
            draw_text(painter, QRectF(badge.left(), badge.top() + offset, 35, 13), text, theme.paper, CENTRE)
