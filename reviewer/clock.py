"""Times as people read them."""

from datetime import date, datetime, timedelta

NO_DATE = date(1985, 1, 1)
"""What EDF headers hold in place of a date that was removed."""
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def day_text(day: date) -> str:
    """A date with the month by name, which reads the same in every country and locale."""
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def elapsed_text(seconds: float, decimals: int = 0) -> str:
    """`h:mm:ss`, with hours running past 24. Like a clock, it shows the second that has begun."""
    ticks = round(abs(seconds) * 10**decimals) if decimals else int(abs(seconds) + 1e-4)
    whole, fraction = divmod(ticks, 10**decimals)
    text = f"{whole // 3600}:{whole // 60 % 60:02d}:{whole % 60:02d}"
    return (
        ("−" if seconds < 0 and (whole or fraction) else "") + text + (f".{fraction:0{decimals}d}" if decimals else "")
    )


def clock_text(start: datetime | None, seconds: float, decimals: int = 0) -> str:
    """The time of day `seconds` into a recording; elapsed time when its start is unknown."""
    if start is None:
        return elapsed_text(seconds, decimals)
    # A clock shows the second that has begun, so whole seconds are cut and only fractions rounded.
    moment = start + timedelta(seconds=seconds + (0.5 / 10**decimals if decimals else 1e-4))
    return moment.time().isoformat("microseconds")[: 9 + decimals if decimals else 8]


def dated_clock_text(start: datetime | None, seconds: float) -> str:
    """With the date, where that is known. Empty without a start."""
    if start is None:
        return ""
    day = "" if start.date() == NO_DATE else f"{(start + timedelta(seconds=seconds + 1e-4)).date()} "
    return day + clock_text(start, seconds)


def since_midnight_s(start: datetime | None) -> float:
    return (start - start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds() if start else 0.0


def duration_text(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s" if rest else f"{minutes} min"
    return f"{minutes // 60} h {minutes % 60} min" if minutes % 60 else f"{minutes // 60} h"
