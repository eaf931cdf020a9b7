"""Reads the columns of times in a table of marks, and gives each row its span on the recording's clock."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from functools import partial

from reviewer.clock import NO_DATE, since_midnight_s
from reviewer.errors import ReviewerError
from reviewer.exchange.marks.choices import DATES, DECIMAL, Choices, Topic
from reviewer.exchange.marks.columns import Columns
from reviewer.exchange.marks.headers import (
    CLOCK,
    DATE,
    DAY,
    DURATION,
    ELAPSED,
    END,
    MINUTES_SECONDS,
    SAMPLES,
    ZONE,
    time_name,
    unit_named,
)
from reviewer.exchange.marks.layouts import LUNA, MNE, MarkTable, filled_down, is_clock, text_in, weekday_of
from reviewer.exchange.marks.mne_annotations import EPOCH
from reviewer.exchange.marks.reshaping import DAY_PREFIX
from reviewer.exchange.marks.times import (
    DAY_S,
    TWELVE_HOURS,
    after_start_s,
    choose_clock,
    elapsed_s,
    in_half_near,
    middle_of_day_s,
    on_numbered_days_s,
    until_s,
)
from reviewer.exchange.marks.units import (
    BY_CLOCK,
    DAYS,
    HHMM,
    SAMPLES_FROM_1,
    choose_duration_unit,
    choose_unit,
    days_as_seconds,
    seconds_in,
    spelled_out,
)
from reviewer.exchange.marks.zones import offset_at_start, offset_named, with_offset
from reviewer.recording.moments import clock_length_s
from reviewer.recording.recording import Recording
from reviewer.spans import Span
from reviewer.text.table import Cell, TextRow
from reviewer.text.values import (
    clock_seconds,
    date_order,
    decimal_mark,
    is_number,
    possible_moments,
    read_moment,
    read_number,
    split_offset,
)

_WITH_UNIT = re.compile(r"([-+]?[\d.,]+(?:e[-+]?\d+)?)\s?([^\W\d_]+)\.?\s*", re.I)
_TIMEDELTA = re.compile(r"(\d{1,3}) days?,? (\d\d?)(:\d\d:[\d.]+)")
"""As pandas writes an elapsed time."""
_DAY_NUMBER = re.compile(r"[^\W\d_]*\.? ?(\d{1,3})(?:[.,]0+)?\.?")
_ORDERS = {"dmy": "Day, month, year", "mdy": "Month, day, year"}


class Timing:
    """The spans of a table's rows, and what their times turned out to count."""

    def __init__(
        self, table: MarkTable, columns: Columns, rows: Sequence[TextRow], recording: Recording, choices: Choices
    ) -> None:
        self._table, self._columns, self._rows = table, columns, rows
        self._recording, self._choices = recording, choices
        self._name = time_name(table.keys[columns.onset])
        self._unit = self._clock = ""
        self._order: str | None = None
        self._offset = timedelta()
        self._lacks_halves = False
        self.notices: list[str] = []

        onsets, ends, durations = (self._cells(place) for place in map(columns.place, ("onset", END, DURATION)))
        self._mark = self._decimal_mark([cell for cell in (*onsets, *ends, *durations) if is_number(cell.text)])
        for number, (onset, end) in enumerate(zip(onsets, ends, strict=True)):
            # Luna writes a duration as `+8` where the end belongs.
            if end.text.startswith("+") and not onset.text.startswith("+"):
                ends[number], durations[number] = Cell(end.line, ""), Cell(end.line, end.text[1:])
        onsets, ends = self._with_unit_chosen(onsets, ends)
        onsets, days = self._with_days(onsets)
        ends = [Cell(line, DAY_PREFIX.sub("", text, 1)) for line, text in ends]
        onsets, ends = _with_halves_shared(onsets, ends)
        self._settle_dates([*onsets, *ends])
        onsets_s = self._onsets_s(onsets, days)
        self._duration_unit = self._unit_of_durations(
            [each for each, end in zip(durations, ends, strict=True) if not end.text]
        )
        self.spans = [self._span(*each) for each in zip(onsets_s, onsets, ends, durations, strict=True)]
        self.is_elapsed = self._clock in (ELAPSED, MINUTES_SECONDS) or self._unit not in ("", *BY_CLOCK)
        """Whether the times count from the start of a file, rather than by a clock."""
        self.counts_samples = self._unit in (SAMPLES, SAMPLES_FROM_1)

    def _cells(self, place: int | None) -> list[Cell]:
        cells = [Cell(row.line, with_offset(text_in(row, place))) for row in self._rows]
        for number, (line, text) in enumerate(cells):
            if match := _TIMEDELTA.fullmatch(text):
                cells[number] = Cell(line, f"{int(match[1]) * 24 + int(match[2])}{match[3]}")
                self._name = self._name._replace(clock=ELAPSED) if place == self._columns.onset else self._name
        if self._table.format == LUNA:
            # `0+` marks an elapsed time, and `...` an end that is not given.
            self._name = self._name._replace(clock=ELAPSED) if any("0+" in each.text for each in cells) else self._name
            return [Cell(line, text.removeprefix("0+").removeprefix("...")) for line, text in cells]
        return cells

    def _decimal_mark(self, numbers: Sequence[Cell]) -> str | None:
        if mark := decimal_mark((cell.text for cell in numbers), self._table.separator):
            return mark
        for cell in numbers:
            low, high = sorted(read_number(self._table.path, cell, mark) for mark in ".,")
            if low != high:
                question = f"line {cell.line}: '{cell.text}' could mean {low:g} or {high:g}"
                options = {"point": "A point, as in 1.5", "comma": "A comma, as in 1,5"}
                chosen = self._choices.settle(Topic(DECIMAL), "Decimal mark", options, None, question, lasting=True)
                return "." if chosen == "point" else ","
        return None

    def _number(self, cell: Cell) -> float:
        return read_number(self._table.path, cell, self._mark)

    def _with_unit_chosen(self, onsets: list[Cell], ends: list[Cell]) -> tuple[list[Cell], list[Cell]]:
        """Settles the unit of onsets that are numbers. Those that stand for a time of day or a date are spelled out."""
        if not onsets or not all(is_number(cell.text) for cell in onsets):
            return onsets, ends
        values = list(map(self._number, onsets))
        lengths = [self._number(end) - value for value, end in zip(values, ends, strict=True) if is_number(end.text)]
        texts = [cell.text for cell in onsets]
        self._unit = choose_unit(
            self._table, self._columns.onset, self._name, texts, values, lengths, self._recording, self._choices
        )
        if self._unit not in BY_CLOCK:
            return onsets, ends
        if self._unit == HHMM:
            self._name = self._name._replace(clock=CLOCK)

        def spelled(cell: Cell) -> Cell:
            is_numeric = is_number(cell.text)
            return Cell(cell.line, spelled_out(self._number(cell), cell.text, self._unit)) if is_numeric else cell

        return list(map(spelled, onsets)), list(map(spelled, ends))

    def _with_days(self, onsets: list[Cell]) -> tuple[list[Cell], dict[int, int]]:
        """The onsets with their dates and zones; and by line, the number of the day or the days past the date."""
        dates, days, zones = (filled_down(self._rows, self._columns.place(role)) for role in (DATE, DAY, ZONE))
        dated: list[Cell] = []
        numbers, last_s, midnights = {}, 0.0, 0
        for row, (line, text), date, day, zone in zip(self._rows, onsets, dates, days, zones, strict=True):
            if prefix := DAY_PREFIX.match(text):
                day, text = prefix[1], text[prefix.end() :]
            time, offset = split_offset(text)
            if zone:
                meant = possible_moments(f"{date} {text}") or possible_moments(text)
                zone = offset_named(zone, min(meant.values(), key=self._distance, default=None))
            suffix = "" if offset is not None else zone or "Z" * (self._name.is_utc or self._table.is_in_utc)
            if suffix and not is_number(text) and split_offset(f"0:00 {suffix}")[1] is None:
                raise ReviewerError(
                    f"line {line}: '{suffix[:40]}' is no offset such as +01:00; or give --column NAME=ignore"
                )
            time_s = None if is_number(time) or self._name.clock not in ("", CLOCK) else clock_seconds(time)
            if time_s is not None:
                # A day that is given once for several rows ends when their times pass midnight.
                is_given = prefix or any(text_in(row, self._columns.place(role)) for role in (DATE, DAY))
                midnights = 0 if is_given else midnights + (time_s < last_s - DAY_S / 2)
                last_s = time_s
                date = self._date_of(date or day, time_s, is_needed=bool(suffix) or offset is not None)
                if date:
                    # A spreadsheet's night may go on as 24:05:00.
                    later, hour = divmod(int(hours[0]), 24) if (hours := re.match(r"\d+(?=:)", text)) else (0, 0)
                    text = f"{date} {hour}:{text.partition(':')[2]}" if later else f"{date} {text}"
                    numbers[line] = midnights + later
                elif number := _DAY_NUMBER.fullmatch(day):
                    numbers[line] = int(number[1]) + midnights
                elif day or dates[len(dated)]:
                    raise ReviewerError(
                        f"line {line}: '{(day or dates[len(dated)])[:40]}' is no date and no number of a day; "
                        "to choose the rows by it, give --column NAME=recording"
                    )
            dated.append(Cell(line, f"{text} {suffix}" if suffix and possible_moments(text) else text))
        return dated, numbers

    def _distance(self, moment: datetime) -> timedelta:
        return abs(moment - (self._recording.start or moment))

    def _date_of(self, text: str, time_s: float, *, is_needed: bool) -> str:
        """A row's date as text. A weekday, or a time in a stated zone, is taken on the day nearest the recording."""
        if moments := possible_moments(text):
            # Another time than the row's own may be when its night began.
            own_s = since_midnight_s(next(iter(moments.values())))
            return text if own_s and abs(own_s - time_s) >= 60 else re.sub(r"[T ]+\d\d?:[\d:.]+( ?[AP]M)?$", "", text)
        if re.fullmatch(r"\d{5}([.,]0+)?", text):
            return spelled_out(float(text[:5]), "", DAYS)[:10]
        start, weekday = self._recording.start, weekday_of(text)
        # A date without a year is in the year that puts it nearest.
        for year in (start.year, start.year + 1, start.year - 1) if start and text else ():
            dated = text.rstrip(".") + next((mark for mark in "./-" if mark in text), " ") + str(year)
            if start and any(abs(moment - start).days < 183 for moment in possible_moments(dated).values()):
                return dated
        if start is None or start.date() == NO_DATE or not (weekday is not None or (is_needed and not text)):
            return ""
        if self._recording.duration_s > (DAY_S / 2 if weekday is None else 6 * DAY_S):
            raise ReviewerError("does not say on which of the recording's days its times lie; add a column of dates")
        middle = start + timedelta(seconds=self._recording.duration_s / 2)
        if weekday is not None:
            days = (weekday - middle.weekday() + 3) % 7 - 3
        else:
            days = round((since_midnight_s(middle) - time_s) / DAY_S)
        return str(middle.date() + timedelta(days=days))

    def _settle_dates(self, cells: Sequence[Cell]) -> None:
        """Settles the order of day and month, and the recording's offset from UTC, where they matter."""
        dated = [cell for cell in cells if _is_dated(cell.text)]
        self._order = date_order((cell.text for cell in dated), self._recording.start)
        meanings = ((cell, possible_moments(cell.text)) for cell in dated if self._order is None)
        if doubtful := next(((cell, each) for cell, each in meanings if len(set(each.values())) > 1), None):
            cell, moments = doubtful
            question = f"line {cell.line}: '{cell.text}' could mean {moments['dmy']:%d %B} or {moments['mdy']:%d %B}"
            self._order = self._choices.settle(Topic(DATES), "Dates", _ORDERS, None, question, lasting=True)
        zoned = [moment for moment in map(self._moment, dated) if moment.tzinfo]
        if zoned and self._recording.start:
            self._offset = offset_at_start(zoned, self._recording.start, self._recording, self._choices)

    def _moment(self, cell: Cell) -> datetime:
        moment, offset = read_moment(self._table.path, cell, self._order), split_offset(cell.text)[1]
        # MNE calls every clock UTC, whatever zone it was in.
        return moment if offset is None or self._table.format == MNE else moment.replace(tzinfo=timezone(offset))

    def _onsets_s(self, cells: Sequence[Cell], days: dict[int, int]) -> list[float]:
        clocks = [cell for cell in cells if is_clock(cell.text)]
        times_s: list[float] = []
        if clocks:
            is_numbered = any(cell.line in days for cell in clocks)
            stated = CLOCK if is_numbered else self._name.clock
            self._clock, self.notices = choose_clock(clocks, stated, self._recording, self._choices)
            meant = clocks
            if self._clock == TWELVE_HOURS:
                self._clock, self._lacks_halves = CLOCK, True
                meant = [Cell(line, in_half_near(text, middle_of_day_s(self._recording))) for line, text in clocks]
            times_s = [elapsed_s(cell, self._clock) for cell in meant]
            if self._clock == CLOCK and is_numbered:
                if missing := next((cell for cell in clocks if cell.line not in days), None):
                    raise ReviewerError(f"line {missing.line} has no day, though others have")
                numbers = [days[cell.line] for cell in clocks]
                times_s = on_numbered_days_s(times_s, numbers, self._table.first_date, self._recording, self._choices)
            elif self._clock == CLOCK:
                start_s = since_midnight_s(self._recording.start)
                times_s = after_start_s(times_s, start_s, clock_length_s(self._recording), self._choices)
        from_clock = dict(zip(clocks, times_s, strict=True))
        return [
            from_clock[cell] if cell in from_clock else self._point_s(cell, "") + days.get(cell.line, 0) * DAY_S
            for cell in cells
        ]

    def _point_s(self, cell: Cell, unit: str) -> float:
        """A number or a date. `unit` is the column's own, if it states one."""
        if not _is_dated(cell.text):
            unit = unit or self._unit or self._name.unit
            if unit == SAMPLES and self._unit == SAMPLES_FROM_1:
                unit = SAMPLES_FROM_1
            first_s = seconds_in(unit, self._recording) if unit == SAMPLES_FROM_1 else 0.0
            return self._length_s(cell, unit) - first_s
        moment, start = self._moment(cell), self._recording.start
        local = moment.replace(tzinfo=None)
        if timedelta(0) <= local - EPOCH < timedelta(days=366) and (start is None or start.year != EPOCH.year):
            return (local - EPOCH).total_seconds()
        if start is None:
            raise ReviewerError(f"line {cell.line} has a date, but the recording has none; give seconds")
        return (moment - start.replace(tzinfo=timezone(self._offset) if moment.tzinfo else None)).total_seconds()

    def _length_s(self, cell: Cell, unit: str) -> float:
        parts = _WITH_UNIT.findall(cell.text) if len(cell.text) < 80 and not is_number(cell.text) else []
        if parts and not _WITH_UNIT.sub("", cell.text) and all(unit_named(name) for _, name in parts):
            return sum(self._length_s(Cell(cell.line, number), unit_named(name)) for number, name in parts)
        if unit == DAYS:
            return days_as_seconds(self._number(cell), cell.text)
        return self._number(cell) * (seconds_in(unit, self._recording) if unit else 1.0)

    def _name_of(self, role: str) -> tuple[str, str]:
        place = self._columns.place(role)
        return ("", "") if place is None else time_name(self._table.keys[place])[:2]

    def _unit_of_durations(self, cells: Sequence[Cell]) -> str:
        values = [self._number(cell) for cell in cells if is_number(cell.text)]
        if not any(values):
            return ""
        stated = self._name_of(DURATION)[0]
        return choose_duration_unit(stated, self._unit, values, self._table, self._recording, self._choices)

    def _span(self, onset_s: float, onset: Cell, end: Cell, duration: Cell) -> Span:
        stop_s = onset_s
        if end.text:
            stop_s = self._end_s(onset_s, onset, end)
        elif is_clock(duration.text):
            key = self._table.keys[self._columns.place(DURATION) or 0]
            has_hours = key.endswith("hhmm") or self._name_of(DURATION)[1] == ELAPSED
            stop_s += elapsed_s(duration, ELAPSED if has_hours else MINUTES_SECONDS)
        elif duration.text:
            stop_s += self._length_s(duration, self._duration_unit)
        if not 0 <= stop_s - onset_s < 1e12 or not abs(onset_s) < 1e12:
            problem = "ends before it starts" if stop_s < onset_s else "has an impossible time"
            raise ReviewerError(f"line {onset.line}: this mark {problem}")
        if not (self._recording.wall.changes and self._is_local(onset)):
            return Span(onset_s, stop_s)
        time_at = partial(self._recording.wall.only_time_s, what=f"line {onset.line}: this mark")
        start_s = time_at(onset_s)
        return Span(start_s, max(start_s, time_at(stop_s)) if self._is_local(end) else start_s + stop_s - onset_s)

    def _is_local(self, cell: Cell) -> bool:
        """Whether the time was read from the clock on the wall. MNE's times only add seconds to the start."""
        if not _is_dated(cell.text):
            return self._clock == CLOCK and is_clock(cell.text)
        moment = self._moment(cell)
        return not moment.tzinfo and moment.year != EPOCH.year and self._table.format != MNE

    def _end_s(self, onset_s: float, onset: Cell, end: Cell) -> float:
        time, offset = split_offset(end.text)
        if _is_dated(onset.text):
            # Measured from the onset as it is written, the end shares its zone unless it states another.
            began = self._moment(onset)
            if _is_dated(end.text) and not (ended := self._moment(end)).tzinfo:
                return onset_s + (ended - began.replace(tzinfo=None)).total_seconds()
            if is_clock(time):
                changed = offset - own if offset is not None and (own := began.utcoffset()) is not None else timedelta()
                end_s = elapsed_s(Cell(end.line, time), CLOCK) - changed.total_seconds()
                return onset_s + until_s(since_midnight_s(began), end_s)
        if not is_clock(end.text):
            return self._point_s(end, self._name_of(END)[0])
        if self._clock in (ELAPSED, MINUTES_SECONDS) or self._recording.start is None:
            return elapsed_s(end, self._clock)
        began_s = since_midnight_s(self._recording.start) + onset_s
        end = Cell(end.line, in_half_near(end.text, began_s)) if self._lacks_halves else end
        return onset_s + until_s(began_s, elapsed_s(end, CLOCK))


def _with_halves_shared(onsets: Sequence[Cell], ends: Sequence[Cell]) -> tuple[list[Cell], list[Cell]]:
    """With AM or PM for both edges of a row that says it once."""

    def beside(cell: Cell, other: Cell) -> Cell:
        clock = re.search(r"\d\d?:[\d:.,]+\s*[ap]\.?m\.?$", other.text[:80], re.I)
        other_s = clock_seconds(clock[0]) if clock else None
        return cell if other_s is None else Cell(cell.line, in_half_near(cell.text, other_s))

    return list(map(beside, onsets, ends)), list(map(beside, ends, onsets))


def _is_dated(text: str) -> bool:
    return not is_number(text) and not is_clock(text) and bool(possible_moments(text))
