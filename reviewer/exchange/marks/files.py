"""Proposes a reading of a file of marks, choosing the reader by the file's content."""

from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import datetime, time
from pathlib import Path

from reviewer.clock import NO_DATE, since_midnight_s
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.marks.choices import SHEET, TIMES, Answers, Choice, Choices, Topic, Unanswered
from reviewer.exchange.marks.headers import CLOCK, ELAPSED, is_header
from reviewer.exchange.marks.layouts import MarkTable, is_time, mark_table, text_table
from reviewer.exchange.marks.listing import Listing, worded_annotations
from reviewer.exchange.marks.meanings import add_with_meanings
from reviewer.exchange.marks.owners import Owner, is_file_name
from reviewer.exchange.marks.summaries import is_summary, read_summary
from reviewer.exchange.marks.tables import read_mark_table
from reviewer.exchange.marks.times import SAME_STAY, moved_notice, until_s
from reviewer.exchange.marks.workbooks import read_sheets
from reviewer.exchange.marks.xml_lists import xml_table
from reviewer.recording.readers.edf.header import looks_like_edf
from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.recording import Recording
from reviewer.recording.source import MAX_DURATION_S, Annotation
from reviewer.text.decoding import read_lines
from reviewer.text.table import TextRow

MARK_SUFFIXES = (
    ".tsv",
    ".csv",
    ".csv_bi",
    ".tse",
    ".tse_bi",
    ".txt",
    ".xlsx",
    ".xml",
    ".annot",
    ".lay",
    ".edf",
    ".bdf",
)
"""The suffixes that a file dialog offers. A file is read whatever its suffix."""
_AS_TABLE = "save its table as .xlsx or CSV"
_OWN_ANNOTATIONS = "open its recording, and import that file's own annotations"
_UNREAD_BEGINNINGS = {
    b"\xd0\xcf\x11\xe0": ("an old Excel or Word file, or one with a password", _AS_TABLE),
    b"%PDF-": ("a PDF document", _AS_TABLE),
    b"{\\rtf": ("a Rich Text document", _AS_TABLE),
    b"MATLAB ": ("a MATLAB or EEGLAB file", "export its events as text"),
    b"\x00\x00\x00\x64\x00\x00\x00\x1f": ("MNE's FIF", "save the annotations as .txt or .csv"),
    b"SQLite format 3": ("a review or another database", "bring a review in with merge"),
    b"Brain Vision Data Exchange": ("a BrainVision file", _OWN_ANNOTATIONS),
    b"BrainVision Data Exchange": ("a BrainVision file", _OWN_ANNOTATIONS),
}
_UNREAD_SUFFIXES = {
    ".ent": ("Natus's own file of notes", "export the notes as text"),
    ".seizures": ("a PhysioNet annotation file", "import the patient's summary.txt"),
    ".json": ("JSON", _AS_TABLE),
    ".evt": ("an event file of BESA or another system", "export the events as text or EDF+"),
}


@dataclass(frozen=True)
class Reading:
    """How a file would be read. Nothing of it may be stored while it has a `problem` or `questions`."""

    path: Path
    format: str
    listing: Listing
    """The marks on the recording's clock, with each open question answered as proposed."""
    choices: tuple[Choice, ...] = ()
    problem: FileError | None = None
    """Why it cannot be read so. Another answer to one of the `choices` may mend that."""
    layout: str = ""
    unused: tuple[Topic, ...] = ()
    """Answers that fit nothing in this file."""

    @property
    def questions(self) -> list[Choice]:
        return [choice for choice in self.choices if choice.question]

    def settled(self) -> Listing:
        """The listing, unless something is left open. Then the refusal names the flags."""
        if self.questions:
            raise FileError(self.path, "; also ".join(choice.request for choice in self.questions))
        if self.problem:
            raise self.problem
        return self.listing


def propose_reading(
    path: Path,
    recording: Recording,
    rater: str,
    answers: Answers | None = None,
    remembered: Mapping[str, Mapping[str, str]] | None = None,
) -> Reading:
    """The recording's own file gives its annotations. A file that no answer could make readable is refused."""
    choices, problem = Choices(answers or {}, remembered or {}), None
    try:
        listing = _read(path, recording, rater, choices)
    except (OSError, ReviewerError) as error:
        cause = FileError(path, error).cause if isinstance(error, OSError) else getattr(error, "cause", str(error))
        # A cell that the cause quotes may hold line breaks.
        listing, problem = Listing(), FileError(path, " ".join(cause.split()))
        if not choices.made:
            raise problem from error
    unused = tuple(topic for topic in choices.answers if topic not in choices.used)
    return Reading(path, choices.format, listing, tuple(choices.made), problem, choices.layout, unused)


def _read(path: Path, recording: Recording, rater: str, choices: Choices) -> Listing:
    if path == recording.path or (recording.path.exists() and path.samefile(recording.path)):
        choices.format = choices.layout = "the recording's own annotations"
        return _annotations_listing(recording.annotations, 0.0, choices)
    with path.open("rb") as file:
        head = file.read(32)
    if looks_like_edf(head[:8]):
        choices.format = choices.layout = "EDF+ annotations"
        return _read_edf(path, recording, choices)
    unread = next((each for start, each in _UNREAD_BEGINNINGS.items() if head.startswith(start)), None)
    if unread:
        raise _not_read(*unread)
    try:
        if head.startswith(b"PK\x03\x04"):
            table = _sheet(path, recording, choices)
        else:
            lines, warnings = read_lines(path)
            if is_summary(lines):
                choices.format = "a CHB-MIT or Siena list"
                return read_summary(lines, recording, choices)
            opening = next(filter(None, map(str.strip, lines)), "")
            table = (xml_table if opening.startswith("<") else text_table)(path, lines, warnings)
        if path.suffix.lower() in _UNREAD_SUFFIXES and not is_header(table.header):
            raise ReviewerError("is no table of marks")
    except Unanswered:
        raise
    except ReviewerError as error:
        if path.suffix.lower() in _UNREAD_SUFFIXES:
            raise _not_read(*_UNREAD_SUFFIXES[path.suffix.lower()]) from error
        raise
    choices.format, choices.layout = table.format, table.layout
    return read_mark_table(table, recording, rater, choices)


def _not_read(what: str, advice: str) -> ReviewerError:
    return ReviewerError(f"is {what}, which is not read as a list of marks; {advice}")


def _sheet(path: Path, recording: Recording, choices: Choices) -> MarkTable:
    """The sheet that is named after the recording, or else the only one that is laid out for marks."""
    tables = {}
    sheets = read_sheets(path)
    for name, sheet in sheets.items():
        with suppress(ReviewerError):
            tables[name] = mark_table(sheet)
    if not tables and sheets:
        return mark_table(next(iter(sheets.values())))
    if not tables:
        raise ReviewerError("is an empty workbook")
    owner = Owner(recording)
    named = [name for name in sheets if owner.offset_s(name) == 0]
    # A sheet without marks may still be this recording's, and the one with marks another's.
    tables |= {name: MarkTable(path, ("onset", "end"), ()) for name in named if name not in tables}
    headed = [name for name, table in tables.items() if is_header(table.header)]
    # Under a header in a language that is not known, a list still has a row with two times.
    timed = [name for name, table in tables.items() if any(sum(map(is_time, row.cells)) > 1 for row in table.rows)]
    own = named or list(dict.fromkeys([*headed, *timed])) or list(tables)
    question = f"has marks on {len(own)} sheets, or room for them" if len(own) > 1 else ""
    if not named and not question and (is_file_name(own[0]) or any(map(owner.is_patient, set(sheets) - set(own)))):
        question = f"its marks are on the sheet '{own[0]}', which may be another recording's"
    options = {name: f"{name} ({len(table.rows)} rows)" for name, table in tables.items()}
    name = choices.settle(Topic(SHEET), "Sheet", options, None if question else own[0], question)
    # The name of a sheet that nobody chose says as much as a title.
    titles = [] if choices.answer(SHEET) else [TextRow(0, [name])]
    return replace(tables[name], titles=[*titles, *tables[name].titles])


def _annotations_listing(annotations: Sequence[Annotation], shift_s: float, choices: Choices) -> Listing:
    listing = Listing()
    add_with_meanings(listing, worded_annotations(annotations, shift_s), choices)
    return listing


def _read_edf(path: Path, recording: Recording, choices: Choices) -> Listing:
    with closing(EdfSource(path)) as source:
        annotations, start = source.annotations(), source.start
        # Without signals, the times count from the header's whole second rather than from the first record.
        fraction_s = 0.0 if source.signals else min(max(source.onset_of(0) or 0.0, 0.0), MAX_DURATION_S)
        warnings = [warning for warning in source.header.warnings if "records" in warning]
    shift_s, notice = _shift_s(start, recording, annotations, choices)
    listing = _annotations_listing(annotations, -fraction_s if shift_s is None else shift_s, choices)
    listing.notices += [*warnings, *filter(None, [notice])]
    return listing


def _shift_s(
    start: datetime | None, recording: Recording, marks: Sequence[Annotation], choices: Choices
) -> tuple[float | None, str]:
    """How long after the recording the file of marks starts. None when their clocks cannot be compared."""
    own = recording.start
    if start is None or own is None or start == datetime.combine(NO_DATE, time()):
        return None, ""
    if abs(start - own) < SAME_STAY and NO_DATE not in (start.date(), own.date()):
        shift_s = recording.wall.only_time_s((start - own).total_seconds(), "its start")
        return shift_s, moved_notice(shift_s)
    later_s = until_s(since_midnight_s(own), since_midnight_s(start))
    if NO_DATE in (start.date(), own.date()) and own.time() != time():
        for shift_s in (later_s, later_s - 86400.0):
            if any(0 <= mark.onset + shift_s <= recording.duration_s for mark in marks):
                return shift_s, moved_notice(shift_s)
    unlike = f"starts at {start:%Y-%m-%d %H:%M:%S}, unlike the recording"
    # A date that was moved to hide it leaves the time of day, or puts midnight in its place.
    question = f"{unlike}, so it may be another's" * (abs(later_s) >= 1 and time() not in (own.time(), start.time()))
    options = {ELAPSED: "From the recording's start", CLOCK: "By the time of day"}
    if choices.settle(Topic(TIMES), "Its times", options, ELAPSED, question) == CLOCK:
        return later_s, moved_notice(later_s)
    return None, f"This file {unlike}; both starts were taken as one."
