"""The row under the page: paging, the scroll bar, automatic paging, going from mark to mark, and undo."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QScrollBar, QWidget

from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.drawing.timed import WheelPager
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.controls import ActionButton
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.widgets import combo, row
from reviewer.gui.traces.auto_paging import PAGES_A_SECOND, AutoPager, speed_text

_HEIGHT = 24
_STEPS_A_SECOND = 10
_Action = QScrollBar.SliderAction
_STEPS = {
    _Action.SliderPageStepAdd: (1, 0),
    _Action.SliderPageStepSub: (-1, 0),
    _Action.SliderSingleStepAdd: (0, 1),
    _Action.SliderSingleStepSub: (0, -1),
}
"""Pages and seconds, as the keys move them."""


class _ScrollBar(QScrollBar):
    def __init__(self, session: Session) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._session, self._wheel = session, WheelPager(session)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """As on the page."""
        self._wheel.turn(event, TimeAxis(self._session.view.window, 0, self.width()))


class Transport(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._session, self._pager = context.session, context.part(AutoPager)
        self.scroll_bar = _ScrollBar(context.session)
        self.scroll_bar.setAccessibleName("Place in the recording")
        self.scroll_bar.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.scroll_bar.setSingleStep(_STEPS_A_SECOND)
        self.automatic = ActionButton(context, "auto.toggle", "fast-forward")
        self.speed = combo(((speed_text(speed), speed) for speed in PAGES_A_SECOND), name="Paging speed")
        self.speed.setToolTip("Speed of automatic paging (Alt+Up, Alt+Down)")
        self.speed.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.speed.setFixedHeight(_HEIGHT - 2)
        paging = (
            ActionButton(context, "page.previous", "chevron-left"),
            ActionButton(context, "page.next", "chevron-right"),
        )
        self.setLayout(layout := row(*paging, self.scroll_bar, self.automatic, self.speed))
        layout.setSpacing(2)
        layout.setStretch(len(paging), 1)
        following = ActionButton(context, "queue.next", "skip-forward")
        following.show_text("Next mark")
        layout.addSpacing(8)
        layout.addWidget(ActionButton(context, "queue.previous", "skip-back"))
        layout.addWidget(following)
        layout.addWidget(ActionButton(context, "queue.other_edge", "arrow-right-to-line"))
        layout.addSpacing(8)
        layout.addWidget(ActionButton(context, "undo.undo", "undo-2"))
        layout.addWidget(ActionButton(context, "undo.redo", "redo-2"))
        self.setFixedHeight(_HEIGHT)
        self.scroll_bar.actionTriggered.connect(self._scrolled)
        self.speed.activated.connect(lambda index: self._pager.set_speed(PAGES_A_SECOND[index]))
        self._pager.changed.connect(self._show_pager)
        self._session.view_changed.connect(self._show_place)
        self._session.grew.connect(self._show_place)
        self.speed.setCurrentIndex(PAGES_A_SECOND.index(self._pager.pages_a_second))

    def _scrolled(self, action: int) -> None:
        bar, steps = self.scroll_bar, _STEPS.get(_Action(action))
        with self._session.changing_view() as view:
            if steps:
                view.scroll(steps[0] * view.page_s + steps[1])
            else:
                view.go_to(bar.sliderPosition() / _STEPS_A_SECOND)
        bar.setSliderPosition(round(view.start_s * _STEPS_A_SECOND))

    def _show_place(self) -> None:
        view, bar = self._session.view, self.scroll_bar
        bar.setMaximum(max(0, math.ceil((view.recording.duration_s - view.page_s) * _STEPS_A_SECOND)))
        bar.setPageStep(round(view.page_s * _STEPS_A_SECOND))
        value = round(view.start_s * _STEPS_A_SECOND)
        # In a long recording most pages move the handle by less than a pixel, which is not worth a repaint.
        if abs(value - bar.value()) * bar.width() >= bar.maximum() or value in (0, bar.maximum()):
            bar.setValue(value)

    def _show_pager(self) -> None:
        self.automatic.follow()
        self.automatic.show_icon("pause" if self._pager.isActive() else "fast-forward")
        self.speed.setCurrentIndex(PAGES_A_SECOND.index(self._pager.pages_a_second))
