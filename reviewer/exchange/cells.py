"""Writes tables as CSV or TSV. CSV cells are escaped so that no spreadsheet takes one for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

_FORMULA = re.compile(r"'*[\s\ufeff]*[-=+@＝＋－＠]")


def as_text(cell: str) -> str:
    """The cell, with a leading apostrophe where a spreadsheet could take it for a formula."""
    return "'" + cell if _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    """Undoes `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([as_text(cell) for cell in row] for row in rows)
    return text.getvalue()


def tsv_text(rows: Iterable[Sequence[str]]) -> str:
    """The rows as tab-separated text. Nothing is quoted, so it is only for our own words and numbers."""
    return "".join("\t".join(row) + "\n" for row in rows)
