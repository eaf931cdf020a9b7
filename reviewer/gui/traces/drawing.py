"""A page of traces with its grid, marks, annotations, clock and scale bar."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QPainter, QPolygonF

from reviewer.clock import clock_text, duration_text, elapsed_text, since_midnight_s
from reviewer.gui.drawing.axis import T, TimeAxis
from reviewer.gui.drawing.shapes import (
    CENTRE,
    RIGHT,
    clipped,
    draw_kept,
    draw_polylines,
    draw_text,
    font,
    pen,
    polylines,
)
from reviewer.gui.shell.theme import LIGHT, STATE_GLYPHS, STATE_LINES, Theme
from reviewer.gui.traces.state import Line, row_centres
from reviewer.kinds import CONTEXT_KINDS, NOTE, REPORTED
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation
from reviewer.report.periods import COLOURS, Condition
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.spans import Span

HEADER, FOOTER = 18, 19
_STRIP = 15
_LABEL_WIDTH = 240


@dataclass(frozen=True)
class Page:
    """The traces and where they go. Kept between repaints, since marks change more often."""

    recording: Recording
    axis: TimeAxis
    height: float
    lines: Sequence[Line]
    sensitivity: float
    pixels_a_mm: float

    @cached_property
    def plot(self) -> QRectF:
        return QRectF(self.axis.left, HEADER, self.axis.width, max(1.0, self.height - HEADER - FOOTER))

    @cached_property
    def centres(self) -> list[float]:
        centres, total = row_centres([line.row for line in self.lines])
        return [HEADER + centre * self.plot.height() / total for centre in centres]

    @cached_property
    def shapes(self) -> list[list[QPolygonF]]:
        # Lines of one rate share their times.
        times = {id(line.trace.times_s): line.trace.times_s for line in self.lines if line.trace}
        xs = {key: self.axis.x(times_s) for key, times_s in times.items()}
        return [
            polylines(xs[id(line.trace.times_s)], self.y(index, line.trace.values)) if line.trace else []
            for index, line in enumerate(self.lines)
        ]

    def y(self, index: int, value: T) -> T:
        line = self.lines[index]
        return self.centres[index] + (value - line.baseline) * (line.downward * self.pixels_a_mm / line.sensitivity)

    def line_at(self, y: float) -> int | None:
        return min(range(len(self.lines)), key=lambda index: abs(self.centres[index] - y), default=None)


@dataclass(frozen=True)
class Overlay:
    marks: Sequence[Mark] = ()
    annotations: Sequence[Annotation] = ()
    reviewed: Sequence[Span] = ()
    selected_ids: Collection[str] = ()
    selected_span: Span | None = None
    chosen_name: str = ""
    conditions: Sequence[Condition] = ()


def draw_page(painter: QPainter, page: Page, overlay: Overlay, theme: Theme) -> None:
    with clipped(painter, page.plot):
        _draw_tints(painter, page, overlay, theme)
        draw_gaps(painter, page.recording, page.axis, page.plot, theme)
        draw_grid(painter, page.recording, page.axis, page.plot, theme)
        by_colour: dict[str, list[QPolygonF]] = defaultdict(list)
        for line, shapes in zip(page.lines, page.shapes, strict=True):
            by_colour[theme.faint if line.row.bad else theme.sides[line.row.side]] += shapes
        for colour, shapes in by_colour.items():
            draw_polylines(painter, shapes, colour)
    painter.setPen(pen(theme.grid))
    painter.drawRect(page.plot)
    _draw_names(painter, page, overlay.chosen_name, theme)
    margin = QRectF(page.axis.right + 1, HEADER, 36, page.plot.height())
    draw_kept(
        painter, margin, theme.paper, (page.sensitivity, page.pixels_a_mm), lambda p: _draw_scale_bar(p, page, theme)
    )
    _draw_marks(painter, page, overlay, theme)
    _draw_notes(painter, page, overlay, theme)
    _name_periods(painter, page, overlay, theme)
    _draw_clock(painter, page, overlay.reviewed, theme)


def draw_grid(painter: QPainter, recording: Recording, axis: TimeAxis, area: QRectF, theme: Theme) -> None:
    colour = QColor(theme.grid)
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


def periods_in(conditions: Sequence[Condition], window: Span) -> list[tuple[str, Span]]:
    """Each with its kind. Sleep comes first, so that an activation within it is drawn on top."""
    return [(each.kind, span) for each in reversed(conditions) for span in each.periods if span.overlap_s(window)]


def _name_periods(painter: QPainter, page: Page, overlay: Overlay, theme: Theme) -> None:
    """With the time since each began. The names stand above the traces, wherever no mark's label does."""
    axis, taken_to = page.axis, 0.0
    periods = sorted(periods_in(overlay.conditions, axis.window), key=lambda period: period[1])
    spans = sorted(mark.span for mark in overlay.marks if mark.kind not in CONTEXT_KINDS) if periods else []
    tabs = [axis.rect(span, 0, 1) for span in spans]
    painter.setFont(font(11))
    for kind, span in periods:
        since_s = int(axis.window.start_s - span.start_s)
        text = f"{kind} for {duration_text(since_s).replace('.0', '')}" if since_s > 0 else kind
        room = axis.rect(span, 1, HEADER - 1)
        left, width = max(room.left() + 4, taken_to), painter.fontMetrics().horizontalAdvance(text) + 6
        for tab in tabs:
            # A narrow mark has its label beside it.
            right = tab.right() + (_LABEL_WIDTH if tab.width() < 60 else 4)
            left = right if tab.left() < left + width and left < right else left
        if left < room.right():
            room.setLeft(left)
            taken_to = left + 10 + draw_text(painter, room, text, theme.faint)


def _draw_tints(painter: QPainter, page: Page, overlay: Overlay, theme: Theme) -> None:
    for kind, span in periods_in(overlay.conditions, page.axis.window):
        area = page.axis.rect(span, HEADER, page.plot.height())
        painter.fillRect(area, theme.tint(COLOURS[kind], 0.22 if theme is LIGHT else 0.08))
    for mark in sorted(overlay.marks, key=lambda mark: -mark.span.duration_s):
        if mark.kind not in CONTEXT_KINDS:
            share = (0.17 if mark.id in overlay.selected_ids else 0.1) * (0.6 if mark.state is State.REJECTED else 1)
            area = page.axis.rect(mark.span, HEADER, page.plot.height())
            painter.fillRect(area, theme.tint(theme.states[mark.state], share))
    if overlay.selected_span and overlay.selected_span.overlap_s(page.axis.window):
        area = page.axis.rect(overlay.selected_span, HEADER, page.plot.height())
        painter.fillRect(area, theme.tint(theme.accent, 0.18))


def _draw_names(painter: QPainter, page: Page, chosen_name: str, theme: Theme) -> None:
    labels = [
        (line.row.name, line.remark, theme.sides[line.row.side] if line.trace and not line.row.bad else theme.faint, y)
        for line, y in zip(page.lines, page.centres, strict=True)
    ]
    room = page.axis.left - 9
    wide = {name for name, remark, _, _ in labels if remark and _width(name, 12) + _width(remark, 9) + 6 > room}

    def draw(painter: QPainter) -> None:
        for name, remark, colour, y in labels:
            area = QRectF(3, y - 8, room, 16)
            if name == chosen_name:
                painter.fillRect(area.adjusted(-3, 0, 5, 0), theme.tint(theme.accent, 0.16))
            painter.setFont(font(12 if len(name) <= 10 else 10, bold=name == chosen_name))
            draw_text(painter, area, name, colour, RIGHT)
            painter.setFont(font(9))
            draw_text(painter, area, "" if name in wide else remark, theme.faint)

    draw_kept(
        painter, QRectF(0, HEADER, page.axis.left - 1, page.plot.height()), theme.paper, (labels, chosen_name), draw
    )
    painter.setFont(font(10))
    for line, y in zip(page.lines, page.centres, strict=True):
        if line.row.name in wide:
            area = QRectF(page.axis.left + 6, y - (15 if line.trace else 7), page.axis.width - 12, 13)
            draw_text(painter, area, line.remark, theme.faint, backing=theme.paper)


@lru_cache(maxsize=256)
def _width(text: str, pixels: int) -> int:
    return QFontMetrics(font(pixels)).horizontalAdvance(text)


def _draw_marks(painter: QPainter, page: Page, overlay: Overlay, theme: Theme) -> None:
    axis = page.axis
    events = [mark for mark in overlay.marks if mark.kind not in CONTEXT_KINDS]
    for index, mark in enumerate(events):
        colour, selected = theme.states[mark.state], mark.id in overlay.selected_ids
        tab = axis.rect(mark.span, 1, HEADER - 1, least_width=3)
        painter.fillRect(tab, QColor(colour) if selected else theme.tint(colour, 0.28))
        painter.setPen(pen(colour, STATE_LINES[mark.state]))
        for x in (axis.x(edge_s) for edge_s in mark.span if axis.window.start_s <= edge_s <= axis.window.stop_s):
            painter.drawLine(QLineF(x, HEADER, x, page.plot.bottom()))
            if selected:
                painter.fillRect(QRectF(x - 2, page.plot.center().y() - 14, 5, 28), QColor(colour))
        if selected:
            _draw_opinions(painter, page, mark, theme)
        words = [
            STATE_GLYPHS[mark.state],
            mark.kind,
            f"{mark.span.duration_s:.1f} s",
            mark.state,
            *mark.signs,
            mark.note,
        ]
        text = f"{words[0]} " + " · ".join(filter(None, words[1:]))
        painter.setFont(font(11, bold=selected))
        if tab.width() >= 60:
            draw_text(painter, tab.adjusted(4, 0, -2, 0), text, theme.paper if selected else theme.ink)
        else:
            next_x = axis.x(events[index + 1].span.start_s) if index + 1 < len(events) else axis.right
            if next_x - tab.right() > 14:
                draw_text(painter, QRectF(tab.right() + 3, 1, next_x - tab.right() - 4, HEADER - 1), text, colour)


def _draw_opinions(painter: QPainter, page: Page, mark: Mark, theme: Theme) -> None:
    """Each other rater's edges, as a named bar along the bottom."""
    painter.setFont(font(11))
    for number, opinion in enumerate(mark.opinions[:4]):
        if opinion.span.overlap_s(page.axis.window):
            colour = theme.states[opinion.state]
            bar = page.axis.rect(opinion.span, page.plot.bottom() - 16 * (number + 1), 15)
            painter.fillRect(bar.adjusted(0, 12, 0, 0), QColor(colour))
            painter.setPen(pen(colour, Qt.PenStyle.DotLine))
            for x in (bar.left(), bar.right()):
                painter.drawLine(QLineF(x, HEADER, x, bar.bottom()))
            name = f"{STATE_GLYPHS[opinion.state]} {opinion.rater}"
            draw_text(painter, bar.adjusted(3, -3, 0, -3), name, theme.ink, backing=theme.paper)


def _draw_notes(painter: QPainter, page: Page, overlay: Overlay, theme: Theme) -> None:
    """The file's annotations and the context marks, as flags along the top that step down to avoid each other."""
    notes = [(Span(note.onset, note.onset + note.duration), note.text, False) for note in overlay.annotations]
    notes += [
        (mark.span, _flag_text(mark), mark.id in overlay.selected_ids)
        for mark in overlay.marks
        if mark.kind in CONTEXT_KINDS
    ]
    axis = page.axis
    taken_to = [0.0] * 4
    for span, text, selected in sorted(notes)[:300]:
        area = axis.rect(span, HEADER, _STRIP)
        if span.start_s >= axis.window.start_s:
            painter.setPen(pen(theme.accent, Qt.PenStyle.DotLine))
            painter.drawLine(QLineF(area.left(), HEADER, area.left(), page.plot.bottom()))
        level = next((level for level, x in enumerate(taken_to) if x <= area.left()), None)
        if level is not None:
            area.moveTop(HEADER + 1 + level * _STRIP)
            painter.fillRect(QRectF(area.left(), area.top(), area.width(), 2), QColor(theme.accent))
            painter.setFont(font(11, bold=selected))
            room = QRectF(area.left() + 4, area.top() + 2, min(320, axis.right - area.left() + 40), _STRIP - 2)
            width = draw_text(painter, room, text, theme.accent, backing=theme.paper)
            taken_to[level] = max(area.right(), area.left() + width + 8)


def _flag_text(mark: Mark) -> str:
    if mark.kind == NOTE and mark.note:
        return f"{'✎' if mark.state is State.ACCEPTED else STATE_GLYPHS[mark.state]} {mark.note}"
    return f"{STATE_GLYPHS[mark.state]} {mark.kind}" + f": {mark.note}" * (mark.kind == REPORTED and bool(mark.note))


def _draw_clock(painter: QPainter, page: Page, reviewed: Sequence[Span], theme: Theme) -> None:
    axis, top = page.axis, page.plot.bottom()
    for span in reviewed:
        if span.overlap_s(axis.window):
            painter.fillRect(axis.rect(span, top, 3), QColor(theme.states[State.ACCEPTED]))
    painter.setFont(font(11))
    decimals = 1 if axis.window.duration_s < 3 else 0
    for time_s in axis.ticks(84, 0.1 if decimals else 1, since_midnight_s(page.recording.start)):
        area = QRectF(axis.x(time_s) - 40, top + 3, 80, FOOTER - 3)
        draw_text(painter, area, clock_text(page.recording.start, time_s, decimals), theme.faint, CENTRE)
    draw_text(
        painter, QRectF(3, 1, axis.left - 9, HEADER), f"+{elapsed_text(axis.window.start_s, 1)}", theme.faint, RIGHT
    )


def _draw_scale_bar(painter: QPainter, page: Page, theme: Theme) -> None:
    size_uv = next(
        uv for uv in (10, 20, 50, 100, 200, 500, 1000, 2000, 5000) if uv / page.sensitivity >= 7 or uv == 5000
    )
    height = size_uv / page.sensitivity * page.pixels_a_mm
    x, bottom = page.axis.right + 18, page.plot.bottom() - 30
    painter.setPen(pen(theme.ink))
    painter.drawLine(QLineF(x, bottom - height, x, bottom))
    for y in (bottom - height, bottom):
        painter.drawLine(QLineF(x - 4, y, x + 5, y))
    painter.setFont(font(11))
    for top, text in ((bottom - height - 14, "−"), (bottom + 2, str(size_uv)), (bottom + 14, "µV")):
        draw_text(painter, QRectF(x - 17, top, 35, 13), text, theme.ink, CENTRE)
