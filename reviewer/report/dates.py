"""Dates and clock times, of which an anonymised file may have neither."""

from datetime import date, datetime, time, timedelta

from reviewer.clock import NO_DATE, clock_text
from reviewer.recording.recording import Recording

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_BLANK = datetime.combine(NO_DATE, time())
"""What EDF headers hold when both the date and the time were removed."""


def has_clock(recording: Recording) -> bool:
    return recording.start not in (None, _BLANK)


def dated_start(recording: Recording) -> datetime | None:
    return recording.start if recording.start and recording.start.date() != NO_DATE else None


def day_text(day: date) -> str:
    """The month by name, which reads the same in every country and locale."""
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def day_at(recording: Recording, time_s: float) -> str:
    """`4 Mar`; `day 1` when only the clock time is known; nothing without a clock."""
    if recording.start is None:
        return ""
    day = (recording.start + timedelta(seconds=time_s + 1e-4)).date()
    if dated_start(recording):
        return f"{day.day} {_MONTHS[day.month - 1]}"
    return f"day {(day - recording.start.date()).days + 1}"


def moment_text(recording: Recording, time_s: float) -> str:
    """With the day, when the recording runs over midnight."""
    clock = clock_text(recording.start, time_s)
    is_one_day = day_at(recording, 0.0) == day_at(recording, recording.duration_s - 1e-3)
    return clock if is_one_day else f"{day_at(recording, time_s)} {clock}"


def start_text(recording: Recording) -> str:
    if recording.start is None or not has_clock(recording):
        return "start unknown"
    return f"{day_text(recording.start) if dated_start(recording) else 'date unknown'}, {recording.start:%H:%M}"
