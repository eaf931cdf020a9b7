"""Working through a folder of recordings."""

from functools import partial
from pathlib import Path

from reviewer.gui.files.opener import Opener
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.worklist.folder import Worklist
from reviewer.review.worklist import next_unfinished, summary_of


def _remembered_folder(context: Context) -> Path | None:
    name = context.preferences.get("worklist", "")
    return Path(name) if name and Path(name).is_dir() else None


def _show(context: Context) -> None:
    from reviewer.gui.worklist.dialog import WorklistDialog

    worklist = context.part(Worklist)
    dialog = context.part(WorklistDialog)
    if folder := worklist.folder or _remembered_folder(context):
        worklist.read(folder)
    elif not dialog.choose_folder():
        return
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()


def _next_recording(context: Context) -> None:
    """Opens the next unfinished recording of the worklist, or of the open recording's folder if it is outside it."""
    worklist = context.part(Worklist)
    folder, path = worklist.folder or _remembered_folder(context), worklist.open_path
    if path and not (folder and path.is_relative_to(folder)):
        folder = path.parent
    if folder is None:
        _show(context)
    elif folder == worklist.folder and worklist.is_current:
        _open_next(context)
    else:
        context.say(f"Reading {folder.name}…")
        worklist.read(folder, partial(_open_next, context))


def _open_next(context: Context) -> None:
    worklist = context.part(Worklist)
    if item := next_unfinished(worklist.items, worklist.open_path):
        context.say(summary_of(worklist.items))
        context.part(Opener).open_when_free(item.path)
    else:
        context.say("No other recording in the folder is unfinished.")


def attach(context: Context) -> None:
    worklist = context.part(Worklist)
    context.session.marks_changed.connect(worklist.follow_open_recording)
    context.workspace.ready.connect(worklist.follow_open_recording)


ACTIONS = (
    Action("open.worklist", "Worklist of a folder…", _show, ("Ctrl+Shift+O",), needs_recording=False),
    Action("open.next", "Next unfinished recording", _next_recording, ("Ctrl+N",), needs_recording=False),
)
