"""Going through the queue and deciding, with undo."""

from functools import partial

from PySide6.QtWidgets import QLineEdit

from reviewer.clock import clock_text
from reviewer.errors import ReviewerError
from reviewer.gui.queue.annotations import AnnotationPanel
from reviewer.gui.queue.details import DetailsPanel
from reviewer.gui.queue.panel import QueuePanel
from reviewer.gui.shell.context import Action, Context, panel_switch
from reviewer.gui.shell.session import Session
from reviewer.gui.traces.panel import TracePanel
from reviewer.review import edits
from reviewer.review.marks import Mark
from reviewer.review.records import State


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


def show_first_undecided(context: Context) -> None:
    listed = context.part(QueuePanel).table.items
    if mark := next((mark for mark in listed if mark.state is State.UNDECIDED), None):
        context.session.show_mark(mark)


def _neighbour(session: Session, direction: int, *, only_undecided: bool) -> Mark | None:
    current, window = session.current, session.view.window
    time_s = window.start_s if direction > 0 else window.stop_s
    start = current if current and session.is_on_page(current) else None
    return session.queue.neighbour(session.review.marks, start, direction, time_s=time_s, only_undecided=only_undecided)


def _go(direction: int, only_undecided: bool, context: Context) -> None:
    if mark := _neighbour(context.session, direction, only_undecided=only_undecided):
        context.session.show_mark(mark)
    else:
        context.say("No other mark is undecided." if only_undecided else "There is no other mark.")


def _decide(state: State, context: Context) -> None:
    session = context.session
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
    context.say(text)


def _step_history(undo: bool, context: Context) -> None:
    session = context.session
    label = session.review.undo_label if undo else session.review.redo_label
    if label is None:
        context.say(f"There is nothing to {'undo' if undo else 'redo'}.")
        return
    marks = session.undo() if undo else session.redo()
    if len(marks) == 1 and not session.is_on_page(marks[0]):
        session.show_mark(marks[0])
    elif marks:
        session.select(marks)
    context.say(f"{'Undone' if undo else 'Redone'}: {label}.")


def _select_all(context: Context) -> None:
    context.session.select(context.part(QueuePanel).table.items)


def _escape(context: Context) -> None:
    traces = context.part(TracePanel)
    typing = isinstance(context.widget.focusWidget(), QLineEdit)
    traces.setFocus()
    if not typing:
        traces.measuring = False
        traces.cancel_gesture()
        context.session.select([])
        context.banners.dismiss("refusal", "exchange", "detection")


def _history_label(verb: str, label: str | None) -> str | None:
    return label and f"{verb}: {label}"


def _search(context: Context) -> None:
    panel = context.part(AnnotationPanel) if context.session.annotations else context.part(QueuePanel)
    context.workspace.side_dock.show()
    context.workspace.tabs.setCurrentWidget(panel)
    panel.search.setFocus()
    panel.search.selectAll()


def attach(context: Context) -> None:
    session, tabs = context.session, context.workspace.tabs
    tabs.addTab(context.part(QueuePanel), "Marks")
    tabs.addTab(context.part(AnnotationPanel), "File's annotations")
    context.workspace.splitters["side"].addWidget(context.part(DetailsPanel))
    session.annotations_loaded.connect(lambda: tabs.setTabText(1, f"File's annotations ({len(session.annotations)})"))


ACTIONS = (
    panel_switch("queue", "Queue", "B", lambda c: c.workspace.side_dock),
    Action("jump.search", "Search annotations", _search, ("Ctrl+F",)),
    Action("queue.next_undecided", "Next undecided mark", partial(_go, 1, True), ("N",), repeats=True),
    Action("queue.previous_undecided", "Previous undecided mark", partial(_go, -1, True), ("P",), repeats=True),
    Action("queue.next", "Next mark", partial(_go, 1, False), ("Shift+N",), repeats=True),
    Action("queue.previous", "Previous mark", partial(_go, -1, False), ("Shift+P",), repeats=True),
    Action("decide.accept", "Accept", partial(_decide, State.ACCEPTED), ("A",)),
    Action("decide.reject", "Reject", partial(_decide, State.REJECTED), ("R",)),
    Action("decide.unsure", "Unsure", partial(_decide, State.UNSURE), ("U",)),
    Action("decide.reopen", "Make undecided again", partial(_decide, State.UNDECIDED), ("Shift+U",)),
    Action(
        "undo.undo",
        "Undo",
        partial(_step_history, True),
        ("Ctrl+Z",),
        label=lambda c: _history_label("Undo", c.session.review.undo_label),
    ),
    Action(
        "undo.redo",
        "Redo",
        partial(_step_history, False),
        ("Ctrl+Shift+Z", "Ctrl+Y"),
        label=lambda c: _history_label("Redo", c.session.review.redo_label),
    ),
    Action("select.all", "Select every listed mark", _select_all, ("Ctrl+A",)),
    Action("select.nothing", "Select nothing", _escape, ("Esc",)),
)
