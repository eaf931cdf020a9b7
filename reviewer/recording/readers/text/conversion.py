"""Converts the rows of a text recording into a cached binary file, once, so that any window of it can be read."""

import hashlib
import os
import threading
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
from reviewer.recording.readers.text.columns import EMOTIV, SampleColumns, TextHead
from reviewer.recording.readers.text.rows import Lines, chunks_of
from reviewer.text.lists import listed
from reviewer.text.table import Cell
from reviewer.text.values import MISSING, clock_seconds, is_number, read_number

MAX_EVENTS = 100_000
MAX_EVENT_TEXT = 200
CACHE_DTYPE = "<f8"

_KIND, _VERSION = "text cache", 3
_KEPT_UNUSED_S = 30 * 86400
_FOLLOWED: dict[Path, "_Conversion"] = {}
"""The conversions of growing files that this process goes on with, by their cache file."""
_FOLLOWING = threading.Lock()


@dataclass(frozen=True)
class Converted:
    sample_count: int
    clock: Clock | None
    events: list[tuple[int, int, str]]
    """The first sample, the last, and the text."""
    warnings: list[str]
    offsets: list[tuple[int, int]]
    """The first sample and the seconds of each offset from UTC that the rows show. With any, `clock` counts UTC."""


def converted(
    head: TextHead, columns: SampleColumns, seconds_per_tick: float, progress: Progress
) -> tuple[Path, Converted]:
    """The file of samples, one frame after another, and what else the rows held."""
    status = head.path.stat()
    state = (_VERSION, status.st_size, status.st_mtime_ns, status.st_ctime_ns, head.rows)
    samples = _cache_path(head, (*state, _choices(columns, seconds_per_tick)))
    summary = samples.with_suffix(".json")
    with suppress(FileError, OSError, KeyError, TypeError):
        stored = read_document(summary, _KIND, _VERSION)
        if samples.stat().st_size == stored["sample_count"] * len(columns.signals) * np.dtype(CACHE_DTYPE).itemsize:
            samples.touch()
            summary.touch()
            clock = stored["clock"] and Clock(**stored["clock"])
            return samples, Converted(
                stored["sample_count"], clock, stored["events"], stored["warnings"], stored["offsets"]
            )
    _remove_outdated(samples)
    with atomic_path(samples) as draft:
        result = _Conversion(head, columns, seconds_per_tick).extend(head, draft, progress, growing=False)
    write_document(summary, _KIND, _VERSION, asdict(result), indent=None)
    return samples, result


def converted_so_far(
    head: TextHead, columns: SampleColumns, seconds_per_tick: float, progress: Progress
) -> tuple[Path, Converted]:
    """As `converted`, for a file that is being written: only the lines that are new and whole are read."""
    samples = _cache_path(head, (os.getpid(), head.separator, head.decimal_mark, _choices(columns, seconds_per_tick)))
    with _FOLLOWING:
        # Taken out meanwhile, so that one that fails halfway is not used again.
        conversion = _FOLLOWED.pop(samples, None)
        if conversion is None or not conversion.can_go_on(head, samples):
            conversion = _Conversion(head, columns, seconds_per_tick)
            samples.parent.mkdir(parents=True, exist_ok=True)
            samples.unlink(missing_ok=True)
        result = conversion.extend(head, samples, progress, growing=True)
        _FOLLOWED[samples] = conversion
    return samples, result


def _choices(columns: SampleColumns, seconds_per_tick: float) -> object:
    return columns.signals, columns.time, columns.local_time, columns.events, columns.device, seconds_per_tick


def _cache_path(head: TextHead, state: object) -> Path:
    """The cache file. Half its name stands for the path, and half for the file's state and the columns used."""
    halves = (hashlib.sha256(ascii(part).encode()).hexdigest()[:20] for part in (head.path.resolve(), state))
    return user_cache_path("text", "-".join(halves) + ".samples")


def _remove_outdated(samples: Path) -> None:
    """Deletes older caches of the same file and any long unused, since they are copies of patients' data."""
    same_file = samples.name.partition("-")[0]
    for file in samples.parent.glob("*"):
        with suppress(OSError):
            if file.name.startswith(same_file) or time.time() - file.stat().st_mtime > _KEPT_UNUSED_S:
                file.unlink()


class _Conversion:
    def __init__(self, head: TextHead, columns: SampleColumns, seconds_per_tick: float) -> None:
        time_of_day = columns.time is not None and clock_seconds("".join(head.column(columns.time)[:1])) is not None
        self._columns, self._seconds_per_tick = columns, seconds_per_tick
        self._watcher = ClockWatcher(in_bursts=columns.device not in ("", EMOTIV), time_of_day=time_of_day)
        self._lines, self._events = Lines(head), _Events(head)
        self._remarks: list[int] = []
        self._offsets: list[tuple[int, int]] = []
        self._count = self._absent = self._written = 0

    def can_go_on(self, head: TextHead, target: Path) -> bool:
        return target.exists() and target.stat().st_size == self._written and self._lines.can_go_on(head.path)

    def extend(self, head: TextHead, target: Path, progress: Progress, *, growing: bool) -> Converted:
        """Appends the samples of the lines that have not been read yet."""
        with target.open("ab") as file:
            rows = self._lines.rows(head, progress, growing=growing)
            for chunk in chunks_of(
                head, self._columns, rows, self._remarks, self._offsets, self._count, self._seconds_per_tick
            ):
                self._written += file.write(chunk.samples.astype(CACHE_DTYPE).tobytes())
                if chunk.ticks is not None:
                    self._watcher.add(self._count, chunk.ticks * self._seconds_per_tick)
                if len(self._watcher.jumps) + len(self._offsets) > MAX_PAUSES:
                    cause = f"its time stamps jump over {MAX_PAUSES} times; leave their column out with --channels"
                    raise FileError(head.path, cause)
                for sample, column, text in chunk.events:
                    self._events.add(self._count + sample, column, text)
                self._count += len(chunk.samples)
                self._absent += int(np.isnan(chunk.samples).sum())
        return Converted(
            self._count, self._watcher.clock(), self._events.found.copy(), self._warnings(), self._offsets.copy()
        )

    def _warnings(self) -> list[str]:
        lines = listed([str(line) for line in self._remarks]) if self._remarks else ""
        warnings = {
            "The last line was cut short and is left out.": self._lines.was_cut_short,
            f"Text among the samples is skipped, on line {lines}.": self._remarks,
            f"Values that are missing from the table are left blank: {self._absent} in all.": self._absent,
            f"Only the first {MAX_EVENTS} markers are shown.": len(self._events.found) == MAX_EVENTS,
        }
        return [warning for warning, applies in warnings.items() if applies]


class _Events:
    """Collects the events. Consecutive rows with the same marker are one event."""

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
        """A marker's text; empty for no event. The codes `1`, `1.0` and `1,0` read the same."""
        if is_number(written):
            code = read_number(self._head.path, Cell(0, written), self._head.decimal_mark or ".")
            return f"{code:.12g}" if code else ""
        return "" if written.lower() in MISSING else written[:MAX_EVENT_TEXT]
