"""Opening and closing, and what the user is told about a recording."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from reviewer.errors import ReviewerError
from reviewer.gui.actions import Action
from reviewer.gui.demo import demo_path, prepare_demo
from reviewer.gui.widgets import menu_text, pick_file
from reviewer.recording.formats import TEXT_SUFFIXES
from reviewer.recording.opening import RECORDING_SUFFIXES
from reviewer.recording.text import preview_text
from reviewer.review import edits
from reviewer.review.location import restore_backup
from reviewer.review.records import State

if TYPE_CHECKING:
    from reviewer.gui.window import Window


_LAYOUT = "Rate and columns of a text table…"


def _open(window: "Window") -> None:
    pattern = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in RECORDING_SUFFIXES)
    if path := pick_file(window, "Open recording", window.opener.folder, f"Recordings ({pattern})"):
        window.opener.open(path)


def _fill_recent(window: "Window", menu: QMenu) -> None:
    for path in window.opener.recent:
        menu.addAction(menu_text(str(path))).triggered.connect(lambda _=False, path=path: window.opener.open(path))
    if window.opener.recent:
        menu.addSeparator()
        menu.addAction("Clear the list").triggered.connect(lambda: _clear_recent(window))
    else:
        menu.addAction("Nothing yet").setEnabled(False)


def _clear_recent(window: "Window") -> None:
    window.preferences.set(recent=[])
    window.start_screen.show_recent([])


def _correct_channels(window: "Window") -> None:
    from reviewer.gui.dialogs.channels import ChannelDialog

    ChannelDialog(window, window.session).open()


def _is_text(window: "Window") -> bool:
    return window.session.recording.path.suffix.lower() in TEXT_SUFFIXES


def _change_layout(window: "Window") -> None:
    path = window.session.recording.path
    window.opener.ask_layout(path, preview_text(path))


def _show_warnings(window: "Window") -> None:
    warnings = window.session.recording.warnings
    window.banners.dismiss("warnings")
    if warnings:
        choices = {"Channels…": partial(_correct_channels, window)} if "unit" in " ".join(warnings) else {}
        window.banners.show_message("warnings", " ".join(warnings), alarm=True, choices=choices)


def _describe(window: "Window") -> None:
    from reviewer.gui.dialogs.recording_info import RecordingInfoDialog

    RecordingInfoDialog(window, window.session).open()


def _restore_backup(window: "Window") -> None:
    review = window.session.review
    if review.trail:
        raise ReviewerError(f"a new review has been begun; merge the old one from {review.location.backup_path.parent}")
    restore_backup(review.location)
    window.opener.open(review.recording.path)


def _restart_demo(window: "Window") -> None:
    session = window.session
    session.apply(edits.remove(session.review.marks))
    _show_first_undecided(window)


def _show_first_undecided(window: "Window") -> None:
    for mark in window.session.review.marks_in_state(State.UNDECIDED)[:1]:
        window.session.show_mark(mark)


def attach(window: "Window") -> None:
    session = window.session
    session.recording_changed.connect(partial(_show_warnings, window))
    _show_warnings(window)
    if (where := session.review.location).note:
        choices = {"Restore it": partial(window.perform, _restore_backup)} if where.is_missing else {}
        window.banners.show_message("location", where.note, alarm=where.is_missing, choices=choices)
    for error in session.montages.unreadable[:1]:
        window.refuse(error)
    if session.recording.path == demo_path():
        text = (
            "This is a simulated recording, not a patient's. Decide each proposal: A accepts, R rejects, U is unsure."
        )
        window.banners.show_message("demo", text, choices={"Start again": partial(window.perform, _restart_demo)})
        window.workspace.ready.connect(partial(_show_first_undecided, window))


ACTIONS = (
    Action("open", "Open recording…", _open, ("Ctrl+O",), needs_recording=False),
    Action("open", "Open recent", fill=_fill_recent, needs_recording=False),
    Action("open", "Open the demo", lambda w: w.opener.start("Making the demo", prepare_demo), needs_recording=False),
    Action("open", "About this recording…", _describe),
    Action("quit", "Close recording", lambda w: w.close_recording(), ("Ctrl+W",)),
    Action("quit", "Quit", lambda w: w.close(), ("Ctrl+Q",), needs_recording=False),
    Action("channels", "Channels…", _correct_channels, ("Ctrl+K",)),
    Action("channels", _LAYOUT, _change_layout, label=lambda w: _LAYOUT if _is_text(w) else None),
)
