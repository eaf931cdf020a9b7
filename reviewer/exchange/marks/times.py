"""From times of day and elapsed times, as people write them, to seconds on the recording's clock."""

import math
import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

from reviewer.clock import NO_DATE, since_midnight_s
from reviewer.errors import ReviewerError
from reviewer.exchange.marks.choices import DAY, TIMES, Choices, Topic
from reviewer.exchange.marks.headers import CLOCK, ELAPSED, MINUTES_SECONDS
from reviewer.exchange.marks.layouts import TWO_PARTS
from reviewer.recording.moments import clock_length_s
from reviewer.recording.recording import Recording
from reviewer.text.table import Cell
from reviewer.text.values import clock_seconds

DAY_S = 86400.0
SAME_STAY = timedelta(days=30)
"""Starts further apart than this are not on one clock: one was made up, or moved to hide the date."""
TWELVE_HOURS = "12-hour"
CLOCKS = {
    CLOCK: "Times of day",
    TWELVE_HOURS: "Times of day without AM or PM",
    ELAPSED: "Hours and minutes since the start",
    MINUTES_SECONDS: "Minutes and seconds since the start",
}
_SLACK_S = 1.0
"""A clock that shows whole seconds may put a mark this long before the first sample."""


def until_s(first_s: float, second_s: float) -> float:
    """The seconds from one time of day to the next, also across midnight. Negative if the second is just before."""
    return (second_s - first_s + DAY_S / 8) % DAY_S - DAY_S / 8


def moved_notice(shift_s: float) -> str:
    side = "after" if shift_s > 0 else "before"
    notice = f"This file starts {abs(shift_s):.1f} s {side} the recording; its marks were placed by the clock."
    return notice if abs(shift_s) >= 1 else ""


def count_inside(times_s: Sequence[float], recording: Recording) -> int:
    return sum(-_SLACK_S <= time_s <= recording.duration_s for time_s in times_s)


def _count_on_clock(readings_s: Sequence[float], recording: Recording) -> int:
    length_s = clock_length_s(recording)
    return sum(-_SLACK_S <= reading_s <= length_s for reading_s in readings_s)


def elapsed_s(cell: Cell, clock: str) -> float:
    """The seconds in a text such as `1:02:03`. `clock` says whether `1:02` is hours or minutes."""
    if clock == MINUTES_SECONDS and (match := TWO_PARTS.fullmatch(cell.text)):
        return int(match[1]) * 60 + float(match[2].replace(",", "."))
    seconds = clock_seconds(cell.text)
    if seconds is None:
        raise ReviewerError(f"line {cell.line}: '{cell.text}' is not a time in hours and minutes")
    return seconds


def has_half(text: str) -> bool:
    """Whether a time of day says AM or PM."""
    return bool(re.search("[ap]", text, re.I))


def in_half_near(text: str, near_s: float) -> str:
    """A time of day that could lack AM or PM, with the one that puts it nearest to another. Other text as it is."""
    time_s = None if has_half(text) else clock_seconds(text)
    if time_s is None or not 3600 <= time_s < 13 * 3600:
        return text
    is_morning = (time_s % (DAY_S / 2) - near_s + DAY_S / 4) % DAY_S < DAY_S / 2
    return f"{text} {'AM' if is_morning else 'PM'}"


def choose_clock(cells: Sequence[Cell], stated: str, recording: Recording, choices: Choices) -> tuple[str, list[str]]:
    """What cells like `1:02:03` count from, and any notice. `stated` is what the header says."""
    stated = CLOCK if any(has_half(cell.text) for cell in cells) else stated
    readings: dict[str, list[float]] = {}
    if all(clock_seconds(cell.text) is not None for cell in cells):
        plain_s = [elapsed_s(cell, ELAPSED) for cell in cells]
        if recording.start:
            start_s, length_s = since_midnight_s(recording.start), clock_length_s(recording)
            readings[CLOCK] = [_days_s(time_s, start_s, length_s)[0] for time_s in plain_s]
        readings[ELAPSED] = plain_s
    if not readings or any(TWO_PARTS.fullmatch(cell.text) for cell in cells):
        readings[MINUTES_SECONDS] = [elapsed_s(cell, MINUTES_SECONDS) for cell in cells]
    if stated == CLOCK and not recording.start:
        raise ReviewerError("gives times of day, but the recording's start is unknown; give seconds")

    allowed = [name for name in readings if stated in ("", name) or (stated, name) == (ELAPSED, MINUTES_SECONDS)]
    fits = {name: count_inside(readings[name], recording) for name in allowed or readings}
    fits |= {CLOCK: _count_on_clock(readings[CLOCK], recording)} if CLOCK in fits else {}
    # A list of times of day may well cover more than this recording. One of elapsed times may not.
    whole = [name for name in fits if fits[name] == len(cells)]
    best = max(fits, key=fits.__getitem__)
    proposed = whole[0] if whole else CLOCK if CLOCK in fits else best
    if whole:
        rivals = [name for name in fits if name in whole or (name == CLOCK and fits[name])]
    else:
        rivals = [name for name in fits if fits[name] > fits[proposed]]
    # No clock shows 2880:00:00, which is how a spreadsheet writes 120 as a time.
    if proposed == CLOCK and ELAPSED not in rivals and max(readings[ELAPSED]) >= 2 * DAY_S:
        rivals.append(ELAPSED)
    rivals = [name for name in rivals if readings[name] != readings[proposed]]
    if CLOCK in fits and (halves_s := _in_twelve_hours_s(cells, recording)):
        readings[TWELVE_HOURS] = halves_s
        rivals += [TWELVE_HOURS] * (_count_on_clock(halves_s, recording) > fits[CLOCK])
    question = ""
    # A spreadsheet shows a time that has decimals as 52:08.0, and saves it so.
    if not stated and all(re.fullmatch(r"[0-5]\d:\d\d[.,]\d", cell.text) for cell in cells):
        is_short = whole and recording.duration_s <= 3600
        question = "" if is_short else f"times such as '{cells[0].text}' may have lost their hours in a spreadsheet"
    if rivals:
        ways = ", or ".join(CLOCKS[name].lower() for name in (proposed, *rivals))
        question = f"times such as '{cells[0].text}' (line {cells[0].line}) could be {ways}"
    options = {name: CLOCKS[name] for name in readings}
    title = f"Times such as {cells[0].text}"
    # Another file's answer is only proposed, and only in doubt: a day's clock times would pass for elapsed ones.
    if (recalled := choices.recalled(Topic(TIMES))) in rivals:
        proposed = recalled
    clock = choices.settle(Topic(TIMES), title, options, proposed, question, lasting=True, recalls=False)
    is_inferred = clock != CLOCK and CLOCK in fits and not rivals and choices.answer(TIMES) is None
    return clock, [f"Times such as {cells[0].text} fit only as elapsed time, and were read so."] * is_inferred


def middle_of_day_s(recording: Recording) -> float:
    """The time of day at the recording's middle."""
    return since_midnight_s(recording.start) + clock_length_s(recording) / 2


def _in_twelve_hours_s(cells: Sequence[Cell], recording: Recording) -> list[float]:
    """The times if they are of a clock with twelve hours, which writes no zero in front. Else empty."""
    start_s, length_s = since_midnight_s(recording.start), clock_length_s(recording)
    texts = [in_half_near(cell.text, middle_of_day_s(recording)) for cell in cells]
    if length_s > DAY_S / 2 or any(
        text == cell.text or text[0] == "0" for text, cell in zip(texts, cells, strict=True)
    ):
        return []
    return [_days_s(clock_seconds(text) or 0.0, start_s, length_s)[0] for text in texts]


def after_start_s(times_s: Sequence[float], start_s: float, duration_s: float, choices: Choices) -> list[float]:
    """Times of day as seconds into a recording. Where it has them on several days, their order settles which."""
    possible = [_days_s(time_s, start_s, duration_s) for time_s in times_s]
    if all(len(each) == 1 for each in possible):
        return _of_one_pass([each[0] for each in possible], duration_s, choices)
    earliest, latest = _in_order(possible), [math.inf]
    for each in reversed(possible):
        latest.append(max((time_s for time_s in each if time_s <= latest[-1]), default=-math.inf))
    if earliest == latest[:0:-1]:
        return earliest
    orders = {
        f"{(start_s + first_s + 1e-6) // DAY_S + 1:.0f}": ordered
        for first_s in possible[0]
        if math.isfinite((ordered := _in_order([[first_s], *possible[1:]]))[-1])
    }
    question = "gives times of day that occur more than once in this recording"
    if not orders:
        raise ReviewerError(f"{question}, and out of order; add a column of dates or days")
    options = {day: f"The recording's day {day}; each later row as soon as it can be" for day in orders}
    return orders[choices.settle(Topic(DAY), "The first row is on", options, next(iter(orders)), question)]


def on_numbered_days_s(
    times_s: Sequence[float], days: Sequence[int], first_date: date | None, recording: Recording, choices: Choices
) -> list[float]:
    """Times of day on days that the list numbers, as seconds into the recording. `first_date` is that of its day 1."""
    start_s = since_midnight_s(recording.start)

    def placed(first: int) -> list[float]:
        return [(day - first) * DAY_S + time_s - start_s for day, time_s in zip(days, times_s, strict=True)]

    proposed = min(1, *days)
    question = "its days are numbered, and nothing says on which of them this recording starts"
    if first_date and recording.start and recording.start.date() != NO_DATE:
        if abs(recording.start.date() - first_date) < SAME_STAY:
            proposed, question = (recording.start.date() - first_date).days + 1, ""
        else:
            question = f"it was begun on {first_date}, but this recording on {recording.start.date()}"
    elif _count_on_clock(placed(proposed), recording) == len(days):
        question = ""
    options = {str(day): f"The list's day {day}" for day in sorted({proposed, *days, *(day - 1 for day in days)})}
    return placed(int(choices.settle(Topic(DAY), "The recording starts on", options, str(proposed), question)))


def _of_one_pass(times_s: list[float], duration_s: float, choices: Choices) -> list[float]:
    """Asks about a list that leaves the recording's hours and comes back to them, as one of several days does."""
    passes, count, was_inside = [], 0, False
    # In a recording of about a day, no row need lie outside. A list that is in order then steps back, and goes on.
    steps_s = [second - first for first, second in pairwise(times_s)]
    is_longer = all(step_s >= 0 or step_s < -DAY_S / 2 for step_s in steps_s) and (
        sum(step_s % DAY_S for step_s in steps_s) > DAY_S
    )
    for time_s, step_s in zip(times_s, [0.0, *steps_s], strict=False):
        is_inside = -_SLACK_S <= time_s <= duration_s
        count += is_inside and (not was_inside or (is_longer and step_s < 0))
        passes.append(count * is_inside)
        was_inside = is_inside
    if count < 2:
        return times_s
    question = f"its rows pass through the recording's hours {count} times, so they may be of several days"
    options = {str(number): f"Pass {number} of the list" for number in range(1, count + 1)} | {"all": "All of them"}
    chosen = choices.settle(Topic(DAY), "The recording's rows are", options, None, question)
    if chosen == "all":
        return times_s
    return [time_s + (own - int(chosen)) * DAY_S * bool(own) for time_s, own in zip(times_s, passes, strict=True)]


def _days_s(time_s: float, start_s: float, duration_s: float) -> list[float]:
    """Each time at which the recording's clock shows this time of day; if it never does, the nearest outside."""
    first_s = (time_s - start_s + _SLACK_S) % DAY_S - _SLACK_S
    days = math.floor((duration_s - first_s) / DAY_S) + 1
    nearest_s = first_s if first_s - duration_s < DAY_S - first_s else first_s - DAY_S
    return [first_s + day * DAY_S for day in range(days)] or [nearest_s]


def _in_order(possible: Sequence[Sequence[float]]) -> list[float]:
    """For each row the earliest of its times that is not before the row above. Infinite once there is none."""
    earliest = [-math.inf]
    for each in possible:
        earliest.append(min((time_s for time_s in each if time_s >= earliest[-1]), default=math.inf))
    return earliest[1:]
