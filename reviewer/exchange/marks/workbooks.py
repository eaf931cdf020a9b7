"""The sheets of an Excel workbook as tables of text."""

import re
import warnings
import zipfile
from collections.abc import Sequence
from contextlib import closing, suppress
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from reviewer.clock import elapsed_text, since_midnight_s
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.marks.layouts import MAX_COLUMNS
from reviewer.exchange.marks.listing import MAX_MARKS
from reviewer.exchange.marks.words import STRUCK_OUT
from reviewer.text.table import TextRow, TextTable

MAX_UNPACKED_BYTES = 64 * 2**20
MAX_SHEETS = 200
_MOST_ROWS = 2 * MAX_MARKS
"""In all the sheets together, empty ones included."""
_NO_VALUE = "=formula"
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?:(?!t="str")[^<>])*+><f[^<>]*+>[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_OTHER_ARCHIVES = {
    "xl/workbook.bin": "a binary Excel workbook",
    "content.xml": "an OpenDocument file",
    "word/document.xml": "a Word document",
}


def read_sheets(path: Path) -> dict[str, TextTable]:
    """The sheets that hold anything, by name. A formula gives the value that was last calculated."""
    try:
        with zipfile.ZipFile(path) as archive:
            _check(path, archive)
            return _sheets(path, archive)
    except (ReviewerError, PermissionError):
        raise
    except Exception as error:  # openpyxl fails on a damaged workbook in more ways than it documents.
        raise FileError(path, "is a damaged workbook") from error


def check_calculated(path: Path, rows: Sequence[TextRow], places: Sequence[int]) -> None:
    """Refuses a formula in these columns that a program wrote and no spreadsheet has worked out."""
    if line := next((row.line for row in rows for place in places if row.cell(place).text == _NO_VALUE), None):
        raise FileError(path, f"row {line} has a formula without a value; open and save it in a spreadsheet")


def _check(path: Path, archive: zipfile.ZipFile) -> None:
    names = archive.namelist()
    if "xl/workbook.xml" not in names:
        kind = next((kind for name, kind in _OTHER_ARCHIVES.items() if name in names), "a ZIP archive")
        raise FileError(path, f"is {kind}, which is not read; save its table as .xlsx or CSV")
    # No member is unpacked beyond the size that it states.
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise FileError(path, f"unpacks to over {MAX_UNPACKED_BYTES // 2**20} MB, the limit for a workbook")
    # openpyxl guards against entities too, but how depends on which XML libraries are installed.
    for member in archive.infolist():
        if member.filename.endswith((".xml", ".rels")) and b"<!ENTITY" in archive.read(member).replace(b"\0", b""):
            raise FileError(path, "declares XML entities, which are not read")


def _sheets(path: Path, archive: zipfile.ZipFile) -> dict[str, TextTable]:
    import openpyxl

    tables, rows_left = {}, _MOST_ROWS
    # It is given the open file, since it would judge a path by its suffix.
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)) as workbook:
            if len(workbook.worksheets) > MAX_SHEETS:
                raise FileError(path, f"has over {MAX_SHEETS} sheets, the limit for a workbook")
            sheet: Any
            for sheet in workbook.worksheets:
                # Some writers state a wrong size, which would cut the sheet short.
                sheet.reset_dimensions()
                rows, struck = [], []
                for number, cells in enumerate(islice(sheet.iter_rows(), rows_left + 1), 1):
                    if (rows_left := rows_left - 1) < 0:
                        raise FileError(path, f"has over {_MOST_ROWS} rows, the limit for a workbook")
                    texts = ["" if cell.value is None else _text(cell) for cell in cells[:MAX_COLUMNS]]
                    rows.append(TextRow(number, texts))
                    struck += [texts] * any(map(_is_struck, cells[:MAX_COLUMNS]))
                _complete(rows, archive.read(sheet._worksheet_path))
                for _, texts in rows:
                    while texts and not texts[-1]:
                        texts.pop()
                width = min(max((len(row.cells) for row in rows), default=0), MAX_COLUMNS - 1)
                for texts in struck:
                    texts[width:] = [""] * (width - len(texts)) + [STRUCK_OUT]
                if rows := [row for row in rows if row.cells]:
                    tables[sheet.title] = TextTable(path, "\t", rows, [])
    return tables


def _complete(rows: list[TextRow], xml: bytes) -> None:
    """Adds what openpyxl does not tell as it streams: which formulas lack a value, and which cells are merged."""
    from openpyxl.utils import column_index_from_string

    def put(line: int, place: int, text: str) -> None:
        if 0 < line <= len(rows) and place < MAX_COLUMNS:
            cells = rows[line - 1].cells
            cells.extend([""] * (place + 1 - len(cells)))
            cells[place] = cells[place] or text

    for letters, line in _UNCALCULATED.findall(xml):
        put(int(line), column_index_from_string(letters.decode()) - 1, _NO_VALUE)
    filled_to: dict[int, int] = {}
    merges = ((letters.decode(), int(first), int(last)) for letters, first, last in _MERGED.findall(xml))
    for letters, first, last in sorted(merges):
        place = column_index_from_string(letters) - 1
        if place < MAX_COLUMNS and filled_to.get(place, 0) < first <= len(rows):
            filled_to[place] = last
            for line in range(first + 1, min(last, len(rows)) + 1):
                # A row with nothing of its own is only room for the merged cell.
                if any(rows[line - 1].cells):
                    put(line, place, rows[first - 1].cell(place).text)


def _is_struck(cell: Any) -> bool:
    """Whether a line is drawn through a time or a number."""
    with suppress(IndexError):  # Some writers name a style that they do not define.
        return cell.value is not None and bool(cell.font.strike and re.search(r"\d", str(cell.value)))
    return False


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime) and value.year < 1905:
        # A time that has run past 24 hours, in a format that hides the days.
        value -= max(cell.parent.parent.epoch, datetime(1899, 12, 31))
    number_format = cell.number_format.lower() if isinstance(value, time | timedelta) else ""
    # Excel stores its plain format `Time` with AM/PM, but shows it as the computer shows times.
    shows_half = "am/pm" in number_format and not number_format.startswith(("[$-f400]", "[$-x-systime]"))
    if isinstance(value, time | timedelta) and shows_half:
        moment = value if isinstance(value, time) else (datetime.min + value % timedelta(days=1)).time()
        return f"{moment.hour % 12 or 12}{moment.isoformat()[2:]} {'AM' if moment.hour < 12 else 'PM'}"
    if isinstance(value, datetime):
        return (
            value.isoformat(" ") if since_midnight_s(value) or "h" in cell.number_format.lower() else str(value.date())
        )
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        text = elapsed_text(value.total_seconds(), 3).removesuffix(".000")
        # Excel takes a typed 2:30 for hours and minutes. It stays as it was typed, since it may have been minutes.
        return text.removesuffix(":00") if "s" not in number_format else text
    return str(value).strip()
