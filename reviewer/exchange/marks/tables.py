"""Marks in a table: SzCORE and BIDS events, MNE's files, TUH's, a spreadsheet's, and our own."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from urllib.parse import unquote

from reviewer.clock import duration_text
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.cells import from_text
from reviewer.exchange.marks.columns import MarkColumns, TimeColumn, columns_in, state_named, verdicts_in
from reviewer.exchange.marks.full_table import DECISION, REVIEWED
from reviewer.exchange.marks.listing import BACKGROUND, Listed, Listing, Worded, check_count, names_recording, not_named
from reviewer.exchange.marks.mne_annotations import ESCAPED, start_in_mne
from reviewer.exchange.marks.times import SAME_STAY, TimeReader, moved_notice
from reviewer.exchange.marks.words import UNNAMED, is_standard, meaning_of
from reviewer.kinds import OTHER_SEIZURE
from reviewer.recording.recording import Recording
from reviewer.review.clinical import note_with_signs
from reviewer.review.records import State
from reviewer.spans import Span, merged
from reviewer.text.lists import listed
from reviewer.text.table import Cell, TextRow, TextTable, name_key
from reviewer.text.values import MISSING, clock_seconds, decimal_mark, is_number, possible_moments, read_number

_TSE = MarkColumns(TimeColumn(0), TimeColumn(1), kinds=(2,))
_STATES = {state.value: state for state in State}


def read_mark_table(table: TextTable, recording: Recording, rater: str) -> Listing:
    """The marks in a table. `rater` chooses among the raters of our own table, where it holds several."""
    check_count(len(table.rows))
    columns, names, rows = _layout(table)
    if names[:3] == ["onset", "duration", "description"]:
        recording = replace(recording, start=start_in_mne(recording))
    listing = Listing(notices=list(table.warnings))
    rows = _rows_of(recording, columns, rows, listing)
    timed = _timed(table, columns, rows, listing)
    entries = list(zip(timed, _spans(table, recording, columns, timed, listing), strict=True))
    _check_identity(table, recording, columns, timed, listing)
    if {"record", "type", "state", "rater", "note"} <= set(names):
        _add_own(entries, names, rater, listing)
        return listing
    columns = _with_types_by_content(columns, timed, len(names))
    verdicts = verdicts_in([_text(row, columns.verdict) for row in timed])
    listing.ignored[BACKGROUND] += verdicts.count(State.REJECTED)
    worded = [
        _worded(row, span, columns, verdict)
        for (row, span), verdict in zip(entries, verdicts, strict=True)
        if verdict is not State.REJECTED
    ]
    states = dict.fromkeys(_text(row, columns.state)[:40] for row in timed)
    if unknown := [f"'{state}'" for state in states if state and state_named(state) is None]:
        listing.notices.append(f"States that are not understood do not reject a mark: {listed(unknown)}.")
    if any(comment.text.casefold() == ESCAPED for comment in table.comments):
        worded = [replace(entry, words=unquote(entry.words)) for entry in worded]
    if worded and not columns.kinds:
        listing.notices.append("No column names a type, so the rows were taken as seizures.")
    listing.add_worded(worded)
    if columns.channel is not None:
        listing.marks = _once_for_all_channels(listing.marks)
    return listing


def _layout(table: TextTable) -> tuple[MarkColumns, list[str], list[TextRow]]:
    """The columns, their names, and the rows below them."""
    found = table.below_header(lambda cells: not "".join(cells)[:1].isdigit() and bool(columns_in(cells)))
    if found and (columns := columns_in(found[0].cells)):
        return columns, [name_key(name) for name in found[0].cells], found[1]
    version = next((row for row in table.rows[:20] if name_key("".join(row.cells)).startswith("versiontse")), None)
    if version or table.path.suffix.lower() in (".tse", ".tse_bi"):
        return _TSE, [], [row for row in table.rows if version is None or row.line > version.line]
    raise ReviewerError("holds no marks that can be read: a table needs a header with onset, and duration, end or type")


def _rows_of(recording: Recording, columns: MarkColumns, rows: list[TextRow], listing: Listing) -> list[TextRow]:
    """The rows that belong to this recording. A spreadsheet often names a file only in the first of its rows."""
    if columns.file is None:
        return rows
    owners, owner = [], ""
    for row in rows:
        owner = from_text(_text(row, columns.file)) or owner
        owners.append(owner)
    names = {name: names_recording(name, recording) for name in dict.fromkeys(owners) if name}
    if len(names) > 1:
        if not any(names.values()):
            raise not_named(names, recording)
        ours = [row for row, name in zip(rows, owners, strict=True) if names.get(name)]
        listing.ignored["of other recordings"] += len(rows) - len(ours)
        return ours
    listing.notices += [f"These marks were made for {name}." for name, is_ours in names.items() if not is_ours]
    return rows


def _timed(table: TextTable, columns: MarkColumns, rows: list[TextRow], listing: Listing) -> list[TextRow]:
    """The rows that have a time. Totals, remarks and rows that are commented out are left out and reported."""
    timed = [row for row in rows if re.search(r"\d", row.cell(columns.onset.place).text)]
    if rows and not timed:
        raise ReviewerError(f"line {rows[0].line} has no time in column {columns.onset.place + 1}, nor has any other")
    lines = {row.line for row in rows} - {row.line for row in timed}
    lines |= {line for line, text in table.comments if rows and line > rows[0].line and re.search(r"\d", text)}
    if lines:
        listing.ignored["without a time"] += len(lines)
        named = ", ".join(map(str, sorted(lines)[:10])) + " and more" * (len(lines) > 10)
        listing.notices.append(f"Lines that are comments or have no onset were left out: {named}.")
    return timed


def _with_types_by_content(columns: MarkColumns, rows: Sequence[TextRow], width: int) -> MarkColumns:
    """The columns, with a column of types found by its words if the header names none that is understood."""

    def understood(place: int) -> int:
        meanings = (meaning_of(_text(row, place)) for row in rows[:200])
        return sum(meaning is None or is_standard(meaning.kind) for meaning in meanings)

    if columns.kinds and understood(columns.kinds[0]):
        return columns
    best = max((place for place in range(min(width, 50)) if place not in columns.notes), key=understood, default=0)
    return replace(columns, kinds=(best,)) if 2 * understood(best) > len(rows[:200]) else columns


def _spans(
    table: TextTable, recording: Recording, columns: MarkColumns, rows: Sequence[TextRow], listing: Listing
) -> list[Span]:
    places = [column.place for column in (columns.onset, columns.end, columns.duration) if column]
    mark = decimal_mark((row.cell(place).text for row in rows for place in places), table.separator)
    onsets = [_dated(row, columns) for row in rows]
    times = TimeReader(table.path, recording, mark, onsets)
    origin_s = _mne_origin_s(table, recording)
    spans = []
    for row, onset_s in zip(rows, times.onsets_s(onsets, columns.onset), strict=True):
        stop_s = onset_s
        if columns.end and _text(row, columns.end.place):
            stop_s = times.end_s(row.cell(columns.end.place), columns.end, onset_s)
        elif columns.duration and _text(row, columns.duration.place):
            stop_s += times.length_s(row.cell(columns.duration.place), columns.duration)
        if not 0 <= stop_s - onset_s < 1e12 or abs(onset_s) > 1e12:
            problem = "ends before it starts" if stop_s < onset_s else "has an impossible time"
            raise FileError(table.path, f"line {row.line}: this mark {problem}")
        spans.append(Span(origin_s + onset_s, origin_s + stop_s))
    listing.notices += [*times.notices, *filter(None, [moved_notice(origin_s)])]
    return spans


def _mne_origin_s(table: TextTable, recording: Recording) -> float:
    """Where the times of MNE's text format count from: its `orig_time`, before the first sample if it was cropped."""
    stated = (text.partition(":")[2] for _, text in table.comments if text.casefold().startswith("orig_time"))
    origin = possible_moments(next(stated, "")).get("ymd")
    if origin is None or recording.start is None or abs(origin - recording.start) >= SAME_STAY:
        return 0.0
    return (origin - recording.start).total_seconds()


def _dated(row: TextRow, columns: MarkColumns) -> Cell:
    """The onset, behind its date where that has a column of its own."""
    onset, date = row.cell(columns.onset.place), _text(row, columns.date)
    is_time_of_day = columns.onset.reading in ("", "clock") and clock_seconds(onset.text) is not None
    if is_time_of_day and possible_moments(date):
        return Cell(row.line, re.sub(r"[T ]+0?0:00(:00)?$", "", date) + " " + onset.text)
    return onset


def _worded(row: TextRow, span: Span, columns: MarkColumns, verdict: State | None) -> Worded:
    words = next(filter(None, (from_text(_text(row, place)) for place in columns.kinds)), UNNAMED)
    note = "\n".join(text for place in columns.notes if (text := from_text(_text(row, place))) and text != words)
    if not columns.kinds:
        meaning = meaning_of(note)
        words, note = (note, "") if meaning is None or is_standard(meaning.kind) else (OTHER_SEIZURE, note)
    return Worded(span, words, note, state_named(_text(row, columns.state)) or verdict)


def _add_own(entries: Sequence[tuple[TextRow, Span]], names: list[str], rater: str, listing: Listing) -> None:
    """Adds the marks of our own table, with their types, notes and states as written."""
    records = [
        ({name: from_text(row.cell(place).text) for place, name in enumerate(names)}, row, span)
        for row, span in entries
    ]
    raters = sorted({cells["rater"] for cells, _, _ in records} - {""})
    if len(raters) > 1 and rater not in raters:
        raise ReviewerError(f"holds the decisions of several raters ({', '.join(raters)}); import as one of them")
    for cells, row, span in records:
        record = cells["record"].casefold()
        if record not in (DECISION, REVIEWED):
            listing.ignored["proposals"] += 1
        elif len(raters) > 1 and cells["rater"] != rater:
            listing.ignored["of other raters"] += 1
        elif record == REVIEWED:
            listing.reviewed.append(span)
        elif state := _STATES.get(cells["state"].casefold()):
            note = note_with_signs(cells["note"], [sign for sign in cells.get("signs", "").split(", ") if sign])
            listing.marks.append(Listed(span, " ".join(cells["type"].split()) or UNNAMED, note, state))
        else:
            raise ReviewerError(f"line {row.line}: the state must be one of {', '.join(_STATES)}")


def _once_for_all_channels(marks: list[Listed]) -> list[Listed]:
    """The marks with repeats joined: TUH lists an event once for each channel, with slightly different times."""

    def identity(mark: Listed) -> tuple[str, str, State]:
        return mark.kind, mark.note, mark.state

    return [
        Listed(span, *shared)
        for shared, alike in groupby(sorted(marks, key=identity), identity)
        for span in merged(mark.span for mark in alike)
    ]


def _check_identity(
    table: TextTable, recording: Recording, columns: MarkColumns, rows: Sequence[TextRow], listing: Listing
) -> None:
    """Warns when the table describes another recording than this one."""
    lengths = [row.cell(columns.recording_duration) for row in rows[:1] if columns.recording_duration is not None]
    for comment in table.comments:
        if (match := re.match(r"bname\s*=\s*([\w.-]+)", comment.text)) and not names_recording(match[1], recording):
            listing.notices.append(f"These marks were made for {match[1]}.")
        if match := re.match(r"duration\s*=\s*([\d.]+) secs", comment.text):
            lengths.append(Cell(comment.line, match[1]))
    for cell in lengths:
        stated_s = read_number(table.path, cell, ".") if is_number(cell.text) else recording.duration_s
        if abs(stated_s - recording.duration_s) > 2:
            listing.notices.append(
                f"These marks were made for a recording of {duration_text(stated_s)}; "
                f"this one lasts {duration_text(recording.duration_s)}."
            )


def _text(row: TextRow, place: int | None) -> str:
    text = "" if place is None else row.cell(place).text.strip("\0 ")
    return "" if text.casefold() in MISSING else text
