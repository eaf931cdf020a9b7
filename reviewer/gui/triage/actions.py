"""Getting through many proposals: fewer of them, the doubtful first, those like one, and many at a time."""

from functools import partial
from typing import TYPE_CHECKING

from reviewer.errors import ReviewerError
from reviewer.gui.queue.deciding import show_first_undecided
from reviewer.gui.queue.panel import QueuePanel
from reviewer.gui.queue.targets import marks_to_edit
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.state.queue import BY_TIME, Order
from reviewer.gui.triage import state as doubt
from reviewer.gui.triage.score_slider import ScoreSlider
from reviewer.recording.moments import time_text
from reviewer.review.records import State

if TYPE_CHECKING:
    from reviewer.learning.similarity import Likeness

_SEARCHING = "Searching"


def _is_by_doubt(context: Context) -> bool:
    return context.session.queue.order.name == doubt.NAME


def _toggle_doubt(context: Context) -> None:
    with context.session.changing_queue() as queue:
        queue.order = BY_TIME if _is_by_doubt(context) else doubt.doubt_order(context.session.review)
    if _is_by_doubt(context):
        show_first_undecided(context)


def _find_similar(context: Context) -> None:
    from reviewer.learning.similarity import measure_likeness, propose_similar, proposes_more

    session = context.session
    marks = marks_to_edit(session)
    if len(marks) != 1:
        raise ReviewerError("select one mark to search for")
    (example,) = marks

    def finish(likeness: "Likeness") -> None:
        found = ""
        if proposes_more(example):
            edit = propose_similar(session.review, likeness)
            session.apply(edit)
            found = f"Similar events that had no mark: {len(edit.proposals) or 'none'}. "
        name = f"Like {time_text(session.recording, example.span.start_s)} first"
        with session.changing_queue() as queue:
            queue.order = Order(name, lambda mark: (mark.span != example.span, -likeness.of(mark.span)))
        context.say(f"{found}The queue is now in order of likeness; X shows it as a gallery.")

    for job in context.jobs.running:
        if job.label == _SEARCHING:
            job.cancel()
    context.jobs.start(_SEARCHING, partial(measure_likeness, session.recording, example), finish)


def _show_gallery(context: Context) -> None:
    from reviewer.gui.triage.gallery import Gallery

    listed = context.part(QueuePanel).table.items
    if not listed:
        raise ReviewerError("the queue lists no marks to show in a gallery")
    gallery = Gallery(
        context.widget, context.session, [mark for mark in listed if mark.state is State.UNDECIDED] or listed
    )
    context.workspace.closing.connect(gallery.reject)
    gallery.open()


def _step_slider(direction: int, context: Context) -> None:
    context.part(ScoreSlider).step(direction)


def attach(context: Context) -> None:
    context.part(ScoreSlider)


ACTIONS = (
    Action("triage.fewer", "Show fewer proposals", partial(_step_slider, -1), ("Ctrl+[",), repeats=True),
    Action("triage.more", "Show more proposals", partial(_step_slider, 1), ("Ctrl+]",), repeats=True),
    Action("triage.doubt", doubt.NAME, _toggle_doubt, ("D",), checked=_is_by_doubt),
    Action("triage.similar", "Those like this one first", _find_similar, ("Shift+Y",)),
    Action("triage.gallery", "Gallery…", _show_gallery, ("X",)),
)
