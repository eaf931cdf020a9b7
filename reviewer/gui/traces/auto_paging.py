"""Turns the pages by itself."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QApplication

from reviewer.gui.shell.context import Context
from reviewer.gui.shell.state.view import stepped

PAGES_A_SECOND = (0.1, 0.2, 0.33, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 8.0)


def speed_text(pages_a_second: float) -> str:
    return f"{pages_a_second:g} page{'s' * (pages_a_second > 1)}/s"


class AutoPager(QTimer):
    """Stops at the end, and as soon as the user goes anywhere, picks anything or turns to another window."""

    changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        self._context, self._session = context, context.session
        self._left_at = self._place
        self.timeout.connect(self._turn)
        self._session.pointed.connect(self.halt)
        context.workspace.closing.connect(self.stop)

    @property
    def pages_a_second(self) -> float:
        stored = self._session.preferences.get("pages_a_second", 1.0)
        return min(PAGES_A_SECOND, key=lambda step: abs(step - stored))

    def toggle(self) -> None:
        if self.isActive():
            self.halt()
        else:
            if self._context.is_typing:
                self._context.workspace.focus_page()
            self._left_at = self._place
            self.start()
            self.set_speed(self.pages_a_second)

    def change_speed(self, direction: int) -> None:
        self.set_speed(stepped(PAGES_A_SECOND, self.pages_a_second, direction))

    def set_speed(self, pages_a_second: float) -> None:
        self._session.preferences.set(pages_a_second=pages_a_second)
        self.setInterval(round(1000 / pages_a_second))
        hint = "Shift+Space stops; Alt+Up and Alt+Down change the speed." if self.isActive() else "Shift+Space starts."
        self._session.said.emit(f"Automatic paging: {speed_text(pages_a_second)}. {hint}")
        self.changed.emit()

    def halt(self) -> None:
        if self.isActive():
            self.stop()
            self._session.said.emit("Automatic paging stopped.")
            self.changed.emit()

    @property
    def _place(self) -> tuple[object, ...]:
        return self._session.view.start_s, self._session.selected_ids, self._session.selected_span

    def _turn(self) -> None:
        """It waits while a list is open or a mouse button is down."""
        view = self._session.view
        if QApplication.activePopupWidget() or QApplication.mouseButtons():
            return
        is_away = self._context.is_typing or not self._context.widget.isActiveWindow()
        if is_away or self._place != self._left_at or view.window.stop_s >= view.recording.duration_s - 1e-6:
            self.halt()
            return
        with self._session.changing_view():
            view.scroll(view.page_s)
        self._left_at = self._place
