"""The pinned page and its controls. No key decides a mark on it; a click brings the mark to the present page."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from reviewer.errors import ReviewerError
from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.drawing.shapes import CENTRE, draw_text, font
from reviewer.gui.pinning.state import Pinned
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.controls import ActionButton, pop_up
from reviewer.gui.shell.state.explanation import place_text
from reviewer.gui.shell.widgets import column, combo, plain_label, row, sentence, tooltip_text
from reviewer.gui.traces.drawing import draw_page
from reviewer.gui.traces.page import Overlay, Page
from reviewer.gui.traces.panel import TracePanel
from reviewer.gui.traces.state import read_lines
from reviewer.kinds import CONTEXT_KINDS
from reviewer.review.patient_details import details_of, patient_line
from reviewer.spans import Span

_BUTTONS = (
    ("pin.previous", "chevron-left"),
    ("pin.next", "chevron-right"),
    ("pin.previous_event", "skip-back"),
    ("pin.next_event", "skip-forward"),
    ("pin.montage", "link"),
    ("pin.other", "folder-open"),
)


class PinnedTraces(QWidget):
    def __init__(self, context: Context, pinned: Pinned, moved: Callable[[], None]) -> None:
        super().__init__()
        self._session, self._present, self._pinned, self._moved = (
            context.session,
            context.part(TracePanel),
            pinned,
            moved,
        )
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Pinned EEG traces")

    @property
    def page(self) -> Page:
        """Exactly as wide as the present one, and scrolled to the same lines."""
        view, present = self._pinned.view, self._present
        axis, bar = TimeAxis.across(view.window, present.width()), present.scroll_bar
        rows = view.rows[bar.value() : bar.value() + bar.pageStep()] if bar.maximum() else view.rows
        lines = read_lines(view, rows or view.rows, round(axis.width * self.devicePixelRatioF()))
        is_own = self._pinned.review is self._session.review
        frame = replace(present.frame, height=min(self.height(), present.height()))
        frame = frame if is_own else replace(frame, flag_rows=max(1, frame.flag_rows))
        return Page(view.recording, axis, frame, lines, view.sensitivity, self._session.view.shows_event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, pinned = self._session.theme, self._pinned
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            try:
                draw_page(painter, self.page, Overlay(pinned.marks, pinned.annotations_in(pinned.view.window)), theme)
            except ReviewerError as error:
                painter.setFont(font(13))
                draw_text(painter, self.rect().toRectF(), sentence(error), theme.alarm, CENTRE)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Whoever clicks a mark means their next key for it."""
        axis, x = TimeAxis.across(self._pinned.view.window, self._present.width()), event.position().x()
        near = Span(axis.time_at(x - 2), axis.time_at(x + 2))
        marks = [mark for mark in self._pinned.review.mark_list.index.touching(near) if mark.kind not in CONTEXT_KINDS]
        if event.button() != Qt.MouseButton.LeftButton or not marks or not axis.left <= x <= axis.right:
            return
        with self._session.attempt():
            if self._pinned.review is not self._session.review:
                raise ReviewerError("keys apply to the page on the right; to change this mark, open that recording")
            self._session.show_mark(min(marks, key=lambda mark: mark.span.duration_s))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._pinned.scroll(-(event.angleDelta().y() or event.angleDelta().x()) / 1200)
        self._moved()


class PinnedPanel(QWidget):
    def __init__(self, context: Context, pinned: Pinned) -> None:
        super().__init__()
        self.pinned, self._context, self._session = pinned, context, context.session
        self.traces = PinnedTraces(context, pinned, self.refresh)
        self.caption = plain_label()
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.caption.setStyleSheet("font-weight: bold; padding: 2px 6px")
        self._montages = [None, *context.session.montages.montages]
        names = (each.name if each else "Same montage" for each in self._montages)
        self.montage = combo(((name, name) for name in names), name="Montage of the pinned page")
        self.montage.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.montage.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.montage.activated.connect(self.choose_montage)
        buttons = [ActionButton(context, action_id, icon) for action_id, icon in _BUTTONS]
        controls = row(*buttons, self.montage, ActionButton(context, "pin.remove", "x"), margin=1)
        controls.setSpacing(2)
        controls.setStretch(len(buttons), 1)
        column(self, self.traces, self.caption, controls, margin=0).setStretch(0, 1)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        session = self._session
        for signal in (
            session.view_changed,
            session.marks_changed,
            session.appearance_changed,
            context.workspace.acted,
        ):
            signal.connect(self._follow)
        context.part(TracePanel).scroll_bar.valueChanged.connect(self._follow)

    def refresh(self) -> None:
        """Call it after changing `pinned`."""
        self.pinned.match()
        with self._session.attempt():
            self._session.pinned_sensitivity = self.pinned.fitted_sensitivity()
        self._session.suit_gain()

    def choose_montage(self, index: int) -> None:
        self.pinned.montage = self._montages[index]
        self.montage.setCurrentIndex(index)
        self.refresh()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        pop_up(self._context, event.globalPos(), [action_id for action_id, _ in _BUTTONS], ["pin.remove"])

    def _follow(self) -> None:
        session, pinned = self._session, self.pinned
        pinned.review.rater, pinned.review.blind = session.review.rater, session.review.blind
        pinned.match()
        recording, start_s = pinned.view.recording, pinned.view.start_s
        words = ["Same moment" if pinned.follows else "Pinned", place_text(recording, start_s)]
        patient = ""
        if pinned.review is not session.review and session.hides_patient:
            words.insert(1, "another recording")
        elif pinned.review is not session.review:
            # The end may be cut off, so whose page it is comes first.
            details, patient = details_of(pinned.review), patient_line(pinned.review)
            name = details.name[:40] or details.number[:40]
            words = (
                [words[0], name, words[1], recording.path.name] if name else [words[0], recording.path.name, words[1]]
            )
        self.caption.setText(text := " · ".join(filter(None, words)))
        self.caption.setToolTip(tooltip_text(f"{text}\n{patient}".strip()))
        self.traces.update()
