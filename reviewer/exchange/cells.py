"""Tables as text. No spreadsheet takes the cells of a comma-separated one for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

_FORMULA = re.compile(r"'*[\s\ufeff]*[-=+@＝＋－＠]")


def as_text(cell: str) -> str:
    """With the apostrophe by which spreadsheets know text."""
    return "'" + cell if _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    """Undoes `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([as_text(cell) for cell in row] for row in rows)
    return text.getvalue()


def tsv_text(rows: Iterable[Sequence[str]]) -> str:
    """Only for our own words and numbers: nothing is quoted."""
    return "".join("\t".join(row) + "\n" for row in rows)
