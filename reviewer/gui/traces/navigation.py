"""Moving through the recording."""

from functools import partial

from reviewer.errors import ReviewerError
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.traces.auto_paging import AutoPager
from reviewer.recording.typed_times import parse_time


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


def _go_to_other_edge(context: Context) -> None:
    """To the selected mark's end, and from there back to its start."""
    session, mark = context.session, context.session.current
    if mark is None:
        raise ReviewerError("select a mark first, to go to its end")
    is_at_end = session.cursor_on_page_s == mark.span.stop_s
    session.show_edge(mark.span, is_end=not is_at_end)
    session.set_cursor(mark.span.start_s if is_at_end else mark.span.stop_s)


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
    Action("queue.other_edge", "End of the mark, and back", _go_to_other_edge, ("/",)),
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
