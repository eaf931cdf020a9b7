"""Takes the rows of a table that belong to this recording, by its columns of files, patients, dates and days."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import PureWindowsPath

from reviewer.clock import NO_DATE
from reviewer.exchange.cells import from_text
from reviewer.exchange.marks.choices import Choices
from reviewer.exchange.marks.columns import Columns
from reviewer.exchange.marks.headers import CLOCK, DATE, DAY, RECORDING, time_name
from reviewer.exchange.marks.layouts import MarkTable, filled_down, text_in
from reviewer.exchange.marks.owners import Owner, chosen_values, not_named
from reviewer.text.table import TextRow
from reviewer.text.values import is_number, possible_moments


def rows_of(table: MarkTable, columns: Columns, owner: Owner, choices: Choices) -> list[tuple[TextRow, float]]:
    """The rows, each with the time at which the file that it names begins in the recording."""
    cells = {place: list(map(from_text, filled_down(table.rows, place))) for place in columns.places(RECORDING)}
    kept, offsets_s, is_named = list(range(len(table.rows))), [0.0] * len(table.rows), False
    onsets = [text for row in table.rows[:200] if (text := text_in(row, columns.onset))]
    are_dated = columns.place(DATE) is not None or any(possible_moments(text) for text in onsets)

    def names_file(place: int) -> bool:
        return any(owner.offset_s(value) is not None for value in set(cells[place]) - {""})

    for place in sorted(cells, key=names_file, reverse=True):
        column = [cells[place][number] for number in kept]
        values = [value for value in dict.fromkeys(column) if value]
        files = {value: offset_s for value in values if (offset_s := owner.offset_s(value)) is not None}
        patients = [value for value in values if owner.is_patient(value)][:1]
        if not values or (is_named and len(values) == 1):
            continue
        folders = {PureWindowsPath(value.casefold()).parent for value in files} - {PureWindowsPath()}
        if len(folders) > 1 and len(set(files.values())) == 1:
            own = [value for value in files if PureWindowsPath(value).parent.name == owner.recording.path.parent.name]
            doubt = f"its '{table.names[place]}' has this recording's name in several folders" * (len(own) != 1)
            own = [] if doubt else own
        elif files or (patients and (len(values) == 1 or are_dated)):
            own, doubt = list(files) or patients, ""
        elif patients:
            own, doubt = patients, f"its '{table.names[place]}' names the patient, but not which of their recordings"
        else:
            own, doubt = values[: len(values) == 1], not_named(table.names[place], values, owner.recording)
        chosen = chosen_values(table.names[place], column, own, doubt, choices)
        kept = [number for number in kept if cells[place][number] in chosen]
        if files:
            is_named = True
            offsets_s = [files.get(value, 0.0) for value in cells[place]]
    if _counts_from_start(table, columns, onsets) and not columns.is_checked_by_clock:
        kept = _of_this_day(table, columns, kept, owner, is_named, choices)
    return [(table.rows[number], offsets_s[number]) for number in kept]


def _counts_from_start(table: MarkTable, columns: Columns, onsets: Sequence[str]) -> bool:
    """Whether the onsets are elapsed times, which a date or a day beside them cannot place."""
    if time_name(table.keys[columns.onset]).clock not in ("", CLOCK):
        return True
    # Small fractions are a spreadsheet's times of day, and huge numbers are Unix time.
    return any(is_number(text) and not re.fullmatch(r"0([.,]\d*)?|\d{9,}.*", text) for text in onsets)


def _is_on(row: TextRow, day: str, columns: Columns, start: datetime) -> bool:
    """Whether the row's onset, as seconds from `start`, falls on that date."""
    onset = text_in(row, columns.onset)
    if not re.fullmatch(r"\d{1,8}(\.\d*)?", onset) or start.year > 9000:
        return False
    own = (start + timedelta(seconds=float(onset))).date()
    return any(moment.date() == own for moment in possible_moments(day).values())


def _of_this_day(
    table: MarkTable, columns: Columns, kept: list[int], owner: Owner, is_named: bool, choices: Choices
) -> list[int]:
    start = owner.recording.start
    today = start.date() if start and start.date() != NO_DATE else None
    for place in (*columns.places(DATE), *columns.places(DAY)):
        cells = filled_down(table.rows, place)
        column = [cells[number] for number in kept]
        values = [value for value in dict.fromkeys(column) if value]
        dates = {value: {moment.date() for moment in possible_moments(value).values()} for value in values}
        own = [value for value in values if today in dates[value]]
        is_other_date = bool(today and any(dates.values()) and not own)
        if is_named or not values or (len(values) == 1 and not is_other_date) or own == values:
            continue
        if start and all(_is_on(table.rows[number], cells[number], columns, start) for number in kept):
            continue
        # A row that is dated on a later day of this recording may be its own, or the next recording's.
        days = (owner.recording.duration_s + (start.hour * 3600 + start.minute * 60 if start else 0)) // 86400
        is_clear = today and own and not any(0 < (day - today).days <= days for each in dates.values() for day in each)
        doubt = (
            f"its times count from a start, and its '{table.names[place]}' does not settle which are this recording's"
        )
        chosen = chosen_values(
            table.names[place], column, own or values[: len(values) == 1], "" if is_clear else doubt, choices
        )
        kept = [number for number in kept if cells[number] in chosen]
    return kept
