"""SzCORE `_events.tsv` files, to and from plain events."""

import re
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from reviewer.errors import FileError
from reviewer.exchange.cells import tsv_text
from reviewer.exchange.marks.words import BACKGROUND, code_of, meaning_of
from reviewer.files import write_text
from reviewer.kinds import is_seizure
from reviewer.recording.recording import Recording
from reviewer.spans import Span
from reviewer.text.table import TextRow, name_key, read_table
from reviewer.text.values import MISSING, decimal_mark, read_number

SUFFIX = "_events.tsv"
COLUMNS = ("onset", "duration", "eventType", "confidence", "channels", "dateTime", "recordingDuration")
_UNKNOWN = "n/a"


class PlainEvent(NamedTuple):
    span: Span
    kind: str
    confidence: float | None = None
    """0 to 1."""
    channels: tuple[str, ...] = ()


class EventsFile(NamedTuple):
    events: list[PlainEvent]
    """In time order, without background rows."""
    duration_s: float | None
    """The recording's length, where the file states it."""


def write_szcore(path: Path, events: Iterable[PlainEvent], recording: Recording) -> None:
    write_text(path, szcore_text(events, recording.duration_s, recording.start))


def szcore_text(events: Iterable[PlainEvent], duration_s: float, start: datetime | None) -> str:
    """The text of an events file. It has only seizures, as SzCORE knows no other type, or else one background row."""
    seizures = sorted((event for event in events if is_seizure(event.kind)), key=lambda event: event.span)
    rows = szcore_rows(seizures or [PlainEvent(Span(0.0, duration_s), BACKGROUND)], duration_s, start)
    return tsv_text([COLUMNS, *rows])


def szcore_rows(events: Iterable[PlainEvent], duration_s: float, start: datetime | None) -> list[list[str]]:
    """The rows of an events file, for seizure and background events."""
    shared = [start.isoformat(" ", "seconds") if start else _UNKNOWN, seconds_text(duration_s)]
    return [
        [*_cells(event, BACKGROUND if event.kind == BACKGROUND else code_of(event.kind)), *shared] for event in events
    ]


def read_szcore(path: Path) -> EventsFile:
    """Reads SzCORE or BIDS events. Plain words such as `seizure` get their type; any other stays as written."""
    table = read_table(path)
    found = table.below_header(lambda cells: {"onset", "duration"} <= set(map(name_key, cells)))
    if found is None:
        raise FileError(path, "is not a SzCORE events file: it has no columns named onset and duration")
    header, rows = found
    columns = {name_key(name): index for index, name in enumerate(header.cells)}
    mark = decimal_mark((cell for row in rows for cell in row.cells), table.separator)

    def text(row: TextRow, name: str) -> str:
        value = row.cell(columns[name]).text if name in columns else ""
        return "" if value.lower() in MISSING else value

    def number(row: TextRow, name: str) -> float | None:
        return read_number(path, row.cell(columns[name]), mark) if text(row, name) else None

    events = []
    for row in rows:
        name = text(row, "eventtype") or text(row, "trialtype")
        meaning = meaning_of(name)
        if meaning is None:
            continue
        onset_s, length_s = number(row, "onset"), number(row, "duration") or 0.0
        if onset_s is None or length_s < 0 or not name:
            raise FileError(path, f"line {row.line}: an event needs an onset, a type, and a duration of 0 or more")
        channels = tuple(filter(None, text(row, "channels").split(",")))
        span = Span(onset_s, round(onset_s + length_s, 6))
        events.append(
            PlainEvent(
                span, name if meaning.edge or meaning.doubted else meaning.kind, number(row, "confidence"), channels
            )
        )
    duration_s = number(rows[0], "recordingduration") if rows else None
    return EventsFile(sorted(events, key=lambda event: event.span), duration_s)


def seconds_text(seconds: float) -> str:
    """Seconds to the microsecond, with two or more decimals but never three, which some readers take for thousands."""
    whole, fraction = f"{round(seconds, 6) + 0.0:.6f}".split(".")
    fraction = fraction.rstrip("0")
    return f"{whole}.{fraction.ljust(2 if len(fraction) < 3 else 4, '0')}"


def _cells(event: PlainEvent, code: str) -> list[str]:
    confidence = _UNKNOWN if event.confidence is None else f"{min(max(event.confidence, 0.0), 1.0):.4f}"
    # A label can neither break the row nor begin a spreadsheet formula.
    names = (re.sub(r'[\s,"]+', " ", name).lstrip(" =+-@").rstrip() for name in event.channels)
    channels = ",".join(filter(None, names)) or _UNKNOWN
    return [seconds_text(event.span.start_s), seconds_text(event.span.duration_s), code, confidence, channels]
