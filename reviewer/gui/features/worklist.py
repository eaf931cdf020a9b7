"""Working through a folder of recordings."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.gui.actions import Action
from reviewer.gui.state.worklist import Worklist
from reviewer.review.worklist import next_unfinished, summary_of

if TYPE_CHECKING:
    from reviewer.gui.window import Window


def _remembered_folder(window: "Window") -> Path | None:
    name = window.preferences.get("worklist", "")
    return Path(name) if name and Path(name).is_dir() else None


def _show(window: "Window") -> None:
    from reviewer.gui.dialogs.worklist import WorklistDialog

    worklist = Worklist.of(window)
    dialog = window.findChild(WorklistDialog) or WorklistDialog(window, worklist)
    if folder := worklist.folder or _remembered_folder(window):
        worklist.read(folder)
    elif not dialog.choose_folder():
        return
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()


def _next_recording(window: "Window") -> None:
    """In the worklist; in its own folder for a recording that is in none."""
    worklist = Worklist.of(window)
    folder, path = worklist.folder or _remembered_folder(window), worklist.open_path
    if path and not (folder and path.is_relative_to(folder)):
        folder = path.parent
    if folder is None:
        _show(window)
    elif folder == worklist.folder and worklist.is_current:
        _open_next(window)
    else:
        window.say(f"Reading {folder.name}…")
        worklist.read(folder, partial(_open_next, window))


def _open_next(window: "Window") -> None:
    worklist = Worklist.of(window)
    if item := next_unfinished(worklist.items, worklist.open_path):
        window.say(summary_of(worklist.items))
        window.opener.open(item.path)
    else:
        window.say("No other recording in the folder is unfinished.")


def attach(window: "Window") -> None:
    worklist = Worklist.of(window)
    window.session.marks_changed.connect(worklist.follow_open_recording)
    window.workspace.ready.connect(worklist.follow_open_recording)


ACTIONS = (
    Action("open", "Worklist of a folder…", _show, ("Ctrl+Shift+O",), needs_recording=False),
    Action("open", "Next unfinished recording", _next_recording, ("Ctrl+N",), needs_recording=False),
)
