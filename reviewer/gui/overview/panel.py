"""The whole recording in one bar. Click or drag to go there; the wheel zooms."""

import time
from functools import partial

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip

from reviewer.detectors.usable import Usability, measure_usability, usability_of
from reviewer.dsp.trends import Trends, cached_trends, compute_trends
from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.drawing.shapes import pen
from reviewer.gui.overview.drawing import (
    CLOCK_HEIGHT,
    MARKS_HEIGHT,
    NOTES_HEIGHT,
    draw_frame,
    draw_mark_strip,
    draw_notes_and_video,
    draw_periods,
    draw_trends,
    draw_unusable,
)
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.controls import pop_up
from reviewer.gui.shell.expanding import ExpandingPanel
from reviewer.gui.shell.jobs import Job
from reviewer.gui.shell.widgets import tooltip_text
from reviewer.gui.traces.periods import Periods
from reviewer.gui.video.coverage import Coverage
from reviewer.progress import Progress
from reviewer.recording.moments import time_text
from reviewer.recording.recording import Recording
from reviewer.review.mark_list import MarkList
from reviewer.spans import Span, hull

_SHORTEST_ZOOM_S = 20.0
_REDRAW_EVERY_S = 0.4


class OverviewPanel(ExpandingPanel):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "panels.expand_overview", 130)
        self._context = context
        self._coverage = context.part(Coverage)
        self.trends: Trends | None = None
        self.usability = Usability((), ())
        self.shown = context.session.recording.span
        self._session = session = context.session
        self._job: Job | None = None
        self._whole = self.shown
        self._periods = context.part(Periods)
        self._shaded = self._periods.conditions
        self._trends_of: Recording | None = None
        """The recording whose trends are complete, or being computed."""
        self._backdrop: QPixmap | None = None
        self._picture: QPixmap | None = None
        self._drawn = self._what_shows()
        self._box = QRectF()
        self._seen: set[tuple[int, int]] = set()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Overview of the whole recording")
        session.view_changed.connect(self._follow_page)
        session.marks_changed.connect(self._follow_marks)
        session.marks_changed.connect(self._follow_periods)
        session.annotations_loaded.connect(self._forget_all)
        self._coverage.changed.connect(self._forget_all)
        session.appearance_changed.connect(self._forget_all)
        session.recording_changed.connect(self.start)
        session.begun.connect(self.start)
        session.seen_changed.connect(self._follow_seen)
        session.grew.connect(self._follow_growth)

    @property
    def axis(self) -> TimeAxis:
        return TimeAxis.across(self.shown, self.width())

    def start(self, earlier: Trends | None = None) -> None:
        """Computes the trends in the background, drawing them as they come, and then finds the unusable EEG."""
        jobs, recording = self._session.jobs, self._session.recording
        self._trends_of = recording
        if self._job:
            self._job.cancel()

        known = self.usability if earlier else None

        def work(progress: Progress) -> tuple[Trends | None, Usability]:
            trends, drawn_at = None, time.monotonic()
            for trends in compute_trends(recording, earlier) if earlier else cached_trends(recording):
                progress(0.0)
                if time.monotonic() - drawn_at > _REDRAW_EVERY_S and self._job:
                    jobs.post(self._job, partial(self._set_trends, trends))
                    drawn_at = time.monotonic()
            if self._job:
                jobs.post(self._job, partial(self._set_trends, trends))
            return trends, measure_usability(recording, progress, known) if known else usability_of(recording, progress)

        self._job = jobs.start("", work, self._finish)
        self._job.ended = self._extend_trends

    def zoom(self, factor: float, around_s: float | None = None) -> None:
        whole = self._session.recording.span
        around_s = self._session.view.window.middle_s if around_s is None else around_s
        length_s = min(whole.duration_s, max(_SHORTEST_ZOOM_S, self.shown.duration_s / factor))
        self._show_from(around_s - (around_s - self.shown.start_s) * length_s / self.shown.duration_s, length_s)

    def paintEvent(self, event: QPaintEvent) -> None:
        session, theme = self._session, self._session.theme
        if self._backdrop is None or self._backdrop.devicePixelRatio() != self.devicePixelRatioF():
            self._backdrop, self._picture = self._draw_backdrop(), None
        if self._picture is None:
            self._picture = self._backdrop.copy()
            with QPainter(self._picture) as painter:
                draw_mark_strip(painter, self.axis, session.marks_in(self.shown), session.reviewed_spans, theme)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            for span in (span for span in session.seen.spans if span.overlap_s(self.shown)):
                painter.fillRect(self.axis.rect(span, MARKS_HEIGHT - 2, 2), QColor(theme.faint))
            if session.view.window.overlap_s(self.shown):
                painter.setPen(pen(theme.paper, width=4))
                painter.drawRect(self._page_box())
                painter.setPen(pen(theme.ink, width=2))
                painter.drawRect(self._page_box())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._forget_all()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        axis, point = self.axis, event.position()
        near = self._session.marks_in(Span(axis.time_at(point.x() - 3), axis.time_at(point.x() + 3)))
        if near and point.y() <= MARKS_HEIGHT and event.button() != Qt.MouseButton.RightButton:
            self._session.show_mark(min(near, key=lambda mark: abs(axis.x(mark.span.middle_s) - point.x())))
        else:
            self.mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """A menu that opened on the press would take this release for a choice."""
        if event.button() == Qt.MouseButton.RightButton:
            zooming = ("lines.zoom_in", "lines.zoom_out")
            showing = ("panels.expand_overview", "panels.overview")
            pop_up(self._context, event.globalPosition().toPoint(), ("jump.time", "jump.unread"), zooming, showing)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._session.go_to(min(max(self.axis.time_at(event.position().x()), self.shown.start_s), self.shown.stop_s))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.5 ** (event.angleDelta().y() / 120), self.axis.time_at(event.position().x()))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            time_s = min(max(self.axis.time_at(event.pos().x()), self.shown.start_s), self.shown.stop_s)
            cause = self.usability.cause_at(time_s)
            place = time_text(self._session.recording, time_s) + f", unusable: {cause}" * bool(cause)
            during = "".join(f", {each.kind}" for each in self._periods.conditions if each.holds(time_s))
            filmed = ", video" * any(span.start_s <= time_s < span.stop_s for span in self._coverage.spans)
            near = Span(*(self.axis.time_at(event.pos().x() + pixels) for pixels in (-2, 2)))
            notes = [note.text for note in self._session.annotations_in(near)[:6]]
            lines = (f"{place}{during}{filmed}", *notes, "Click to go there. The wheel zooms.")
            QToolTip.showText(event.globalPos(), tooltip_text("\n".join(lines)), self)
            return True
        return super().event(event)

    def _draw_backdrop(self) -> QPixmap:
        theme = self._session.theme
        backdrop = QPixmap(self.size() * self.devicePixelRatioF())
        backdrop.setDevicePixelRatio(self.devicePixelRatioF())
        backdrop.fill(QColor(theme.paper))
        with QPainter(backdrop) as painter:
            notes_s, filmed = [note.onset for note in self._session.annotations], self._coverage.spans
            bottom = self.height() - CLOCK_HEIGHT - NOTES_HEIGHT * bool(notes_s or filmed)
            area = QRectF(self.axis.left, MARKS_HEIGHT, self.axis.width, bottom - MARKS_HEIGHT)
            draw_trends(painter, self.axis, area, self.trends, theme)
            draw_unusable(painter, self.axis, area, self.usability.unusable, theme)
            draw_notes_and_video(painter, self.axis, bottom, notes_s, filmed, theme)
            draw_periods(painter, self.axis, self.height(), self._periods.conditions, theme)
            draw_frame(painter, self._session.recording, self.axis, self.height(), theme)
        return backdrop

    def _page_box(self) -> QRectF:
        return QRectF(self.axis.rect(self._session.view.window, 1, self.height() - CLOCK_HEIGHT - 1, 5).toRect())

    def _show_from(self, start_s: float, length_s: float) -> None:
        start_s = max(0.0, min(start_s, self._session.recording.duration_s - length_s))
        self.shown = Span(start_s, start_s + length_s)
        self._forget_all()

    def _follow_page(self) -> None:
        window = self._session.view.window
        if not window.overlap_s(self.shown):
            self._show_from(window.middle_s - self.shown.duration_s / 2, self.shown.duration_s)
        elif self._page_box() != self._box:
            for box in (self._box, self._page_box()):
                self.update(box.toRect().adjusted(-3, -3, 3, 3))
        self._box = self._page_box()

    def _follow_seen(self) -> None:
        """In a long recording most pages add less than a pixel."""
        axis = self.axis
        seen = {(round(axis.x(start_s)), round(axis.x(stop_s))) for start_s, stop_s in self._session.seen.spans}
        if seen != self._seen:
            self._seen = seen
            self.update(0, MARKS_HEIGHT - 2, self.width(), 2)

    def _follow_growth(self) -> None:
        was_whole, self._whole = self.shown == self._whole, self._session.recording.span
        self.shown = self._whole if was_whole else self.shown
        self._forget_all()
        self._extend_trends()

    def _extend_trends(self) -> None:
        is_busy = self._job is None or self._job in self._session.jobs.running
        if not is_busy and self._trends_of is not self._session.recording:
            self.start(self.trends)

    def _set_trends(self, trends: Trends | None) -> None:
        self.trends = trends
        self._forget_all()

    def _follow_marks(self) -> None:
        """After a decision, only the pixels around its mark are drawn again."""
        session, axis = self._session, self.axis
        (marks, *shown), self._drawn = self._drawn, self._what_shows()
        changes = session.marks.changes_since(marks) if shown == list(self._drawn[1:]) else None
        if changes is None or self._picture is None or self._backdrop is None:
            self._picture = None
            self.update()
        elif spans := [mark.span for mark in (*changes.removed, *changes.added)]:
            area = axis.rect(hull(spans), 0, MARKS_HEIGHT).toAlignedRect().adjusted(-3, 0, 3, 0)
            near = Span(axis.time_at(area.left() - 4), axis.time_at(area.right() + 4)).clipped(self.shown)
            with QPainter(self._picture) as painter:
                painter.setClipRect(area)
                painter.drawPixmap(0, 0, self._backdrop)
                draw_mark_strip(painter, axis, session.marks_in(near), session.reviewed_spans, session.theme)
            self.update(area)

    def _follow_periods(self) -> None:
        if self._shaded != self._periods.conditions:
            self._shaded = self._periods.conditions
            self._forget_all()

    def _what_shows(self) -> tuple[MarkList, list[Span], float]:
        return self._session.marks, self._session.reviewed_spans, self._session.queue.lowest_score

    def _finish(self, result: tuple[Trends | None, Usability]) -> None:
        self.trends, self.usability = result
        self._forget_all()

    def _forget_all(self) -> None:
        self._backdrop, self._box = None, self._page_box()
        self.update()
