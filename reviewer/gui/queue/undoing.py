"""Undo and redo."""

from functools import partial

from reviewer.gui.shell.context import Action, Context
from reviewer.review.history import step_text


def _step_history(undo: bool, context: Context) -> None:
    session = context.session
    step = session.undo() if undo else session.redo()
    if step is None:
        context.say(f"There is nothing to {'undo' if undo else 'redo'}.")
        return
    marks = session.marks_of(step.changes)
    if len(marks) == 1 and not session.is_on_page(marks[0]):
        session.show_mark(marks[0])
    elif marks:
        session.select(marks)
    context.say(step_text(step, undone=undo))
    if not step.is_whole:
        context.banners.show_message("hint", step_text(step, undone=undo))


def _history_label(verb: str, label: str | None) -> str | None:
    return label and f"{verb}: {label}"


ACTIONS = (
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
)
