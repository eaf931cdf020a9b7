"""Times as the user types them."""

import re

from reviewer.clock import elapsed_text, since_midnight_s
from reviewer.errors import ReviewerError
from reviewer.recording.moments import time_text
from reviewer.recording.recording import Recording

_DAY_S = 86400
_TIME = re.compile(r"(\+)?\s*(\d{1,4})[:.h](\d{1,2})(?:[:.m](\d{1,2}(?:[.,]\d+)?))?\s*(am|pm)?(?:\s*day\s*(\d{1,3}))?")


def parse_time(text: str, recording: Recording, near_s: float) -> float:
    """`14:30`, `2:30:05 pm`, `14:30 day 2`, elapsed `+1:05:00`, or seconds. A clock time means the nearest day."""
    text = text.strip().lower()
    match = _TIME.fullmatch(text)
    if re.fullmatch(r"\+?\d{1,9}([.,]\d+)?\s*s?", text):
        options = [float(text.rstrip("s ").replace(",", "."))]
    elif match and int(match[3]) < 60:
        elapsed, hours, minutes, seconds, half, day = match.groups()
        hour = int(hours) % 12 + 12 * (half == "pm") if half else int(hours)
        time_s = hour * 3600 + int(minutes) * 60 + float((seconds or "0").replace(",", "."))
        if elapsed or recording.start is None:
            options = [time_s]
        else:
            days = [int(day) - 1] if day else range(int(recording.duration_s // _DAY_S) + 3)
            readings_s = (time_s - since_midnight_s(recording.start) + number * _DAY_S for number in days if hour < 24)
            options = [option for reading_s in readings_s for option in recording.wall.times_s(reading_s)]
    else:
        raise ReviewerError("write a clock time such as 14:30:05, elapsed time such as +1:05:00, or seconds")
    inside = [max(0.0, option) for option in options if -1 < option <= recording.duration_s]
    if not inside:
        first, last = (time_text(recording, time_s) for time_s in recording.span)
        raise ReviewerError(f"the recording runs from {first} to {last} (+{elapsed_text(recording.duration_s)})")
    return min(inside, key=lambda option: abs(option - near_s))
