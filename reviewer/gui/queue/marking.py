"""Correcting marks and adding them."""

from collections.abc import Sequence
from functools import partial

from reviewer import kinds
from reviewer.errors import ReviewerError
from reviewer.gui.queue.details import DetailsPanel
from reviewer.gui.queue.right_click import offer_menus
from reviewer.gui.queue.targets import (
    edge_to_move,
    edit_marks,
    marks_on_page,
    marks_to_edit,
    one_mark,
    only_undecided_on_page,
    refuse_while_paging,
)
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.state.explanation import match_text, span_text
from reviewer.review import edits
from reviewer.review.marks import Mark
from reviewer.spans import Span

_NUDGE_S = 0.1
_QUICK_KEYS = dict(zip(kinds.CONTEXT_KINDS[:5], "HKZOC", strict=True))
_INSTANTS = (kinds.EYES_OPEN, kinds.EYES_CLOSED)


def _cursor_s(session: Session) -> float:
    if session.cursor_on_page_s is None:
        raise ReviewerError("click on the traces first, to put the cursor there")
    return session.cursor_on_page_s


def _edge_to_cursor(edge: str, context: Context) -> None:
    session = context.session
    mark, span = edge_to_move(session, edge, _cursor_s(session))
    session.select(session.apply(edits.move(session.review, mark, span)) or [mark])


def _nudge(start_s: float, stop_s: float, context: Context) -> None:
    """The page follows the edge, so that none is moved unseen."""
    session, mark = context.session, one_mark(context)
    moved = Span(mark.span.start_s + start_s, mark.span.stop_s + stop_s)
    session.apply(edits.move(session.review, mark, moved))
    session.show_edge(moved, is_end=bool(stop_s))


def _split(context: Context) -> None:
    session = context.session
    session.select(session.apply(edits.split(session.review, one_mark(context), _cursor_s(session)))[:1])


def _merge(context: Context) -> None:
    """With one mark selected, joins it to the next if that is on the page."""
    session = context.session
    refuse_while_paging(context)
    are_on_page = session.selected and all(map(session.is_on_page, session.selected))
    marks = session.selected if are_on_page else marks_to_edit(session)
    if len(session.selected_ids) == 1:
        on_page = [mark for mark in marks_on_page(session) if mark.kind not in kinds.CONTEXT_KINDS]
        marks += [mark for mark in on_page if mark.span > marks[0].span][:1]
    if len(marks) == 1:
        raise ReviewerError("no later mark is on this page; select the marks to merge with Ctrl and a click")
    session.select(joined := session.apply(edits.merge(session.review, marks)))
    if joined[0].kind == kinds.REPORTED:
        context.say(match_text(session.marks, joined[0]))
        return
    context.say(f"Merged {len(marks)} marks: {span_text(session.recording, joined[0].span)}, {joined[0].state}.")


def _remove(context: Context) -> None:
    def remove(marks: Sequence[Mark]) -> None:
        edit = edits.remove(context.session.review, marks)
        if not edit.remove:
            raise ReviewerError("a proposal is never deleted; reject it with R")
        context.session.apply(edit)
        context.say("Removed. A proposed mark returns to how it was proposed. Ctrl+Z undoes.")

    edit_marks(context, "Reset", lambda mark: mark.decision is not None, remove)


def _mark_selection(context: Context, kind: str = kinds.ABSENCE) -> None:
    session = context.session
    if (span := session.span_on_page) is None:
        raise ReviewerError("select a stretch first: drag over it, or click its start and Shift+click its end")
    session.select(session.apply(edits.add(session.review, span, kind)))
    context.say(f"Added and accepted: {kind}, {span_text(session.recording, span)}. Ctrl+Z undoes.")


def _retype(kind: str, context: Context) -> None:
    session = context.session

    def retype(marks: Sequence[Mark]) -> None:
        session.apply(edits.retype(session.review, marks, kind))

    if session.span_on_page:
        _mark_selection(context, kind)
    else:
        edit_marks(context, "Change", lambda mark: mark.kind != kind, retype)


def _own_type(context: Context) -> None:
    """The field opens even without a mark, or the name that follows would run as commands."""
    from reviewer.gui.shell.prompt import Prompt

    known = sorted(context.session.marks.kinds - {*kinds.EVENT_KINDS, *kinds.CONTEXT_KINDS})
    Prompt(
        context.widget, "Your own type", "Name of the type:", lambda text: _retype(text, context), suggestions=known
    ).open()


def _write_note(context: Context) -> None:
    session = context.session
    has_pointed = session.mark_on_page or session.span_on_page or session.cursor_on_page_s is not None
    if not has_pointed and (mark := only_undecided_on_page(session)):
        session.select([mark])
    context.workspace.side_dock.show()
    context.part(DetailsPanel).note.setFocus()
    context.part(DetailsPanel).note.end(False)


def _quick_mark(kind: str, context: Context) -> None:
    """Over the selection, else at the cursor. A second press further on ends one that lasts."""
    session = context.session
    time_s = session.spot.start_s
    earlier = [mark for mark in session.marks.marks if mark.kind == kind and mark.span.start_s < time_s]
    lasts = kind not in _INSTANTS and session.span_on_page is None
    if lasts and earlier and not earlier[-1].span.duration_s:
        span = Span(earlier[-1].span.start_s, time_s)
        session.apply(edits.move(session.review, earlier[-1], span))
        hint = ""
    else:
        span = session.spot
        session.apply(edits.add(session.review, span, kind))
        session.select(session.selected)
        hint = f" Press {_QUICK_KEYS[kind]} again where it ends." if lasts else ""
    context.say(f"{kind.capitalize()}: {span_text(session.recording, span)}.{hint}")


def attach(context: Context) -> None:
    context.part(DetailsPanel).kind_chosen.connect(lambda kind: context.perform(partial(_retype, kind)))
    offer_menus(context)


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
    Action("type.note", "Write a note, on the mark or at the cursor", _write_note, ("T",)),
)
