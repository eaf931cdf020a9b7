"""Moving through the recording."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer

from reviewer.gui.actions import Action
from reviewer.gui.state.times import parse_time
from reviewer.gui.state.view import stepped

if TYPE_CHECKING:
    from reviewer.gui.window import Window
    from reviewer.gui.workspace import Workspace

_PAGES_A_SECOND = (0.1, 0.2, 0.33, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 8.0)


class AutoPager(QTimer):
    """Stops at the end, and as soon as the user goes anywhere themselves."""

    def __init__(self, workspace: "Workspace") -> None:
        super().__init__(workspace)
        self._session = workspace.session
        self._left_at_s = 0.0
        self.timeout.connect(self._turn)
        workspace.closing.connect(self.stop)

    @property
    def pages_a_second(self) -> float:
        return min(max(self._session.preferences.get("pages_a_second", 1.0), _PAGES_A_SECOND[0]), _PAGES_A_SECOND[-1])

    def toggle(self) -> None:
        if self.isActive():
            self._halt()
        else:
            self._left_at_s = self._session.view.start_s
            self.start()
            self.change_speed(0)

    def change_speed(self, direction: int) -> None:
        if direction:
            self._session.preferences.set(pages_a_second=stepped(_PAGES_A_SECOND, self.pages_a_second, direction))
        self.setInterval(round(1000 / self.pages_a_second))
        hint = "Shift+Space stops; Alt+Up and Alt+Down change the speed." if self.isActive() else "Shift+Space starts."
        self._session.said.emit(f"Automatic paging: {self.pages_a_second:g} pages a second. {hint}")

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


def _scroll(window: "Window", *, pages: int = 0, seconds: float = 0) -> None:
    with window.session.changing_view() as view:
        view.scroll(pages * view.page_s + seconds)


def _go_to_end(window: "Window") -> None:
    with window.session.changing_view() as view:
        view.centre_on(view.recording.duration_s)


def _go_to_start(window: "Window") -> None:
    with window.session.changing_view() as view:
        view.go_to(0)


def _go_to_segment(direction: int, window: "Window") -> None:
    with window.session.changing_view() as view:
        starts = [segment.start_s for segment in view.recording.segments][::direction]
        found = next((start_s for start_s in starts if (start_s - view.start_s) * direction > 1e-6), None)
        if found is None:
            window.say("There is no further gap that way.")
        else:
            view.go_to(found)


def _toggle_gap_skipping(window: "Window") -> None:
    window.session.view.skips_gaps ^= True
    window.preferences.set(skip_gaps=window.session.view.skips_gaps)


def _go_to_time(window: "Window") -> None:
    from reviewer.gui.dialogs.prompt import Prompt

    session = window.session
    hint = "A clock time (14:30:05, or 14:30 day 2), elapsed time (+1:05:00), or seconds:"

    def go(text: str) -> None:
        session.go_to(parse_time(text, session.recording, session.view.start_s))

    Prompt(window, "Go to time", hint, go).open()


def _search(window: "Window") -> None:
    workspace = window.workspace
    panel = workspace.annotations if window.session.annotations else workspace.queue
    workspace.side_dock.show()
    workspace.tabs.setCurrentWidget(panel)
    panel.search.setFocus()
    panel.search.selectAll()


def _pager(window: "Window") -> AutoPager:
    return window.workspace.part(AutoPager)


ACTIONS = (
    Action("page", "Next page", partial(_scroll, pages=1), ("Right", "PgDown"), repeats=True),
    Action("page", "Previous page", partial(_scroll, pages=-1), ("Left", "PgUp"), repeats=True),
    Action("page", "One second on", partial(_scroll, seconds=1), ("Shift+Right", "Shift+PgDown"), repeats=True),
    Action("page", "One second back", partial(_scroll, seconds=-1), ("Shift+Left", "Shift+PgUp"), repeats=True),
    Action("page", "Start", _go_to_start, ("Home",)),
    Action("page", "End", _go_to_end, ("End",)),
    Action("jump", "Go to time…", _go_to_time, ("G", "Ctrl+G")),
    Action("jump", "Search annotations", _search, ("Ctrl+F",)),
    Action("jump", "Past the next gap", partial(_go_to_segment, 1), ("Ctrl+Right",)),
    Action("jump", "Back to the previous gap", partial(_go_to_segment, -1), ("Ctrl+Left",)),
    Action("jump", "Skip gaps when paging", _toggle_gap_skipping, checked=lambda w: w.session.view.skips_gaps),
    Action(
        "auto",
        "Page automatically",
        lambda w: _pager(w).toggle(),
        ("Shift+Space",),
        checked=lambda w: _pager(w).isActive(),
    ),
    Action("auto", "Page faster", lambda w: _pager(w).change_speed(1), ("Alt+Up",)),
    Action("auto", "Page slower", lambda w: _pager(w).change_speed(-1), ("Alt+Down",)),
)
