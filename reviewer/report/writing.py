"""Writes a report as PDF, as HTML, or as a CSV table of every counted event, whichever its name asks for."""

import base64
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.cells import csv_text
from reviewer.exchange.targets import check_target
from reviewer.files import atomic_path, resource_path
from reviewer.progress import Progress, no_progress, part_of
from reviewer.recording.moments import clock_at, dated_start
from reviewer.report import blocks
from reviewer.report.events import CountedEvent
from reviewer.report.findings import Findings
from reviewer.report.periods import AFTER_HYPERVENTILATION
from reviewer.report.phrases import has_clock
from reviewer.report.request import PatientFindings, Request, Signing, patients_of
from reviewer.review.clinical import correlate_of, signs_text
from reviewer.review.notices import cautions
from reviewer.review.rater_names import checked_name
from reviewer.review.records import now
from reviewer.review.review import Review
from reviewer.review.signing import keep_signed, signature_of, signed_path

FORMATS = {".pdf": "PDF", ".html": "Web page, in one file", ".csv": "Table of events"}
_OF_EVENT = (
    "counted_as",
    "number",
    "marked_as",
    "date",
    "clock",
    "onset_s",
    "duration_s",
    "onset_hz",
    "end_hz",
    "amplitude_uv",
    "channel",
    "during",
    "note",
)
_OF_RECORDING = ("recorded_s", "threshold_s", "rater", "review", "data", "usable_s")
_OF_PATIENT = ("after_hyperventilation", "correlate", "signs", "noticed")


def write_report(
    reviews: Sequence[Review], target: Path, request: Request, progress: Progress = no_progress
) -> list[str]:
    """Writes the report and returns notices for the user, in sentences. It changes no review."""
    content, notices = report_of(reviews, checked_ending(target, reviews), request, progress)
    with atomic_path(target) as draft:
        draft.write_bytes(content)
    return notices


def signing_of(review: Review, name: str, *, hides_patient: bool) -> tuple[Signing, Path]:
    """A signing by `name` at this moment, and where its PDF will be kept."""
    if hides_patient:
        raise ReviewerError("a signed report names its patient, whose details are now hidden")
    made_at = now()
    return Signing(checked_name(name), made_at, signature_of(review)), signed_path(review, made_at)


def sign_report(
    reviews: Sequence[Review], own: Review, target: Path, request: Request, progress: Progress = no_progress
) -> list[str]:
    """Keeps the PDF at `target`, and the request's signing in `own`, which is one of the reviews."""
    assert request.signing
    content, notices = report_of(reviews, ".pdf", request, progress)
    keep_signed(own, content, target, request.signing.name, request.signing.made_at)
    return notices


def report_of(reviews: Sequence[Review], ending: str, request: Request, progress: Progress) -> tuple[bytes, list[str]]:
    """The report in the format of that ending, and the notices."""
    # Matplotlib takes a second to load, which the command's help and the dialog should not wait for.
    from reviewer.report.content import document_of, notices_of

    patients = patients_of(reviews, request, part_of(progress, 0, 3))
    notices = [f"{notice.title}. {notice.text}" for notice in notices_of(patients)]
    notices += [f"{review.recording.path.name}: {caution}" for review in reviews for caution in cautions(review)]
    if ending == ".csv":
        content = csv_of(patients).encode("utf-8-sig", errors="replace")
    elif ending == ".html":
        content = html_of(document_of(patients, request, part_of(progress, 1, 3))).encode(errors="replace")
    else:
        from reviewer.report.pdf import pdf_of

        content, missing = pdf_of(document_of(patients, request, part_of(progress, 1, 3)), part_of(progress, 2, 3))
        if missing:
            letters = " ".join(f"U+{ord(character):04X}" for character in sorted(missing)[:5])
            notices.append(
                f"No installed font has some letters ({letters}), so the PDF shows their codes; HTML keeps them."
            )
    progress(1.0)
    return content, notices


def checked_ending(target: Path, reviews: Sequence[Review]) -> str:
    check_target(
        target, [file for review in reviews for file in (review.recording.path, *review.recording.source.files)]
    )
    ending = target.suffix.lower()
    if ending not in FORMATS:
        raise FileError(target, "a report's name must end in .pdf, .html or .csv")
    return ending


def html_of(document: blocks.Document) -> str:
    """The document as one HTML file that needs nothing beside it."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_path("report")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda png: base64.b64encode(png).decode()
    return environment.get_template("report.html").render(document=document, blocks=blocks)


def csv_of(patients: Sequence[PatientFindings]) -> str:
    """Every counted event as CSV. A recording without events gets a row that says so, lest it drop out of a rate."""
    rows = [["patient", "recording", *_OF_EVENT, *_OF_RECORDING, *_OF_PATIENT]]
    for patient in patients:
        for findings in patient.findings:
            events = [(_event_cells(findings, event), _patient_cells(findings, event)) for event in findings.events]
            for cells, more in events or [(["no events", *[""] * (len(_OF_EVENT) - 1)], [""] * len(_OF_PATIENT))]:
                rows.append([patient.name, findings.file_name, *cells, *_recording_cells(findings), *more])
    return csv_text(rows)


def _event_cells(findings: Findings, event: CountedEvent) -> list[str]:
    recording, measures = findings.recording, event.measures
    start = dated_start(recording)
    return [
        event.category.value,
        str(event.number),
        event.kind,
        f"{start + timedelta(seconds=recording.wall.reading_s(event.span.start_s) + 5e-4):%Y-%m-%d}" if start else "",
        clock_at(recording, event.span.start_s, 3) if has_clock(recording) else "",
        *(_number(value, 3) for value in (event.span.start_s, event.duration_s)),
        *(_number(value, 2) for value in (measures.onset_hz, measures.end_hz)),
        _number(measures.amplitude_uv, 0),
        measures.channel or "",
        ", ".join(kind for kind in event.during if kind != AFTER_HYPERVENTILATION),
        event.note,
    ]


def _patient_cells(findings: Findings, event: CountedEvent) -> list[str]:
    return [
        "yes" if AFTER_HYPERVENTILATION in event.during else "no",
        correlate_of(event.signs).value,
        signs_text(event.signs),
        ("yes" if event.is_noticed else "no") if findings.reported else "",
    ]


def _recording_cells(findings: Findings) -> list[str]:
    return [
        _number(findings.recording.recorded_s, 3),
        f"{findings.seizure_s:g}",
        findings.review.rater,
        "finished" if findings.is_finished else "unfinished",
        "simulated" if findings.recording.simulated else "recorded",
        _number(findings.usable_s, 3),
    ]


def _number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:.{decimals}f}"
