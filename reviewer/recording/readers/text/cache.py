"""Converts a text recording once, so that windows of it can be read at any place."""

import hashlib
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from reviewer.documents import read_document, write_document
from reviewer.errors import FileError
from reviewer.files import atomic_path, user_cache_path
from reviewer.progress import Progress
from reviewer.recording.readers.text.clock import MAX_PAUSES, Clock, ClockWatcher
from reviewer.recording.readers.text.columns import SampleColumns
from reviewer.recording.readers.text.head import TextHead
from reviewer.recording.readers.text.rows import read_chunks
from reviewer.text.numbers import MISSING, is_number, read_number
from reviewer.text.table import Cell
from reviewer.text.times import clock_seconds

MAX_EVENTS = 100_000
MAX_EVENT_TEXT = 200
CACHE_DTYPE = "<f8"

_KIND, _VERSION = "text cache", 1
_KEPT_UNUSED_S = 30 * 86400


@dataclass(frozen=True)
class Converted:
    sample_count: int
    clock: Clock | None
    events: list[tuple[int, int, str]]
    """The first sample, the last, and the text."""
    warnings: list[str]


def converted(
    head: TextHead, columns: SampleColumns, seconds_per_tick: float, progress: Progress
) -> tuple[Path, Converted]:
    """The file of samples, one frame after another, and what else the rows held."""
    samples = _cache_path(head, (columns.signals, columns.time, columns.events, columns.device, seconds_per_tick))
    summary = samples.with_suffix(".json")
    with suppress(FileError, OSError, KeyError, TypeError):
        stored = read_document(summary, _KIND, _VERSION)
        if samples.stat().st_size == stored["sample_count"] * len(columns.signals) * np.dtype(CACHE_DTYPE).itemsize:
            samples.touch()
            summary.touch()
            clock = stored["clock"] and Clock(**stored["clock"])
            return samples, Converted(stored["sample_count"], clock, stored["events"], stored["warnings"])
    _remove_outdated(samples)
    with atomic_path(samples) as draft:
        result = _convert(head, columns, seconds_per_tick, draft, progress)
    write_document(summary, _KIND, _VERSION, asdict(result), indent=None)
    return samples, result


def _cache_path(head: TextHead, choices: object) -> Path:
    """The first half of the name stands for the path, the second for the file's state and the columns used."""
    status = head.path.stat()
    state = (_VERSION, status.st_size, status.st_mtime_ns, status.st_ctime_ns, head.rows, choices)
    halves = (hashlib.sha256(ascii(part).encode()).hexdigest()[:20] for part in (head.path.resolve(), state))
    return user_cache_path("text", "-".join(halves) + ".samples")


def _remove_outdated(samples: Path) -> None:
    """Earlier states of the same file go, and whatever has long been unused: these are copies of patients' data."""
    same_file = samples.name.partition("-")[0]
    for file in samples.parent.glob("*"):
        with suppress(OSError):
            if file.name.startswith(same_file) or time.time() - file.stat().st_mtime > _KEPT_UNUSED_S:
                file.unlink()


def _convert(
    head: TextHead, columns: SampleColumns, seconds_per_tick: float, target: Path, progress: Progress
) -> Converted:
    time_of_day = columns.time is not None and clock_seconds("".join(head.column(columns.time)[:1])) is not None
    watcher = ClockWatcher(in_bursts=bool(columns.device), time_of_day=time_of_day)
    warnings: list[str] = []
    events = _Events(head)
    count = absent = 0
    with target.open("wb") as file:
        for chunk in read_chunks(head, columns, progress, warnings):
            file.write(chunk.samples.astype(CACHE_DTYPE).tobytes())
            if chunk.ticks is not None:
                watcher.add(count, chunk.ticks * seconds_per_tick)
            if len(watcher.jumps) > MAX_PAUSES:
                raise FileError(
                    head.path, f"its time stamps jump over {MAX_PAUSES} times; leave their column out with --channels"
                )
            for sample, column, text in chunk.events:
                events.add(count + sample, column, text)
            count += len(chunk.samples)
            absent += int(np.isnan(chunk.samples).sum())
    if absent:
        warnings.append(f"Values that are missing from the table are left blank: {absent} in all.")
    if len(events.found) == MAX_EVENTS:
        warnings.append(f"Only the first {MAX_EVENTS} markers are shown.")
    return Converted(count, watcher.clock(), events.found, warnings)


class _Events:
    """Rows in a run with the same marker are one event."""

    def __init__(self, head: TextHead) -> None:
        self._head = head
        self._latest: dict[int, int] = {}
        self._spellings: dict[str, str] = {}
        self.found: list[tuple[int, int, str]] = []

    def add(self, sample: int, column: int, written: str) -> None:
        if len(self.found) == MAX_EVENTS:
            return
        if written not in self._spellings:
            self._spellings[written] = self._text(written.strip())
        if not (text := self._spellings[written]):
            return
        latest = self._latest.get(column)
        if latest is not None and self.found[latest][1:] == (sample - 1, text):
            self.found[latest] = (self.found[latest][0], sample, text)
        else:
            self._latest[column] = len(self.found)
            self.found.append((sample, sample, text))

    def _text(self, written: str) -> str:
        """Empty for no event. A code reads the same as `1`, `1.0` or `1,0`."""
        if is_number(written):
            code = read_number(self._head.path, Cell(0, written), self._head.decimal_mark or ".")
            return f"{code:.12g}" if code else ""
        return "" if written.lower() in MISSING else written[:MAX_EVENT_TEXT]
