"""The absence report."""

import re
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

from reviewer.errors import FileError
from reviewer.gui.exchange.actions import output_folder
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.widgets import pick_target
from reviewer.progress import Progress
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.review.records import CONSENSUS
from reviewer.review.review import Review

if TYPE_CHECKING:
    from reviewer.gui.report.dialog import ReportChoice


def _ask(context: Context) -> None:
    from reviewer.gui.report.dialog import ReportChoice, ReportDialog

    choice = context.part(ReportChoice)
    ReportDialog(context.widget, context.session, choice, partial(_write, context, choice)).open()


def _write(context: Context, choice: "ReportChoice") -> bool:
    from reviewer.report.request import Request
    from reviewer.report.settings import ReportSettings, kept_settings
    from reviewer.report.writing import FORMATS, checked_ending, write_report

    session, others = context.session, tuple(choice.others)
    review = session.review.seen_by(choice.rater)
    suggestion = output_folder(context) / f"{session.recording.path.stem}_report{choice.ending}"
    target = pick_target(context.widget, "Save report", suggestion, f"{FORMATS[choice.ending]} (*{choice.ending})")
    if target is None:
        return False
    checked_ending(target, [review])
    settings = kept_settings(review) or ReportSettings()
    view, reader = session.view, session.review.rater
    request = Request(settings.seizure_s, None, None, choice.same_patient, view.montage, view.filters, reader)

    def work(progress: Progress) -> list[str]:
        with ExitStack() as stack:
            recordings = [stack.enter_context(open_recording(path, progress=lambda _: progress(0))) for path in others]
            reviews = [review, *(_review_like(review, recording) for recording in recordings)]
            return write_report(sorted(reviews, key=_name_order), target, request, progress)

    context.write_file("Writing the report", target, work)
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


ACTIONS = (Action("report.write", "Report…", _ask, ("Ctrl+Shift+E",)),)
