"""From lines to rows of cells."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from reviewer.errors import FileError
from reviewer.text.decoding import read_lines

WHITESPACE = " "
"""As a separator: any run of spaces and tabs."""

_SEPARATORS = ("\t", ";", "|", ",")
_DECLARATION = re.compile(r'"?sep=(.)"?[\s,;]*', re.I)
# A spreadsheet's #N/A or #DIV/0! is a value that went wrong, not a comment.
_COMMENT = re.compile(r'\s*"?(#(?!N/A|NAME\?|[A-Z/0]+!)|%|//)')
_VALUE = re.compile(r"[-+−]?(?:\d++(?:[.,]\d++)?|[.,]\d++)(?:[eE][-+]?\d+)?|\d[\d/.T -]*+:[\d:]+(?:[.,]\d+)?")
_WORD = re.compile(r'"([^"]*)"|(\S+)')


class Cell(NamedTuple):
    line: int
    text: str


class TextRow(NamedTuple):
    line: int
    """The row's line number, counted from 1 as an editor shows it."""
    cells: list[str]
    """The cells, trimmed and unquoted."""

    def cell(self, column: int) -> Cell:
        """The cell in `column`; empty where the row is too short."""
        return Cell(self.line, self.cells[column] if column < len(self.cells) else "")


@dataclass(frozen=True)
class TextTable:
    path: Path
    separator: str
    rows: list[TextRow]
    """The rows, including titles and the header but not comments or empty rows."""
    comments: list[Cell]
    """Lines that begin with `#`, `%` or `//`, without that mark."""
    warnings: tuple[str, ...] = ()

    def below_header(self, is_header: Callable[[list[str]], bool]) -> tuple[TextRow, list[TextRow]] | None:
        """The first row that `is_header` accepts, even in a comment, and the rows after it, less its repeats."""
        commented = [TextRow(line, split_cells(text, self.separator)) for line, text in self.comments]
        header = next((row for row in (*self.rows, *commented) if is_header(row.cells)), None)
        if header is None:
            return None
        return header, [row for row in self.rows if row.line > header.line and row.cells != header.cells]


def read_table(path: Path) -> TextTable:
    lines, warnings = read_lines(path)
    return table_from(path, lines, warnings)


def table_from(
    path: Path, lines: Sequence[str], warnings: tuple[str, ...] = (), separator: str | None = None
) -> TextTable:
    separator = separator or find_separator(lines)
    rows, comments = [], []
    for number, line in _records(path, lines, separator):
        if mark := _COMMENT.match(line):
            comments.append(Cell(number, line[mark.end() :].strip(' \t"' + separator)))
        elif not _DECLARATION.fullmatch(line) and any(cells := split_cells(line, separator)):
            rows.append(TextRow(number, cells))
    return TextTable(path, separator, rows, comments, warnings)


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def name_key(name: str) -> str:
    """A column's name without case, spaces or punctuation: `Start Time (s)` gives `starttimes`."""
    return re.sub(r"[\W_]+", "", name.casefold())


def split_cells(line: str, separator: str) -> list[str]:
    if separator == WHITESPACE:
        return [quoted.strip() or bare for quoted, bare in _WORD.findall(line)]
    cells = line.split(separator)
    if '"' in line and len(separator) == 1 and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def find_separator(lines: Sequence[str]) -> str:
    """The separator: the one declared by `sep=`, else the one that sets the most numbers and times apart."""
    filled = [line for line in lines[:1000] if line.strip()]
    if filled and (declared := _DECLARATION.fullmatch(filled[0])) and declared[1] != '"':
        return declared[1]
    sample = [line[:2000] for line in filled if not is_comment(line)][:200]

    def merit(separator: str) -> tuple[int, int]:
        split = [cells for line in sample if len(cells := split_cells(line, separator)) > 1]
        return sum(len(cell) for cells in split for cell in cells if _VALUE.fullmatch(cell)), len(split)

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    best = max(merits, key=merits.__getitem__)
    numeric = [line for line in sample if _VALUE.match(line.lstrip())]
    if not merits[best][1] or sum(best in line.strip() for line in numeric) < len(numeric) / 2:
        return WHITESPACE
    # In `1,5 2,5` the commas are decimal.
    if best == "," and numeric and all(re.match(r"\s*[-+−]?\d+(,\d+)?\s+[-+−]?\d", line) for line in numeric):
        return WHITESPACE
    # So they are in `0, 1,5, 2,5`, which OpenBCI writes on a European computer.
    if best == "," and numeric and all(re.match(r"\s*[-\d,]+, -?\d+,\d+(, |$)", line) for line in numeric):
        return ", "
    return best


def _records(path: Path, lines: Sequence[str], separator: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, joined where a quoted cell holds line breaks."""
    between = re.escape(separator)
    unclosed = re.compile(
        rf'(?: *"(?:[^"]|"")*+"[^{between}]*+{between}|(?! *")[^{between}]*+{between})*+ *"(?:[^"]|"")*+'
    )
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        while separator != WHITESPACE and '"' in line and not is_comment(line) and unclosed.fullmatch(line):
            following = next(numbered, None)
            if following is None or following[0] > number + 200:
                raise FileError(path, f"line {number} opens a quotation mark that is never closed")
            line += "\n" + following[1]
        yield number, line
