"""Reads the beginning of a text recording: where its table is, what each column holds, and any rate and unit."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from reviewer.errors import FileError
from reviewer.recording.channels import MICROVOLT, microvolts_per, read_label
from reviewer.recording.readers.text.layout import MIN_TEXT_SFREQ
from reviewer.recording.source import MAX_CHANNELS, MAX_SFREQ
from reviewer.text.code_pages import Decoder
from reviewer.text.decoding import encoding_of, split_lines
from reviewer.text.table import WHITESPACE, Cell, TextRow, TextTable, name_key, split_cells, table_from
from reviewer.text.values import MISSING, clock_seconds, decimal_mark, is_number, possible_moments, read_number

MAX_LINE_LENGTH = 2**17
HEAD_ROWS = 300

_HEAD_BYTES = 2**19
_MARK_COLUMNS = re.compile(r"(seizure|event|sz)?(onset|duration|(start|stop|end|begin)(time)?)(s|sec|seconds|ms)?")
_OTHER_UNIT = re.compile(r"[(\[].*[)\]]|-|m?s|sec|units?", re.I)
_TRANSPOSED = f"a table may have {MAX_CHANNELS} columns, with one row for each sample"
MUSE, MIND_MONITOR, OPENBCI, EMOTIV, BRAINFLOW = "Muse", "Mind Monitor", "OpenBCI", "Emotiv", "BrainFlow"
UNIX_S = (6e8, 4.2e9)
"""1989 to 2103. A clock in this range is Unix time."""
TICKS_S = (1.0, 1e-3, 1e-6, 1e-9)
LEFT_OUT = "-"

_MUSE_ELECTRODES = {"tp9", "af7", "af8", "tp10"}
_TIME = re.compile(
    r"(?:unix|epoch|lsl|elapsed|rel|relative)?(?:(?:date)?time(?:stamps?|s)?|t|zeit|temps|tiempo|seconds?|secs?|(?=ms))"
    r"(?:in)?(?P<unit>s|secs?|seconds|ms|msec|milliseconds|us|μs|)(?:\d+hz|formatted|unix|utc)?"
)
_SECONDS_PER = {"ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3, "us": 1e-6, "μs": 1e-6}
_COUNTER = re.compile(r"(sample|packet|row)s?(index|number|no|nr|id|count)?|index|idx|n|unnamed0|epoch|samplingrate")
_EVENTS = re.compile(r"(markers?|events?|annotations?|triggers?|stim|labels?|class|comments?|notes?)(\d*|channel|id)")
# After another word, a bare `rate` or `frequency` is that of a notch, a heart or a camera.
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _-]?(?:rate|freq\w*)|\bs(?:freq|rate)|\bfs|\bsampling|\btime(?=:\d+Hz)"
    r"|(?:\b(?:data|eeg|signal|recording|acquisition)[ _-]|(?<![a-z][ -])\b)(?:rate|freq(?:uency)?))"
    r"(?:\s*[(\[]Hz[)\]])?[\s:=,;\"]*(?:eeg_)?"
    r"(?>([1-9]\d?[ '’\u00a0\u202f]\d{3}|\d{1,6}(?:[.,]\d+)?(?:e[-+]?\d\d?)?))"
    r"(?![\d:]| *[mµu]?s\b(?!/))\s*(k(?=Hz))?",
    re.I,
)
_VOLTS = r"(?:[nuµμm]?V|(?:nano|micro|milli)?volts?)\b"
_UNITS = re.compile(rf"\b(?:units?[\s:=,;\"]+|in )({_VOLTS}(?:[ \t,;/\"]+{_VOLTS})*)", re.I)
_NAME_LIST = re.compile(r"\b(?:labels|columns|channels|channel[ _]names) *[:=] *([a-z].*)", re.I)
_UNIT_IN_NAME = re.compile(r".*?(?:[(\[]([^()\[\]]{1,12})[)\]]|[_ ]([nuµμm]V))", re.I)


@dataclass(frozen=True)
class TextHead:
    path: Path
    encoding: str
    decoder: Decoder
    separator: str
    decimal_mark: str | None
    notes: str
    """The titles and comments above the samples."""
    header: list[str]
    """A name for every column; empty where there is none."""
    units: list[str]
    """From a row of units below the header, or empty."""
    first_line: int
    """Where the table's body begins, which may be with an event."""
    rows: list[TextRow]
    """The first samples."""
    numeric: list[int]
    """The columns that hold numbers."""

    def column(self, index: int) -> list[str]:
        """A column's cells among the first samples, without the empty ones."""
        return [text for row in self.rows if (text := row.cell(index).text)]


def read_head(path: Path) -> TextHead:
    with path.open("rb") as file:
        raw = file.read(_HEAD_BYTES)
    decoder = Decoder(path)
    encoding = encoding_of(path, raw, decoder)
    lines = split_lines(raw.decode(encoding, errors="replace"))
    if max(map(len, lines), default=0) >= MAX_LINE_LENGTH:
        raise FileError(path, f"has a line of over {MAX_LINE_LENGTH} characters; {_TRANSPOSED}")
    table = _table(path, lines[: -1 if len(raw) == _HEAD_BYTES else None][: 4 * HEAD_ROWS])
    if max((len(row.cells) for row in table.rows), default=0) > MAX_CHANNELS:
        raise FileError(path, f"has too many columns; {_TRANSPOSED}")
    numeric = _numeric_columns(table.rows)
    first = next((n for n, row in enumerate(table.rows) if _holds_samples(row, numeric)), len(table.rows))
    above, rows = table.rows[:first], [row for row in table.rows[first:] if _holds_samples(row, numeric)]
    if _holds_marks(table, above):
        raise FileError(path, "holds marks, not samples; open its recording and import it there")
    if len(rows) < max(2, (len(table.rows) - first) / 2):
        raise FileError(path, "not a recording: it holds no table of samples")
    if len(rows) > 2 and _numbers_columns(rows[0]) and not _numbers_columns(rows[1]):
        rows = rows[1:]
    rows = _without_placeholders(rows)
    first_line = rows[0].line
    while above and len(above[-1].cells) > numeric[-1] and possible_moments(above[-1].cells[0]):
        first_line = above.pop().line
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    units = above.pop().cells if len(above) > 1 and _holds_units(above[-1]) else []
    comments = [cell for cell in table.comments if cell.line < rows[0].line]
    candidates = [
        *(row.cells for row in above[-1:]),
        *(split_cells(text, table.separator) for _, text in comments[-1:]),
    ]
    if table.separator == WHITESPACE:
        candidates += [re.split(r"\s{2,}|\t", lines[row.line - 1].strip()) for row in above[-1:]]
    header = next((cells for cells in candidates if _names_columns(cells, numeric, width, table.separator)), [])
    notes = "\n".join([*(text for _, text in comments), *(lines[row.line - 1] for row in above)])
    header = header or _listed_names(notes, width)
    rows = rows[:HEAD_ROWS]
    sampled = (row.cell(index).text for row in rows[: max(10, 5000 // width)] for index in numeric)
    header = header + [""] * (max(width, numeric[-1] + 1) - len(header))
    mark = decimal_mark(sampled, table.separator)
    return TextHead(path, encoding, decoder, table.separator, mark, notes, header, units, first_line, rows, numeric)


def _table(path: Path, lines: Sequence[str]) -> TextTable:
    table = table_from(path, lines)
    if table.separator != ",":
        return table
    # One column with decimal commas looks like two of whole numbers, until a row or its header has one cell.
    numbers = [row for row in table.rows if is_number(row.cells[0])]
    single = all(re.fullmatch(r"\s*[-+−]?\d+(,\d+)?\s*", lines[row.line - 1]) for row in numbers)
    if single and numbers and any(len(row.cells) == 1 for row in table.rows):
        return table_from(path, lines, separator=WHITESPACE)
    return table


def _numeric_columns(rows: Sequence[TextRow]) -> list[int]:
    """The columns that hold numbers, judged on the last rows since those are never titles."""
    width = max((len(row.cells) for row in rows), default=1)
    last = rows[len(rows) // 2 :][-max(10, 5000 // width) :]
    numbers = Counter(index for row in last for index, text in enumerate(row.cells) if is_number(text))
    words = Counter(index for row in last for index, text in enumerate(row.cells) if text.lower() not in MISSING)
    return sorted(index for index, count in numbers.items() if count > max(words[index] / 5, len(last) / 10))


def _holds_samples(row: TextRow, numeric: Sequence[int]) -> bool:
    # The first few columns tell, and a wide table would take seconds.
    texts = [row.cell(index).text for index in numeric[:24]]
    numbers, absent = sum(map(is_number, texts)), sum(text.lower() in MISSING - {"", "-"} for text in texts)
    return numbers + absent > len(texts) / 2


def _holds_marks(table: TextTable, above: Sequence[TextRow]) -> bool:
    names = [*(row.cells for row in above), *(split_cells(text, table.separator) for _, text in table.comments)]
    return any(sum(bool(_MARK_COLUMNS.fullmatch(name_key(cell))) for cell in cells) > 1 for cells in names)


def _numbers_columns(row: TextRow) -> bool:
    """Whether the row is a header of 0, 1, 2, ..., as pandas writes for columns without names."""
    cells = row.cells[1:] if not row.cells[0] else row.cells
    return len(cells) > 1 and any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _without_placeholders(rows: list[TextRow]) -> list[TextRow]:
    """OpenBCI may begin with rows that are zero even where the others have a clock time."""
    zero = re.compile(r"0(\.0*)?|(1970-01-01|1969-12-31) .*|")
    first = next((n for n, row in enumerate(rows[:-1][:10]) if not all(map(zero.fullmatch, row.cells))), 0)
    return rows[first:] if any(":" in cell for cell in rows[first].cells) else rows


def _listed_names(notes: str, width: int) -> list[str]:
    """The columns' names where a line above the table lists them all, as in Emotiv's `labels:COUNTER AF3 F7`."""
    for match in _NAME_LIST.finditer(notes):
        for names in (re.split(r"[,;]", match[1])[0].split(), re.findall(r"[^\s,;]+", match[1])):
            if len(names) == width and not any(":" in name for name in names):
                return names
    return []


def _holds_units(row: TextRow) -> bool:
    cells = [cell for cell in row.cells if cell]
    return sum(bool(microvolts_per(cell) or _OTHER_UNIT.fullmatch(cell)) for cell in cells) >= len(cells) / 2


def _names_columns(cells: Sequence[str], numeric: Sequence[int], width: int, separator: str) -> bool:
    fits = len(cells) == width if separator == WHITESPACE else len(cells) > numeric[-1]
    is_setting = any(re.search(r"=|: |^labels:", cell) for cell in cells)
    return fits and not is_setting and sum(bool(cells[index]) for index in numeric) >= len(numeric) / 2


@dataclass(frozen=True)
class SampleColumns:
    signals: tuple[int, ...]
    labels: tuple[str, ...]
    """A label for each signal; empty where the file gives none."""
    units: tuple[str, ...]
    time: int | None = None
    seconds_per_tick: float = 1.0
    local_time: int | None = None
    """The column with a time of day beside a Unix time, which tells the zone."""
    events: tuple[int, ...] = ()
    sfreq: float | None = None
    device: str = ""
    once_signals: tuple[int, ...] = ()
    """Clocks and markers that the first release took for signals. A remembered answer has names for them too."""


def find_columns(head: TextHead, names: Sequence[str] | None, *, finds_clock: bool = True) -> SampleColumns:
    """What each column holds. `names` are the user's, either for the signals or for every column.

    Without `finds_clock`, a column of Unix time that has no name is not used.
    """
    columns = _openbci(head) or _mind_monitor(head) or _emotiv(head) or _brainflow(head) or _by_names(head, head.header)
    if names is not None and len(names) == len(head.header):
        named = _by_names(head, names)
        units = (MICROVOLT,) * len(named.signals) if columns.device else named.units
        # A device's own clock stays in use, and its events beside those that the user names.
        events = tuple(sorted({*columns.events, *named.events} - set(named.signals)))
        known = replace(columns, events=events) if columns.device else named
        columns = replace(known, signals=named.signals, labels=named.labels, units=units)
    elif names is not None:
        formerly = sorted((*columns.signals, *columns.once_signals))
        if len(names) == len(formerly):
            names = [name for index, name in zip(formerly, names, strict=True) if index in columns.signals]
        if len(names) != len(columns.signals):
            raise FileError(
                head.path,
                f"{len(names)} channel names were given (--channels), "
                f"but it has {len(columns.signals)} signals in {len(head.header)} columns",
            )
        kept = [entry for entry in zip(columns.signals, names, columns.units, strict=True) if entry[1] != LEFT_OUT]
        signals, labels, units = zip(*kept, strict=True) if kept else ((), (), ())
        columns = replace(columns, signals=signals, labels=labels, units=units)
    is_named = names is not None and len(names) == len(head.header) and _by_names(head, names).time is not None
    if not (finds_clock or is_named) and columns.time in columns.once_signals:
        columns = replace(columns, time=None)
    if not columns.signals:
        raise FileError(head.path, "not a recording: none of its columns holds samples")
    return replace(columns, sfreq=_stated_rate(head.notes))


def _by_names(head: TextHead, names: Sequence[str]) -> SampleColumns:
    keys = [name_key(name) for name in names]
    kept = [index for index, name in enumerate(names) if name != LEFT_OUT]
    clocks = [index for index in kept if _TIME.fullmatch(keys[index]) and _holds_times(head, index)]
    clocks += [index for index in kept if index not in head.numeric and _holds_times(head, index)]
    counters = [index for index in kept if _COUNTER.fullmatch(keys[index])]
    if not names[0] and (step := _steady_step(head)):
        (counters if step == 1 else clocks).append(0)
    stamps = [index for index in kept if not names[index] and index not in clocks and _holds_unix_time(head, index)]
    clocks += stamps
    events = [index for index in kept if _EVENTS.fullmatch(keys[index])]
    # A channel that is empty at first may begin later.
    numeric = [index for index in kept if index in head.numeric or (names[index] and not head.column(index))]
    signals = tuple(index for index in numeric if index not in (*clocks, *counters, *events))
    is_muse = {name_key(name) for name in head.header} >= _MUSE_ELECTRODES and len(signals) < 9
    common_unit = _stated_unit(head.notes) or (MICROVOLT if is_muse else "")
    time = next((index for index in clocks if index in head.numeric), next(iter(clocks), None))
    time_unit = "" if time is None else _column_unit(head, time)
    tick = time is not None and _TIME.fullmatch(f"time{time_unit}" if time_unit else keys[time])
    return SampleColumns(
        signals,
        tuple(names[index] for index in signals),
        tuple(_column_unit(head, index) or common_unit for index in signals),
        time,
        _SECONDS_PER.get(tick["unit"], 1.0) if tick else 1.0,
        next((index for index in clocks if index not in head.numeric and index != time), None),
        tuple(events),
        device=MUSE if is_muse else "",
        once_signals=tuple(stamps),
    )


def _mind_monitor(head: TextHead) -> SampleColumns | None:
    keys = [name_key(name) for name in head.header]
    if not {"timestamp", "deltatp9"} <= set(keys) and not {"timestamp", "rawtp9"} <= set(keys):
        return None
    signals = tuple(index for index, key in enumerate(keys) if key.startswith("raw"))
    if not signals:
        raise FileError(head.path, "is a Mind Monitor file of band powers only; record again with RAW EEG included")
    labels = tuple(head.header[index] for index in signals)
    events = tuple(index for index, key in enumerate(keys) if key == "elements")
    units = (MICROVOLT,) * len(signals)
    return SampleColumns(signals, labels, units, keys.index("timestamp"), events=events, device=MIND_MONITOR)


def _emotiv(head: TextHead) -> SampleColumns | None:
    """EmotivPRO and TestBench. Their electrodes are in µV, and are followed by contact quality, motion and more."""
    keys = [name_key(name) for name in head.header]
    if "eegcounter" not in keys and not re.search(r"units: ?emotiv|headset type:", head.notes, re.I):
        return None
    columns = _by_names(head, head.header)
    markers = tuple(
        index for index in columns.signals if re.fullmatch(r"marker(index|type|valueint)|counter", keys[index])
    )
    signals = tuple(index for index in columns.signals if index not in markers)
    labels = tuple(head.header[index] for index in signals)
    return replace(
        columns,
        signals=signals,
        labels=labels,
        units=tuple(MICROVOLT if read_label(label)[1] else "" for label in labels),
        events=(*columns.events, *(index for index in markers if keys[index] == "markervalueint")),
        device=EMOTIV,
        once_signals=markers,
    )


def _brainflow(head: TextHead) -> SampleColumns | None:
    """BrainFlow writes no header: a packet counter, signals in µV, Unix seconds, and perhaps a marker, between tabs."""
    if any(head.header) or head.notes or head.separator != "\t" or _steady_step(head) != 1:
        return None
    columns = _by_names(head, head.header)
    if columns.time is None or columns.time < len(head.header) - 2 or not _holds_unix_time(head, columns.time, [1.0]):
        return None
    return replace(columns, units=(MICROVOLT,) * len(columns.signals), device=BRAINFLOW)


def _openbci(head: TextHead) -> SampleColumns | None:
    keys = [name_key(name) for name in head.header]
    signals = tuple(index for index, key in enumerate(keys) if re.fullmatch(r"e[xe]gchannel\d+", key))
    if signals and ("openbci" in head.notes.lower() or "sampleindex" in keys):
        labels = tuple(head.header[index] for index in signals)
        return replace(
            _by_names(head, head.header),
            signals=signals, labels=labels, units=(MICROVOLT,) * len(signals), device=OPENBCI,
        )  # fmt: skip
    if not re.search(r"OpenBCI Raw E[EX]G", head.notes, re.I):
        return None
    # Before version 5 there is no header: a counter, the EEG, up to three accelerations, and then any times.
    clock = next((n for n in range(len(keys)) if n not in head.numeric and _holds_times(head, n)), None)
    values = [index for index in head.numeric[1:] if clock is None or index < clock]
    stated = re.search(r"Number of channels\W+(\d{1,4})", head.notes, re.I)
    count = int(stated[1]) if stated else next((n for n in (16, 8, 4) if n <= len(values)), len(values))
    signals = tuple(values[:count])
    labels = tuple(f"EXG Channel {number}" for number in range(len(signals)))
    beside = [] if clock is None else [clock + 1, clock - 1]
    unix = next((n for n in beside if n in head.numeric and (n == beside[0] or _holds_unix_time(head, n))), None)
    time, local_time = (clock, None) if unix is None else (unix, clock)
    return SampleColumns(signals, labels, (MICROVOLT,) * len(signals), time, local_time=local_time, device=OPENBCI)


def _holds_times(head: TextHead, index: int) -> bool:
    cells = head.column(index)[:9]
    times = sum(clock_seconds(text) is not None or bool(possible_moments(text)) for text in cells)
    return index in head.numeric or times > len(cells) / 2


def _holds_unix_time(head: TextHead, index: int, ticks_s: Sequence[float] = TICKS_S) -> bool:
    texts = head.column(index)
    if len(texts) < 2 or len(texts[0]) < 9 or not all(map(is_number, texts)):
        return False
    values = [read_number(head.path, Cell(0, text), head.decimal_mark or ".") for text in texts]
    span = values[-1] - values[0]
    is_rising = sum(later < earlier for earlier, later in pairwise(values)) < len(values) / 10
    return is_rising and any(UNIX_S[0] < values[0] * tick < UNIX_S[1] and 0 < span * tick < 3600 for tick in ticks_s)


def _steady_step(head: TextHead) -> float | None:
    """The step by which the first column rises, when it is a clock or a counter rather than a signal."""
    texts = head.column(0)
    if len(head.numeric) < 2 or len(texts) < 16 or not all(map(is_number, texts)):
        return None
    values = [read_number(head.path, Cell(0, text), head.decimal_mark or ".") for text in texts]
    steps = sorted(later - earlier for earlier, later in pairwise(values))
    # A packet counter starts again now and then.
    low, middle, high = steps[len(steps) // 20], steps[len(steps) // 2], steps[-1 - len(steps) // 20]
    return middle if low > 0 and high <= 2.01 * low and (steps[0] > 0 or middle == 1) else None


def _column_unit(head: TextHead, index: int) -> str:
    match = _UNIT_IN_NAME.fullmatch(unicodedata.normalize("NFKC", head.header[index][:200]))
    if match and microvolts_per(match[1] or match[2]):
        return match[1] or match[2]
    return "".join(head.units[index : index + 1]).strip("[]()-")


def _stated_unit(notes: str) -> str:
    """The unit that the notes state; empty unless they give exactly one."""
    units = [unit for run in _UNITS.findall(notes) for unit in re.findall(r"\w+", run)]
    return units[0] if len(set(map(microvolts_per, units))) == 1 else ""


def _stated_rate(notes: str) -> float | None:
    """The rate that the notes state; None unless they give exactly one."""
    rates = {_rate_hz(number, bool(kilo)) for number, kilo in _RATE.findall(notes)}
    return rates.pop() if len(rates) == 1 and MIN_TEXT_SFREQ <= min(rates) <= MAX_SFREQ else None


def _rate_hz(number: str, is_kilo: bool) -> float:
    """A written rate in Hz. No EEG is sampled at 1.024 Hz, so there the point or comma groups thousands."""
    rate = float(re.sub(r"[\s'’]", "", number).replace(",", "."))
    is_grouped = rate < MIN_TEXT_SFREQ and re.fullmatch(r"[1-9]\d?[.,]\d{3}", number)
    return round(rate * 1000, 6) if is_kilo or is_grouped else rate
