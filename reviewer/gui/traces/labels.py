"""What a page says above and below its traces: marks, other raters' edges, annotations and periods."""

from dataclasses import dataclass

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from reviewer.clock import duration_text
from reviewer.gui.drawing.axis import RIGHT_MARGIN
from reviewer.gui.drawing.shapes import (
    RIGHT,
    draw_text,
    font,
    pen,
    text_width,
)
from reviewer.gui.shell.theme import STATE_GLYPHS, STATE_LINES, Theme
from reviewer.gui.traces.page import FOOTER, HEADER, STRIP, Overlay, Page
from reviewer.gui.traces.periods import periods_in
from reviewer.kinds import BRIEF, CONTEXT_KINDS, NOTE, REPORTED
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.spans import Span

_LABEL_WIDTH = 240
_MOST_FLAGS, _LEAST_FLAG_WIDTH = 300, 70


def draw_marks(painter: QPainter, page: Page, overlay: Overlay, theme: Theme) -> None:
    axis, events = page.axis, overlay.events
    for index, mark in enumerate(events):
        colour, selected = theme.states[mark.state], mark.id in overlay.selected_ids
        tab = axis.rect(mark.span, 1, HEADER - 1, least_width=3)
        painter.fillRect(tab, QColor(colour) if selected else theme.tint(colour, 0.28))
        if selected:
            _draw_opinions(painter, page, mark, theme)
        painter.setFont(font(11, bold=selected))
        ink, room = theme.paper if selected else theme.ink, tab.adjusted(4, 0, -4, 0)
        if tab.width() >= 1.3 * _LABEL_WIDTH and (rest_s := mark.span.stop_s - axis.window.stop_s) > 0:
            rest = f"ends {duration_text(rest_s)} later{' (/)' * selected} ▸"
            room.setRight(room.right() - 12 - draw_text(painter, room, rest, ink, RIGHT))
        if tab.width() >= 60:
            draw_text(painter, room, mark_label(mark, room.width(), painter.fontMetrics()), ink)
        else:
            next_x = axis.x(events[index + 1].span.start_s) if index + 1 < len(events) else axis.right
            if next_x - tab.right() > 14:
                room = QRectF(tab.right() + 3, 1, next_x - tab.right() - 4, HEADER - 1)
                draw_text(painter, room, mark_label(mark, room.width(), painter.fontMetrics()), colour)


def mark_label(mark: Mark, width: float, metrics: QFontMetrics) -> str:
    """As many of its facts as fit whole. Only a note, or a long type of the user's own, is left to be cut short."""
    glyph = STATE_GLYPHS[mark.state]
    words = [f"{glyph} {mark.kind}", f"{mark.span.duration_s:.1f} s", mark.state, *mark.signs]
    for count in range(len(words), 0, -1):
        text = " · ".join(words[:count])
        if (spare := width - metrics.horizontalAdvance(text)) > 1:
            return f"{text} · {mark.note}" if mark.note and count == len(words) and spare > 40 else text
    return f"{glyph} {BRIEF.get(mark.kind, mark.kind)}"


def draw_edges(painter: QPainter, page: Page, overlay: Overlay, theme: Theme) -> None:
    """The selected mark's have a handle at the top, where it hides no trace."""
    axis = page.axis
    for mark in overlay.events:
        colour = theme.states[mark.state]
        painter.setPen(pen(colour, STATE_LINES[mark.state]))
        for x in (axis.x(edge_s) for edge_s in mark.span if axis.window.start_s <= edge_s <= axis.window.stop_s):
            painter.drawLine(QLineF(x, HEADER, x, page.plot.bottom()))
            if mark.id in overlay.selected_ids:
                painter.fillRect(QRectF(x - 3, 1, 7, HEADER + 2), QColor(colour))


def _draw_opinions(painter: QPainter, page: Page, mark: Mark, theme: Theme) -> None:
    """Each other rater's edges, as a named bar under the clock."""
    painter.setFont(font(11))
    for number, opinion in enumerate(mark.opinions[: page.frame.rater_rows]):
        if opinion.span.overlap_s(page.axis.window):
            colour = theme.states[opinion.state]
            bar = page.axis.rect(opinion.span, page.plot.bottom() + FOOTER + STRIP * number, STRIP - 1)
            painter.fillRect(bar, theme.tint(colour, 0.35))
            painter.setPen(pen(colour, Qt.PenStyle.DotLine))
            for x in (bar.left(), bar.right()):
                painter.drawLine(QLineF(x, page.plot.top(), x, bar.bottom()))
            room = QRectF(bar.left() + 3, bar.top(), page.axis.right + RIGHT_MARGIN - bar.left() - 6, bar.height())
            draw_text(painter, room, f"{STATE_GLYPHS[opinion.state]} {opinion.rater}", theme.ink)


@dataclass
class _Flag:
    left: float
    text: str
    is_selected: bool

    @property
    def right(self) -> float:
        return self.left + text_width(self.text[:400], 11) * (1.15 if self.is_selected else 1) + 12


def draw_flags(painter: QPainter, page: Page, overlay: Overlay, theme: Theme) -> None:
    """The file's annotations and the context marks. One that finds no free row shortens or joins the one before."""
    notes = [(Span(note.onset, note.onset + note.duration), note.text, False) for note in overlay.annotations]
    notes += [
        (mark.span, _flag_text(mark), mark.id in overlay.selected_ids)
        for mark in overlay.marks
        if mark.kind in CONTEXT_KINDS
    ]
    axis = page.axis
    rows: list[list[_Flag]] = [[] for _ in range(page.frame.flag_rows)]
    for span, text, selected in sorted(notes)[:_MOST_FLAGS] if rows else ():
        left = axis.rect(span, 0, 1).left()
        free = (number for number, row in enumerate(rows) if not row or row[-1].right <= left)
        number = next(free, None)
        number = min(range(len(rows)), key=lambda each: rows[each][-1].left) if number is None else number
        row, top = rows[number], HEADER + number * STRIP
        if row and row[-1].right > left and left - row[-1].left < _LEAST_FLAG_WIDTH:
            row[-1].text += f" · {text}"
            row[-1].is_selected |= selected
        else:
            row.append(_Flag(left, text, selected))
        painter.fillRect(axis.rect(span, top + STRIP - 2, 2), QColor(theme.accent))
        if span.start_s >= axis.window.start_s:
            painter.setPen(pen(theme.accent, Qt.PenStyle.DotLine))
            painter.drawLine(QLineF(left, top, left, page.plot.bottom()))
    for number, row in enumerate(rows):
        for flag, right in zip(row, [*(flag.left for flag in row[1:]), axis.right + RIGHT_MARGIN], strict=False):
            painter.setFont(font(11, bold=flag.is_selected))
            room = QRectF(flag.left + 4, HEADER + number * STRIP, right - flag.left - 6, STRIP - 2)
            draw_text(painter, room, flag.text, theme.accent)


def _flag_text(mark: Mark) -> str:
    if mark.kind == NOTE and mark.note:
        return f"{'✎' if mark.state is State.ACCEPTED else STATE_GLYPHS[mark.state]} {mark.note}"
    return f"{STATE_GLYPHS[mark.state]} {mark.kind}" + f": {mark.note}" * (mark.kind == REPORTED and bool(mark.note))


def name_periods(painter: QPainter, page: Page, overlay: Overlay, theme: Theme) -> None:
    """With the time since each began. The names stand above the traces, wherever no mark's label does."""
    axis, taken_to = page.axis, 0.0
    periods = sorted(periods_in(overlay.conditions, axis.window), key=lambda period: period[1])
    spans = sorted(mark.span for mark in overlay.events) if periods else []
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
        room.setLeft(left)
        fitting = (each for each in (text, kind) if painter.fontMetrics().horizontalAdvance(each) < room.width())
        if text := next(fitting, ""):
            taken_to = left + 10 + draw_text(painter, room, text, theme.faint)
