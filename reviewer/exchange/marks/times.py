"""From the times that people write to seconds on the recording's clock."""

import math
import re
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from reviewer.clock import since_midnight_s
from reviewer.errors import FileError
from reviewer.exchange.marks.columns import CLOCK, ELAPSED, MINUTES_SECONDS, TimeColumn
from reviewer.exchange.marks.mne_annotations import EPOCH
from reviewer.recording.recording import Recording
from reviewer.text.table import Cell
from reviewer.text.values import clock_seconds, date_order, is_number, possible_moments, read_moment, read_number

DAY_S = 86400.0
SAME_STAY = timedelta(days=30)
"""Starts further apart than this are not on one clock: one was made up, or moved to hide the date."""

_TWO_PARTS = re.compile(r"(\d{1,5}):([0-5]\d(?:[.,]\d+)?)")
_WITH_UNIT = re.compile(r"(.*\d)\s?(?:s|sec|secs|seconds?)\.?", re.I)
_SLACK_S = 1.0
"""A clock that shows whole seconds may put a mark this long before the first sample."""


def after_start_s(times_s: Sequence[float], start_s: float, duration_s: float) -> list[float] | None:
    """Times of day as seconds into a recording. None when even their order leaves the day of one open."""
    choices = []
    for time_s in times_s:
        first_s = (time_s - start_s + _SLACK_S) % DAY_S - _SLACK_S
        days = math.floor((duration_s - first_s) / DAY_S) + 1
        nearest_s = first_s if first_s - duration_s < DAY_S - first_s else first_s - DAY_S
        choices.append([first_s + day * DAY_S for day in range(days)] or [nearest_s])
    if all(len(options) == 1 for options in choices):
        return [options[0] for options in choices]
    earliest, latest = [-math.inf], [math.inf]
    for options, from_end in zip(choices, reversed(choices), strict=True):
        earliest.append(min((each for each in options if each >= earliest[-1]), default=math.inf))
        latest.append(max((each for each in from_end if each <= latest[-1]), default=-math.inf))
    return earliest[1:] if earliest[1:] == latest[:0:-1] else None


def until_s(first_s: float, second_s: float) -> float:
    """The seconds from one time of day to the next, also across midnight. Negative if the second is just before."""
    return (second_s - first_s + DAY_S / 8) % DAY_S - DAY_S / 8


def moved_notice(shift_s: float) -> str:
    side = "after" if shift_s > 0 else "before"
    notice = f"This file starts {abs(shift_s):.1f} s {side} the recording; its marks were placed by the clock."
    return notice if abs(shift_s) >= 1 else ""


class TimeReader:
    """Reads the time columns of one table."""

    def __init__(self, path: Path, recording: Recording, mark: str | None, cells: Sequence[Cell]) -> None:
        self._path, self._recording, self._mark = path, recording, mark
        self._order = date_order((cell.text for cell in cells), recording.start)
        self._reading = ""
        self.notices: list[str] = []

    def onsets_s(self, cells: Sequence[Cell], column: TimeColumn) -> list[float]:
        clocks = [cell for cell in cells if _is_clock(cell.text)]
        from_clock = dict(zip(clocks, self._clocks_s(clocks, column.reading), strict=True))
        return [from_clock[cell] if cell in from_clock else self._number_or_date_s(cell, column) for cell in cells]

    def end_s(self, cell: Cell, column: TimeColumn, onset_s: float) -> float:
        start = self._recording.start
        if not _is_clock(cell.text):
            return self._number_or_date_s(cell, column)
        if self._reading in (ELAPSED, MINUTES_SECONDS) or start is None:
            return self._elapsed_s(cell, self._reading)
        return onset_s + until_s(since_midnight_s(start) + onset_s, self._elapsed_s(cell, CLOCK))

    def length_s(self, cell: Cell, column: TimeColumn) -> float:
        if _is_clock(cell.text):
            return self._elapsed_s(cell, ELAPSED if column.reading == ELAPSED else MINUTES_SECONDS)
        return self._number_s(cell, column)

    def _number_s(self, cell: Cell, column: TimeColumn) -> float:
        if match := _WITH_UNIT.fullmatch(cell.text):
            return read_number(self._path, Cell(cell.line, match[1]), self._mark)
        value = read_number(self._path, cell, self._mark)
        if column.unit_s:
            return value * column.unit_s
        rates = {channel.sfreq for channel in self._recording.channels}
        if len(rates) > 1 or self._recording.gaps:
            raise FileError(self._path, "counts samples, but the recording has gaps or several rates; give seconds")
        return value / rates.pop()

    def _number_or_date_s(self, cell: Cell, column: TimeColumn) -> float:
        if is_number(cell.text) or not possible_moments(cell.text):
            return self._number_s(cell, column)
        moment, start = read_moment(self._path, cell, self._order), self._recording.start
        if timedelta(0) <= moment - EPOCH < timedelta(days=366) and (start is None or start.year != EPOCH.year):
            start = EPOCH
        if start is None:
            raise FileError(self._path, f"line {cell.line} has a date, but the recording has none; give seconds")
        return (moment - start).total_seconds()

    def _elapsed_s(self, cell: Cell, reading: str) -> float:
        if reading == MINUTES_SECONDS and (match := _TWO_PARTS.fullmatch(cell.text)):
            return int(match[1]) * 60 + float(match[2].replace(",", "."))
        seconds = clock_seconds(cell.text)
        if seconds is None:
            raise FileError(self._path, f"line {cell.line}: '{cell.text}' is not a time in hours and minutes")
        return seconds

    def _clocks_s(self, cells: Sequence[Cell], stated: str) -> list[float]:
        """Reads cells like `1:02:03` as times of day or elapsed times: as the header says, or whichever fits more."""
        if not cells:
            return []
        start, duration_s = self._recording.start, self._recording.duration_s
        if any(re.search("[ap]", cell.text, re.I) for cell in cells):
            stated = CLOCK
        if stated == CLOCK and start is None:
            raise FileError(self._path, "gives times of day, but the recording's start is unknown; give seconds")
        readings: dict[str, list[float] | None] = {}
        if all(clock_seconds(cell.text) is not None for cell in cells):
            plain_s = [self._elapsed_s(cell, ELAPSED) for cell in cells]
            if start and stated in ("", CLOCK):
                readings[CLOCK] = after_start_s(plain_s, since_midnight_s(start), duration_s)
            if stated in ("", ELAPSED):
                readings[ELAPSED] = plain_s
        if not readings or (stated != CLOCK and any(_TWO_PARTS.fullmatch(cell.text) for cell in cells)):
            readings[MINUTES_SECONDS] = [self._elapsed_s(cell, MINUTES_SECONDS) for cell in cells]

        fits = {
            name: len(cells) if times_s is None else sum(-_SLACK_S <= time_s <= duration_s for time_s in times_s)
            for name, times_s in readings.items()
        }
        self._reading = max(fits, key=fits.__getitem__)
        chosen = readings[self._reading]
        example = f"line {cells[0].line}: '{cells[0].text}'"
        if chosen is None:
            raise FileError(self._path, "gives times of day that occur more than once in this recording; add dates")
        rivals = [name for name in fits if 0 < fits[name] == fits[self._reading] and readings[name] != chosen]
        if MINUTES_SECONDS in rivals:
            raise FileError(self._path, f"{example} could be hours and minutes, or minutes and seconds; write h:mm:ss")
        if rivals:
            self.notices.append(
                f"Times such as {cells[0].text} were read as times of day. "
                "If they count from the recording's start, name the column 'elapsed onset'."
            )
        elif self._reading != CLOCK and CLOCK in readings:
            self.notices.append(f"Times such as {cells[0].text} fit only as elapsed time, and were read so.")
        return chosen


def _is_clock(text: str) -> bool:
    return not is_number(text) and (clock_seconds(text) is not None or _TWO_PARTS.fullmatch(text) is not None)
