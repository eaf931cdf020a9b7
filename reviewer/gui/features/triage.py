"""Getting through many proposals: fewer of them, the doubtful first, those like one, and many at a time."""

from functools import partial
from typing import TYPE_CHECKING

from reviewer.clock import clock_text
from reviewer.errors import ReviewerError
from reviewer.gui.actions import Action
from reviewer.gui.features.deciding import marks_to_edit
from reviewer.gui.panels.score_slider import ScoreSlider
from reviewer.gui.state import doubt
from reviewer.gui.state.queue import BY_TIME, Order
from reviewer.review.records import State

if TYPE_CHECKING:
    from reviewer.gui.window import Window
    from reviewer.learning.similarity import Likeness

_SEARCHING = "Searching"


def show_first_undecided(window: "Window") -> None:
    listed = window.workspace.queue.table.items
    if mark := next((mark for mark in listed if mark.state is State.UNDECIDED), None):
        window.session.show_mark(mark)


def _is_by_doubt(window: "Window") -> bool:
    return window.session.queue.order.name == doubt.NAME


def _toggle_doubt(window: "Window") -> None:
    with window.session.changing_queue() as queue:
        queue.order = BY_TIME if _is_by_doubt(window) else doubt.doubt_order(window.session.review)
    if _is_by_doubt(window):
        show_first_undecided(window)


def _find_similar(window: "Window") -> None:
    from reviewer.learning.similarity import measure_likeness, propose_similar

    session = window.session
    marks = marks_to_edit(session)
    if len(marks) != 1:
        raise ReviewerError("select one mark to search for")
    (example,) = marks

    def finish(likeness: "Likeness") -> None:
        edit = propose_similar(session.review, likeness)
        session.apply(edit)
        name = f"Like {clock_text(session.recording.start, example.span.start_s)} first"
        with session.changing_queue() as queue:
            queue.order = Order(name, lambda mark: (mark.span != example.span, -likeness.of(mark.span)))
        found = f"Similar events that had no mark: {len(edit.proposals) or 'none'}."
        window.say(f"{found} The queue is now in order of likeness; X shows it as a gallery.")

    for job in window.jobs.running:
        if job.label == _SEARCHING:
            job.cancel()
    window.jobs.start(_SEARCHING, partial(measure_likeness, session.recording, example), finish)


def _show_gallery(window: "Window") -> None:
    from reviewer.gui.dialogs.gallery import Gallery

    listed = window.workspace.queue.table.items
    if not listed:
        raise ReviewerError("the queue lists no marks to show in a gallery")
    gallery = Gallery(window, window.session, [mark for mark in listed if mark.state is State.UNDECIDED] or listed)
    window.workspace.closing.connect(gallery.reject)
    gallery.open()


def _step_slider(direction: int, window: "Window") -> None:
    window.workspace.part(ScoreSlider).step(direction)


def attach(window: "Window") -> None:
    window.workspace.part(ScoreSlider)


ACTIONS = (
    Action("triage", "Show fewer proposals", partial(_step_slider, -1), ("Ctrl+[",), repeats=True),
    Action("triage", "Show more proposals", partial(_step_slider, 1), ("Ctrl+]",), repeats=True),
    Action("triage", doubt.NAME, _toggle_doubt, ("D",), checked=_is_by_doubt),
    Action("triage", "Find more like this one", _find_similar, ("Y",)),
    Action("triage", "Gallery…", _show_gallery, ("X",)),
)
