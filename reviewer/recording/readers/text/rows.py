"""Streams the rows of a text recording into a cached binary file, once, so that any window of it can be read."""

import hashlib
import io
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.documents import read_document, write_document
from reviewer.errors import FileError
from reviewer.files import atomic_path, user_cache_path
from reviewer.progress import Progress
from reviewer.recording.readers.text.clock import MAX_PAUSES, Clock, ClockWatcher
from reviewer.recording.readers.text.columns import MAX_LINE_LENGTH, SampleColumns, TextHead
from reviewer.text.lists import listed
from reviewer.text.table import WHITESPACE, Cell, is_comment, split_cells
from reviewer.text.values import MISSING, clock_seconds, date_order, is_number, read_moment, read_number

EPOCH = datetime(1970, 1, 1)
MAX_REMARKS = 100_000

_CHUNK_CHARACTERS = 2**20
_ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(\.\d+)?")
MAX_EVENTS = 100_000
MAX_EVENT_TEXT = 200
CACHE_DTYPE = "<f8"

_KIND, _VERSION = "text cache", 1
_KEPT_UNUSED_S = 30 * 86400


class Chunk(NamedTuple):
    samples: Floats
    """One row a sample."""
    ticks: Floats | None
    """Each sample's time as the file counts it. Dates are seconds since 1970."""
    events: list[tuple[int, int, str]]
    """The sample within this chunk, the column and the text."""


def read_chunks(head: TextHead, columns: SampleColumns, progress: Progress, warnings: list[str]) -> Iterator[Chunk]:
    order = date_order(head.column(columns.time)) if columns.time is not None else None
    remarks: list[int] = []
    for lines, rows in _rows(head, progress, warnings):
        lines, rows, events = _sample_rows(head, columns, lines, rows, remarks)
        if len(remarks) > MAX_REMARKS:
            raise FileError(head.path, f"over {MAX_REMARKS} of its lines, from line {remarks[0]} on, hold no samples")
        cells = list(islice(zip_longest(*rows, fillvalue=""), len(head.header)))
        cells += [("",) * len(rows)] * (len(head.header) - len(cells))
        samples = np.column_stack([_numbers(head, lines, cells[index]) for index in columns.signals])
        ticks = None
        if columns.time is not None:
            texts = cells[columns.time]
            ticks = _numbers(head, lines, texts) if columns.time in head.numeric else _times(head, lines, texts, order)
        yield Chunk(samples, ticks, events)
    if remarks:
        warnings.append(f"Text among the samples is skipped, on line {listed([str(line) for line in remarks])}.")


def _rows(head: TextHead, progress: Progress, warnings: list[str]) -> Iterator[tuple[list[int], list[list[str]]]]:
    """Line numbers and their cells, about a megabyte at a time."""
    size = head.path.stat().st_size
    separator = None if head.separator == WHITESPACE else head.separator
    with head.path.open("rb") as raw, io.TextIOWrapper(raw, head.encoding, "replace", newline="") as file:
        first_line, rest = 1, ""
        while (more := file.read(_CHUNK_CHARACTERS)) or rest:
            progress(min(1.0, raw.tell() / size))
            text = (rest + more).replace("\ufeff", "")
            # A line's end may lie across two reads.
            whole = text.rstrip("\r") if more else text.rstrip("\x1a\0")
            *lines, last = whole.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
            rest = last + text[len(whole) :] if more else ""
            if len(rest) > MAX_LINE_LENGTH:
                raise FileError(head.path, f"line {first_line + len(lines)} is over {MAX_LINE_LENGTH} characters long")
            if not more and _is_cut_short(head, last):
                warnings.append("The last line was cut short and is left out.")
            elif not more:
                lines.append(last)
            numbered = islice(enumerate(lines, first_line), max(0, head.first_line - first_line), None)
            kept = [(number, line) for number, line in numbered if line and not is_comment(line)]
            rows = [split_cells(line, head.separator) if '"' in line else line.split(separator) for _, line in kept]
            yield [number for number, _ in kept], rows
            first_line += len(lines)


def _is_cut_short(head: TextHead, line: str) -> bool:
    cells = split_cells(line, head.separator)
    return any(cells) and not is_comment(line) and not is_number("".join(cells[head.numeric[-1] :][:1]))


def _sample_rows(
    head: TextHead, columns: SampleColumns, lines: Sequence[int], rows: Sequence[list[str]], remarks: list[int]
) -> tuple[list[int], list[list[str]], list[tuple[int, int, str]]]:
    """Leaves out rows that hold no sample, and collects the events of all."""
    kept_lines: list[int] = []
    kept_rows: list[list[str]] = []
    events = []
    first, width = columns.signals[0], len(head.header)
    fewest = width if head.separator == WHITESPACE and not columns.events else columns.signals[-1] + 1
    for line, cells in zip(lines, rows, strict=True):
        has_sample = True
        if len(cells) < fewest or not cells[first][-1:].isdigit():
            texts = ["".join(cells[index : index + 1]).strip() for index in columns.signals]
            filled = [cell.strip() for cell in cells if cell.strip()]
            if not filled or filled == [name for name in head.header if name]:
                continue
            has_sample = any(texts) or not columns.device
            if has_sample and not any(is_number(text) or text.lower() in MISSING for text in filled):
                remarks.append(line)
                continue
        if has_sample and (len(cells) < fewest or (len(cells) > width and "".join(cells[width:]).strip())):
            raise FileError(head.path, f"line {line} has {len(cells)} cells, where the table has {width} columns")
        for index in columns.events:
            if index < len(cells) and cells[index] not in ("", "0"):
                events.append((len(kept_rows), index, cells[index]))
        if has_sample:
            kept_lines.append(line)
            kept_rows.append(cells)
    return kept_lines, kept_rows, events


def _numbers(head: TextHead, lines: Sequence[int], texts: Sequence[str]) -> Floats:
    """The cells as numbers; NaN where there is no value."""
    with suppress(ValueError):
        if head.decimal_mark == ".":
            return _finite(texts)
        if head.decimal_mark == "," and texts and "." not in (joined := "\n".join(texts)):
            return _finite(joined.replace(",", ".").split("\n"))
    cells = (Cell(line, text.strip()) for line, text in zip(lines, texts, strict=True))
    return _finite(
        [np.nan if cell.text.lower() in MISSING else read_number(head.path, cell, head.decimal_mark) for cell in cells]
    )


def _finite(cells: Sequence[str | float]) -> Floats:
    values = np.array(cells, dtype=np.float64)
    values[np.abs(values) > 1e30] = np.nan
    return values


def _times(head: TextHead, lines: Sequence[int], texts: Sequence[str], order: str | None) -> Floats:
    texts = [text.strip() for text in texts]
    with suppress(ValueError):
        if all(map(_ISO_MOMENT.fullmatch, texts)):
            return np.array(texts, "datetime64[us]").astype(np.int64) / 1e6
    seconds = []
    for line, text in zip(lines, texts, strict=True):
        time_s = np.nan if text.lower() in MISSING else clock_seconds(text)
        if time_s is None:
            time_s = (read_moment(head.path, Cell(line, text), order) - EPOCH).total_seconds()
        seconds.append(time_s)
    return np.array(seconds)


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
    """The cache file. Half its name stands for the path, and half for the file's state and the columns used."""
    status = head.path.stat()
    state = (_VERSION, status.st_size, status.st_mtime_ns, status.st_ctime_ns, head.rows, choices)
    halves = (hashlib.sha256(ascii(part).encode()).hexdigest()[:20] for part in (head.path.resolve(), state))
    return user_cache_path("text", "-".join(halves) + ".samples")


def _remove_outdated(samples: Path) -> None:
    """Deletes older caches of the same file and any long unused, since they are copies of patients' data."""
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
