"""Opening and closing, and what the user is told about a recording."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from reviewer.gui.files.demo import demo_path, prepare_demo
from reviewer.gui.files.opener import Opener
from reviewer.gui.queue.deciding import list_only, show_first_undecided
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.state.queue import Subset
from reviewer.gui.shell.widgets import column, menu_text, pick_file
from reviewer.recording.opening import RECORDING_PATTERN
from reviewer.recording.readers.table import TEXT_SUFFIXES
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.review import edits
from reviewer.review.notices import false_gap_notice, returned_notice, unscanned_notice
from reviewer.text.code_pages import Decoder

_LAYOUT = "Rate and columns of a text table…"
_ALPHABET = "Alphabet of labels and notes…"


def pick_recording(context: Context, title: str) -> Path | None:
    return pick_file(context.widget, title, context.part(Opener).folder, f"Recordings ({RECORDING_PATTERN})")


def _open(context: Context) -> None:
    if path := pick_recording(context, "Open recording"):
        context.part(Opener).open(path)


def _fill_recent(context: Context, menu: QMenu) -> None:
    for path in context.part(Opener).recent:
        menu.addAction(menu_text(str(path))).triggered.connect(
            lambda _=False, path=path: context.part(Opener).open(path)
        )
    if context.part(Opener).recent:
        menu.addSeparator()
        menu.addAction("Clear the list").triggered.connect(lambda: context.part(Opener).remember([]))
    else:
        menu.addAction("Nothing yet").setEnabled(False)


def _correct_channels(context: Context) -> None:
    from reviewer.gui.files.channels_dialog import ChannelDialog

    ChannelDialog(context.widget, context.session).open()


def _is_text(context: Context) -> bool:
    return context.session.recording.path.suffix.lower() in TEXT_SUFFIXES


def _change_layout(context: Context) -> None:
    from reviewer.recording.readers.text.reader import preview_text

    path = context.session.recording.path
    # Format 1 knew a corrected channel by its number, which leaving out a column would change.
    context.session.review.convert()
    context.part(Opener).ask_layout(path, preview_text(path))


def _decoder(context: Context) -> Decoder | None:
    """That of the recording, if it has text that is not Unicode."""
    decoder = context.session.recording.source.decoder
    return decoder if decoder and decoder.code_page else None


def _choose_code_page(context: Context) -> None:
    from reviewer.gui.files.code_page_dialog import CodePageDialog

    path, opener = context.session.recording.path, context.part(Opener)
    if decoder := _decoder(context):
        CodePageDialog(context.widget, decoder, lambda page: opener.open(path, TextLayout(code_page=page))).open()


def _show_warnings(context: Context) -> None:
    warnings = context.session.recording.warnings
    context.banners.dismiss("warnings")
    if warnings:
        choices = {"Channels…": partial(_correct_channels, context)} if "unit" in " ".join(warnings) else {}
        if context.session.recording.source.text_warnings():
            choices["Alphabet…"] = partial(_choose_code_page, context)
        context.banners.show_message("warnings", " ".join(warnings), alarm=True, choices=choices)


def _warn_of_letters(context: Context) -> None:
    """The notes of an EDF+ file are read after it has opened."""
    if context.session.recording.source.text_warnings() and not context.session.has_grown:
        _show_warnings(context)


def _describe(context: Context) -> None:
    from reviewer.gui.files.info_dialog import RecordingInfoDialog

    RecordingInfoDialog(context.widget, context.session).open()


def _tell_of_returned(context: Context) -> None:
    if ids := {mark.id for mark in context.session.review.returned_marks}:
        subset = Subset("Hidden by an earlier version", lambda mark: mark.id in ids)
        choices = {"Show them": partial(list_only, context, subset)}
        context.banners.show_message("returned", returned_notice(context.session.review), alarm=True, choices=choices)


def _tell_of_unscanned(context: Context, *, only_withdraw: bool = False) -> None:
    if only_withdraw and "unscanned" not in context.banners.texts:
        return
    if not (notice := unscanned_notice(context.session.review)):
        context.banners.dismiss("unscanned")
    elif not only_withdraw:
        choices = {"Run": partial(context.trigger, "run.detectors")}
        context.banners.show_message("unscanned", notice, alarm=True, choices=choices)


def _restart_demo(context: Context) -> None:
    session = context.session
    session.apply(edits.remove(session.review, session.review.marks))
    show_first_undecided(context)


def start(context: Context) -> None:
    opener = context.part(Opener)
    column(context.home, opener.start_screen, margin=0)
    context.dropped.connect(opener.open)


def attach(context: Context) -> None:
    session = context.session
    session.recording_changed.connect(partial(_show_warnings, context))
    session.grew.connect(partial(_show_warnings, context), Qt.ConnectionType.SingleShotConnection)
    _show_warnings(context)
    if not session.recording.source.text_warnings():
        session.annotations_loaded.connect(partial(_warn_of_letters, context))
    _tell_of_returned(context)
    if notice := false_gap_notice(session.review):
        context.banners.show_message("false gap", notice, alarm=True)
    _tell_of_unscanned(context)
    session.edited.connect(partial(_tell_of_unscanned, context, only_withdraw=True))
    for error in session.montages.unreadable[:1]:
        context.refuse(error)
    if session.recording.path == demo_path():
        text = (
            "This is a simulated recording, not a patient's. Decide each proposal: A accepts, R rejects, U is unsure."
        )
        context.banners.show_message("demo", text, choices={"Start again": partial(context.perform, _restart_demo)})
        context.workspace.ready.connect(partial(show_first_undecided, context))


ACTIONS = (
    Action("open.recording", "Open recording…", _open, ("Ctrl+O",), needs_recording=False),
    Action("open.recent", "Open recent", fill=_fill_recent, needs_recording=False),
    Action(
        "open.demo",
        "Open the demo",
        lambda c: c.part(Opener).start("Making the demo", prepare_demo),
        needs_recording=False,
    ),
    Action("open.about", "About this recording…", _describe),
    Action("quit.recording", "Close recording", lambda c: c.close_recording(), ("Ctrl+W",)),
    Action("quit.program", "Quit", lambda c: c.widget.close(), ("Ctrl+Q",), needs_recording=False),
    Action("channels.correct", "Channels…", _correct_channels, ("Ctrl+K",)),
    Action("channels.layout", _LAYOUT, _change_layout, label=lambda c: _LAYOUT if _is_text(c) else None),
    Action("channels.alphabet", _ALPHABET, _choose_code_page, label=lambda c: _ALPHABET if _decoder(c) else None),
)
