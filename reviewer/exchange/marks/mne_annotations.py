"""MNE's two annotation files."""

import re
import string
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from reviewer.clock import since_midnight_s
from reviewer.exchange.cells import as_text, csv_text
from reviewer.exchange.marks.szcore import seconds_text
from reviewer.exchange.marks.words import FIRST_SAMPLE
from reviewer.files import write_text
from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.readers.format import Sections
from reviewer.recording.recording import Recording
from reviewer.recording.study.reader import parts_of
from reviewer.text.lists import listed
from reviewer.text.values import clock_seconds

EPOCH = datetime(1970, 1, 1)
"""From here MNE counts the clock times of a recording that has no date."""
ESCAPED = "descriptions are percent-encoded"
_PLAIN = "".join(sorted(set(string.punctuation + " ") - set(',#%"')))


def start_in_mne(recording: Recording) -> datetime | None:
    """The recording's start as MNE sees it: in UTC for EGI; for EDF, Nicolet and Persyst, in whole seconds."""
    if parts := parts_of(recording):
        return start_in_mne(parts[0].described)
    start, headers = recording.start, {file.suffix.lower(): file for file in recording.source.files}
    if start and recording.zone and recording.path.suffix.lower() == ".mff":
        return start - recording.zone.utcoffset(None)
    if start and ".lay" in headers:
        # The first sample's own time may lie just before the second that the header states.
        stated_s = clock_seconds(Sections(headers[".lay"]).text("Patient", "TestTime"))
        return start if stated_s is None else start + timedelta(seconds=stated_s - since_midnight_s(start))
    if start and (isinstance(recording.source, EdfSource) or ".head" in headers):
        return start.replace(microsecond=0)
    return start


class MneAnnotation(NamedTuple):
    onset_s: float
    duration_s: float
    text: str
    labels: Sequence[str] = ()
    """The channels that it is about. MNE refuses a label that the recording does not have."""


def write_mne_csv(target: Path, annotations: Sequence[MneAnnotation], start: datetime | None) -> list[str]:
    notices = []
    if start is None or not annotations:
        # MNE counts from the first row, and fails on a file that has none.
        annotations = [MneAnnotation(0.0, 0.0, FIRST_SAMPLE), *annotations]
        notices.append(f"A row '{FIRST_SAMPLE}' was added, from which MNE counts the times.")
    header = _header(annotations)
    # With a space, MNE 1.10 would take 1970 for the recording's true start.
    separator = " " if start else "T"
    rows = [
        (
            ((start or EPOCH) + timedelta(seconds=onset_s)).isoformat(separator, "microseconds"),
            seconds_text(length_s),
            text,
            _joined(labels),
        )[: len(header)]
        for onset_s, length_s, text, labels in annotations
    ]
    write_text(target, csv_text([header, *rows]))
    return notices


def write_mne_txt(target: Path, annotations: Sequence[MneAnnotation]) -> list[str]:
    """Writes MNE's text format and returns notices. Commas and non-ASCII letters, which MNE fails on, are escaped."""
    escaping = any(quote(each.text, _PLAIN + "%") != each.text for each in annotations)
    # An escaped label would be none of the recording's.
    unwritable = {label for each in annotations for label in each.labels if quote(label, _PLAIN) != label}
    header = _header(annotations)
    lines = ["# MNE-Annotations", *([f"# {ESCAPED}"] if escaping else []), f"# {', '.join(header)}"]
    for onset_s, length_s, text, labels in annotations:
        cells = [
            quote(text, _PLAIN) if escaping else text,
            _joined([each for each in labels if each not in unwritable]),
        ]
        lines.append(",".join([seconds_text(onset_s), seconds_text(length_s), *map(as_text, cells)][: len(header)]))
    write_text(target, "\n".join(lines) + "\n")
    cannot, advice = "MNE's .txt format cannot hold", "its .csv format holds them as they are."
    notices = {
        f"{cannot} commas, line breaks or accented letters, so they are percent-encoded; {advice}": escaping,
        f"{cannot} the channel names {listed(sorted(unwritable))}; {advice}": unwritable,
    }
    return [notice for notice, applies in notices.items() if applies]


def written_here(onsets: Sequence[str], durations: Sequence[str]) -> bool | None:
    """Whether a file's times are spelled as ours are, rather than as MNE's. None where both would spell them so."""
    numbers = [*durations, *(text for text in onsets if ":" not in text)]
    moments = [text for text in onsets if ":" in text]
    if not all(re.fullmatch(r"\d+\.(\d\d|\d{4,6})", text) for text in numbers):
        return False
    if not all(re.search(r"\.\d{6}$", text) for text in moments):
        return False
    # MNE writes no more decimals than it needs.
    is_padded = any(text.endswith("0") for text in numbers) or (moments and all(t.endswith("000") for t in moments))
    return True if is_padded else None


def _header(annotations: Sequence[MneAnnotation]) -> list[str]:
    return ["onset", "duration", "description", *["ch_names"] * any(each.labels for each in annotations)]


def _joined(labels: Sequence[str]) -> str:
    return ":".join(label.replace(":", "{COLON}") for label in labels)
