"""Chooses the reader for a file of marks, by its content."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from datetime import datetime, time
from pathlib import Path

from reviewer.clock import NO_DATE, since_midnight_s
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.marks.listing import Listing, Worded, check_count
from reviewer.exchange.marks.summaries import is_summary, read_summary
from reviewer.exchange.marks.tables import read_mark_table
from reviewer.exchange.marks.times import SAME_STAY, moved_notice, until_s
from reviewer.recording.readers.edf.header import looks_like_edf
from reviewer.recording.readers.edf.reader import EdfSource, rejoined
from reviewer.recording.recording import Recording
from reviewer.recording.source import MAX_DURATION_S, Annotation
from reviewer.spans import Span
from reviewer.text.decoding import read_lines
from reviewer.text.table import find_separator, split_cells, table_from

MARK_SUFFIXES = (".tsv", ".csv", ".csv_bi", ".tse", ".tse_bi", ".txt", ".edf", ".bdf")
"""The suffixes that a file dialog offers. A file is read whatever its suffix."""


def read_marks(path: Path, recording: Recording, rater: str) -> Listing:
    """The marks in a file, on the clock of `recording`. The recording's own file gives its annotations."""
    try:
        if recording.path.exists() and path.samefile(recording.path):
            return listing_of(recording.annotations)
        with path.open("rb") as file:
            head = file.read(8)
        if looks_like_edf(head):
            return _read_edf(path, recording)
        lines, warnings = read_lines(path)
        if is_summary(lines):
            return read_summary(lines, recording)
        return read_mark_table(table_from(path, _numbered_plainly(lines), warnings), recording, rater)
    except OSError as error:
        raise FileError(path, error) from error
    except FileError:
        raise
    except ReviewerError as error:
        raise FileError(path, str(error)) from error


def listing_of(annotations: Sequence[Annotation], shift_s: float = 0.0) -> Listing:
    check_count(len(annotations))
    listing = Listing()
    listing.add_worded(
        Worded(Span(onset_s + shift_s, onset_s + shift_s + max(0.0, length_s)), text)
        for onset_s, length_s, text in rejoined(annotations)
    )
    return listing


def _numbered_plainly(lines: list[str]) -> list[str]:
    """The lines with `No.` for the `#` by which spreadsheets number rows, which would make them pass for comments."""
    separator = find_separator(lines)
    numbering = re.compile(rf'(\s*"?)#(?=\s?\d*"? *{re.escape(separator)})')
    plain = [numbering.sub(r"\1No.", line, 1) if numbering.match(line) else line for line in lines]
    widths = Counter(len(split_cells(line, separator)) for line in plain[:1000] if re.search(r"\d", line))
    widest = max(widths, key=lambda width: (widths[width], width), default=0)
    # A header that is one cell wider than its rows is a comment after all.
    return [
        old if old != new and not re.search(r"\d", old) and len(split_cells(new, separator)) > widest else new
        for old, new in zip(lines, plain, strict=True)
    ]


def _read_edf(path: Path, recording: Recording) -> Listing:
    with closing(EdfSource(path)) as source:
        annotations, start = source.annotations(), source.start
        # Without signals, the times count from the header's whole second rather than from the first record.
        fraction_s = 0.0 if source.signals else min(max(source.onset_of(0) or 0.0, 0.0), MAX_DURATION_S)
        warnings = [warning for warning in source.header.warnings if "records" in warning]
    shift_s, notice = _shift_s(start, recording, annotations)
    listing = listing_of(annotations, -fraction_s if shift_s is None else shift_s)
    listing.notices += [*warnings, *filter(None, [notice])]
    return listing


def _shift_s(start: datetime | None, recording: Recording, marks: Sequence[Annotation]) -> tuple[float | None, str]:
    """How long after the recording the file of marks starts. None when their clocks cannot be compared."""
    own = recording.start
    if start is None or own is None or start == datetime.combine(NO_DATE, time()):
        return None, ""
    if abs(start - own) < SAME_STAY and NO_DATE not in (start.date(), own.date()):
        shift_s = (start - own).total_seconds()
        return shift_s, moved_notice(shift_s)
    if NO_DATE in (start.date(), own.date()) and own.time() != time():
        for shift_s in (until_s(since_midnight_s(own), since_midnight_s(start)) + day_s for day_s in (0.0, -86400.0)):
            if any(0 <= mark.onset + shift_s <= recording.duration_s for mark in marks):
                return shift_s, moved_notice(shift_s)
    return None, f"This file starts at {start:%Y-%m-%d %H:%M:%S}, unlike the recording; both starts were taken as one."
