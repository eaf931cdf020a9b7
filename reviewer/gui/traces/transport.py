"""The row under the page: paging, the scroll bar, automatic paging, going from mark to mark, and undo."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollBar, QWidget

from reviewer.gui.shell.context import Context
from reviewer.gui.shell.controls import ActionButton
from reviewer.gui.shell.widgets import combo, row
from reviewer.gui.traces.auto_paging import PAGES_A_SECOND, AutoPager

_HEIGHT = 24
_STEPS_A_SECOND = 10


class Transport(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._session, self._pager = context.session, context.part(AutoPager)
        self.scroll_bar = QScrollBar(Qt.Orientation.Horizontal)
        self.scroll_bar.setAccessibleName("Place in the recording")
        self.scroll_bar.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.scroll_bar.setSingleStep(_STEPS_A_SECOND)
        self.automatic = ActionButton(context, "auto.toggle", "fast-forward")
        self.speed = combo(
            ((f"{speed:g} page{'s' * (speed > 1)}/s", speed) for speed in PAGES_A_SECOND), name="Paging speed"
        )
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
        following = ActionButton(context, "queue.next_undecided", "skip-forward")
        following.show_text("Next mark")
        layout.addSpacing(8)
        layout.addWidget(ActionButton(context, "queue.previous_undecided", "skip-back"))
        layout.addWidget(following)
        layout.addWidget(ActionButton(context, "queue.other_edge", "arrow-right-to-line"))
        layout.addSpacing(8)
        layout.addWidget(ActionButton(context, "undo.undo", "undo-2"))
        layout.addWidget(ActionButton(context, "undo.redo", "redo-2"))
        self.setFixedHeight(_HEIGHT)
        self.scroll_bar.valueChanged.connect(self._scrolled)
        self.speed.activated.connect(lambda index: self._pager.set_speed(PAGES_A_SECOND[index]))
        self._pager.changed.connect(self._show_pager)
        self._session.view_changed.connect(self._show_place)
        self._session.grew.connect(self._show_place)
        self._is_following = False
        self.speed.setCurrentIndex(PAGES_A_SECOND.index(self._pager.pages_a_second))

    def _scrolled(self, steps: int) -> None:
        if not self._is_following:
            with self._session.changing_view() as view:
                view.go_to(steps / _STEPS_A_SECOND)

    def _show_place(self) -> None:
        view, bar = self._session.view, self.scroll_bar
        self._is_following = True
        bar.setMaximum(max(0, math.ceil((view.recording.duration_s - view.page_s) * _STEPS_A_SECOND)))
        # Rounded down, so that a click beside the handle skips nothing.
        bar.setPageStep(int(view.page_s * _STEPS_A_SECOND))
        bar.setValue(round(view.start_s * _STEPS_A_SECOND))
        self._is_following = False

    def _show_pager(self) -> None:
        self.automatic.follow()
        self.automatic.show_icon("pause" if self._pager.isActive() else "fast-forward")
        self.speed.setCurrentIndex(PAGES_A_SECOND.index(self._pager.pages_a_second))
