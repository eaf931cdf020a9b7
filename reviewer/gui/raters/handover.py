"""Confirming a screener's result: their accepted and unsure marks first, their rejections on request."""

from collections.abc import Sequence
from functools import partial

from reviewer.errors import ReviewerError
from reviewer.gui.queue.deciding import apply_and_go_on, list_only
from reviewer.gui.queue.targets import edit_marks
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.state.queue import Subset
from reviewer.kinds import CONTEXT_KINDS
from reviewer.review import edits
from reviewer.review.handover import is_changed_since, take_up
from reviewer.review.marks import Mark
from reviewer.review.notices import changed_notice
from reviewer.review.records import State

BANNER = "raters"
_STOP = "Stop confirming"


def _is_set_aside(mark: Mark) -> bool:
    return mark.state is State.REJECTED and mark.decision is None


def begin_confirming(screener: str, context: Context) -> None:
    session = context.session
    session.apply(take_up(session.review, [screener]), undoable=False)
    show_confirming(context)
    list_only(context, _TO_CONFIRM)


def show_confirming(context: Context) -> None:
    with context.session.changing_queue() as queue:
        queue.subset = _TO_CONFIRM
    screeners, marks = context.session.marks.screeners, context.session.marks.marks
    rejected = {mark.id for mark in marks if mark.kind not in CONTEXT_KINDS and _was_rejected(mark)}
    subset = Subset(f"Rejected by {screeners[0]}", lambda mark: mark.id in rejected)
    text = f"You are confirming the result of {', '.join(screeners)}. Shift+A agrees; A, R and U decide otherwise."
    choices = {f"Show the {len(rejected)} rejected": partial(_show_subset, context, subset)} if rejected else {}
    context.banners.show_message(BANNER, text, choices=choices)


class _Changes:
    """Warns when the screener changes what has been confirmed."""

    def __init__(self, context: Context) -> None:
        self._context, self._marks = context, context.session.marks
        context.session.marks_changed.connect(self._follow)
        self._warn()

    def _follow(self) -> None:
        earlier, self._marks = self._marks, self._context.session.marks
        changes = self._marks.changes_since(earlier)
        if changes is None or any(map(is_changed_since, (*changes.removed, *changes.added))):
            self._warn()

    def _warn(self) -> None:
        context = self._context
        context.banners.dismiss("changed")
        if notice := changed_notice(context.session.review):
            choices = {"Show them": partial(_show_subset, context, Subset("Changed by the screener", is_changed_since))}
            context.banners.show_message("changed", notice, alarm=True, choices=choices)


def attach(context: Context) -> None:
    context.part(_Changes)


def _was_rejected(mark: Mark) -> bool:
    return {opinion.state for opinion in mark.screened} == {State.REJECTED}


def _show_subset(context: Context, subset: Subset) -> None:
    list_only(context, subset)
    if listed := context.session.queue.listed:
        context.session.show_mark(listed[0])
    context.say("Shift+N goes to the next.")


def _agree(context: Context) -> None:
    session = context.session
    screeners = session.marks.screeners
    if not screeners:
        raise ReviewerError("you are not confirming anyone's result; a banner offers that when another has screened")

    def differs(mark: Mark) -> bool:
        return [(each.state, each.span, each.kind) for each in mark.screened] not in (
            [],
            [(mark.state, mark.span, mark.kind)],
        )

    def agree(marks: Sequence[Mark]) -> None:
        apply_and_go_on(context, marks, edits.agree(session.review, marks), "Agreed")

    edit_marks(context, "Agree on", differs, agree)


def _stop(context: Context) -> None:
    session = context.session
    session.apply(take_up(session.review, []), undoable=False)
    context.banners.dismiss(BANNER)
    with session.changing_queue() as queue:
        queue.subset = None


_TO_CONFIRM = Subset("To confirm", lambda mark: not _is_set_aside(mark))
ACTIONS = (
    Action("decide.agree", "Agree with the screener", _agree, ("Shift+A",)),
    Action("rater.stop", _STOP, _stop, label=lambda c: _STOP if c.session.marks.screeners else None),
)
