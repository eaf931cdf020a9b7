"""MNE's two annotation files."""

import string
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from urllib.parse import quote

from reviewer.exchange.cells import as_text, csv_text
from reviewer.exchange.marks.szcore import seconds_text
from reviewer.exchange.marks.words import FIRST_SAMPLE
from reviewer.files import write_text
from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation

EPOCH = datetime(1970, 1, 1)
"""From here MNE counts the clock times of a recording that has no date."""
ESCAPED = "descriptions are percent-encoded"
_PLAIN = "".join(sorted(set(string.punctuation + " ") - set(',#%"')))


def start_in_mne(recording: Recording) -> datetime | None:
    """The recording's start as MNE sees it: for an EDF file, without the fraction of a second."""
    if recording.start and isinstance(recording.source, EdfSource):
        return recording.start.replace(microsecond=0)
    return recording.start


def write_mne_csv(target: Path, annotations: Sequence[Annotation], start: datetime | None) -> list[str]:
    notices = []
    if start is None or not annotations:
        # MNE counts from the first row, and fails on a file that has none.
        annotations = [Annotation(0.0, 0.0, FIRST_SAMPLE), *annotations]
        notices.append(f"A row '{FIRST_SAMPLE}' was added, from which MNE counts the times.")
    rows = [
        (((start or EPOCH) + timedelta(seconds=onset_s)).isoformat(" ", "microseconds"), seconds_text(length_s), text)
        for onset_s, length_s, text in annotations
    ]
    write_text(target, csv_text([("onset", "duration", "description"), *rows]))
    return notices


def write_mne_txt(target: Path, annotations: Sequence[Annotation]) -> list[str]:
    """Writes MNE's text format and returns notices. Commas and non-ASCII letters, which MNE fails on, are escaped."""
    escaping = any(quote(text, _PLAIN + "%") != text for _, _, text in annotations)
    lines = ["# MNE-Annotations", *([f"# {ESCAPED}"] if escaping else []), "# onset, duration, description"]
    lines += [
        f"{seconds_text(onset_s)},{seconds_text(length_s)},{as_text(quote(text, _PLAIN) if escaping else text)}"
        for onset_s, length_s, text in annotations
    ]
    write_text(target, "\n".join(lines) + "\n")
    advice = "so they are percent-encoded; its .csv format holds them as they are."
    return [f"MNE's .txt format cannot hold commas, line breaks or accented letters, {advice}"] if escaping else []
