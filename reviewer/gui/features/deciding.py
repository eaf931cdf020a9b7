"""Going through the queue and deciding, with undo."""

from functools import partial
from typing import TYPE_CHECKING

from reviewer.clock import clock_text
from reviewer.errors import ReviewerError
from reviewer.gui.actions import Action
from reviewer.gui.session import Session
from reviewer.review import edits
from reviewer.review.marks import Mark
from reviewer.review.records import State

if TYPE_CHECKING:
    from reviewer.gui.window import Window


def marks_to_edit(session: Session) -> list[Mark]:
    """Never a single mark that has been paged out of sight: a key must not change what the user cannot see."""
    selected = session.selected
    if len(selected) > 1 or (selected and session.is_on_page(selected[0])):
        return selected
    on_page = [mark for mark in session.marks_in(session.view.window) if session.is_on_page(mark)]
    undecided = [mark for mark in on_page if mark.state is State.UNDECIDED]
    if len(undecided) != 1:
        raise ReviewerError("no mark on this page is selected; click one, or press N for the next undecided")
    session.select(undecided)
    return undecided


def _neighbour(session: Session, direction: int, *, only_undecided: bool) -> Mark | None:
    current, window = session.current, session.view.window
    time_s = window.start_s if direction > 0 else window.stop_s
    start = current if current and session.is_on_page(current) else None
    return session.queue.neighbour(session.review.marks, start, direction, time_s=time_s, only_undecided=only_undecided)


def _go(direction: int, only_undecided: bool, window: "Window") -> None:
    if mark := _neighbour(window.session, direction, only_undecided=only_undecided):
        window.session.show_mark(mark)
    else:
        window.say("No other mark is undecided." if only_undecided else "There is no other mark.")


def _decide(state: State, window: "Window") -> None:
    session = window.session
    marks = marks_to_edit(session)
    following = _neighbour(session, 1, only_undecided=True) if len(marks) == 1 else None
    session.apply(edits.decide(session.review, marks, state))
    what = clock_text(session.recording.start, marks[0].span.start_s) if len(marks) == 1 else f"{len(marks)} marks"
    text = f"{state.capitalize()}: {what}."
    if state is not State.UNDECIDED:
        if following := following or _neighbour(session, 1, only_undecided=True):
            session.show_mark(following)
        elif waiting := len(session.review.marks_in_state(State.UNDECIDED)):
            text += f" {waiting} undecided are outside the queue's filter."
        elif session.review.unreviewed_spans:
            text += " All are decided. Once you have read the rest, Shift+V declares it reviewed."
        else:
            text += " The review is complete."
    window.say(text)


def _step_history(undo: bool, window: "Window") -> None:
    session = window.session
    label = session.review.undo_label if undo else session.review.redo_label
    if label is None:
        window.say(f"There is nothing to {'undo' if undo else 'redo'}.")
        return
    marks = session.undo() if undo else session.redo()
    if len(marks) == 1 and not session.is_on_page(marks[0]):
        session.show_mark(marks[0])
    elif marks:
        session.select(marks)
    window.say(f"{'Undone' if undo else 'Redone'}: {label}.")


def _select_all(window: "Window") -> None:
    window.session.select(window.workspace.queue.table.items)


def _escape(window: "Window") -> None:
    workspace = window.workspace
    typing = window.focusWidget() in (workspace.details.note, workspace.queue.search, workspace.annotations.search)
    workspace.traces.setFocus()
    if not typing:
        workspace.traces.measuring = False
        workspace.traces.cancel_gesture()
        window.session.select([])
        window.banners.dismiss("refusal", "exchange", "detection")


def _history_label(verb: str, label: str | None) -> str | None:
    return label and f"{verb}: {label}"


ACTIONS = (
    Action("queue", "Next undecided mark", partial(_go, 1, True), ("N",), repeats=True),
    Action("queue", "Previous undecided mark", partial(_go, -1, True), ("P",), repeats=True),
    Action("queue", "Next mark", partial(_go, 1, False), ("Shift+N",), repeats=True),
    Action("queue", "Previous mark", partial(_go, -1, False), ("Shift+P",), repeats=True),
    Action("decide", "Accept", partial(_decide, State.ACCEPTED), ("A",)),
    Action("decide", "Reject", partial(_decide, State.REJECTED), ("R",)),
    Action("decide", "Unsure", partial(_decide, State.UNSURE), ("U",)),
    Action("decide", "Make undecided again", partial(_decide, State.UNDECIDED), ("Shift+U",)),
    Action(
        "undo",
        "Undo",
        partial(_step_history, True),
        ("Ctrl+Z",),
        label=lambda w: _history_label("Undo", w.session.review.undo_label),
    ),
    Action(
        "undo",
        "Redo",
        partial(_step_history, False),
        ("Ctrl+Shift+Z", "Ctrl+Y"),
        label=lambda w: _history_label("Redo", w.session.review.redo_label),
    ),
    Action("select", "Select every listed mark", _select_all, ("Ctrl+A",)),
    Action("select", "Select nothing", _escape, ("Esc",)),
)
