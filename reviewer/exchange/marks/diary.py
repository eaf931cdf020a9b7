"""A seizure diary as text: a line an entry, with its time in front."""

import re
from pathlib import Path

from reviewer.clock import elapsed_text
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.marks.files import read_marks
from reviewer.recording.recording import Recording
from reviewer.recording.typed_times import parse_time
from reviewer.review.records import Edit
from reviewer.review.reported import add_to_diary
from reviewer.text.decoding import read_lines

_ENTRY = re.compile(
    r"(\+?\d+[:.h]\d+(?:[:.m]\d+(?:\.\d+)?)?(?:\s*[ap]m\b)?(?:\s*day\s*\d+)?)(?![\d./])[\s,;:-]*(.*)", re.I
)
_MOST_ENTRIES = 1000


def plan_diary(text: str, recording: Recording) -> Edit:
    """Refuses the whole if any line has no time, or one that could lie on two of the recording's days."""
    entries = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        try:
            entries += [_entry(line, recording)] if line else []
        except ReviewerError as error:
            raise ReviewerError(f"line {number}, '{line[:30]}': {error}") from error
    if not 0 < len(entries) <= _MOST_ENTRIES:
        raise ReviewerError(f"a diary has 1 to {_MOST_ENTRIES} entries, such as: 14:30 stared at lunch")
    return add_to_diary(entries)


def diary_text(path: Path, recording: Recording, rater: str) -> str:
    """A file as lines for `plan_diary`. It is such lines already, or a table of marks."""
    try:
        lines = [line.strip() for line in read_lines(path).lines if line.strip()]
    except OSError as error:
        raise FileError(path, error) from error
    if lines and _ENTRY.fullmatch(lines[0]):
        return "\n".join(lines)
    marks = sorted(read_marks(path, recording, rater).marks, key=lambda mark: mark.span)
    inside = [mark for mark in marks if 0 <= mark.span.start_s <= recording.duration_s]
    if not inside:
        raise FileError(path, "has no entry that lies in this recording")
    return "\n".join(
        f"+{elapsed_text(each.span.start_s)} {' '.join((each.note or each.kind).split())}" for each in inside
    )


def _entry(line: str, recording: Recording) -> tuple[float, str]:
    if not (match := _ENTRY.fullmatch(line)):
        raise ReviewerError("begin with a time, such as 14:30 or 14:30 day 2")
    earliest_s, latest_s = (parse_time(match[1], recording, near_s) for near_s in recording.span)
    if earliest_s != latest_s:
        raise ReviewerError(
            f"that time comes on several days of the recording; write '{match[1]} day 1' or another day"
        )
    return earliest_s, match[2] or "diary"
