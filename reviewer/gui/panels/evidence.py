"""The scalogram and a detector's evidence, under the traces and on their time axis."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QShowEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from reviewer.detectors.contract import Evidence, Scan
from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.dsp.montages import Row
from reviewer.dsp.scalogram import scalogram
from reviewer.errors import ReviewerError
from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.drawing.evidence import (
    colour_top,
    draw_dropped,
    draw_image,
    draw_lane,
    draw_scalogram_scales,
    scalogram_image,
)
from reviewer.gui.drawing.shapes import CENTRE, RIGHT, draw_text, font
from reviewer.gui.jobs import LatestOnly
from reviewer.gui.panels.timed import CursorLine, WheelPager
from reviewer.gui.session import Session
from reviewer.gui.widgets import sentence
from reviewer.recording.recording import Recording
from reviewer.review.records import Run
from reviewer.spans import Span

# The top of the colour bar is a wave at least this many millimetres high, so the colours follow the traces' gain.
_FULL_COLOUR_MM = 5


@dataclass(frozen=True)
class Shown:
    window: Span
    row: Row | None = None
    image: QImage | None = None
    top: float = 0.0
    detector: str = ""
    evidence: Evidence | None = None
    problem: str = ""


class EvidencePanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.shown: Shown | None = None
        self._session = session
        self.preferred = ""
        self._asked: object = None
        self._scan: tuple[object, Scan] | None = None
        self._worker = LatestOnly(session.jobs)
        self._wheel = WheelPager(session)
        self._cursor = CursorLine(self, session)
        self._started = False
        # The answer usually comes at once. When it does not, the old one is moved to its own time meanwhile.
        self._overdue = QTimer(self, singleShot=True, interval=40)
        self._overdue.timeout.connect(self.update)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumHeight(130)
        self.setAccessibleName("Scalogram and detector evidence")
        for signal in (session.view_changed, session.selection_changed, session.marks_changed):
            signal.connect(self._request)
        session.detectors_changed.connect(self._detectors_changed)
        session.appearance_changed.connect(self.update)

    def start(self) -> None:
        """After the first page, which must not wait for a detector to load."""
        self._started = True
        self._request()

    @property
    def runs(self) -> list[Run]:
        """Those whose evidence can be shown, the selected mark's first."""
        mark = self._session.current
        of_mark = [proposal.run for proposal in mark.proposals] if mark else []
        runs: dict[str, Run] = {}
        for run in (*of_mark, *reversed(self._session.review.contents.current_runs())):
            if run.detector in DETECTOR_NAMES:
                runs.setdefault(run.detector, run)
        return list(runs.values())

    @property
    def detector(self) -> str:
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
        self._asked = self._scan = None
        self._request()

    def _request(self) -> None:
        if not (self._started and self.isVisible()):
            return
        view, name = self._session.view, self.detector
        recording, window, row = view.recording, view.window, view.chosen_row
        run = next((run for run in self.runs if run.detector == name), None)
        least_top = view.sensitivity_of(row) * _FULL_COLOUR_MM if row else 0.0
        asked = (recording, window, row, least_top, name, run)
        if asked == self._asked:
            return
        self._asked = asked
        if not self._overdue.isActive():
            self._overdue.start()

        def work() -> Shown:
            image, top = None, least_top
            if row and row.derivation:
                amplitudes = scalogram(recording, row.derivation, window)
                top = colour_top(amplitudes, least_top)
                image = scalogram_image(amplitudes, top)
            try:
                return Shown(window, row, image, top, name, self._scan_for(recording, name, run).evidence(window))
            except ReviewerError as error:
                return Shown(window, row, image, top, name, problem=sentence(error))

        self._worker.request(work, self._show, lambda error: self._show(Shown(window, problem=sentence(error))))

    def _scan_for(self, recording: Recording, name: str, run: Run | None) -> Scan:
        key, kept = (recording, name, run), self._scan
        if kept is None or kept[0] != key:
            choice = self._session.detectors
            kept = self._scan = (key, (choice.model_of_run(run) if run else choice.model(name)).scan(recording))
        return kept[1]

    def _show(self, shown: Shown) -> None:
        self.shown = shown
        self._overdue.stop()
        self.update()
