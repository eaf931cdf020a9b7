"""The absence report."""

import re
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from reviewer.errors import FileError
from reviewer.gui.actions import Action
from reviewer.gui.features.exchange import output_folder
from reviewer.gui.widgets import pick_target
from reviewer.progress import Progress
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.review.records import CONSENSUS
from reviewer.review.review import Review

if TYPE_CHECKING:
    from reviewer.gui.dialogs.report import ReportChoice
    from reviewer.gui.session import Session
    from reviewer.gui.window import Window

_CHOICES: "WeakKeyDictionary[Session, ReportChoice]" = WeakKeyDictionary()


def _ask(window: "Window") -> None:
    from reviewer.gui.dialogs.report import ReportChoice, ReportDialog

    choice = _CHOICES.setdefault(window.session, ReportChoice())
    ReportDialog(window, window.session, choice, partial(_write, window, choice)).open()


def _write(window: "Window", choice: "ReportChoice") -> bool:
    from reviewer.report.request import Request
    from reviewer.report.settings import ReportSettings, kept_settings
    from reviewer.report.writing import FORMATS, checked_ending, write_report

    session, others = window.session, tuple(choice.others)
    review = session.review.seen_by(choice.rater)
    suggestion = output_folder(window) / f"{session.recording.path.stem}_report{choice.ending}"
    target = pick_target(window, "Save report", suggestion, f"{FORMATS[choice.ending]} (*{choice.ending})")
    if target is None:
        return False
    checked_ending(target, [review])
    settings = kept_settings(review) or ReportSettings()
    request = Request(settings.seizure_s, None, None, choice.same_patient, session.view.montage, session.view.filters)

    def work(progress: Progress) -> list[str]:
        with ExitStack() as stack:
            recordings = [stack.enter_context(open_recording(path, progress=lambda _: progress(0))) for path in others]
            reviews = [review, *(_review_like(review, recording) for recording in recordings)]
            return write_report(sorted(reviews, key=_name_order), target, request, progress)

    window.jobs.start("Writing the report", work, partial(_announce, window, target))
    return True


def _review_like(this: Review, recording: Recording) -> Review:
    """By the same rater where they have decided anything there, else by the consensus or the only rater."""
    review = Review(recording, this.rater, blind=this.blind)
    raters = review.raters
    if this.blind or this.rater in raters or not raters:
        return review
    if CONSENSUS not in raters and len(raters) > 1:
        raise FileError(recording.path, f"reviewed by {' and '.join(raters)}; settle a consensus there first")
    return review.seen_by(CONSENSUS if CONSENSUS in raters else raters[0])


def _name_order(review: Review) -> str:
    """For recordings that have no date: day2 comes before day10, whichever of them is open."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), review.recording.path.name.casefold())


def _announce(window: "Window", target: Path, notices: list[str]) -> None:
    choices = {"Open": lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(target))}
    window.banners.show_message("report", " ".join((f"Saved the report as {target}.", *notices)), choices=choices)


ACTIONS = (Action("report", "Report…", _ask, ("Ctrl+Shift+E",)),)
