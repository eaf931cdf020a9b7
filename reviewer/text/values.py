"""Numbers, dates and clock times in their common spellings. Times are as written; `split_offset` gives their zone."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from reviewer.errors import FileError
from reviewer.text.table import Cell

MISSING = frozenset({"", "n/a", "na", "nan", "-nan", "null", "none", "-", "#n/a"})
"""How tables say that there is no value, in lower case."""

_PLAIN = str.maketrans(dict.fromkeys("−–‐", "-") | dict.fromkeys("'’", " "))
_UNGROUPED = re.compile(r"[-+]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_OTHER_MARK = {".": ",", ",": "."}
_CLOCK = re.compile(
    r"(?P<hour>\d{1,4})(?:(?::|\s?h\s?)(?P<minute>\d\d?)(?:(?::|\s?m(?:in)?\s?)(?P<second>\d\d?)(?:[.,:](?P<part>\d+))?s?)?"
    r"|\.(?P<dot_minute>\d\d)[.:](?P<dot_second>\d\d)(?:[.,](?P<dot_part>\d+))?)"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?",
    re.I,
)
_MONTHS = "january february march april may june july august september october november december"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
    r"(?:(\d{4})(\d\d)(\d\d)|(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/.\s年]+(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"[-/.,\s月]+(\d{1,4}))[.日]?(?:(?:T|_|,?\s+(?:at\s)?)(?P<clock>\d.*?)\s*(?:Z|UTC|GMT)?(?:[-+]\d\d?(?::?\d\d)?)?)?",
    re.I,
)
_ZONED = re.compile(
    r"(?P<time>.*?\d:\d\d(?:[.,]\d+)?(?:\s*[ap]\.?m\.?)?)\s*(?P<utc>Z|UTC|GMT)?"
    r"(?:(?P<sign>[-+])(?P<hours>0?\d|1[0-4])(?::?(?P<minutes>00|15|30|45))?)?",
    re.I,
)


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
    """The cell's number. `mark`, from `decimal_mark`, settles only a value that could be read in two ways."""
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


def clock_seconds(text: str) -> float | None:
    """Seconds in `14:05`, `14:05:09.5`, `14.05.09` or `2:05:09 PM`. Hours may pass 24. None for anything else."""
    match = _CLOCK.fullmatch(text.strip())
    if match is None:
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or match["dot_minute"])
    second = float(f"{match['second'] or match['dot_second'] or 0}.{match['part'] or match['dot_part'] or 0}")
    if minute > 59 or second >= 60 or (match["half"] and hour > 12):
        return None
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    return hour * 3600 + minute * 60 + second


def possible_moments(text: str) -> dict[str, datetime]:
    """What a date, with or without a time, may mean, by the order of its parts: `ymd`, `dmy` or `mdy`."""
    match = _DATE.fullmatch(text.strip()) if len(text) < 80 else None
    seconds = clock_seconds(match["clock"]) if match and match["clock"] else 0.0
    if match is None or seconds is None or seconds > 86400:
        return {}
    parts = [part for part in match.groups()[:6] if part]
    if parts[0].isdigit() and len(parts[0]) == 4:
        orders = ["ymd"]
    elif parts[0].isalpha():
        orders = ["mdy"]
    else:
        # Nobody who writes dates with points puts the month first.
        orders = ["dmy"] if parts[1].isalpha() or f"{parts[0]}.{parts[1]}." in text else ["dmy", "mdy"]
    moments = {}
    for order in orders:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        with suppress(ValueError, OverflowError):
            moments[order] = datetime(_year(year), _month(month), int(day)) + timedelta(seconds=seconds)
    return moments


def split_offset(text: str) -> tuple[str, timedelta | None]:
    """A time without its `Z` or `+01:00`, and that offset from UTC; None if it states none."""
    match = _ZONED.fullmatch(text.strip()) if len(text) < 80 else None
    # `9:00-9:30` is a range.
    if match is None or not (match["utc"] or match["sign"]) or re.fullmatch(r"\d\d?:\d\d-\d\d?:\d\d", match[0]):
        return text, None
    offset = timedelta(hours=int(match["hours"] or 0), minutes=int(match["minutes"] or 0))
    return match["time"], -offset if match["sign"] == "-" else offset


def date_order(texts: Iterable[str], near: datetime | None = None) -> str | None:
    """The one order that fits all the dates of a table, or else the one that alone puts them within days of `near`."""
    dates = [moments for text in texts if (moments := possible_moments(text))]
    fitting = [order for order in ("ymd", "dmy", "mdy") if all(order in moments for moments in dates)]
    if len(fitting) > 1 and near is not None:
        fitting = [order for order in fitting if all(abs(moments[order] - near).days < 14 for moments in dates)]
    return fitting[0] if len(fitting) == 1 else None


def read_moment(path: Path, cell: Cell, order: str | None) -> datetime:
    """The cell's date and time. `order`, from `date_order`, settles only a date that could be read in two ways."""
    moments = possible_moments(cell.text)
    meanings = sorted(set(moments.values()))
    if not meanings:
        raise FileError(path, f"line {cell.line}: '{cell.text[:40]}' is not a date and time")
    if len(meanings) == 1:
        return meanings[0]
    if order not in moments:
        raise FileError(
            path,
            f"line {cell.line}: '{cell.text}' could mean {meanings[0]:%d %B} or {meanings[1]:%d %B}; "
            "write dates as year-month-day",
        )
    return moments[order]


def _year(text: str) -> int:
    """The year in full. Two digits are read as in EDF: 1985 to 2084."""
    if len(text) not in (2, 4):
        raise ValueError(text)
    return int(text) if len(text) == 4 else 1985 + (int(text) - 85) % 100


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return [name.startswith(text.lower()) for name in _MONTHS.split()].index(True) + 1
