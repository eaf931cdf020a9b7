"""Comparing two moments, two recordings or two montages."""

from functools import partial

from reviewer.errors import ReviewerError
from reviewer.gui.files.actions import pick_recording
from reviewer.gui.pinning.panel import PinnedPanel
from reviewer.gui.pinning.pin import Pin
from reviewer.gui.shell.context import Action, Context


def _panel(context: Context) -> PinnedPanel:
    if (panel := context.part(Pin).panel) is None:
        raise ReviewerError("no page is pinned; View > Compare > Pin this page does that")
    return panel


def _pin_other(context: Context) -> None:
    if path := pick_recording(context, "Pin a page of another recording"):
        context.part(Pin).pin_recording(path)


def _turn(direction: int, context: Context) -> None:
    panel = _panel(context)
    panel.pinned.scroll(direction)
    panel.refresh()


def _go_to_event(direction: int, context: Context) -> None:
    panel = _panel(context)
    if not panel.pinned.go_to_event(direction):
        context.say("The pinned recording has no mark that way.")
    panel.refresh()


def _follows(context: Context) -> bool:
    panel = context.part(Pin).panel
    return panel is not None and panel.pinned.follows


ACTIONS = (
    Action("pin.page", "Compare > Pin this page", lambda c: c.part(Pin).pin_page(), ("Shift+C",)),
    Action("pin.other", "Compare > Pin a page of another recording…", _pin_other),
    Action(
        "pin.montage",
        "Compare > This moment in a second montage",
        lambda c: c.part(Pin).toggle_same_moment(),
        ("Ctrl+Shift+M",),
        checked=_follows,
    ),
    Action("pin.previous", "Compare > Pinned page back", partial(_turn, -1), ("Ctrl+PgUp",), repeats=True),
    Action("pin.next", "Compare > Pinned page on", partial(_turn, 1), ("Ctrl+PgDown",), repeats=True),
    Action("pin.previous_event", "Compare > Pinned page to the previous mark", partial(_go_to_event, -1)),
    Action("pin.next_event", "Compare > Pinned page to the next mark", partial(_go_to_event, 1)),
    Action("pin.remove", "Compare > Unpin", lambda c: c.part(Pin).remove(), ("Ctrl+Shift+C",)),
)
