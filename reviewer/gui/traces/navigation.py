"""Moving through the recording."""

from functools import partial

from PySide6.QtCore import QTimer

from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.state.view import stepped
from reviewer.recording.typed_times import parse_time

_PAGES_A_SECOND = (0.1, 0.2, 0.33, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 8.0)


class AutoPager(QTimer):
    """Stops at the end, and as soon as the user goes anywhere themselves."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        self._session = context.session
        self._left_at_s = 0.0
        self.timeout.connect(self._turn)
        context.workspace.closing.connect(self.stop)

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


def _scroll(context: Context, *, pages: int = 0, seconds: float = 0) -> None:
    with context.session.changing_view() as view:
        view.scroll(pages * view.page_s + seconds)


def _go_to_end(context: Context) -> None:
    with context.session.changing_view() as view:
        view.centre_on(view.recording.duration_s)


def _go_to_start(context: Context) -> None:
    with context.session.changing_view() as view:
        view.go_to(0)


def _go_to_segment(direction: int, context: Context) -> None:
    with context.session.changing_view() as view:
        starts = [segment.start_s for segment in view.recording.segments][::direction]
        found = next((start_s for start_s in starts if (start_s - view.start_s) * direction > 1e-6), None)
        if found is None:
            context.say("There is no further gap that way.")
        else:
            view.go_to(found)


def _toggle_gap_skipping(context: Context) -> None:
    context.session.view.skips_gaps ^= True
    context.preferences.set(skip_gaps=context.session.view.skips_gaps)


def _go_to_time(context: Context) -> None:
    from reviewer.gui.shell.prompt import Prompt

    session = context.session
    hint = "A clock time (14:30:05, or 14:30 day 2), elapsed time (+1:05:00), or seconds:"

    def go(text: str) -> None:
        session.go_to(parse_time(text, session.recording, session.view.start_s))

    Prompt(context.widget, "Go to time", hint, go).open()


def _pager(context: Context) -> AutoPager:
    return context.part(AutoPager)


ACTIONS = (
    Action("page.next", "Next page", partial(_scroll, pages=1), ("Right", "PgDown"), repeats=True),
    Action("page.previous", "Previous page", partial(_scroll, pages=-1), ("Left", "PgUp"), repeats=True),
    Action(
        "page.second_on", "One second on", partial(_scroll, seconds=1), ("Shift+Right", "Shift+PgDown"), repeats=True
    ),
    Action(
        "page.second_back", "One second back", partial(_scroll, seconds=-1), ("Shift+Left", "Shift+PgUp"), repeats=True
    ),
    Action("page.start", "Start", _go_to_start, ("Home",)),
    Action("page.end", "End", _go_to_end, ("End",)),
    Action("jump.time", "Go to time…", _go_to_time, ("G", "Ctrl+G")),
    Action("jump.next_gap", "Past the next gap", partial(_go_to_segment, 1), ("Ctrl+Right",)),
    Action("jump.previous_gap", "Back to the previous gap", partial(_go_to_segment, -1), ("Ctrl+Left",)),
    Action(
        "jump.skip_gaps", "Skip gaps when paging", _toggle_gap_skipping, checked=lambda c: c.session.view.skips_gaps
    ),
    Action(
        "auto.toggle",
        "Page automatically",
        lambda c: _pager(c).toggle(),
        ("Shift+Space",),
        checked=lambda c: _pager(c).isActive(),
    ),
    Action("auto.faster", "Page faster", lambda c: _pager(c).change_speed(1), ("Alt+Up",)),
    Action("auto.slower", "Page slower", lambda c: _pager(c).change_speed(-1), ("Alt+Down",)),
)
