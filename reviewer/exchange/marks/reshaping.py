"""Brings a table's times into one column each, with one event a row."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from reviewer.exchange.marks.headers import DURATION, END, ONSET, UNIT_NAMES, key_of, roles_named, unit_named
from reviewer.exchange.marks.listing import check_count
from reviewer.text.table import TextRow
from reviewer.text.values import clock_seconds, is_number

Shape = tuple[list[str], list[TextRow]]
"""A header and its rows."""
DAY_PREFIX = re.compile(r"(?:d|day) ?(\d{1,3})[-,\s]+(?=\d)", re.I)
"""As in `d2 00:05:00`."""
_PARTS = ("h|hr|hours?|stunden?", "m|mins?|minute[sn]?", "s|secs?|seconds?|sek|sekunden?")
_APART_S = 10.0
_RANGE = re.compile(r"(\d[\d:.,]*) ?[-–] ?(\d[\d:.,]*)")


def reshaped(header: Sequence[str], rows: Sequence[TextRow]) -> Shape:
    shape = list(header), list(rows)
    for step in (_with_parts_joined, _with_suffixes_joined, _one_event_a_row, _with_ranges_split):
        shape = step(*shape)
    return shape


def rough_s(text: str) -> float | None:
    """Enough of a time's value to compare it with its neighbours."""
    text = DAY_PREFIX.sub("", text, 1)
    return float(text.replace(",", ".")) if re.fullmatch(r"\d{1,15}([.,]\d+)?", text) else clock_seconds(text)


def _role_of(name: str) -> str | None:
    """The role that a name gives by itself."""
    roles = roles_named([key_of(name), "clock"])
    return roles.get(0) if roles.get(0) in (ONSET, END, DURATION) else None


def _replaced(cells: Sequence[str], first: int, count: int, new: Sequence[str]) -> list[str]:
    return [*cells[:first], *[""] * (first - len(cells)), *new, *cells[first + count :]]


def _with_parts_joined(header: list[str], rows: list[TextRow]) -> Shape:
    """With one column for neighbours such as `start min` and `start sec`."""
    keys = [key_of(name) for name in header]
    for last in reversed(range(len(keys))):
        if not (match := re.fullmatch(f"(.*?)(?:{_PARTS[2]})", keys[last])) or not last:
            continue
        stem = match[1]
        if (stem and not _role_of(stem)) or not re.fullmatch(f"{stem}(?:{_PARTS[1]})", keys[last - 1]):
            continue
        has_hours = last > 1 and re.fullmatch(f"{stem}(?:{_PARTS[0]})", keys[last - 2])
        first = last - (2 if has_hours else 1)
        parts = [[row.cell(place).text for place in range(first, last + 1)] for row in rows]
        times = [":".join(part.zfill(2) for part in each) if any(each) else "" for each in parts]
        # Otherwise the columns give the same time in different units.
        if all(re.fullmatch(r"(\d+(:[0-5]?\d){1,2}([.,]\d+)?)?", time) for time in times):
            name = stem or ("duration" if ONSET in map(_role_of, header[:first]) and not has_hours else "time")
            header = _replaced(header, first, last + 1 - first, [name if has_hours else f"{name} (mm:ss)"])
            rows = [
                TextRow(row.line, _replaced(row.cells, first, last + 1 - first, [time]))
                for row, time in zip(rows, times, strict=True)
            ]
    return header, rows


def _with_suffixes_joined(header: list[str], rows: list[TextRow]) -> Shape:
    """With a column of AM and PM added to the times of day before it, and one of units to the durations."""
    for place in reversed(range(1, len(header))):
        pairs = [(row.cell(place - 1).text, suffix) for row in rows if (suffix := row.cell(place).text)]
        are_halves = all(re.fullmatch(r"[ap]\.?m\.?", suffix, re.I) and ":" in time for time, suffix in pairs)
        are_units = key_of(header[place]).endswith(UNIT_NAMES) and _role_of(header[place - 1]) == DURATION
        if pairs and (are_halves or (are_units and all(is_number(time) and unit_named(unit) for time, unit in pairs))):
            header = _replaced(header, place, 1, [])
            joined = (f"{row.cell(place - 1).text} {row.cell(place).text}".strip() for row in rows)
            rows = [
                TextRow(row.line, _replaced(row.cells, place - 1, 2, [text]))
                for row, text in zip(rows, joined, strict=True)
            ]
    return header, rows


def _one_event_a_row(header: list[str], rows: list[TextRow]) -> Shape:
    """With a row of its own for the second event in `start, end, start 2, end 2`."""
    events: dict[str, dict[str, int]] = defaultdict(dict)
    for place, name in enumerate(header):
        # pandas calls a repeated name `start.1`, which says nothing of what it is.
        if _role_of(bare := re.sub(r"\d+", "", name)) and not re.search(r"\.\d+$", name):
            events["".join(re.findall(r"\d+", name)) or "1"].setdefault(key_of(bare), place)
    groups = list(events.values())
    if len(groups) < 2 or len(groups[0]) < 2 or any(group.keys() != groups[0].keys() for group in groups):
        return header, rows
    check_count(len(rows) * len(groups))
    # Two people's times for one event lie close together.
    onsets = [at for group in groups for key, at in group.items() if _role_of(key) == ONSET]
    times_s = ([time_s for at in onsets if (time_s := rough_s(row.cell(at).text)) is not None] for row in rows)
    if any(abs(second - first) < _APART_S for each in times_s for first, second in pairwise(each)):
        return header, rows
    shared = [place for place in range(len(header)) if not any(place in group.values() for group in groups)]
    spread = [
        TextRow(row.line, [row.cell(place).text for place in (*shared, *map(group.__getitem__, groups[0]))])
        for row in rows
        for group in groups
        if group is groups[0] or any(row.cell(place).text for place in group.values())
    ]
    return [header[place] for place in shared] + [re.sub(r"\d+", "", header[at]) for at in groups[0].values()], spread


def _with_ranges_split(header: list[str], rows: list[TextRow]) -> Shape:
    """With the ends of onsets such as `14:02:00-14:02:08` in a column of their own."""
    places = {role: place for place, role in roles_named([key_of(name) for name in header]).items()}
    if ONSET not in places or END in places:
        return header, rows

    def edges(text: str) -> list[str]:
        match = _RANGE.fullmatch(text)
        # In 14:02:00-05:00, the second part is an offset from UTC.
        if not match or match[1].count(":") != match[2].count(":"):
            return [text, ""]
        are_times = all(is_number(each) or clock_seconds(each) is not None for each in match.groups())
        return list(match.groups()) if are_times else [text, ""]

    onset = places[ONSET]
    split = [edges(row.cell(onset).text) for row in rows]
    if not any(end for _, end in split):
        return header, rows
    rows = [TextRow(row.line, _replaced(row.cells, onset, 1, each)) for row, each in zip(rows, split, strict=True)]
    return _replaced(header, onset + 1, 0, ["end"]), rows
