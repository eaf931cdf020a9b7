"""Going through the queue and deciding."""

from collections.abc import Sequence
from functools import partial

from reviewer.gui.queue.annotations import AnnotationPanel
from reviewer.gui.queue.details import DetailsPanel
from reviewer.gui.queue.panel import QueuePanel
from reviewer.gui.queue.targets import edit_marks
from reviewer.gui.shell.banners import SAVED
from reviewer.gui.shell.context import Action, Context, panel_switch
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.state.queue import Subset
from reviewer.gui.traces.panel import TracePanel
from reviewer.kinds import REPORTED
from reviewer.recording.moments import time_text
from reviewer.review import edits
from reviewer.review.marks import Mark
from reviewer.review.records import Edit, State


def show_first_undecided(context: Context) -> None:
    queue = context.session.queue
    if queue.undecided and queue.lists(queue.undecided[0]):
        context.session.show_mark(queue.undecided[0])


def list_only(context: Context, subset: Subset) -> None:
    panel = context.part(QueuePanel)
    panel.bring_up()
    panel.state_filter.setCurrentIndex(0)
    panel.search.clear()
    with context.session.changing_queue() as queue:
        queue.subset = subset
    show_first_undecided(context)


def _neighbour(session: Session, direction: int, *, only_undecided: bool) -> Mark | None:
    current, window = session.current, session.view.window
    time_s = window.start_s if direction > 0 else window.stop_s
    start = current if current and session.is_on_page(current) else None
    return session.queue.neighbour(start, direction, time_s=time_s, only_undecided=only_undecided)


def _go(direction: int, only_undecided: bool, context: Context) -> None:
    if mark := _neighbour(context.session, direction, only_undecided=only_undecided):
        context.session.show_mark(mark)
    else:
        context.say("No other mark is undecided." if only_undecided else "There is no other mark.")


def _decide(state: State, context: Context) -> None:
    edit_marks(context, edits.VERBS[state], lambda mark: mark.state is not state, partial(_give, state, context))


def _give(state: State, context: Context, marks: Sequence[Mark]) -> None:
    review = context.session.review
    verb = state.capitalize()
    if len(marks) == 1 and marks[0].kind == REPORTED:
        verb = {State.ACCEPTED: "Matched", State.REJECTED: "No EEG change"}.get(state, verb)
    apply_and_go_on(context, marks, edits.decide(review, marks, state), verb, stay=state is State.UNDECIDED)


def apply_and_go_on(context: Context, marks: Sequence[Mark], edit: Edit, verb: str, *, stay: bool = False) -> None:
    """Saves a decision on `marks`, says so, and shows the next undecided mark."""
    session = context.session
    following = _neighbour(session, 1, only_undecided=True) if len(marks) == 1 else None
    session.apply(edit)
    what = time_text(session.recording, marks[0].span.start_s) if len(marks) == 1 else f"{len(marks)} marks"
    text = f"{verb}: {what}."
    if not stay:
        if following := following or _neighbour(session, 1, only_undecided=True):
            session.show_mark(following)
        elif waiting := session.marks.count(State.UNDECIDED):
            text += f" {waiting} undecided are outside the queue's filter."
        elif session.review.unreviewed_spans:
            text += " All are decided. Ctrl+U goes to what is unread, and Shift+V declares it reviewed."
        else:
            text += " The review is complete."
    context.say(text)


def _select_all(context: Context) -> None:
    context.part(QueuePanel).bring_up()
    context.session.select(context.session.queue.listed)


def _escape(context: Context) -> None:
    traces = context.part(TracePanel)
    typing = context.is_typing
    traces.setFocus()
    if not typing:
        traces.measuring = False
        traces.cancel_gesture()
        context.session.select([])
        context.banners.dismiss("refusal", "exchange", "detection", "warned", SAVED)


def _search(context: Context) -> None:
    """Searches the file's annotations if it has any. From there, the same key goes on to the marks and notes."""
    annotations = context.part(AnnotationPanel)
    panel = (
        annotations if context.session.annotations and not annotations.search.hasFocus() else context.part(QueuePanel)
    )
    context.workspace.side_dock.show()
    context.workspace.tabs.setCurrentWidget(panel)
    if isinstance(panel, QueuePanel):
        panel.show_filters()
    panel.search.setFocus()
    panel.search.selectAll()


def attach(context: Context) -> None:
    session, tabs = context.session, context.workspace.tabs
    tabs.addTab(context.part(QueuePanel), "Marks")
    tabs.addTab(context.part(AnnotationPanel), "Annotations")
    context.workspace.splitters["side"].addWidget(context.part(DetailsPanel))
    session.annotations_loaded.connect(lambda: tabs.setTabText(1, f"Annotations ({len(session.annotations)})"))


ACTIONS = (
    panel_switch("queue", "Queue", "B", lambda c: c.workspace.side_dock),
    Action("jump.search", "Search annotations and notes", _search, ("Ctrl+F",)),
    Action("queue.next_undecided", "Next undecided mark", partial(_go, 1, True), ("N",), repeats=True),
    Action("queue.previous_undecided", "Previous undecided mark", partial(_go, -1, True), ("P",), repeats=True),
    Action("queue.next", "Next mark", partial(_go, 1, False), ("Shift+N",), repeats=True),
    Action("queue.previous", "Previous mark", partial(_go, -1, False), ("Shift+P",), repeats=True),
    Action("decide.accept", "Accept", partial(_decide, State.ACCEPTED), ("A",)),
    Action("decide.reject", "Reject", partial(_decide, State.REJECTED), ("R",)),
    Action("decide.unsure", "Unsure", partial(_decide, State.UNSURE), ("U",)),
    Action("decide.reopen", "Make undecided again", partial(_decide, State.UNDECIDED), ("Shift+U",)),
    Action("select.all", "Select every listed mark", _select_all, ("Ctrl+A",)),
    Action("select.nothing", "Select nothing", _escape, ("Esc",)),
)
