"""Correcting marks, adding them, and declaring time reviewed."""

from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu

from reviewer import kinds
from reviewer.errors import ReviewerError
from reviewer.gui.queue.deciding import marks_to_edit
from reviewer.gui.queue.details import DetailsPanel
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.state.explanation import span_text
from reviewer.gui.traces.panel import TracePanel
from reviewer.review import edits
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.spans import Span

_NUDGE_S = 0.1
_QUICK_KEYS = dict(zip(kinds.CONTEXT_KINDS, "HKZOC", strict=True))
_INSTANTS = (kinds.EYES_OPEN, kinds.EYES_CLOSED)
_ON_NAME = ("lines.style", "lines.hide", "lines.show_all", "channels.correct")
_ON_MARK = (
    "decide.accept",
    "decide.reject",
    "decide.unsure",
    "",
    "type.note",
    "shape.split",
    "shape.merge",
    "shape.remove",
)
_ON_SPAN = ("shape.add", "reviewed.page", "exchange.export")
_ANYWHERE = ("measure.spectrum", "measure.map")


def _one_mark(session: Session) -> Mark:
    marks = marks_to_edit(session)
    if len(marks) > 1:
        raise ReviewerError("select one mark for that")
    return marks[0]


def _cursor_s(session: Session) -> float:
    window = session.view.window
    if session.cursor_s is None or not window.start_s <= session.cursor_s <= window.stop_s:
        raise ReviewerError("click on the traces first, to put the cursor there")
    return session.cursor_s


def _edge_to_cursor(edge: str, context: Context) -> None:
    """The mark may be off the page, since a long seizure's far edge is."""
    session = context.session
    mark = session.current if len(session.selected_ids) == 1 and session.current else _one_mark(session)
    session.apply(edits.move(session.review, mark, mark.span._replace(**{edge: _cursor_s(session)})))


def _nudge(start_s: float, stop_s: float, context: Context) -> None:
    mark = _one_mark(context.session)
    moved = Span(mark.span.start_s + start_s, mark.span.stop_s + stop_s)
    context.session.apply(edits.move(context.session.review, mark, moved))


def _split(context: Context) -> None:
    session = context.session
    session.select(session.apply(edits.split(session.review, _one_mark(session), _cursor_s(session)))[:1])


def _merge(context: Context) -> None:
    """With one mark selected, joins it to the next if that is on the page."""
    session = context.session
    marks = marks_to_edit(session)
    if len(marks) == 1:
        on_page = [mark for mark in session.marks_in(session.view.window) if mark.kind not in kinds.CONTEXT_KINDS]
        marks += [mark for mark in on_page if mark.span > marks[0].span][:1]
    if len(marks) == 1:
        raise ReviewerError("no later mark is on this page; select the marks to merge with Ctrl and a click")
    session.select(joined := session.apply(edits.merge(session.review, marks)))
    context.say(f"Merged {len(marks)} marks: {span_text(session.recording, joined[0].span)}, {joined[0].state}.")


def _remove(context: Context) -> None:
    edit = edits.remove(marks_to_edit(context.session))
    if not edit.remove:
        raise ReviewerError("a proposal is never deleted; reject it with R")
    context.session.apply(edit)
    context.say("Removed. A proposed mark returns to how it was proposed. Ctrl+Z undoes.")


def _mark_selection(context: Context) -> None:
    session = context.session
    if session.selected_span is None:
        raise ReviewerError("select a stretch first: drag with Shift, or click its start and Shift+click its end")
    session.select(session.apply(edits.add(session.review, session.selected_span, kinds.ABSENCE)))


def _retype(kind: str, context: Context) -> None:
    session = context.session
    if session.selected_span:
        session.select(session.apply(edits.add(session.review, session.selected_span, kind)))
    else:
        session.apply(edits.retype(session.review, marks_to_edit(session), kind))


def _own_type(context: Context) -> None:
    from reviewer.gui.shell.prompt import Prompt

    if not context.session.selected_span:
        marks_to_edit(context.session)
    known = sorted({mark.kind for mark in context.session.review.marks} - {*kinds.EVENT_KINDS, *kinds.CONTEXT_KINDS})
    Prompt(
        context.widget, "Your own type", "Name of the type:", lambda text: _retype(text, context), suggestions=known
    ).open()


def _write_note(context: Context) -> None:
    _one_mark(context.session)
    context.workspace.side_dock.show()
    context.part(DetailsPanel).note.setFocus()
    context.part(DetailsPanel).note.end(False)


def _quick_mark(kind: str, context: Context) -> None:
    """Over the selection, else at the cursor. A second press further on ends one that lasts."""
    session, page = context.session, context.session.view.window
    on_page = session.cursor_s is not None and page.start_s <= session.cursor_s <= page.stop_s
    time_s = session.cursor_s if on_page and session.cursor_s is not None else page.start_s
    earlier = [mark for mark in session.review.marks if mark.kind == kind and mark.span.start_s < time_s]
    lasts = kind not in _INSTANTS and session.selected_span is None
    if lasts and earlier and not earlier[-1].span.duration_s:
        span = Span(earlier[-1].span.start_s, time_s)
        session.apply(edits.move(session.review, earlier[-1], span))
        hint = ""
    else:
        span = session.selected_span or Span(time_s, time_s)
        session.apply(edits.add(session.review, span, kind))
        session.select(session.selected)
        hint = f" Press {_QUICK_KEYS[kind]} again where it ends." if lasts else ""
    context.say(f"{kind.capitalize()}: {span_text(session.recording, span)}.{hint}")


def _declare(whole: bool, context: Context) -> None:
    session = context.session
    span = session.recording.span if whole else session.selected_span or session.view.window
    session.apply(edits.declare_reviewed(session.review, span))
    waiting = sum(bool(mark.span.overlap_s(span)) for mark in session.review.marks_in_state(State.UNDECIDED))
    rest = f" {waiting} undecided in it." if waiting else ""
    context.say(f"Reviewed: {span_text(session.recording, span.clipped(session.recording.span))}.{rest}")


def _withdraw(context: Context) -> None:
    session = context.session
    session.apply(edits.withdraw_reviewed(session.review, session.selected_span or session.view.window))


def _context_menu(context: Context, point: QPoint, on_name: bool) -> None:
    session = context.session
    groups = (
        [_ON_NAME] if on_name else [_ON_MARK if session.selected else _ON_SPAN[not session.selected_span :], _ANYWHERE]
    )
    menu = QMenu(context.widget)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for action_id in (each for group in groups for each in (*group, "")):
        menu.addAction(context.entry(action_id)) if action_id else menu.addSeparator()
    menu.popup(point)


def attach(context: Context) -> None:
    context.part(TracePanel).menu_wanted.connect(partial(_context_menu, context))


ACTIONS = (
    Action("shape.add", "Mark the selection as an event", _mark_selection, ("I", "Ins")),
    Action("shape.start_here", "Edges > Start at the cursor", partial(_edge_to_cursor, "start_s"), ("[",)),
    Action("shape.end_here", "Edges > End at the cursor", partial(_edge_to_cursor, "stop_s"), ("]",)),
    Action(
        "shape.start_earlier", "Edges > Start 0.1 s earlier", partial(_nudge, -_NUDGE_S, 0), ("Alt+Left",), repeats=True
    ),
    Action(
        "shape.start_later", "Edges > Start 0.1 s later", partial(_nudge, _NUDGE_S, 0), ("Alt+Right",), repeats=True
    ),
    Action(
        "shape.end_earlier",
        "Edges > End 0.1 s earlier",
        partial(_nudge, 0, -_NUDGE_S),
        ("Ctrl+Shift+Left",),
        repeats=True,
    ),
    Action(
        "shape.end_later", "Edges > End 0.1 s later", partial(_nudge, 0, _NUDGE_S), ("Ctrl+Shift+Right",), repeats=True
    ),
    Action("shape.split", "Split at the cursor", _split, ("S",)),
    Action("shape.merge", "Merge", _merge, ("M",)),
    Action("shape.remove", "Remove or reset", _remove, ("Del", "Backspace")),
    *(
        Action(f"type.{kind}", f"Type > {kind.capitalize()}", partial(_retype, kind), (key,))
        for key, kind in zip("123467", kinds.EVENT_KINDS, strict=True)
    ),
    Action("type.own", "Type > Your own type…", _own_type, ("5",)),
    *(
        Action(f"type.{kind}", f"Quick mark > {kind.capitalize()}", partial(_quick_mark, kind), (key,))
        for kind, key in _QUICK_KEYS.items()
    ),
    Action("type.note", "Write a note", _write_note, ("T",)),
    Action("reviewed.page", "Declare the selection or page reviewed", partial(_declare, False), ("V",)),
    Action("reviewed.all", "Declare the whole recording reviewed", partial(_declare, True), ("Shift+V",)),
    Action("reviewed.withdraw", "Declare the selection or page not reviewed", _withdraw),
)
