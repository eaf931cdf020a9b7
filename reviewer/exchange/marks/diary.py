"""A seizure diary as text: a line an entry, with its time in front."""

import re
from pathlib import Path

from reviewer.clock import elapsed_text
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.marks.choices import ANY_WORDS, LENGTHS, OTHER_WORDS, STATE, Answers, Topic
from reviewer.exchange.marks.files import Reading
from reviewer.kinds import NOTE
from reviewer.recording.recording import Recording
from reviewer.recording.typed_times import parse_time
from reviewer.review.records import Edit
from reviewer.review.reported import add_to_diary
from reviewer.text.decoding import read_lines

_ENTRY = re.compile(
    r"(?P<time>\+\d+:\d\d(?::\d\d(?:\.\d+)?)?|(?P<hour>\d\d?)[:.h]\d\d(?::\d\d)?)(?:\s*(?P<half>[ap])\.?m\b\.?)?"
    r"(?P<day>\s+day\s*\d+)?(?:(?:\s*[,;:]\s*|\s+(?:-\s+)?)(?P<text>.*))?",
    re.IGNORECASE,
)
_MORE_TIME = re.compile(r"(?:[-–]|to |until )?\s*\d+[:./h]\d|(?:min|s|sec|h|[ap]\.?m)\b", re.IGNORECASE)
"""How the text begins when the line's start was a date, a length, or half of a range."""
_MOST_ENTRIES = 1000
DIARY_ANSWERS: Answers = {Topic(OTHER_WORDS): NOTE, Topic(LENGTHS): "keep", Topic(STATE, ANY_WORDS): "accepted"}
"""In a diary every row is an entry, whatever its words and its length."""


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
    # Two entries of one minute are set a second apart, or they would be one mark.
    unique = list(dict.fromkeys(entries))
    return add_to_diary(
        [(at_s + [s for s, _ in unique[:n]].count(at_s), text) for n, (at_s, text) in enumerate(unique)]
    )


def typed_diary(path: Path) -> str | None:
    """The file's text if it is lines for `plan_diary` already; None if it may be a list of marks."""
    try:
        lines = [line.strip() for line in read_lines(path).lines if line.strip()]
    except FileError:
        return None
    return "\n".join(lines) if lines and _ENTRY.fullmatch(lines[0]) else None


def diary_text(reading: Reading, recording: Recording) -> str:
    """A list of marks as lines for `plan_diary`."""
    marks = sorted(reading.listing.marks, key=lambda mark: mark.span)
    inside = [mark for mark in marks if 0 <= mark.span.start_s <= recording.duration_s]
    if not inside:
        raise FileError(reading.path, "has no entry that lies in this recording")
    return "\n".join(
        f"+{elapsed_text(each.span.start_s)} {' '.join((each.note or each.kind).split())}" for each in inside
    )


def _entry(line: str, recording: Recording) -> tuple[float, str]:
    match = _ENTRY.fullmatch(line)
    if not match or _MORE_TIME.match(match["text"] or "") or (match["half"] and not 1 <= int(match["hour"] or 0) <= 12):
        raise ReviewerError("begin with one time, such as 14:30, 2:30 pm or 14:30 day 2")
    clock = re.sub(r"[.hH]", ":", match["time"]) if match["hour"] else match["time"]
    typed = f"{clock}{f' {half}m' if (half := match['half']) else ''}{match['day'] or ''}"
    earliest_s, latest_s = (parse_time(typed, recording, near_s) for near_s in recording.span)
    if earliest_s != latest_s:
        raise ReviewerError(f"that time comes on several days of the recording; write '{typed} day 1' or another day")
    return earliest_s, match["text"] or "diary"
