"""Turns the pages by itself."""

from PySide6.QtCore import QTimer, Signal

from reviewer.gui.shell.context import Context
from reviewer.gui.shell.state.view import stepped

PAGES_A_SECOND = (0.1, 0.2, 0.33, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 8.0)


class AutoPager(QTimer):
    """Stops at the end, and as soon as the user goes anywhere themselves."""

    changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        self._session = context.session
        self._left_at_s = 0.0
        self.timeout.connect(self._turn)
        context.workspace.closing.connect(self.stop)

    @property
    def pages_a_second(self) -> float:
        stored = self._session.preferences.get("pages_a_second", 1.0)
        return min(PAGES_A_SECOND, key=lambda step: abs(step - stored))

    def toggle(self) -> None:
        if self.isActive():
            self._halt()
        else:
            self._left_at_s = self._session.view.start_s
            self.start()
            self.set_speed(self.pages_a_second)

    def change_speed(self, direction: int) -> None:
        self.set_speed(stepped(PAGES_A_SECOND, self.pages_a_second, direction))

    def set_speed(self, pages_a_second: float) -> None:
        self._session.preferences.set(pages_a_second=pages_a_second)
        self.setInterval(round(1000 / pages_a_second))
        hint = "Shift+Space stops; Alt+Up and Alt+Down change the speed." if self.isActive() else "Shift+Space starts."
        self._session.said.emit(f"Automatic paging: {pages_a_second:g} pages a second. {hint}")
        self.changed.emit()

    def _turn(self) -> None:
        view = self._session.view
        if view.start_s != self._left_at_s or view.window.stop_s >= view.recording.duration_s - 1e-6:
            self._halt()
            return
        with self._session.changing_view():
            view.scroll(view.page_s)
        self._left_at_s = view.start_s

    def _halt(self) -> None:
        self.stop()
        self._session.said.emit("Automatic paging stopped.")
        self.changed.emit()
