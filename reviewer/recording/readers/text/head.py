"""Finds the table in the beginning of a text recording: its separator, its header and its first samples."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from reviewer.errors import FileError
from reviewer.recording.source import MAX_CHANNELS
from reviewer.recording.units import microvolts_per
from reviewer.text.decoding import encoding_of, split_lines
from reviewer.text.numbers import MISSING, decimal_mark, is_number
from reviewer.text.table import WHITESPACE, TextRow, TextTable, name_key, split_cells, table_from
from reviewer.text.times import possible_moments

MAX_LINE_LENGTH = 2**17
HEAD_ROWS = 300

_HEAD_BYTES = 2**19
_MARK_COLUMNS = re.compile(r"(seizure|event|sz)?(onset|duration|(start|stop|end|begin)(time)?)(s|sec|seconds|ms)?")
_OTHER_UNIT = re.compile(r"[(\[].*[)\]]|-|m?s|sec|units?", re.I)
_TRANSPOSED = f"a table may have {MAX_CHANNELS} columns, with one row for each sample"


@dataclass(frozen=True)
class TextHead:
    path: Path
    encoding: str
    separator: str
    decimal_mark: str | None
    notes: str
    """The titles and comments above the samples."""
    header: list[str]
    """A name for every column; empty where there is none."""
    units: list[str]
    """From a row of units below the header, or empty."""
    first_line: int
    """Where the table's body begins, which may be with an event."""
    rows: list[TextRow]
    """The first samples."""
    numeric: list[int]
    """The columns that hold numbers."""

    def column(self, index: int) -> list[str]:
        """Its cells among the first samples, without the empty ones."""
        return [text for row in self.rows if (text := row.cell(index).text)]


def read_head(path: Path) -> TextHead:
    with path.open("rb") as file:
        raw = file.read(_HEAD_BYTES)
    encoding = encoding_of(path, raw)
    lines = split_lines(raw.decode(encoding, errors="replace"))
    if max(map(len, lines), default=0) >= MAX_LINE_LENGTH:
        raise FileError(path, f"has a line of over {MAX_LINE_LENGTH} characters; {_TRANSPOSED}")
    table = _table(path, lines[: -1 if len(raw) == _HEAD_BYTES else None][: 4 * HEAD_ROWS])
    if max((len(row.cells) for row in table.rows), default=0) > MAX_CHANNELS:
        raise FileError(path, f"has too many columns; {_TRANSPOSED}")
    numeric = _numeric_columns(table.rows)
    first = next((n for n, row in enumerate(table.rows) if _holds_samples(row, numeric)), len(table.rows))
    above, rows = table.rows[:first], [row for row in table.rows[first:] if _holds_samples(row, numeric)]
    if _holds_marks(table, above):
        raise FileError(path, "holds marks, not samples; open its recording and import it there")
    if len(rows) < max(2, (len(table.rows) - first) / 2):
        raise FileError(path, "not a recording: it holds no table of samples")
    if len(rows) > 2 and _numbers_columns(rows[0]) and not _numbers_columns(rows[1]):
        rows = rows[1:]
    first_line = rows[0].line
    while above and len(above[-1].cells) > numeric[-1] and possible_moments(above[-1].cells[0]):
        first_line = above.pop().line
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    units = above.pop().cells if len(above) > 1 and _holds_units(above[-1]) else []
    comments = [cell for cell in table.comments if cell.line < rows[0].line]
    candidates = [
        *(row.cells for row in above[-1:]),
        *(split_cells(text, table.separator) for _, text in comments[-1:]),
    ]
    if table.separator == WHITESPACE:
        candidates += [re.split(r"\s{2,}|\t", lines[row.line - 1].strip()) for row in above[-1:]]
    header = next((cells for cells in candidates if _names_columns(cells, numeric, width, table.separator)), [])
    notes = "\n".join([*(text for _, text in comments), *(lines[row.line - 1] for row in above)])
    rows = rows[:HEAD_ROWS]
    sampled = (row.cell(index).text for row in rows[: max(10, 5000 // width)] for index in numeric)
    header = header + [""] * (max(width, numeric[-1] + 1) - len(header))
    mark = decimal_mark(sampled, table.separator)
    return TextHead(path, encoding, table.separator, mark, notes, header, units, first_line, rows, numeric)


def _table(path: Path, lines: Sequence[str]) -> TextTable:
    table = table_from(path, lines)
    if table.separator != ",":
        return table
    # One column with decimal commas looks like two of whole numbers, until a row or its header has one cell.
    numbers = [row for row in table.rows if is_number(row.cells[0])]
    single = all(re.fullmatch(r"\s*[-+−]?\d+(,\d+)?\s*", lines[row.line - 1]) for row in numbers)
    if single and numbers and any(len(row.cells) == 1 for row in table.rows):
        return table_from(path, lines, separator=WHITESPACE)
    return table


def _numeric_columns(rows: Sequence[TextRow]) -> list[int]:
    """Judged on the last rows, which no title reaches."""
    width = max((len(row.cells) for row in rows), default=1)
    last = rows[len(rows) // 2 :][-max(10, 5000 // width) :]
    numbers = Counter(index for row in last for index, text in enumerate(row.cells) if is_number(text))
    words = Counter(index for row in last for index, text in enumerate(row.cells) if text.lower() not in MISSING)
    return sorted(index for index, count in numbers.items() if count > max(words[index] / 5, len(last) / 10))


def _holds_samples(row: TextRow, numeric: Sequence[int]) -> bool:
    # The first few columns tell, and a wide table would take seconds.
    texts = [row.cell(index).text for index in numeric[:24]]
    numbers, absent = sum(map(is_number, texts)), sum(text.lower() in MISSING - {"", "-"} for text in texts)
    return numbers + absent > len(texts) / 2


def _holds_marks(table: TextTable, above: Sequence[TextRow]) -> bool:
    names = [*(row.cells for row in above), *(split_cells(text, table.separator) for _, text in table.comments)]
    return any(sum(bool(_MARK_COLUMNS.fullmatch(name_key(cell))) for cell in cells) > 1 for cells in names)


def _numbers_columns(row: TextRow) -> bool:
    """A header of 0, 1, 2, ..., as pandas writes for columns without names."""
    cells = row.cells[1:] if not row.cells[0] else row.cells
    return len(cells) > 1 and any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _holds_units(row: TextRow) -> bool:
    cells = [cell for cell in row.cells if cell]
    return sum(bool(microvolts_per(cell) or _OTHER_UNIT.fullmatch(cell)) for cell in cells) >= len(cells) / 2


def _names_columns(cells: Sequence[str], numeric: Sequence[int], width: int, separator: str) -> bool:
    fits = len(cells) == width if separator == WHITESPACE else len(cells) > numeric[-1]
    is_setting = any(re.search(r"=|: ", cell) for cell in cells)
    return fits and not is_setting and sum(bool(cells[index]) for index in numeric) >= len(numeric) / 2
