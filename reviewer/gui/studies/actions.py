"""Offers the study that a file belongs to or could make, and keeps an open study up to date with its parts."""

from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from reviewer.errors import ReviewerError
from reviewer.files import is_writable, unused_path, user_data_path
from reviewer.gui.files.opener import Opener
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.widgets import ask, sentence
from reviewer.progress import Progress
from reviewer.recording.opening import RECORDING_PATTERN
from reviewer.recording.readers.table import recording_folder
from reviewer.recording.study.document import STUDY_SUFFIX, is_study, study_holding
from reviewer.review.review import Review
from reviewer.review.studies.carrying import bring_along
from reviewer.review.studies.making import ClockChangeError, OtherPatientError, make_study
from reviewer.review.studies.neighbours import continuing, files_beside
from reviewer.text.lists import listed

_OFFER, _NOTICES = "study", "study notices"


def _look_around(context: Context) -> None:
    session, recording = context.session, context.session.review.original_recording

    def work(progress: Progress) -> tuple[Path | None, list[Path], list[str]]:
        notices = bring_along(Review(recording)) if is_study(recording.path) else []
        if study := study_holding(recording.path):
            return study, [], notices
        return None, [part.path for part in continuing(recording, files_beside(recording), progress)], notices

    def finish(found: tuple[Path | None, list[Path], list[str]]) -> None:
        study, files, notices = found
        if notices:
            session.take_in_outside_edits()
            context.banners.show_message(_NOTICES, " ".join(notices))
        if study:
            text = f"This file is one part of {study.name}, which has its own review."
            context.banners.show_message(
                _OFFER, text, choices={"Open the study": lambda: context.part(Opener).open(study)}
            )
        elif files:
            verb = "Add to the study" if is_study(recording.path) else "Open as one study"
            text = f"By its clock, this recording goes on in {listed([file.name for file in files], 3)}."
            context.banners.show_message(
                _OFFER, text, choices={verb: partial(_make, context, [recording.path, *files])}
            )

    context.jobs.start("", work, finish)


def _choose_files(context: Context) -> None:
    opener = context.part(Opener)
    here = [context.session.recording.path] if context.has_recording else []
    title = f"Files to join with {here[0].name}" if here else "The files of one patient"
    names, _ = QFileDialog.getOpenFileNames(
        context.widget, title, str(opener.folder), f"Recordings ({RECORDING_PATTERN})"
    )
    if names:
        _make(context, [*here, *(recording_folder(Path(name)) or Path(name) for name in names)])


def _make(context: Context, files: Sequence[Path], *, same_patient: bool = False, changed: bool | None = None) -> None:
    target = next((file for file in files if is_study(file)), None) or _new_name(files)
    # An earlier part moves the study's clock, and no decision may be made meanwhile.
    if context.has_recording and context.session.recording.path == target:
        context.close_recording()

    def finish(notices: list[str]) -> None:
        text = " ".join((f"The study is kept as {target}.", *notices))
        told = partial(context.banners.show_message, _NOTICES, text)
        context.opened.connect(told, Qt.ConnectionType.SingleShotConnection)
        context.part(Opener).open_when_free(target)

    def refused(error: ReviewerError) -> None:
        if isinstance(error, ClockChangeError):
            answer = partial(_make, context, files, same_patient=same_patient)
            choices = {"They changed": partial(answer, changed=True), "They did not": partial(answer, changed=False)}
            text = f"{error.path.name} {error.cause}.\n\nDid the clocks change between these files?"
            context.when_free(partial(ask, context.widget, "Summer time?", text, dict(choices)))
            return
        context.refuse(error)
        if isinstance(error, OtherPatientError):
            again = partial(_make, context, files, same_patient=True, changed=changed)
            context.when_free(
                partial(ask, context.widget, "Another patient?", sentence(error), {"It is one patient": again})
            )

    context.banners.dismiss(_OFFER)
    context.jobs.start(
        "Making the study",
        lambda p: make_study(target, files, same_patient=same_patient, clocks_changed=changed, progress=p),
        finish,
        refused,
    )


def _new_name(files: Sequence[Path]) -> Path:
    """What the files' names have in common, beside them if their folder is writable."""
    folder = files[0].absolute().parent
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*(file.stem for file in files), strict=False))
    stem = "".join(letters[0] for letters in shared).rstrip("0123456789").rstrip("-_ .") or files[0].stem
    folder = folder if is_writable(folder) else user_data_path("studies")
    return unused_path(folder, stem, STUDY_SUFFIX)


def attach(context: Context) -> None:
    context.workspace.ready.connect(partial(_look_around, context))


ACTIONS = (Action("open.study", "Join files into a study…", _choose_files, needs_recording=False),)
