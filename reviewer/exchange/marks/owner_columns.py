"""Whether a column that is not known by its name tells recordings, patients or days apart."""

import re
from collections.abc import Sequence
from itertools import compress, pairwise

from reviewer.exchange.marks.headers import is_harmless, names_code, names_occasion, names_type
from reviewer.exchange.marks.layouts import PLAIN, SAMPLED_ROWS, MarkTable, filled_down, is_clock, is_time, text_in
from reviewer.exchange.marks.owners import Owner, is_file_name
from reviewer.exchange.marks.reshaping import rough_s
from reviewer.exchange.marks.words import is_understood, only_qualifies
from reviewer.recording.channels import read_label
from reviewer.text.table import TextRow
from reviewer.text.values import is_number

_MANY_ROWS = 4
_COUNTERS = ("no", "nr", "num", "number", "index")
_CODE = re.compile(r"(?![\d.]+(hz|m?s|[uµm]v|mg)$)(?=.*\d)(?=.*[^\W\d_])[\w./\\-]+", re.I)


def lists_files(table: MarkTable, place: int, owner: Owner, *, is_bare: bool) -> bool:
    """Whether every row names a file, and one of them this recording. A name that `is_bare` needs no suffix."""
    values = {text_in(row, place) for row in table.rows}
    are_names = all(values) if is_bare else all(map(is_file_name, values))
    return len(values) > 1 and are_names and any(not is_number(each) and owner.is_named(each) for each in values)


def may_name_owner(table: MarkTable, place: int, onset: int, owner: Owner, *, is_typed: bool) -> bool:
    is_timed = [bool(re.search(r"\d", text_in(row, onset))) for row in table.rows]
    key, cells = table.keys[place], list(compress(filled_down(table.rows, place), is_timed))
    values = [value for value in dict.fromkeys(cells) if value]
    if any(map(is_understood, values[:SAMPLED_ROWS])) or all(map(only_qualifies, values)):
        return False
    if values[1:] and (names_occasion(key) or any(not is_number(each) and owner.may_be_named(each) for each in values)):
        return True
    rows = list(compress(table.rows, is_timed))
    is_unknown = key in _COUNTERS or not (is_harmless(key) or names_type(key) or names_code(key))
    if is_unknown and table.format == PLAIN and _counts_up_in_runs(rows, cells, onset):
        return True
    if is_harmless(key) or (names_type(key) and not any(map(is_file_name, values))):
        return False
    if any(map(is_file_name, values)) or (values[1:] and all(map(_is_full_name, values))):
        return True
    are_whole = all(value.isdecimal() and len(value) < 16 for value in values)
    if len(values) < 2 or (not are_whole and all(map(is_time, values))):
        return False
    if _restarts(rows, cells, onset):
        return True
    if len(values) == len(cells):
        # Rows that each have a label of their own are events, if they are numbered or many and in time order.
        times_s = [rough_s(text_in(row, onset)) or 0.0 for row in rows]
        is_numbering = are_whole and all(int(second) - int(first) == 1 for first, second in pairwise(values))
        if is_numbering or (len(rows) >= _MANY_ROWS and times_s == sorted(times_s)):
            return False
    # A hospital's numbers are long, and all of one length.
    are_long = are_whole and len(values[0]) > 3 and len(set(map(len, values))) == 1
    if key.endswith("id") or (are_long and table.format == PLAIN):
        return True
    # In any language, whose a row is stands before its times. Without a column of types, words there may be its type.
    is_leading = place < onset and (are_whole or is_typed)
    return (is_leading or all(map(_CODE.fullmatch, values))) and not all(map(_is_channel, values))


def _is_channel(text: str) -> bool:
    """P1 and A2 are electrodes, but more often patients."""
    return bool(read_label(text)[1]) and not re.fullmatch(r"[AP]\d+", text, re.I)


def _is_full_name(text: str) -> bool:
    return text.istitle() and bool(re.fullmatch(r"[^\W\d_]+[.,]? [^\W\d_]+\.?", text))


def _counts_up_in_runs(rows: Sequence[TextRow], cells: Sequence[str], onset: int) -> bool:
    """Whether whole numbers rise as those of days or patients do: several events share one, and none comes back."""
    if not all(cell.isdecimal() and len(cell) < 16 for cell in cells):
        return False
    numbers, events = (
        list(map(int, cells)),
        {(cell, text_in(row, onset)) for row, cell in zip(rows, cells, strict=True)},
    )
    return 1 < len(set(numbers)) < len(events) and numbers[0] > 0 and numbers == sorted(numbers)


def _restarts(rows: Sequence[TextRow], cells: Sequence[str], onset: int) -> bool:
    """Whether the rows come in runs of one value, and the time goes back where a run begins and nowhere else."""
    times = [(cell, time_s) for row, cell in zip(rows, cells, strict=True) if (time_s := rough_s(text_in(row, onset)))]
    steps = [(first != second, later_s < time_s) for (first, time_s), (second, later_s) in pairwise(times)]
    is_in_runs = sum(changes for changes, _ in steps) < len({cell for cell, _ in times})
    passes_midnight = sum(back for _, back in steps) == 1 and any(
        is_clock(text_in(rows[0], onset)) and first_s - second_s > 18 * 3600
        for (_, first_s), (_, second_s) in pairwise(times)
    )
    return is_in_runs and (True, True) in steps and (False, True) not in steps and not passes_midnight
