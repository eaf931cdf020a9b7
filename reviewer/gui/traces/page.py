"""Where everything on a page of traces goes. Labels have strips of their own, so that none covers a trace."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPolygonF

from reviewer.arrays import Floats
from reviewer.dsp.montages import Row
from reviewer.dsp.pages import Trace
from reviewer.gui.drawing.axis import T, TimeAxis
from reviewer.gui.drawing.shapes import polylines, text_width
from reviewer.gui.traces.state import Line, row_centres
from reviewer.kinds import CONTEXT_KINDS
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation
from reviewer.report.periods import Condition
from reviewer.review.marks import Mark
from reviewer.spans import Span

HEADER, FOOTER, STRIP = 18, 19, 14
REMARK_PIXELS = 9
_ONE_LINE, _TWO_LINES = 15, 20
_HEADROOM_MM, _FOOTROOM_MM, _MOST_ROOM = 9.0, 5.5, 0.07


@dataclass(frozen=True)
class Frame:
    """The height of a page, and how many rows of it the labels take."""

    height: float
    pixels_a_mm: float
    flag_rows: int = 0
    rater_rows: int = 0
    headroom: float = 0.0
    """The least space above the first line's centre, in pixels."""

    @property
    def top(self) -> float:
        return HEADER + STRIP * self.flag_rows

    @property
    def room(self) -> float:
        """The height for the traces."""
        return max(1.0, self.height - self.top - FOOTER - STRIP * self.rater_rows)

    def pitch(self, rows_high: float) -> tuple[float, float]:
        """The height of a row, and the space that is added above the first so that it keeps its peaks."""
        own = 0.7 * self.room / rows_high
        above, below = (
            min(max(0.0, mm * self.pixels_a_mm - own), _MOST_ROOM * self.room) for mm in (_HEADROOM_MM, _FOOTROOM_MM)
        )
        spared = min(1.0, max(0.0, self.room - _ONE_LINE * rows_high) / (above + below or 1))
        above, below = spared * above, spared * below
        above = max(above, (self.headroom - 0.7 * (self.room - below) / rows_high) / (1 - 0.7 / rows_high))
        return (self.room - above - below) / rows_high, above


@dataclass(frozen=True)
class Page:
    """The traces and where they go. Kept between repaints, since marks change more often."""

    recording: Recording
    axis: TimeAxis
    frame: Frame
    lines: Sequence[Line]
    sensitivity: float
    is_gain_automatic: bool = False

    @property
    def pixels_a_mm(self) -> float:
        return self.frame.pixels_a_mm

    @cached_property
    def plot(self) -> QRectF:
        return QRectF(self.axis.left, self.frame.top, self.axis.width, self.frame.room - STRIP * bool(self.footnoted))

    @cached_property
    def footnoted(self) -> list[Line]:
        """The lines whose remark fits neither beside nor under their name."""
        has_two_lines = self.frame.pitch(self._rows[1])[0] >= _TWO_LINES
        return [
            line
            for line in self.lines
            if line.remark and line.trace and not self.has_remark_beside(line)
            if not has_two_lines or text_width(line.remark, REMARK_PIXELS) > self.axis.left - 9
        ]

    @cached_property
    def centres(self) -> list[float]:
        centres, rows_high = self._rows
        pitch, above = self.frame.pitch(rows_high)
        pitch -= STRIP * bool(self.footnoted) / rows_high
        return [self.frame.top + above + centre * pitch for centre in centres]

    @cached_property
    def shapes(self) -> list[tuple[Row, list[QPolygonF]]]:
        """Lines that share their times and their colour come together, with one of their rows."""
        groups: dict[object, list[tuple[Row, Trace, Floats]]] = defaultdict(list)
        for index, line in enumerate(self.lines):
            if trace := line.trace:
                groups[id(trace.times_s), line.row.side, line.row.bad].append(
                    (line.row, trace, self.y(index, trace.values))
                )
        return [
            (group[0][0], polylines(self.axis.x(group[0][1].times_s), np.array([ys for _, _, ys in group])))
            for group in groups.values()
        ]

    def has_remark_beside(self, line: Line) -> bool:
        return text_width(line.row.name, 12) + text_width(line.remark, REMARK_PIXELS) + 6 <= self.axis.left - 9

    def y(self, index: int, value: T) -> T:
        line = self.lines[index]
        scale = line.downward * self.frame.pixels_a_mm / line.sensitivity
        return (value - line.baseline if line.baseline else value) * scale + self.centres[index]

    def line_at(self, y: float) -> int | None:
        return min(range(len(self.lines)), key=lambda index: abs(self.centres[index] - y), default=None)

    @cached_property
    def _rows(self) -> tuple[list[float], float]:
        return row_centres([line.row for line in self.lines])


@dataclass(frozen=True)
class Overlay:
    marks: Sequence[Mark] = ()
    annotations: Sequence[Annotation] = ()
    reviewed: Sequence[Span] = ()
    selected_ids: Collection[str] = ()
    selected_span: Span | None = None
    chosen_name: str = ""
    conditions: Sequence[Condition] = ()

    @property
    def events(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.kind not in CONTEXT_KINDS]

    @property
    def flag_count(self) -> int:
        return len(self.annotations) + len(self.marks) - len(self.events)
