"""The recording's offset from UTC, which places times that state theirs."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone

from reviewer.errors import ReviewerError
from reviewer.exchange.marks.choices import UTC_OFFSET, Choices, Topic
from reviewer.recording.clock_changes import world_zones
from reviewer.recording.recording import Recording

_USUAL_HOURS = sorted({*range(-12, 15), -9.5, -3.5, -2.5, 3.5, 4.5, 5.5, 5.75, 6.5, 9.5, 10.5, 12.75, 13.75})
_NEAR = timedelta(days=400)
"""Moments further from the recording say nothing about its zone."""
_ABBREVIATED = {
    "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4,
    "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AEST": 10, "AEDT": 11,
}  # fmt: skip
PLACE = re.compile(r"[A-Z][a-z]+(/[A-Z][\w-]{1,30}){1,2}")
"""A zone such as Europe/Berlin."""


def is_offset(text: str) -> bool:
    """Whether the text is an offset from UTC whatever its column is called."""
    return bool(re.fullmatch(r"[-+](0\d|1[0-4]):(00|30|45)|(UTC|GMT)([-+]\d\d?(:\d\d)?)?", text))


def with_offset(text: str) -> str:
    """A time with `+01:00` in place of `CET`."""
    time, _, name = text.rpartition(" ")
    return f"{time} {offset_named(name, None)}" if ":" in time and name in _ABBREVIATED else text


def offset_named(zone: str, local: datetime | None) -> str:
    """A cell of a column of zones as `+01:00`. A place has an offset only at a `local` date and time."""
    if zone in _ABBREVIATED:
        return _text(timedelta(hours=_ABBREVIATED[zone]))
    if re.fullmatch(r"[-+]?(\d\d?([.,]\d+)?|[1-8]\d\d)", zone):
        count = float(zone.replace(",", "."))
        return _text(timedelta(hours=count) if abs(count) <= 14 else timedelta(minutes=count))
    if not PLACE.fullmatch(zone):
        return zone
    if local is None:
        return ""
    from zoneinfo import ZoneInfo

    try:
        first, second = (local.replace(tzinfo=ZoneInfo(zone), fold=fold).utcoffset() for fold in (0, 1))
    except (KeyError, ValueError, OSError):
        return zone
    if first != second:
        raise ReviewerError(f"the clocks of {zone} changed around {local}; write that time with its offset")
    return _text(first or timedelta())


def offset_at_start(moments: Sequence[datetime], start: datetime, recording: Recording, choices: Choices) -> timedelta:
    """How far the recording's local `start` is ahead of UTC. `moments` are the list's times that state an offset."""

    def fitting(offset: timedelta) -> int:
        origin = start.replace(tzinfo=timezone(offset))
        return sum(-1 <= (moment - origin).total_seconds() <= recording.duration_s for moment in moments[:2000])

    stated = list(dict.fromkeys(moment.utcoffset() or timedelta() for moment in moments))
    usual = [timedelta(hours=hours) for hours in _USUAL_HOURS]
    if recording.zone:
        possible, question = [recording.zone.utcoffset(None)], ""
    elif any(stated):
        # The list was kept where the recording was made, but summer time may have begun or ended in between.
        possible = _offsets_of_like_zones(moments, start) or stated
        possible = list(filter(fitting, possible)) or possible[:1]
        question = "the clocks may have changed between the recording's start and these times" * (len(possible) > 1)
    else:
        # UTC says nothing of the local zone. Only a list that fits as it stands, and in no other way, is settled.
        most = max(map(fitting, usual))
        possible = sorted((offset for offset in usual if fitting(offset) == most), key=abs)
        is_settled = not most or possible == [timedelta()]
        question = "" if is_settled else "its times are in UTC, and the recording does not state its time zone"
    options = {_text(offset): f"UTC{_text(offset)}" for offset in (*possible, *usual, *stated)}
    title = "The recording's clock at its start"
    sign, hours, minutes = re.findall(
        r"[-+]|\d+", choices.settle(Topic(UTC_OFFSET), title, options, _text(possible[0]), question)
    )
    return timedelta(hours=int(sign + hours), minutes=int(sign + minutes))


def _text(offset: timedelta) -> str:
    minutes = round(offset.total_seconds() / 60)
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02d}:{abs(minutes) % 60:02d}"


def _offsets_of_like_zones(moments: Sequence[datetime], start: datetime) -> list[timedelta]:
    """The offsets at the local time `start` in the zones that had the stated ones at those moments, commonest first."""
    near = [moment for moment in moments if abs(moment.replace(tzinfo=None) - start) < _NEAR and 1 < moment.year < 9999]
    witnesses = {(moment.date(), moment.utcoffset()): moment for moment in near}.values()
    found: Counter[timedelta] = Counter()
    for zone in world_zones() if near else ():
        if all(moment.astimezone(zone).utcoffset() == moment.utcoffset() for moment in witnesses):
            for fold in (0, 1):
                local = start.replace(tzinfo=zone, fold=fold)
                # The hour that a change to summer time skips was on no clock in that zone.
                if local.astimezone(UTC).astimezone(zone).replace(tzinfo=None) == start:
                    found[local.utcoffset() or timedelta()] += 1
    return sorted(found, key=lambda offset: (-found[offset], offset))
