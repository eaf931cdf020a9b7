"""What a right click offers: only what can be done at that spot."""

from functools import partial

from PySide6.QtCore import QPoint, Qt

from reviewer import kinds
from reviewer.dsp.montages import Row
from reviewer.errors import ReviewerError
from reviewer.gui.queue.panel import QueuePanel
from reviewer.gui.queue.targets import edge_to_move, marks_on_page
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.controls import Entry, pop_up
from reviewer.gui.shell.session import Session
from reviewer.gui.traces.panel import TracePanel
from reviewer.review.records import State

_TYPES = (*(f"type.{kind}" for kind in kinds.EVENT_KINDS), "type.own")
_QUICK_MARKS: Entry = ("Quick mark", [f"type.{kind}" for kind in kinds.CONTEXT_KINDS[:5]])
_DECISIONS = {
    State.ACCEPTED: "decide.accept",
    State.REJECTED: "decide.reject",
    State.UNSURE: "decide.unsure",
    State.UNDECIDED: "decide.reopen",
}


def offer_menus(context: Context) -> None:
    context.part(TracePanel).menu_wanted.connect(partial(_on_page, context))
    table = context.part(QueuePanel).table
    table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    table.customContextMenuRequested.connect(lambda point: _in_queue(context, table.viewport().mapToGlobal(point)))


def _on_page(context: Context, point: QPoint, named: Row | None) -> None:
    session = context.session
    if named:
        any_hidden = len(session.view.rows) < len(session.view.all_rows)
        of_line = ["lines.style", "lines.hide"] if named.derivation else []
        pop_up(context, point, [*of_line, *["lines.show_all"] * any_hidden], ["channels.correct"])
        return
    looking = ("gain.fit", "measure.spectrum", "measure.map", "pin.page")
    if session.selected:
        pop_up(context, point, _decisions(session), [*_edges(session), *_shapes(session)], _labels(context), looking)
    elif session.span_on_page:
        marking = ["shape.add", ("Mark it as", _TYPES), _QUICK_MARKS, "type.note"]
        pop_up(context, point, marking, ("reviewed.page", "exchange.export"), looking)
    else:
        pop_up(context, point, _edges(session), (_QUICK_MARKS, "type.note"), ("reviewed.page", "print.page"), looking)


def _in_queue(context: Context, point: QPoint) -> None:
    session = context.session
    if len(session.selected) == 1 and not session.mark_on_page:
        session.show_mark(session.selected[0])
    on_marks = (_decisions(session), _labels(context)) if session.selected else ()
    pop_up(context, point, *on_marks, ("select.all", "triage.doubt", "triage.gallery"))


def _decisions(session: Session) -> list[Entry]:
    return [entry for state, entry in _DECISIONS.items() if any(mark.state is not state for mark in session.selected)]


def _labels(context: Context) -> list[Entry]:
    marks = context.session.selected
    signs = [action.id for action in context.table if action.text.startswith("What the patient did")]
    of_one: list[Entry] = [("What the patient did", signs), "type.note"] if len(marks) == 1 else []
    return [("Type", _TYPES), *of_one, *["shape.remove"] * any(mark.decision for mark in marks)]


def _edges(session: Session) -> list[Entry]:
    entries: list[Entry] = []
    for edge, entry in (("start_s", "shape.start_here"), ("stop_s", "shape.end_here")):
        try:
            edge_to_move(session, edge, session.spot.start_s)
        except ReviewerError:
            continue
        entries.append(entry)
    return entries


def _shapes(session: Session) -> list[Entry]:
    mark = session.mark_on_page
    if mark is None:
        return ["shape.merge"]
    has_later = any(
        other.span > mark.span and other.kind not in kinds.CONTEXT_KINDS for other in marks_on_page(session)
    )
    runs_off = mark.span.stop_s > session.view.window.stop_s
    splits = mark.span.start_s < session.spot.start_s < mark.span.stop_s
    return [*["shape.split"] * splits, *["shape.merge"] * has_later, *["queue.other_edge"] * runs_off]
