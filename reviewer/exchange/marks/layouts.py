"""Finds the header and the rows in a table of marks, and knows the tools whose tables have no header."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.exchange.marks.headers import (
    DATE,
    DAY,
    DURATION,
    END,
    NOTE,
    ONSET,
    SECONDS,
    TYPE,
    UNIT_NAMES,
    is_header,
    key_of,
    names_owner,
    names_unit,
    roles_named,
    time_name,
    unit_mentioned,
    unit_named,
)
from reviewer.exchange.marks.listing import check_count
from reviewer.exchange.marks.owners import is_file_name
from reviewer.exchange.marks.reshaping import DAY_PREFIX, reshaped
from reviewer.exchange.marks.words import denies_seizure
from reviewer.recording.readers.format import Sections
from reviewer.review.records import id_for
from reviewer.text.table import WHITESPACE, Cell, TextRow, TextTable, find_separator, name_key, split_cells, table_from
from reviewer.text.values import MISSING, clock_seconds, is_number, possible_moments

MAX_COLUMNS = 200
SAMPLED_ROWS = 200
"""What a column holds is judged by this many rows."""
OWN, MNE, BIDS, SZCORE, EEGLAB, PERSYST, LUNA, SEIZEIT = (
    "EEG Reviewer's table", "MNE annotations", "BIDS events", "SzCORE events", "EEGLAB events", "Persyst comments",
    "Luna annotations", "SeizeIT annotations",
)  # fmt: skip
PLAIN = "a table"
TWO_PARTS = re.compile(r"(\d{1,5}):([0-5]\d(?:[.,]\d+)?)")
_SECTION, _TOP = "section", "top"
_LATER_DAY = re.compile(r"(next|following|second) (day|morning|night)|nächster tag|lendemain", re.I)
_IN_UTC = re.compile(r"\b(times?|timestamps|(time)?zone|tz)\W+(are )?(in )?(UTC|GMT)\b(?! ?[-+]\d)", re.I)
_LABELLED = re.compile(r"^[^\W\d_]+: *")
"""As in `Date: 4 March 2021`."""
_WEEKDAYS = (
    "mon(day|tag)?|lundi", "tue(s|sday)?|dienstag|mardi", "wed(nesday)?|mittwoch|mercredi",
    "thu(rs?|rsday)?|donnerstag|jeudi", "fri(day)?|freitag|vendredi", "sat(urday)?|samstag|samedi",
    "sun(day)?|sonntag|dimanche",
)  # fmt: skip
_LUNA_HEADER = ("class", "instance", "channel", "start", "stop", "meta")


@dataclass(frozen=True)
class MarkTable:
    path: Path
    header: Sequence[str]
    """Empty if the file has none."""
    rows: Sequence[TextRow]
    format: str = PLAIN
    separator: str = "\t"
    comments: Sequence[Cell] = ()
    warnings: Sequence[str] = field(default=())
    first_date: date | None = None
    """The date of the day that the rows call 1, where the file tells."""
    titles: Sequence[TextRow] = ()
    """The rows above the header."""

    @cached_property
    def names(self) -> list[str]:
        """What each column is called in a question: its header if that tells it apart, else its number."""
        width = len(self.header) or max((len(row.cells) for row in self.rows), default=0)
        names = [" ".join(name.split())[:80] for name in self.header] or [""] * width
        counts = Counter(name.casefold() for name in names)
        return [
            name if name and counts[name.casefold()] == 1 and not name.isdigit() else str(number)
            for number, name in enumerate(names[:MAX_COLUMNS], 1)
        ]

    @cached_property
    def keys(self) -> list[str]:
        return [key_of(name) for name in self.header[:MAX_COLUMNS]] or [""] * len(self.names)

    @cached_property
    def _lines_above(self) -> list[str]:
        lines = [" ".join(row.cells) for row in self.titles] + [comment.text for comment in self.comments[:50]]
        return [line[:200] for line in lines if self.format == PLAIN]

    @cached_property
    def unit_above(self) -> str:
        """The unit that a title, a comment or a column of units mentions. Of several, one other than seconds."""
        places = [place for place, key in enumerate(self.keys) if key.endswith(UNIT_NAMES)]
        cells = (text_in(row, place) for place in places for row in self.rows[:SAMPLED_ROWS])
        units = filter(None, [*map(unit_mentioned, self._lines_above), *map(unit_named, cells)])
        return min(units, key=lambda unit: unit == SECONDS, default="")

    @cached_property
    def is_in_utc(self) -> bool:
        """Whether a title or a comment says so of the times."""
        return any(map(_IN_UTC.search, self._lines_above))

    @cached_property
    def flags(self) -> int | None:
        """The place of the column of types, if all such columns hold only 1 and 0."""
        types = [place for place, role in roles_named(self.keys).items() if role == TYPE and self.format == PLAIN]
        cells = {place: held for place in types if (held := {text_in(row, place) for row in self.rows} - {""})}
        return next(iter(cells), None) if all(held <= {"0", "1"} for held in cells.values()) else None

    @property
    def layout(self) -> str:
        """The same for files that one tool or one person wrote in the same way."""
        shapes = [] if self.header else [is_time(cell) for row in self.rows[:1] for cell in row.cells]
        # What was answered for a unit above the header, or for types of 1 and 0, holds only where they are.
        traits = [each for each in (self.unit_above, self.flags) if each not in ("", None)]
        return id_for(self.format, self.keys, shapes, *traits)


def text_in(row: TextRow, place: int | None) -> str:
    """The cell's text; empty where it says that there is no value."""
    text = "" if place is None else row.cell(place).text.strip("\0 ")
    return "" if text == "." or text.casefold() in MISSING else text


def filled_down(rows: Sequence[TextRow], place: int | None) -> list[str]:
    """A column's cells. A spreadsheet often gives a file, a patient or a day only in the first of its rows."""
    cells = [""]
    for row in rows:
        cells.append(text_in(row, place) or cells[-1])
    return cells[1:]


def is_clock(text: str) -> bool:
    return not is_number(text) and (clock_seconds(text) is not None or TWO_PARTS.fullmatch(text) is not None)


def is_time(text: str) -> bool:
    text = DAY_PREFIX.sub("", text, 1)
    return is_number(text) or is_clock(text) or (":" in text and bool(possible_moments(text)))


def text_table(path: Path, lines: list[str], warnings: tuple[str, ...]) -> MarkTable:
    if any(line.strip().casefold() == "[fileinfo]" for line in lines[:50]):
        return _persyst_comments(path)
    if natus := _natus_notes(path, lines, warnings):
        return natus
    return mark_table(table_from(path, _numbered_plainly(lines), warnings))


def mark_table(table: TextTable) -> MarkTable:
    check_count(len(table.rows))
    bare = MarkTable(table.path, (), (), PLAIN, table.separator, table.comments, table.warnings)
    if found := table.below_header(is_header):
        header, below = found
        if below and is_header(below[0].cells) and _role_count(below[0]) > _role_count(header):
            # The upper of two rows of names only groups the columns.
            header, *below = below
        titles = [row for row in table.rows[:50] if row.line < header.line]
        named = replace(bare, header=header.cells, rows=below, titles=titles)
        if (named := replace(named, format=_format_of(named))).format != PLAIN:
            return named
        is_repeated = sum(row.cells == header.cells for row in table.rows) > 1
        return _with_headings(_reshaped(_with_whole_header(named)), is_repeated=is_repeated)
    version = next((row for row in table.rows[:20] if name_key("".join(row.cells)).startswith("versiontse")), None)
    suffix = table.path.suffix.lower()
    if version or suffix in (".tse", ".tse_bi"):
        rows = [row for row in table.rows if version is None or row.line > version.line]
        return replace(bare, header=("start (s)", "stop", "label"), rows=rows, format="TUH annotations")
    first = next((number for number, row in enumerate(table.rows[:50]) if any(map(is_time, row.cells))), None)
    if first is None or len(table.rows[first].cells) < 2:
        raise ReviewerError("holds no marks that can be read: a list needs rows with a time, and an end or a type")
    rows = table.rows[first:]
    if suffix == ".annot" and all(len(row.cells) == len(_LUNA_HEADER) for row in rows):
        return replace(bare, header=_LUNA_HEADER, rows=rows, format=LUNA)
    if all(len(row.cells) > 2 for row in rows) and any(re.match(r"Hem: ?\w+, Orig:", row.cell(3).text) for row in rows):
        return replace(bare, header=("start (s)", "stop", "type", "comment"), rows=rows, format=SEIZEIT)
    above = table.rows[first - 1].cells if first else []
    return _reshaped(replace(bare, header=above if len(above) >= len(rows[0].cells) else (), rows=rows))


def _reshaped(table: MarkTable) -> MarkTable:
    if len(table.header) >= MAX_COLUMNS:
        return table
    header, rows = reshaped(table.header, table.rows)
    return replace(table, header=header, rows=rows)


def _role_count(row: TextRow) -> int:
    return len(roles_named([key_of(cell) for cell in row.cells[:MAX_COLUMNS]]))


def _with_whole_header(table: MarkTable) -> MarkTable:
    """With the units from a row below the names, and with a place for words beyond the last name."""
    header, rows = list(table.header), table.rows
    # R numbers the rows in a column that has no name.
    is_numbered = all(row.cells[0] == str(n) and len(row.cells) == len(header) + 1 for n, row in enumerate(rows, 1))
    ends_in_words = roles_named(table.keys).get(len(header) - 1) in (TYPE, NOTE)
    if rows and is_numbered and (rows[1:] or (ends_in_words and is_number(rows[0].cells[-2]))):
        header = ["", *header]
    if table.separator == ",":
        _check_commas(header, rows)
    if table.separator == WHITESPACE and ends_in_words:
        last = len(header) - 1
        rows = [TextRow(line, [*cells[:last], _words_of(cells[last:])]) for line, cells in rows]
    units = [key_of(cell) for row in rows[:1] for cell in row.cells]
    if any(units) and all(names_unit(unit) for unit in units if unit):
        pairs = zip_longest(header, units, fillvalue="")
        header = [f"{name} ({unit})" if unit and not time_name(key_of(name)).unit else name for name, unit in pairs]
        rows = rows[1:]
    extra = (row.cells[len(header) : MAX_COLUMNS] for row in rows)
    beyond = (place for cells in extra for place, cell in enumerate(cells) if key_of(cell).isalpha())
    return replace(table, header=header + [""] * (max(beyond, default=-1) + 1), rows=rows)


def _check_commas(header: Sequence[str], rows: Sequence[TextRow]) -> None:
    """Refuses a row that is too long, with a whole number where its words or its end should be."""
    roles = roles_named([key_of(name) for name in header[:MAX_COLUMNS]])
    last_time = max((place for place, role in roles.items() if role in (ONSET, END, DURATION)), default=0)
    after = min((at for at, role in roles.items() if at > last_time and role in (TYPE, NOTE)), default=len(header))
    for row in rows:
        is_split = any(row.cells[len(header) :]) and (row.cell(after).text.isdecimal() or row.cells[-1].isdecimal())
        if is_split and all(re.fullmatch(r"[\d:]+", row.cell(at).text) for at in range(last_time, after + 1)):
            raise ReviewerError(
                f"line {row.line} has more cells than the header, as if split at a decimal comma; "
                "write decimal points, or name every column"
            )


def _words_of(cells: Sequence[str]) -> str:
    """The rest of a line that spaces divide, as one cell. Numbers after the words are further columns."""
    return " ".join(cells[:1] if all(map(is_number, cells[1:])) else cells)


def _with_headings(table: MarkTable, *, is_repeated: bool) -> MarkTable:
    """Where headings divide the rows by day, file or patient, the table with them as one more column.

    `is_repeated` tells that the header comes again further down.
    """

    def heading(row: TextRow) -> str:
        text, *more = filter(None, [*row.cells, " "])
        return "" if more[1:] or is_time(text) else text.strip(" :")

    if len(table.header) >= MAX_COLUMNS or not table.rows:
        return table
    commented = [
        TextRow(line, [text]) for line, text in table.comments
        if table.rows[0].line < line < table.rows[-1].line and _heading_name(text) != _SECTION
    ]  # fmt: skip
    all_rows = sorted([*table.rows, *commented])
    texts = [heading(row) for row in all_rows]
    while texts and texts[-1]:
        texts.pop()
    found = list(filter(None, texts))
    names = {_heading_name(text) for text in found}
    # Any other line between the rows is a remark, unless the list also begins with one.
    divides = is_repeated or any(denies_seizure(text) or _LATER_DAY.match(text) for text in found)
    if not found or (names == {_SECTION} and not divides and not (texts[0] and found[1:])):
        return table
    name, width, rows = names.pop() if len(names) == 1 else _SECTION, len(table.header), []
    current, titles = "", table.titles
    if not texts[0] and titles and (first := heading(titles[-1])) and name in (_heading_name(first), _SECTION):
        current, titles = first, titles[:-1]
    elif not texts[0] and name not in (DATE, DAY):
        current, name = _TOP, _SECTION
    for row, text in zip_longest(all_rows, texts):
        if text:
            current = text
        else:
            # The heading stands in the first of its rows, so that a night's times may go on past midnight.
            value = _LABELLED.sub("", current) if name == DATE else current
            rows.append(TextRow(row.line, [*(row.cells + [""] * width)[:width], value]))
            current = ""
    if name in (DATE, DAY) and name in roles_named(table.keys).values():
        name = _SECTION
    used = {row.line for row in commented}
    comments = [comment for comment in table.comments if comment.line not in used]
    return replace(table, header=[*table.header, name], rows=rows, titles=titles, comments=comments)


def _heading_name(text: str) -> str:
    """The name of the column that would hold such a heading."""
    if possible_moments(_LABELLED.sub("", text)):
        return DATE
    if weekday_of(text) is not None or re.fullmatch(r"(day|tag|jour) ?\d{1,3}", text, re.I):
        return DAY
    is_patient = names_owner(key_of(text.partition(" ")[0])) and (":" in text or not text.partition(" ")[2].islower())
    return "file" if is_file_name(text) else "patient" if is_patient else _SECTION


def weekday_of(text: str) -> int | None:
    """0 for Monday."""
    return next((day for day, names in enumerate(_WEEKDAYS) if re.fullmatch(rf"({names})\.?", text, re.I)), None)


def _format_of(table: MarkTable) -> str:
    keys = set(table.keys)
    if {"record", "type", "state", "rater", "note"} <= keys:
        return OWN
    if table.keys[:3] == ["onset", "duration", "description"]:
        # A spreadsheet may have this header too, but MNE's CSV has dates and its text file has a title.
        is_dated = any(possible_moments(row.cell(0).text) for row in table.rows[:1]) and table.separator == ","
        if is_dated or any(comment.text.casefold() == "mne-annotations" for comment in table.comments):
            return MNE
    if table.keys[:2] == ["onset", "duration"]:
        if {"eventtype", "recordingduration"} <= keys:
            return SZCORE
        if keys & {"trialtype", "sample"} or table.path.name.endswith("_events.tsv"):
            return BIDS
    if "latency" in keys and keys & {"urevent", "number"}:
        return EEGLAB
    return LUNA if tuple(table.keys[:5]) == _LUNA_HEADER[:5] else PLAIN


def _persyst_comments(path: Path) -> MarkTable:
    sections = Sections(path)
    check_count(len(lines := sections.lines("Comments")))
    # Its samples may be in a .dat file, where the recording is known by its .lay or its export.
    file = re.sub(r"\.dat$", "", sections.text("FileInfo", "File"), flags=re.I)
    split = ([cell.strip() for cell in line.split(",", 4)] for line in lines)
    rows = [TextRow(number, [file, *cells[:2], *cells[4:]]) for number, cells in enumerate(split, 1)]
    return MarkTable(path, ("file", "onset (s)", "duration", "text"), rows, PERSYST)


def _natus_notes(path: Path, lines: list[str], warnings: tuple[str, ...]) -> MarkTable | None:
    """Lines of a time and a text, below lines about the study."""
    created = next((match for line in lines[:30] if (match := re.match(r"Creation Date:\s*(\S+) (.+)", line))), None)
    rows = [
        TextRow(number, cells) for number, line in enumerate(lines if created else (), 1)
        if len(cells := split_cells(line.rstrip(), "\t")) > 1 and is_time(cells[0])
    ]  # fmt: skip
    if created is None or not rows or any(len(row.cells) > 2 for row in rows):
        return None
    check_count(len(rows))
    dates = {moment.date() for text in (created[2], created[1]) for moment in possible_moments(text).values()}
    first_date = dates.pop() if len(dates) == 1 else None
    titles = [TextRow(0, [" ".join(line.split())]) for line in lines[:30] if re.match(r"Patient Name:\s*\S\S", line)]
    # Numbered days are placed by the first date.
    if first_date and not DAY_PREFIX.match(rows[0].cells[0]):
        titles.append(TextRow(0, [f"Date: {first_date}"]))
    table = MarkTable(path, ("clock time", "text"), rows, "Natus notes", warnings=warnings)
    return replace(table, first_date=first_date, titles=titles)


def _numbered_plainly(lines: list[str]) -> list[str]:
    """The lines with `No.` for the `#` by which spreadsheets number rows, which would make them pass for comments."""
    separator = find_separator(lines)
    numbering = re.compile(rf'(\s*"?)#(?=\s?\d*"? *{re.escape(separator)})')
    plain = [numbering.sub(r"\1No.", line, 1) if numbering.match(line) else line for line in lines]
    widths = Counter(len(split_cells(line, separator)) for line in plain[:1000] if re.search(r"\d", line))
    widest = max(widths, key=lambda width: (widths[width], width), default=0)
    # A header that is one cell wider than its rows is a comment after all.
    return [
        old if old != new and not re.search(r"\d", old) and len(split_cells(new, separator)) > widest else new
        for old, new in zip(lines, plain, strict=True)
    ]
