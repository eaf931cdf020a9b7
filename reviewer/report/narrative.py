"""The reader's own words, in the order of a routine EEG report. What is left empty is not printed."""

from collections.abc import Iterator, Mapping

from reviewer.clock import day_text
from reviewer.report.blocks import Block, Facts, Heading, Paragraph
from reviewer.report.findings import Findings
from reviewer.report.phrases import shortened
from reviewer.report.request import PatientFindings, Request, latest_first
from reviewer.report.settings import SECTIONS, comments_for
from reviewer.review.review import Review
from reviewer.review.settings import INDICATION

_TITLES = {"indication": "Indication", **SECTIONS, "comment": "Comment"}
Texts = dict[str, Mapping[str, str]]
"""By section, then by author. An empty name stands for no author in particular."""


def leading(patient: PatientFindings, request: Request) -> Review:
    """The review whose words open the patient's report: the latest, or another file's of that visit if it has none."""
    latest = latest_first([each.review for each in patient.findings])[0]
    visit = next(visit for visit in patient.visits if any(each.review is latest for each in visit.findings))
    reviews = (latest, *(each.review for each in reversed(visit.findings)))
    return next((review for review in reviews if any(_kept(review, request).values())), latest)


def requested(request: Request) -> Iterator[Block]:
    return _blocks(_asked(request), "")


def of_patient(patient: PatientFindings, lead: Review, request: Request, *, is_only: bool) -> Iterator[Block]:
    """The request's own words replace the kept ones, if the report is of this patient only."""
    texts = _kept(lead, request) | (_asked(request) if is_only else {})
    yield from _blocks({"indication": texts.pop("indication")}, lead.rater)
    # Numbered where a chart refers to them.
    rows = [
        (f"M{number} · " * (len(patient.visits) > 1) + (day_text(day) if day else "no date"), text)
        for number, (day, text) in enumerate(patient.medication, 1)
    ]
    yield from (Heading("Medication"), Facts(rows)) if rows else ()
    yield from _blocks(texts, lead.rater)


def of_recording(findings: Findings, lead: Review, request: Request, *, is_only: bool) -> Iterator[Block]:
    """What is kept with one of several recordings, unless it already opens the report."""
    opening = _kept(lead, request) | (_asked(request) if is_only else {})
    own = {name: texts for name, texts in _kept(findings.review, request).items() if texts != opening[name]}
    return _blocks(own, findings.review.rater)


def _kept(review: Review, request: Request) -> Texts:
    indication = str(review.setting(INDICATION, ""))
    return {
        "indication": {"": indication} if indication else {},
        **{name: comments_for(review, request.reader, name) for name in SECTIONS},
        "comment": comments_for(review, request.reader),
    }


def _asked(request: Request) -> Texts:
    asked = {**request.texts, "comment": request.text}
    return {name: {"": text} for name in _TITLES if (text := asked.get(name)) is not None}


def _blocks(texts: Texts, rater: str) -> Iterator[Block]:
    """A section names its author unless that is the report's rater, and the only one. A comment always does."""
    for name, by_author in texts.items():
        for author, text in by_author.items():
            if text.strip():
                is_named = author and (name == "comment" or list(by_author) != [rater])
                plain = "Reader's comment" if name == "comment" else _TITLES[name]
                yield Heading(f"{_TITLES[name]} by {shortened(author, 60)}" if is_named else plain)
                yield Paragraph(text.strip())
