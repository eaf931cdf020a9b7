"""Which marks a key acts on: only those that the user can see, and many decided ones only after a question."""

from collections.abc import Callable, Sequence
from functools import partial

from reviewer.errors import ReviewerError
from reviewer.gui.queue.panel import QueuePanel
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.state.event_gain import holds_event
from reviewer.gui.shell.widgets import ask
from reviewer.gui.traces.auto_paging import AutoPager
from reviewer.kinds import CONTEXT_KINDS
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.spans import Span

_NEAR_S = 0.1
"""A click on a mark's edge may put the cursor just outside it."""


def marks_on_page(session: Session) -> list[Mark]:
    return [mark for mark in session.marks_in(session.view.window) if session.is_on_page(mark)]


def only_undecided_on_page(session: Session) -> Mark | None:
    """Not one of which only a sliver shows, at the page's edge."""
    undecided = [mark for mark in marks_on_page(session) if mark.state is State.UNDECIDED]
    if len(undecided) != 1 or not session.queue.lists(mark := undecided[0]):
        return None
    return mark if holds_event(session.view.window, [mark.span]) or not mark.span.duration_s else None


def _is_left_behind(session: Session, mark: Mark) -> bool:
    """Paging has left a sliver of it, which the user has not pointed at, and brought up an undecided mark."""
    page, cursor_s = session.view.window, session.cursor_on_page_s
    is_pointed_at = cursor_s is not None and mark.span.start_s - _NEAR_S <= cursor_s <= mark.span.stop_s + _NEAR_S
    if is_pointed_at or not mark.span.duration_s or holds_event(page, [mark.span]):
        return False
    return holds_event(page, (other.span for other in marks_on_page(session) if other.state is State.UNDECIDED))


def marks_to_edit(session: Session) -> list[Mark]:
    """Of several selected marks, those that are listed. Else the selected or the only undecided one on the page."""
    if len(session.selected_ids) > 1:
        if listed := [mark for mark in session.selected if session.queue.lists(mark)]:
            return listed
        raise ReviewerError("the queue's filter hides the selected marks")
    if mark := session.mark_on_page:
        if _is_left_behind(session, mark):
            raise ReviewerError("the selected mark is almost off this page; click the one that you mean")
        return [mark]
    if session.span_on_page:
        raise ReviewerError("a stretch is selected, which is no mark yet; I marks it as an event, Esc drops it")
    if not (mark := only_undecided_on_page(session)):
        raise ReviewerError("no mark on this page is selected; click one, or press N for the next undecided")
    session.select([mark])
    return [mark]


def refuse_while_paging(context: Context) -> None:
    """A key that comes a page late would hit the next page's mark."""
    session, pager = context.session, context.part(AutoPager)
    if pager.isActive() and not session.mark_on_page:
        pager.halt()
        raise ReviewerError("paging has stopped, and may have passed the mark that you meant; nothing was changed")


def one_mark(context: Context) -> Mark:
    session = context.session
    refuse_while_paging(context)
    if len(session.selected_ids) > 1:
        raise ReviewerError("select one mark for that")
    return marks_to_edit(session)[0]


def edit_marks(
    context: Context, verb: str, alters: Callable[[Mark], bool], act: Callable[[Sequence[Mark]], None]
) -> None:
    """Calls `act` with the marks to edit. If several are selected and it `alters` a decided one, this asks first."""
    session = context.session
    refuse_while_paging(context)
    marks, is_bulk = marks_to_edit(session), session.is_bulk_selection
    if is_bulk and not context.part(QueuePanel).isVisible() and not all(map(session.is_on_page, marks)):
        context.part(QueuePanel).bring_up()
        raise ReviewerError(f"{len(marks)} marks are selected, as the queue now shows; press the key again for them")
    overturned = sum(mark.state is not State.UNDECIDED and alters(mark) for mark in marks)
    if not (is_bulk and overturned):
        act(marks)
        return

    def answer(chosen: Sequence[Mark]) -> None:
        with session.attempt():
            if session.marks_with(mark.id for mark in chosen) != list(chosen):
                raise ReviewerError("these marks have just been changed in another window; look at them again")
            act(chosen)

    undecided = [mark for mark in marks if mark.state is State.UNDECIDED and alters(mark)]
    choices: dict[str, Callable[[], object]] = {f"{verb} all {len(marks)}": partial(answer, marks)}
    if undecided:
        choices[f"Only the {len(undecided)} undecided"] = partial(answer, undecided)
    text = f"You have already decided {overturned} of these {len(marks)} marks, and this would change that."
    ask(context.widget, "Change decisions?", text, choices)


def edge_to_move(session: Session, edge: str, time_s: float) -> tuple[Mark, Span]:
    """The mark whose `edge` the user means to put at `time_s`, and the span that gives it.

    It is the mark that was selected last, else the nearest. It must be on the page, and not come to cover another.
    """
    if len(session.selected_ids) > 1:
        raise ReviewerError("select one mark for that")
    events = [mark for mark in marks_on_page(session) if mark.kind not in CONTEXT_KINDS]
    last = session.marks_with([session.last_selected_id])
    by_distance = sorted([*last, *events], key=lambda mark: max(mark.span.start_s - time_s, time_s - mark.span.stop_s))
    for mark in filter(session.is_on_page, [*last, *by_distance[:1]]):
        span = mark.span._replace(**{edge: time_s})
        covered = (other for other in events if other.span.overlap_s(span) and not other.span.overlap_s(mark.span))
        if span.duration_s > 0 and (mark.kind in CONTEXT_KINDS or not any(covered)):
            return mark, span
    raise ReviewerError(
        f"no mark on this page can {'start' if edge == 'start_s' else 'end'} there; "
        "click the mark, then click where its edge belongs, short of any other mark"
    )
