"""Numbers with either decimal mark, any minus sign, and grouped thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from reviewer.errors import FileError
from reviewer.text.table import Cell

MISSING = frozenset({"", "n/a", "na", "nan", "-nan", "null", "none", "-", "#n/a"})
"""How tables say that there is no value, in lower case."""

_PLAIN = str.maketrans(dict.fromkeys("−–‐", "-") | dict.fromkeys("'’", " "))
_UNGROUPED = re.compile(r"[-+]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_OTHER_MARK = {".": ",", ",": "."}


def is_number(text: str) -> bool:
    return bool(_readings(text))


def decimal_mark(texts: Iterable[str], separator: str) -> str | None:
    """`.` or `,`, as the numbers of one table show it; None when `1.234` or `1,234` could mean two things."""
    readings = [_readings(text) for text in texts]
    shown = {mark for reading in readings if len(reading) == 1 for mark in reading}
    doubtful = {_mark_as_decimal(reading) for reading in readings if len(set(reading.values())) == 2}
    # Semicolons separate cells where the comma is decimal, though a spreadsheet may leave points in a long number.
    if separator == ";" and "." in shown and doubtful == {","}:
        return "," if "," in shown else None
    if shown:
        return shown.pop() if len(shown) == 1 else None
    usual = "," if separator == ";" else "."
    return usual if doubtful <= {usual} else None


def read_number(path: Path, cell: Cell, mark: str | None) -> float:
    """`mark`, from `decimal_mark`, settles only a value that could be read in two ways."""
    readings = _readings(cell.text)
    values = sorted(set(readings.values()))
    if not values:
        raise FileError(path, f"line {cell.line}: '{cell.text[:40]}' is not a number")
    if len(values) == 1:
        return values[0]
    if mark is None:
        raise FileError(
            path,
            f"line {cell.line}: '{cell.text}' could mean {values[0]:g} or {values[1]:g}; "
            "write it without a thousands separator, or with another number of decimals",
        )
    return readings[mark]


def _mark_as_decimal(reading: dict[str, float]) -> str:
    return min(reading, key=lambda mark: abs(reading[mark]))


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that fits."""
    text = (text if text.isascii() else unicodedata.normalize("NFKC", text)).translate(_PLAIN).strip()
    readings = {}
    if match := _UNGROUPED.fullmatch(text):
        readings = dict.fromkeys(match[1] or match[2] or ".,", float(text.replace(",", ".")))
    if match := _GROUPED.fullmatch(text):
        bare = text.replace(match[1], "")
        marks = _OTHER_MARK.get(match[1]) or [mark for mark in ".," if mark in bare] or ".,"
        readings |= dict.fromkeys(marks, float(bare.replace(",", ".")))
    return {mark: value for mark, value in readings.items() if math.isfinite(value)}
