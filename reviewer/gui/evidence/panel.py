"""The scalogram and a detector's evidence, under the traces and on their time axis."""

from functools import partial
from itertools import pairwise

from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
    QWheelEvent,
)

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.drawing.shapes import CENTRE, draw_text, font
from reviewer.gui.drawing.timed import CursorLine, WheelPager
from reviewer.gui.evidence.drawing import draw_lane, draw_scalogram, draw_verdicts
from reviewer.gui.evidence.source import EvidenceSource, Shown, Subject
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.controls import pop_up
from reviewer.gui.shell.expanding import ExpandingPanel
from reviewer.gui.shell.jobs import LatestOnly
from reviewer.gui.shell.widgets import sentence
from reviewer.learning.library import LEARNED
from reviewer.review.records import Run
from reviewer.spans import Span

# The top of the colour bar is a wave at least this many millimetres high, so the colours follow the traces' gain.
_FULL_COLOUR_MM = 5
_PAGES_AHEAD, _MOST_AHEAD_S = 16, 150.0
_VERDICTS_HEIGHT = 14


class EvidencePanel(ExpandingPanel):
    """Slim, it shows the scalogram and the detector's most telling lane."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, "panels.expand_evidence", 210)
        self.shown: Shown | None = None
        self._context = context
        self._session = session = context.session
        self.preferred = ""
        self._subject: Subject | None = None
        self._page: Span | None = None
        self._step_s = 0.0
        self._kept: list[Shown] = []
        """The last answers about `_subject`. One for many pages costs a fifth of one for each."""
        self._ahead: Span | None = None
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
        self.setAccessibleName("Scalogram and detector evidence")
        for signal in (session.view_changed, session.selection_changed, session.marks_changed):
            signal.connect(self._request)
        session.view_changed.connect(self._follow_gain)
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

    def paintEvent(self, event: QPaintEvent) -> None:
        view, theme, shown = self._session.view, self._session.theme, self.shown
        axis = TimeAxis.across(view.window, self.width())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            if shown is None:
                return
            lanes = shown.evidence.lanes[: None if self.is_expanded else 1] if shown.evidence else ()
            shares = [2.2 if self.is_expanded else 1.3, *([1.7 if lane.heatmap else 1.0 for lane in lanes] or [0.8])]
            bottom = self.height() - 1 - _VERDICTS_HEIGHT * bool(self.is_expanded and lanes)
            edges = [round(1 + (bottom - 1) * sum(shares[:count]) / sum(shares)) for count in range(len(shares) + 1)]
            areas = [QRectF(axis.left, top, axis.width, below - top - 1) for top, below in pairwise(edges)]
            if shown.scalogram and shown.row:
                least_top = view.sensitivity_of(shown.row) * _FULL_COLOUR_MM
                draw_scalogram(painter, axis, areas[0], shown.scalogram, shown.row, least_top, theme)
            for lane, area in zip(lanes, areas[1:], strict=False):
                draw_lane(painter, axis, area, lane, theme, with_legend=self.is_expanded)
            if shown.evidence and self.is_expanded:
                strip = QRectF(axis.left, bottom, axis.width, _VERDICTS_HEIGHT)
                draw_verdicts(painter, axis, strip, shown.detector, shown.evidence.dropped, theme)
            elif shown.problem:
                painter.setFont(font(11))
                draw_text(painter, areas[-1], shown.problem, theme.faint, CENTRE)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._cursor.follow()
        self._request()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        pop_up(self._context, event.globalPos(), ("panels.expand_evidence", "panels.evidence"), ("compare.evidence",))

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
        self._subject = None
        self._request()

    def _follow_gain(self) -> None:
        if self.shown and self.shown.window == self._session.view.window:
            self.update()

    def _request(self) -> None:
        if not (self._started and self.isVisible()):
            return
        view, name = self._session.view, self.detector
        run = next((run for run in self.runs if run.detector == name), None)
        subject, page = (
            Subject(view.recording, view.page_s, view.chosen_row, name, run, not self.is_expanded),
            view.window,
        )
        if subject != self._subject:
            self._subject, self._page, self._kept, self._ahead = subject, None, [], None
        if page == self._page:
            return
        self._page, self._step_s = page, page.start_s - (self._page or page).start_s
        if self._show_kept():
            return
        if not (self._ahead and self._ahead.overlap_s(page) >= page.duration_s - 1e-6):
            self._ask(page)
        if not self._overdue.isActive():
            self._overdue.start()

    def _ask(self, window: Span) -> None:
        assert self._subject is not None
        self._ahead, take = window, partial(self._take, self._subject)
        self._worker.request(
            partial(self._source.answer, self._subject, window),
            take,
            lambda error: take(Shown(window, problem=sentence(error))),
        )

    def _take(self, subject: Subject, answer: Shown) -> None:
        if subject is not self._subject:
            return
        self._ahead = None if self._ahead == answer.window else self._ahead
        self._kept = [*self._kept[-1:], answer]
        is_shown = self.shown is not None and self.shown.window == self._page and len(self._kept) > 1
        if not (is_shown or self._show_kept()) and self._page and answer.window.duration_s <= self._page.duration_s:
            self.shown = answer
            self.update()

    def _show_kept(self) -> bool:
        page = self._page
        kept = next((each for each in self._kept if page and each.covers(page)), None)
        if kept and page:
            self.shown = kept.cut_to(page)
            self._overdue.stop()
            self.update()
            if self._next_page:
                self._idle.start()
        return kept is not None

    @property
    def _next_page(self) -> Span | None:
        """Someone who is paging will most likely take the same step again. None if that page is already there."""
        if not (self._page and 0 < abs(self._step_s) <= self._page.duration_s * 1.001):
            return None
        following = Span(*(time_s + self._step_s for time_s in self._page))
        is_inside = following.overlap_s(self._session.recording.span) > 0
        return following if is_inside and not any(each.covers(following) for each in self._kept) else None

    def _look_ahead(self) -> None:
        if (page := self._next_page) and self.shown and self._ahead is None:
            more = min(_PAGES_AHEAD - 1, int(_MOST_AHEAD_S / page.duration_s)) if self.shown.can_be_cut else 0
            more_s = more * page.duration_s
            self._ask(
                page._replace(stop_s=page.stop_s + more_s)
                if self._step_s > 0
                else page._replace(start_s=page.start_s - more_s)
            )
