"""What the panels on the page's time axis share: the cursor and the wheel."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.state.view import PAGE_LENGTHS_S, stepped

_NOTCH = 120


class CursorLine(QWidget):
    """The cursor. It is a widget of its own, so that moving it repaints only a sliver of the panel."""

    def __init__(self, panel: QWidget, session: Session, top: int = 0, bottom: int = 0) -> None:
        super().__init__(panel)
        self._panel, self._session, self._top, self._bottom = panel, session, top, bottom
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.hide()
        session.cursor_moved.connect(self.follow)
        session.view_changed.connect(self.follow)

    def follow(self) -> None:
        window, time_s = self._session.view.window, self._session.cursor_s
        self.setVisible(time_s is not None and window.start_s <= time_s <= window.stop_s)
        if time_s is not None and not self.isHidden():
            x = TimeAxis.across(window, self._panel.width()).x(time_s)
            self.setGeometry(round(x), self._top, 1, self._panel.height() - self._top - self._bottom)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._session.theme.alarm))


class WheelPager:
    """The wheel scrolls by a tenth of a page; with Ctrl it changes the page length around the pointer."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._spare = 0

    def notches(self, event: QWheelEvent) -> int:
        """How many whole notches the wheel has turned. A touchpad's fractions add up over several events."""
        self._spare += event.angleDelta().y() or event.angleDelta().x()
        whole = int(self._spare / _NOTCH)
        self._spare -= whole * _NOTCH
        return whole

    def turn(self, event: QWheelEvent, axis: TimeAxis) -> None:
        with self._session.changing_view() as view:
            if not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
                view.scroll(-(event.angleDelta().y() or event.angleDelta().x()) / _NOTCH * view.page_s / 10)
            elif notches := self.notches(event):
                time_s = axis.time_at(event.position().x())
                share = (time_s - view.start_s) / view.page_s
                view.set_page(stepped(PAGE_LENGTHS_S, view.page_s, -1 if notches > 0 else 1))
                view.go_to(time_s - share * view.page_s)
