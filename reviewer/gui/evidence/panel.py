"""The scalogram and a detector's evidence, under the traces and on their time axis."""

from functools import partial
from itertools import accumulate

from PySide6.QtCore import QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QShowEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.drawing.shapes import CENTRE, RIGHT, draw_text, font
from reviewer.gui.drawing.timed import CursorLine, WheelPager
from reviewer.gui.evidence.drawing import (
    draw_dropped,
    draw_image,
    draw_lane,
    draw_scalogram_scales,
)
from reviewer.gui.evidence.source import EvidenceSource, Question, Shown
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.jobs import LatestOnly
from reviewer.gui.shell.widgets import sentence
from reviewer.learning.library import LEARNED
from reviewer.review.records import Run
from reviewer.spans import Span

# The top of the colour bar is a wave at least this many millimetres high, so the colours follow the traces' gain.
_FULL_COLOUR_MM = 5
_PAGES_AHEAD = 8


class EvidencePanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self.shown: Shown | None = None
        self._session = session = context.session
        self.preferred = ""
        self._asked: Question | None = None
        self._ahead: dict[Question, Shown] = {}
        self._step_s = 0.0
        self._source = EvidenceSource(session.detectors)
        self._worker = LatestOnly(session.jobs)
        self._wheel = WheelPager(session)
        self._cursor = CursorLine(self, session)
        self._started = False
        # The answer usually comes at once. When it does not, the old one is moved to its own time meanwhile.
        self._overdue = QTimer(self, singleShot=True, interval=40)
        self._overdue.timeout.connect(self.update)
        # Only after the page is drawn: two threads that share the interpreter slow each other down.
        self._idle = QTimer(self, singleShot=True, interval=25)
        self._idle.timeout.connect(self._look_ahead)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumHeight(130)
        self.setAccessibleName("Scalogram and detector evidence")
        for signal in (session.view_changed, session.selection_changed, session.marks_changed):
            signal.connect(self._request)
        session.detectors_changed.connect(self._detectors_changed)
        session.appearance_changed.connect(self.update)
        session.begun.connect(self.start)

    def start(self) -> None:
        """After the first page, which must not wait for a detector to load."""
        self._started = True
        self._request()

    @property
    def runs(self) -> list[Run]:
        """Those whose evidence can be shown, the selected mark's first."""
        mark, review = self._session.current, self._session.review
        of_mark = [proposal.run for proposal in mark.proposals] if mark else []
        runs: dict[str, Run] = {}
        for run in (*of_mark, *reversed(review.runs)):
            is_private = review.blind and run.is_private_from(review.rater)
            if run.detector in (*DETECTOR_NAMES, LEARNED) and not is_private:
                runs.setdefault(run.detector, run)
        return list(runs.values())

    @property
    def detector(self) -> str:
        if self.preferred == LEARNED and not any(run.detector == LEARNED for run in self.runs):
            self.preferred = ""
        return self.preferred or next((run.detector for run in self.runs), self._session.detectors.names[0])

    def prefer(self, detector: str) -> None:
        """Empty follows the selected mark."""
        self.preferred = detector
        self._request()

    def sizeHint(self) -> QSize:
        return QSize(600, 180)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, shown = self._session.theme, self.shown
        axis = TimeAxis.across(self._session.view.window, self.width())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            if shown is None:
                return
            lanes = shown.evidence.lanes if shown.evidence else ()
            shares = [1.7 if lane.heatmap else 1.0 for lane in lanes] or [0.6]
            unit = (self.height() - 4) / (2.2 + sum(shares))
            area = QRectF(axis.left, 2, axis.width, round(2.2 * unit) - 2)
            if shown.image and shown.row:
                draw_image(painter, axis, area, shown.image, shown.window)
                draw_scalogram_scales(painter, area, shown.row.name, shown.top, shown.row.unit, theme)
            lane_area = QRectF(axis.left, area.bottom() + 3, axis.width, self.height() - area.bottom() - 5)
            top = lane_area.top()
            for lane, share in zip(lanes, shares, strict=False):
                draw_lane(painter, axis, QRectF(axis.left, round(top), axis.width, int(share * unit) - 1), lane, theme)
                top += share * unit
            painter.setFont(font(11, bold=not shown.problem))
            if shown.evidence:
                corner = QRectF(axis.right - 204, lane_area.top() + 1, 200, 13)
                draw_text(painter, corner, shown.detector, theme.faint, RIGHT, theme.paper)
                draw_dropped(painter, axis, lane_area, shown.evidence.dropped, theme)
            else:
                draw_text(painter, lane_area, shown.problem, theme.faint, CENTRE)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._cursor.follow()

    def showEvent(self, event: QShowEvent) -> None:
        self._request()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheel.turn(event, TimeAxis.across(self._session.view.window, self.width()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        axis = TimeAxis.across(self._session.view.window, self.width())
        if axis.left <= event.position().x() <= axis.right:
            self._session.set_cursor(axis.time_at(event.position().x()))

    def _detectors_changed(self) -> None:
        self._source = EvidenceSource(self._session.detectors)
        self._asked, self._ahead = None, {}
        self._request()

    def _request(self) -> None:
        if not (self._started and self.isVisible()):
            return
        view, name, before = self._session.view, self.detector, self._asked
        run = next((run for run in self.runs if run.detector == name), None)
        least_top = view.sensitivity_of(view.chosen_row) * _FULL_COLOUR_MM if view.chosen_row else 0.0
        asked = self._asked = Question(view.recording, view.window, view.chosen_row, least_top, name, run)
        if asked == before:
            return
        self._step_s = asked.window.start_s - before.window.start_s if before else 0.0
        if asked in self._ahead:
            self._show(self._ahead.pop(asked))
            return
        self._worker.request(
            partial(self._source.answer, asked),
            self._show,
            lambda error: self._show(Shown(asked.window, problem=sentence(error))),
        )
        if not self._overdue.isActive():
            self._overdue.start()

    def _look_ahead(self) -> None:
        """Someone who is paging will most likely take the same step again."""
        asked, page_s = self._asked, self._session.view.page_s
        if asked and self.shown and self.shown.window == asked.window and 0 < abs(self._step_s) <= page_s * 1.001:
            starts_s = list(accumulate([asked.window.start_s, *[self._step_s] * _PAGES_AHEAD]))[1:]
            questions = [asked._replace(window=Span(start_s, start_s + page_s)) for start_s in starts_s]
            if questions[0] not in self._ahead:
                work = partial(self._source.answer_while_quick, questions)
                self._worker.request(work, partial(self._keep, self._source), lambda _error: None)

    def _keep(self, source: EvidenceSource, answers: dict[Question, Shown]) -> None:
        if source is self._source:
            self._ahead = answers

    def _show(self, shown: Shown) -> None:
        # An answer that comes late must not replace one for this page that was already there.
        window = self._session.view.window
        if shown.window == window or self.shown is None or self.shown.window != window:
            self.shown = shown
            self._overdue.stop()
            self._idle.start()
            self.update()
