"""A moment of a recording in words, with its day where the time alone would not do."""

from datetime import datetime, timedelta

from reviewer.clock import MONTHS, NO_DATE, clock_text, dated_clock_text
from reviewer.recording.recording import Recording

_DAY_S = 86400


def dated_start(recording: Recording) -> datetime | None:
    return recording.start if recording.start and recording.start.date() != NO_DATE else None


def clock_at(recording: Recording, time_s: float, decimals: int = 0) -> str:
    """The time of day; elapsed time when the start is unknown."""
    return clock_text(recording.start, recording.wall.reading_s(time_s), decimals)


def dated_clock_at(recording: Recording, time_s: float) -> str:
    """With the date, where that is known. Empty without a start."""
    return dated_clock_text(recording.start, recording.wall.reading_s(time_s))


def clock_length_s(recording: Recording) -> float:
    """How far the clock on the wall gets during the recording: further than its length, if it is put forward."""
    return max(recording.duration_s, recording.wall.reading_s(recording.duration_s))


def day_at(recording: Recording, time_s: float) -> str:
    """`4 Mar`; `day 1` when only the clock time is known; nothing without a clock."""
    if recording.start is None:
        return ""
    day = (recording.start + timedelta(seconds=recording.wall.reading_s(time_s) + 1e-4)).date()
    if dated_start(recording):
        return f"{day.day} {MONTHS[day.month - 1]}"
    return f"day {(day - recording.start.date()).days + 1}"


def moment_text(recording: Recording, time_s: float, decimals: int = 0) -> str:
    """The clock time of `time_s`, with the day if the recording runs over midnight."""
    clock = clock_at(recording, time_s, decimals)
    is_one_day = day_at(recording, 0.0) == day_at(recording, recording.duration_s - 1e-3)
    return clock if is_one_day else f"{day_at(recording, round(time_s, decimals) if decimals else time_s)} {clock}"


def time_text(recording: Recording, time_s: float, decimals: int = 0) -> str:
    """For where room is short: with the day only if the recording holds some time of day twice."""
    if recording.duration_s > _DAY_S:
        return moment_text(recording, time_s, decimals)
    return clock_at(recording, time_s, decimals)


def widest_time(recording: Recording) -> str:
    """A text as wide as any `time_text`, to size a column by."""
    return "00 May " * (recording.duration_s > _DAY_S) + "00:00:00"
