"""The page of traces, and what the mouse does on it."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QScrollBar, QToolTip, QWidget

from reviewer.dsp.montages import Row
from reviewer.errors import ReviewerError
from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.drawing.screen import pixels_a_mm
from reviewer.gui.drawing.shapes import CENTRE, draw_text, font
from reviewer.gui.drawing.timed import CursorLine, WheelPager
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.widgets import sentence, tooltip_text
from reviewer.gui.traces.drawing import draw_page
from reviewer.gui.traces.page import FOOTER, HEADER, Frame, Overlay, Page
from reviewer.gui.traces.periods import Periods
from reviewer.gui.traces.ruler import Ruler, draw_ruler
from reviewer.gui.traces.state import read_lines, row_centres
from reviewer.kinds import CONTEXT_KINDS, NOTE
from reviewer.review import edits
from reviewer.review.marks import Mark
from reviewer.spans import Span

_LEAST_ROW_PIXELS = 15
_GRAB_PIXELS = 5
_FLAG_PIXELS, _END_LABEL_PIXELS = 60, 140
_TWO_FLAG_ROWS_FROM, _MOST_RATER_ROWS = 640, 4
_DRAG_PIXELS, _EDGE_DRAG_PIXELS = 6, 4


class _Gesture(Enum):
    SELECT = auto()
    START_EDGE = auto()
    END_EDGE = auto()
    RULER = auto()


@dataclass
class _Drag:
    gesture: _Gesture
    mark: Mark | None
    pressed: QPointF
    from_s: float
    to_s: float
    moved: bool = False

    @property
    def span(self) -> Span:
        if self.mark and self.gesture is _Gesture.START_EDGE:
            return Span(min(self.to_s, self.mark.span.stop_s - edits.SHORTEST_MARK_S), self.mark.span.stop_s)
        if self.mark and self.gesture is _Gesture.END_EDGE:
            return Span(self.mark.span.start_s, max(self.to_s, self.mark.span.start_s + edits.SHORTEST_MARK_S))
        return Span(min(self.from_s, self.to_s), max(self.from_s, self.to_s))


class TracePanel(QWidget):
    page_drawn = Signal()
    menu_wanted = Signal(QPoint, object)
    """Where on the screen, and the `Row` if it was on a line's name."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.measuring = False
        self.ruler: Ruler | None = None
        self._periods = context.part(Periods)
        self._session = session = context.session
        self._page: Page | None = None
        self._failure = ""
        self._has_flags, self._rater_rows = False, 0
        self._pixels_a_mm = pixels_a_mm(session.preferences, self.screen())
        self._arranged: tuple[Frame, list[Row]] | None = None
        self._drag: _Drag | None = None
        self._wheel = WheelPager(session)
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self.scroll_bar.setAccessibleName("Channels")
        self.scroll_bar.valueChanged.connect(self._forget_page)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(200, 160)
        self.setAccessibleName("EEG traces")
        self._cursor = CursorLine(self, session, HEADER, FOOTER)
        session.view_changed.connect(self._view_changed)
        session.appearance_changed.connect(self._measure_screen)
        for signal in (session.marks_changed, session.selection_changed, session.annotations_loaded):
            signal.connect(self._make_room_for_labels)
        self._make_room_for_labels()

    @property
    def axis(self) -> TimeAxis:
        return TimeAxis.across(self._session.view.window, self.width())

    @property
    def frame(self) -> Frame:
        flag_rows = self._has_flags * (1 if self.height() < _TWO_FLAG_ROWS_FROM else 2)
        return Frame(self.height(), self._pixels_a_mm, flag_rows, self._rater_rows)

    @property
    def page(self) -> Page:
        """Read when first needed, so that pages turned past between two repaints cost nothing."""
        if self._page is None:
            view, first = self._session.view, self.scroll_bar.value()
            columns = round(self.axis.width * self.devicePixelRatioF())
            try:
                lines, self._failure = (
                    read_lines(view, view.rows[first : first + self.scroll_bar.pageStep()], columns),
                    "",
                )
            except ReviewerError as error:
                lines, self._failure = [], sentence(error)
            self._page = Page(view.recording, self.axis, self.frame, lines, view.sensitivity, view.shows_event)
        return self._page

    def cancel_gesture(self) -> None:
        self._drag = self.ruler = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        session, page = self._session, self.page
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(session.theme.paper))
            draw_page(painter, page, self._overlay(), session.theme)
            if not page.lines:
                painter.setFont(font(13))
                text = self._failure or "Every channel is hidden. View > Channel > Show all channels brings them back."
                draw_text(painter, page.plot, text, session.theme.alarm, CENTRE, session.theme.paper)
            if self.ruler:
                draw_ruler(painter, page, self.ruler, session.theme)
        self.page_drawn.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.scroll_bar.setGeometry(self.width() - 13, HEADER, 13, self.height() - HEADER - FOOTER)
        self._measure_screen()

    def wheelEvent(self, event: QWheelEvent) -> None:
        over_names = not self.axis.left <= event.position().x() <= self.axis.right
        if self.scroll_bar.isVisible() and (over_names or event.modifiers() & Qt.KeyboardModifier.ShiftModifier):
            self.scroll_bar.setValue(self.scroll_bar.value() - 2 * self._wheel.notches(event))
        else:
            self._wheel.turn(event, self.axis)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        time_s = self._time_at(point)
        if row := self._name_at(point):
            if row.derivation:
                with self._session.changing_view() as view:
                    view.chosen_name = row.name
        elif event.button() == Qt.MouseButton.LeftButton:
            gesture, mark = self._gesture_at(point, event.modifiers())
            self._drag, self.ruler = _Drag(gesture, mark, point, time_s, time_s), None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point, drag = event.position(), self._drag
        if drag is None:
            shapes = {
                _Gesture.START_EDGE: Qt.CursorShape.SizeHorCursor,
                _Gesture.END_EDGE: Qt.CursorShape.SizeHorCursor,
                _Gesture.RULER: Qt.CursorShape.CrossCursor,
            }
            self.setCursor(shapes.get(self._gesture_at(point, event.modifiers())[0], Qt.CursorShape.ArrowCursor))
            return
        drag.to_s = self._time_at(point)
        travel = point - drag.pressed
        drag.moved |= (travel.manhattanLength() if drag.gesture is _Gesture.RULER else abs(travel.x())) >= (
            _EDGE_DRAG_PIXELS if drag.gesture in (_Gesture.START_EDGE, _Gesture.END_EDGE) else _DRAG_PIXELS
        )
        index = self.page.line_at(drag.pressed.y())
        if drag.gesture is _Gesture.RULER and drag.moved and index is not None:
            self.ruler = Ruler.on(self._session.view, self.page.lines[index].row, drag.span)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton and self.rect().contains(event.position().toPoint()):
            self._right_click(event)
        if self._drag is None or event.button() != Qt.MouseButton.LeftButton:
            return
        self.mouseMoveEvent(event)
        drag, self._drag = self._drag, None
        with self._session.attempt():
            if drag.moved:
                self._finish(drag)
            else:
                self._click(drag, event)
        self.update()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), tooltip_text(self._explanation(QPointF(event.pos()))), self)
            return True
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._measure_screen()
        return super().event(event)

    def _right_click(self, event: QMouseEvent) -> None:
        """On the release, which would otherwise choose whichever entry the mouse had slid on to."""
        session, point = self._session, event.position()
        self.cancel_gesture()
        if not (row := self._name_at(point)):
            mark, span, time_s = self._mark_at(point), session.selected_span, self._time_at(point)
            if mark not in session.selected and not (span and span.start_s <= time_s <= span.stop_s):
                session.select([mark] if mark else [])
            session.set_cursor(time_s)
        self.menu_wanted.emit(event.globalPosition().toPoint(), row)

    def _click(self, drag: _Drag, event: QMouseEvent) -> None:
        session, mark = self._session, drag.mark or self._mark_at(drag.pressed)
        if mark and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            others = [other for other in session.selected if other.id != mark.id]
            session.select(others if mark in session.selected else [*others, mark])
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier and session.cursor_s is not None:
            session.select_span(Span(min(session.cursor_s, drag.to_s), max(session.cursor_s, drag.to_s)))
            return
        else:
            session.select([mark] if mark else [])
            is_on_end_label = drag.pressed.y() <= HEADER and drag.pressed.x() >= self.axis.right - _END_LABEL_PIXELS
            if mark and is_on_end_label and mark.span.stop_s > self.axis.window.stop_s:
                session.show_edge(mark.span, is_end=True)
                drag.to_s = mark.span.stop_s
        session.set_cursor(drag.to_s)

    def _finish(self, drag: _Drag) -> None:
        session = self._session
        if drag.gesture is _Gesture.SELECT:
            session.select_span(drag.span)
        elif drag.span.duration_s <= edits.SHORTEST_MARK_S + 1e-9 and drag.mark and drag.mark.span.duration_s:
            session.said.emit("The edge was dragged past the other one, so the mark is left as it was.")
        elif drag.mark and (mark := session.marks.by_id.get(drag.mark.id)) and session.is_on_page(mark):
            # A key may have decided the mark during the drag, or have turned the page.
            session.select(session.apply(edits.move(session.review, mark, drag.span)) or [mark])

    def _gesture_at(self, point: QPointF, modifiers: Qt.KeyboardModifier) -> tuple[_Gesture, Mark | None]:
        if self.measuring or modifiers & Qt.KeyboardModifier.ControlModifier:
            return _Gesture.RULER, None
        if modifiers & Qt.KeyboardModifier.ShiftModifier:
            return _Gesture.SELECT, None
        axis, session = self.axis, self._session
        edges = [
            (mark.id not in session.selected_ids, abs(axis.x(edge_s) + lean - point.x()), gesture, mark)
            for mark in session.marks_in(axis.window)
            # Where two marks meet, the side that the pointer is on decides.
            for edge_s, gesture, lean in zip(
                mark.span, (_Gesture.START_EDGE, _Gesture.END_EDGE), (0.5, -0.5), strict=True
            )
            if abs(axis.x(edge_s) - point.x()) <= _GRAB_PIXELS and (mark.span.duration_s or mark.kind != NOTE)
        ]
        if edges:
            return min(edges, key=lambda edge: edge[:2])[2:]
        return _Gesture.SELECT, None

    def _name_at(self, point: QPointF) -> Row | None:
        index = self.page.line_at(point.y()) if point.x() < self.axis.left - _GRAB_PIXELS else None
        return None if index is None else self.page.lines[index].row

    def _mark_at(self, point: QPointF) -> Mark | None:
        """The shortest there. Context marks are picked by their flag, or they would cover whole pages."""
        near = Span(self.axis.time_at(point.x() - 2), self.axis.time_at(point.x() + 2))
        flags = QRectF(0, 0, self.width(), HEADER + 32).contains(point)
        marks = [mark for mark in self._session.marks_in(near) if flags or mark.kind not in CONTEXT_KINDS]
        if flags and not marks:
            flag = near._replace(start_s=self.axis.time_at(point.x() - _FLAG_PIXELS))
            marks = [mark for mark in self._session.marks_in(flag) if not mark.span.duration_s][-1:]
        return min(marks, key=lambda mark: mark.span.duration_s, default=None)

    def _time_at(self, point: QPointF) -> float:
        limits = self.axis.window.clipped(self._session.recording.span)
        return min(max(self.axis.time_at(point.x()), limits.start_s), limits.stop_s)

    def _explanation(self, point: QPointF) -> str:
        index, channels = self.page.line_at(point.y()), self._session.recording.channels
        if point.x() < self.axis.left and index is not None:
            row, remark = self.page.lines[index].row, self.page.lines[index].remark
            used = [channels[index].label for index, _ in row.derivation.terms] if row.derivation else ["nothing"]
            hint = "Click for its scalogram; right-click for its settings."
            return "\n".join(filter(None, (f"{row.name}, made from {', '.join(used)}", remark, hint)))
        if point.y() > HEADER + 64:
            return ""
        near = Span(self.axis.time_at(point.x() - _FLAG_PIXELS), self.axis.time_at(point.x() + _GRAB_PIXELS))
        return "\n".join(annotation.text for annotation in self._session.annotations_in(near)[:12])

    def _overlay(self) -> Overlay:
        session, window, drag = self._session, self.axis.window, self._drag
        marks, span = session.marks_in(window), session.selected_span
        if drag and drag.moved and drag.mark:
            marks = [replace(mark, span=drag.span) if mark.id == drag.mark.id else mark for mark in marks]
        elif drag and drag.moved and drag.gesture is not _Gesture.RULER:
            span = drag.span
        chosen = session.view.chosen_row
        annotations = session.annotations_in(window)
        return Overlay(
            marks,
            annotations,
            session.reviewed_spans,
            session.selected_ids,
            span,
            chosen.name if chosen else "",
            self._periods.conditions,
        )

    def _make_room_for_labels(self) -> None:
        """A strip stays once it has been needed, so that the lines do not jump from page to page."""
        session, before = self._session, (self._has_flags, self._rater_rows)
        self._has_flags |= bool(session.annotations) or not session.marks.kinds.isdisjoint(CONTEXT_KINDS)
        opinions = len(session.current.opinions) if session.current else 0
        self._rater_rows = min(_MOST_RATER_ROWS, max(self._rater_rows, opinions))
        self.update() if before == (self._has_flags, self._rater_rows) else self._view_changed()

    def _measure_screen(self) -> None:
        view = self._session.view
        self._pixels_a_mm = pixels_a_mm(self._session.preferences, self.screen())
        view.width_mm = self.axis.width / self._pixels_a_mm
        with self._session.changing_view():
            view.go_to(view.start_s)

    def _view_changed(self) -> None:
        if self._arranged != (self.frame, self._session.view.rows):
            self._arrange_rows()
        self.ruler = None
        self._forget_page()

    def _arrange_rows(self) -> None:
        view, frame = self._session.view, self.frame
        self._arranged = (frame, view.rows)
        room = frame.room / _LEAST_ROW_PIXELS
        shown = max(1, sum(centre + 0.7 <= room for centre in row_centres(view.rows)[0]))
        hidden = max(0, len(view.rows) - shown)
        self.scroll_bar.setRange(0, hidden)
        self.scroll_bar.setPageStep(shown)
        self.scroll_bar.setVisible(hidden > 0)
        view.row_mm = frame.pitch(row_centres(view.rows[:shown])[1])[0] / frame.pixels_a_mm

    def _forget_page(self) -> None:
        self._page = None
        self.update()
