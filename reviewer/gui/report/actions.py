"""The absence report."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtWidgets import QWidget

from reviewer.errors import FileError, ReviewerError
from reviewer.gui.exchange.actions import output_folder
from reviewer.gui.patient.actions import PatientBar
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.widgets import pick_target
from reviewer.progress import Progress
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.review.rater_names import with_the_last_word
from reviewer.review.records import CONSENSUS
from reviewer.review.review import Review
from reviewer.review.signing import signature_of

if TYPE_CHECKING:
    from reviewer.gui.report.dialog import ReportChoice
    from reviewer.report.request import Request

T = TypeVar("T")


class _SignatureLabel:
    """Says above the page who has signed, and warns once when a change supersedes that."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._signature = signature_of(context.session.review)
        context.session.marks_changed.connect(self._follow)
        context.session.grew.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        context, review = self._context, self._context.session.review
        before, self._signature = self._signature, signature_of(review)
        signature = self._signature
        context.part(PatientBar).show_signature(signature.status if signature else "")
        if not (signature and signature.is_superseded):
            context.banners.dismiss("superseded")
        elif before and not before.is_superseded:
            text = f"The review has changed, so the report signed {signature.text} is superseded. Sign again, or undo."
            context.banners.show_message("superseded", text)


def attach(context: Context) -> None:
    context.part(_SignatureLabel)


def _ask(context: Context) -> None:
    from reviewer.gui.report.dialog import Outputs, ReportChoice, ReportDialog

    choice = context.part(ReportChoice)
    outputs = Outputs(
        partial(_save, context, choice), partial(_preview, context, choice), partial(_sign, context, choice)
    )
    ReportDialog(context, choice, outputs).open()


def _save(context: Context, choice: "ReportChoice") -> bool:
    from reviewer.report.writing import FORMATS, checked_ending, write_report

    session = context.session
    stem = "" if session.hides_patient else f"{session.recording.path.stem}_"
    suggestion = output_folder(context) / f"{stem}report{choice.ending}"
    target = pick_target(context.widget, "Save report", suggestion, f"{FORMATS[choice.ending]} (*{choice.ending})")
    if target is None:
        return False
    review, request = _asked_for(context, choice)
    checked_ending(target, [review])
    work = _on_all(review, choice, lambda reviews, progress: write_report(reviews, target, request, progress))
    context.write_file("Writing the report", target, work)
    return True


def _preview(context: Context, choice: "ReportChoice", parent: QWidget, prints: bool) -> None:
    from reviewer.gui.report.pages import Pages
    from reviewer.gui.report.preview import PreviewDialog
    from reviewer.report.writing import report_of

    review, request = _asked_for(context, choice)
    work = _on_all(review, choice, lambda reviews, progress: Pages(report_of(reviews, ".pdf", request, progress)[0]))
    PreviewDialog(parent, context, work, "A preview. It is neither saved nor signed.", prints=prints).open()


def _sign(context: Context, choice: "ReportChoice") -> None:
    from reviewer.report.writing import sign_report, signing_of

    session = context.session
    signing, target = signing_of(session.review, session.review.rater, hides_patient=session.hides_patient)
    review, unsigned = _asked_for(context, choice)
    request = replace(unsigned, signing=signing)
    work = _on_all(review, choice, lambda reviews, progress: sign_report(reviews, review, target, request, progress))

    def show_signature() -> None:
        if context.has_recording:
            context.session.take_in_outside_edits()

    context.write_file("Signing the report", target, work, show_signature)


def _show_signed(context: Context) -> None:
    from reviewer.gui.report.pages import Pages
    from reviewer.gui.report.preview import PreviewDialog

    if (signature := signature_of(context.session.review)) is None:
        raise ReviewerError("no report has been signed yet; Ctrl+Shift+E makes one")
    if context.session.hides_patient:
        raise ReviewerError("the signed report names its patient, whose details are now hidden")

    def read(_progress: Progress) -> Pages:
        try:
            return Pages(signature.path.read_bytes(), "SUPERSEDED" * signature.is_superseded)
        except OSError as error:
            raise FileError(signature.path, f"cannot be read: {error.strerror}") from error

    PreviewDialog(context.widget, context, read, f"{signature.status}. It is kept as {signature.path}.").open()


def _add_page(context: Context) -> None:
    from reviewer.report.settings import keep_examples, kept_examples

    session = context.session
    examples = kept_examples(session.review, session.review.rater)
    pages = tuple(sorted({*examples.pages, session.view.window}))
    session.apply(keep_examples(session.review, examples._replace(pages=pages)))
    context.say(f"This page will be in the report. Pages chosen so far: {len(pages)}.")


def _asked_for(context: Context, choice: "ReportChoice") -> tuple[Review, "Request"]:
    """The review as it is at this moment, for another thread, and how to report it."""
    from reviewer.report.letterhead import kept_letterhead
    from reviewer.report.request import Request
    from reviewer.report.settings import ReportSettings, kept_settings

    session = context.session
    review = session.review.seen_by(choice.rater or session.review.output_raters[0])
    return review, Request(
        (kept_settings(review) or ReportSettings()).seizure_s,
        same_patient=choice.same_patient,
        montage=session.view.montage,
        filters=session.view.filters,
        reader=session.review.rater,
        hides_patient=session.hides_patient,
        letterhead=kept_letterhead(context.preferences),
    )


def _on_all(
    review: Review, choice: "ReportChoice", use: Callable[[list[Review], Progress], T]
) -> Callable[[Progress], T]:
    """The job that opens the other recordings, and gives `use` all the reviews."""
    others = tuple(choice.others)

    def work(progress: Progress) -> T:
        with ExitStack() as stack:
            recordings = [stack.enter_context(open_recording(path, progress=lambda _: progress(0))) for path in others]
            reviews = [review, *(_review_like(review, recording) for recording in recordings)]
            return use(sorted(reviews, key=_name_order), progress)

    return work


def _review_like(this: Review, recording: Recording) -> Review:
    """By the same rater where they have decided anything there, else by the consensus or the only rater."""
    review = Review(recording, this.rater, blind=this.blind)
    raters = review.raters
    if this.blind or this.rater in raters or not raters:
        return review
    raters = with_the_last_word(review.contents)
    if CONSENSUS not in raters and len(raters) > 1:
        raise FileError(recording.path, f"reviewed by {' and '.join(raters)}; settle a consensus there first")
    return review.seen_by(CONSENSUS if CONSENSUS in raters else raters[0])


def _name_order(review: Review) -> str:
    """For recordings that have no date: day2 comes before day10, whichever of them is open."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), review.recording.path.name.casefold())


ACTIONS = (
    Action("report.write", "Report…", _ask, ("Ctrl+Shift+E",)),
    Action("report.page", "Add this page to the report", _add_page, ("Ctrl+Shift+A",)),
    Action("report.signed", "Show the signed report", _show_signed),
)
