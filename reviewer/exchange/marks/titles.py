"""Asks where a line above a table's header, such as `Patient: Ben Holm`, says that its marks are not for here."""

import re
from collections.abc import Sequence
from pathlib import PureWindowsPath

from reviewer.clock import since_midnight_s
from reviewer.exchange.marks.choices import ROWS, Choices, Topic
from reviewer.exchange.marks.columns import Columns
from reviewer.exchange.marks.headers import (
    DATE,
    RECORDING,
    TYPE,
    key_of,
    names_date,
    names_origin,
    names_owner,
    names_seizure_time,
)
from reviewer.exchange.marks.layouts import PLAIN, MarkTable, text_in
from reviewer.exchange.marks.owners import ALL, Owner, is_file_name
from reviewer.exchange.marks.times import until_s
from reviewer.exchange.marks.words import denies_seizure
from reviewer.recording.moments import dated_start
from reviewer.recording.readers.table import TEXT_SUFFIXES
from reviewer.text.table import TextRow
from reviewer.text.values import clock_seconds, possible_moments

_DATE = re.compile(r"\b\d{1,4}[./-]\d\d?[./-]\d{2,4}\b|\b\d\d? [^\W\d_]{3,9} \d{4}\b")
_OTHER_DATE = re.compile("export|print|creat|review|scor|check|generat|updat|version|born|birth|dob|geb|admi", re.I)


def check_titles(
    table: MarkTable, rows: Sequence[TextRow], columns: Columns, owner: Owner, choices: Choices, *, is_elapsed: bool
) -> None:
    if not rows:
        return
    titles = [(text, True) for row in table.titles if (text := _text_of(row))]
    if table.format == PLAIN:
        titles += [(text[:200], False) for line, text in table.comments[:50] if line < table.rows[0].line]
    is_owned = any(text_in(row, place) for place in columns.places(RECORDING) for row in table.rows)
    is_dated = columns.place(DATE) is not None or bool(possible_moments(text_in(rows[0], columns.onset)))
    files, patients, dates = {}, {}, {}
    for text, is_title in titles if not is_owned else ():
        label, _, value = (part.strip() for part in text.partition(":"))
        key = key_of(label)
        if any(owner.offset_s(name) is not None for name in (text, value) if name):
            files[text] = True
        elif owner.is_patient(text):
            patients[text] = True
        elif names := _file_names(text) or [value] * (names_owner(key) and is_file_name(value)):
            files[text] = any(owner.offset_s(name) is not None for name in names)
        elif (names_owner(key) or (key == "name" and is_title)) and value and owner.states_patient:
            patients[text] = owner.mentions_patient(value)
        stated = _DATE.findall(text) * (names_date(key) or (is_title and not _OTHER_DATE.search(text)))
        stated += [value] * names_date(key)
        if (stated := list(filter(possible_moments, stated))) and dated_start(owner.recording) and not is_dated:
            dates[text] = any(map(owner.has_date, stated))
    doubts = [
        f"it is headed '{text[:60]}', so it may be another recording's"
        for found in (files, patients, dates)
        for text in found
        if not any(found.values()) and not any(files.values())
    ]
    if is_elapsed and not columns.is_checked_by_clock and not is_owned:
        others = (text for text, _ in titles if _starts_elsewhen(text, owner))
        doubts += [f"it is headed '{text[:60]}', so its times may count from another start" for text in others]
    if not columns.places(TYPE) and not names_seizure_time(table.keys[columns.onset]):
        denying = (text for text, is_title in titles if is_title and denies_seizure(text))
        doubts += [f"it is headed '{text[:60]}', so its rows may be no seizures" for text in denying]
    if doubts:
        choices.settle(Topic(ROWS, "title"), "Rows to take", {ALL: "All rows"}, None, doubts[0])


def _starts_elsewhen(title: str, owner: Owner) -> bool:
    """Whether it gives the recording another time of day to start at. One that says midnight has had it removed."""
    label, _, value = title.partition(":")
    stated = re.search(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", value, re.I)
    stated_s, own_s = clock_seconds(stated[0]) if stated else None, since_midnight_s(owner.recording.start)
    if not (stated and stated_s and own_s and names_origin(key_of(label))):
        return False
    return abs(until_s(stated_s, own_s)) >= (2 if stated[1] else 60)


def _text_of(row: TextRow) -> str:
    """With a colon after a label that has a cell of its own."""
    first, *rest = list(filter(None, row.cells)) or [""]
    return (f"{first}: {' '.join(rest)}" if rest and ":" not in first else " ".join((first, *rest)))[:200]


def _file_names(text: str) -> list[str]:
    """Those of recordings. A text file that a title names is more often a list or a montage."""
    words = (word.rstrip(".") for word in re.split(r"[\s,;:()\"']+", text))
    return [word for word in words if is_file_name(word) and PureWindowsPath(word).suffix.lower() not in TEXT_SUFFIXES]
