"""Reads the rows of a text recording as samples, times and events."""

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.errors import FileError
from reviewer.progress import Progress
from reviewer.recording.readers.text.columns import MAX_LINE_LENGTH, UNIX_S, SampleColumns, TextHead
from reviewer.text.table import WHITESPACE, Cell, is_comment, split_cells
from reviewer.text.values import (
    MISSING,
    clock_seconds,
    date_order,
    is_number,
    possible_moments,
    read_moment,
    read_number,
)

EPOCH = datetime(1970, 1, 1)
MAX_REMARKS = 100_000

_CHUNK_BYTES = 2**20
_OFFSET = re.compile(
    r"\d:\d\d(?:[.,]\d+)?(?: ?[AP]M)?"
    r"(?P<zone> ?(?:Z|UTC|GMT|(?:UTC|GMT)?(?P<sign>[-+])(?P<hours>0?\d|1[0-4]):?(?P<minutes>[0-5]\d)?))\s*$",
    re.I,
)
_ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(\.\d+)?")


class Chunk(NamedTuple):
    samples: Floats
    """One row a sample."""
    ticks: Floats | None
    """Each sample's time as the file counts it. Dates are seconds since 1970."""
    events: list[tuple[int, int, str]]
    """The sample within this chunk, the column and the text."""


class Lines:
    """Reads a file's lines, and can go on where it stopped once the file has grown."""

    def __init__(self, head: TextHead) -> None:
        self._decoder = codecs.getincrementaldecoder(head.encoding)("replace")
        self._position, self._last_bytes = 0, b""
        self._number, self._rest = 1, ""
        self.was_cut_short = False

    def can_go_on(self, path: Path) -> bool:
        with path.open("rb") as file:
            file.seek(self._position - len(self._last_bytes))
            return file.read(len(self._last_bytes)) == self._last_bytes

    def rows(self, head: TextHead, progress: Progress, *, growing: bool) -> Iterator[tuple[list[int], list[list[str]]]]:
        """Line numbers and their cells, about a megabyte at a time. A `growing` file's unended line is held back."""
        size = head.path.stat().st_size
        separator = None if head.separator == WHITESPACE else head.separator
        with head.path.open("rb") as file:
            file.seek(self._position)
            while (more := file.read(_CHUNK_BYTES)) or (self._rest and not growing):
                progress(min(1.0, file.tell() / size))
                self._position, self._last_bytes = file.tell(), (self._last_bytes + more)[-4096:]
                lines = self._split(head, more)
                numbered = islice(enumerate(lines, self._number), max(0, head.first_line - self._number), None)
                kept = [(number, line) for number, line in numbered if line and not is_comment(line)]
                rows = [split_cells(line, head.separator) if '"' in line else line.split(separator) for _, line in kept]
                self._number += len(lines)
                yield [number for number, _ in kept], rows

    def _split(self, head: TextHead, more: bytes) -> list[str]:
        """The lines that `more` completes. Without any, the file has ended."""
        text = (self._rest + self._decoder.decode(more, not more)).replace("\ufeff", "")
        # A line's end may lie across two reads.
        whole = text.rstrip("\r") if more else text.rstrip("\x1a\0")
        *lines, last = whole.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
        self._rest = last + text[len(whole) :] if more else ""
        if len(self._rest) > MAX_LINE_LENGTH:
            raise FileError(head.path, f"line {self._number + len(lines)} is over {MAX_LINE_LENGTH} characters long")
        self.was_cut_short = not more and _is_cut_short(head, last)
        return lines if more or self.was_cut_short else [*lines, last]


def chunks_of(
    head: TextHead,
    columns: SampleColumns,
    batches: Iterable[tuple[list[int], list[list[str]]]],
    remarks: list[int],
    offsets: list[tuple[int, int]],
    first: int,
    seconds_per_tick: float,
) -> Iterator[Chunk]:
    """`remarks` collects the numbers of the lines that hold text rather than samples.

    `offsets` collects each new offset from UTC after the number of its sample, where these begin with sample `first`.
    """
    order = date_order(head.column(columns.time)) if columns.time is not None else None
    for lines, rows in batches:
        lines, rows, events = _sample_rows(head, columns, lines, rows, remarks)
        if len(remarks) > MAX_REMARKS:
            raise FileError(head.path, f"over {MAX_REMARKS} of its lines, from line {remarks[0]} on, hold no samples")
        cells = list(islice(zip_longest(*rows, fillvalue=""), len(head.header)))
        cells += [("",) * len(rows)] * (len(head.header) - len(cells))
        samples = np.column_stack([_numbers(head, lines, cells[index]) for index in columns.signals])
        ticks = None
        if columns.time is not None:
            texts = cells[columns.time]
            if columns.time in head.numeric:
                ticks = _numbers(head, lines, texts)
                if columns.local_time is not None and len(ticks):
                    opening = head.rows[0].cell(columns.local_time).text
                    _follow_zone(cells[columns.local_time], opening, ticks * seconds_per_tick, offsets, first)
            else:
                local, zones_s = _without_offsets(texts, offsets, first)
                ticks = _times(head, lines, local, order) - zones_s
        first += len(samples)
        yield Chunk(samples, ticks, events)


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


def _without_offsets(texts: Sequence[str], offsets: list[tuple[int, int]], first: int) -> tuple[Sequence[str], Floats]:
    """The stamps in local time, and their offsets from UTC. A stamp that states none keeps the one before."""
    local, zones_s = list(texts), np.zeros(len(texts))
    if not (offsets or any(map(_OFFSET.search, texts[:10]))):
        return texts, zones_s
    offset_s = offsets[-1][1] if offsets else None
    for row, text in enumerate(texts):
        if match := _OFFSET.search(text):
            local[row] = text[: match.start("zone")]
            stated_s = int(f"{match['sign'] or ''}{int(match['hours'] or 0) * 3600 + int(match['minutes'] or 0) * 60}")
            if offset_s is None:
                zones_s[:row] = stated_s
            if stated_s != offset_s:
                offsets.append((first + row, offset_s := stated_s))
        zones_s[row] = offset_s or 0
    return local, zones_s


def _follow_zone(
    local: Sequence[str], opening: str, unix_s: Floats, offsets: list[tuple[int, int]], first: int
) -> None:
    """Notes the offsets that local times show beside Unix time. A column that still reads `opening` shows no change."""
    if first == 0 and (offset_s := _offset_shown(local[0], unix_s[0])) is not None:
        offsets.append((0, offset_s))
    last_s = _offset_shown(local[-1], unix_s[-1]) if offsets and local[-1].strip() != opening else None
    if last_s is not None and last_s != offsets[-1][1]:
        row = next(row for row, text in enumerate(local) if _offset_shown(text, unix_s[row]) == last_s)
        offsets.append((first + row, last_s))


def _offset_shown(local: str, unix_s: float) -> int | None:
    """Whole quarters of an hour, or None. Without a date, a zone from 11 hours west to 13 east is assumed."""
    if not UNIX_S[0] < unix_s < UNIX_S[1]:
        return None
    # A date alone shows no zone, nor does a stopwatch that begins at zero.
    timed = (each for each in possible_moments(local).values() if ":" in local or each.time() != datetime.min.time())
    offsets_s = [(moment - EPOCH).total_seconds() - unix_s for moment in timed]
    if (time_s := clock_seconds(local.strip()) or 0) >= 1:
        offsets_s = [(time_s - unix_s + 39_000) % 86400 - 39_000]
    rounded = ((each, round(each / 900) * 900) for each in offsets_s if abs(each) < 15 * 3600)
    return next((whole_s for each, whole_s in rounded if abs(each - whole_s) < 61), None)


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
