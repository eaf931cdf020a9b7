"""Writes a report in the format that its name asks for."""

from collections.abc import Sequence
from pathlib import Path

from reviewer.errors import FileError
from reviewer.exchange.targets import check_target
from reviewer.files import atomic_path
from reviewer.progress import Progress, no_progress, part_of
from reviewer.report.request import Request, patients_of
from reviewer.report.table import csv_of
from reviewer.review.review import Review

FORMATS = {".pdf": "PDF", ".html": "Web page, in one file", ".csv": "Table of events"}


def write_report(
    reviews: Sequence[Review], target: Path, request: Request, progress: Progress = no_progress
) -> list[str]:
    """Returns what the user should hear, in sentences. It changes no review."""
    # Matplotlib takes a second to load, which the command's help and the dialog should not wait for.
    from reviewer.report.content import document_of, notices_of

    ending = checked_ending(target, reviews)
    patients = patients_of(reviews, request, part_of(progress, 0, 3))
    notices = [f"{notice.title}. {notice.text}" for notice in notices_of(patients)]
    if ending == ".csv":
        content = csv_of(patients).encode("utf-8-sig", errors="replace")
    elif ending == ".html":
        from reviewer.report.html import html_of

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
    with atomic_path(target) as draft:
        draft.write_bytes(content)
    return notices


def checked_ending(target: Path, reviews: Sequence[Review]) -> str:
    check_target(
        target, [file for review in reviews for file in (review.recording.path, *review.recording.source.files)]
    )
    ending = target.suffix.lower()
    if ending not in FORMATS:
        raise FileError(target, "a report's name must end in .pdf, .html or .csv")
    return ending
