"""The recording's offset from UTC, which places times that state theirs."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone

from reviewer.exchange.marks.choices import UTC_OFFSET, Choices, Topic
from reviewer.recording.clock_changes import world_zones
from reviewer.recording.recording import Recording

_USUAL_HOURS = sorted({*range(-12, 15), -9.5, -3.5, -2.5, 3.5, 4.5, 5.5, 5.75, 6.5, 9.5, 10.5, 12.75, 13.75})
_NEAR = timedelta(days=400)
"""Moments further from the recording say nothing about its zone."""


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
        possible = sorted(filter(fitting, possible), key=lambda offset: offset not in stated) or possible[:1]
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
    """The offsets at the local time `start` in all the world's zones that had the stated offsets at those moments."""
    near = [moment for moment in moments if abs(moment.replace(tzinfo=None) - start) < _NEAR and 1 < moment.year < 9999]
    witnesses = {(moment.date(), moment.utcoffset()): moment for moment in near}.values()
    found = set()
    for zone in world_zones() if near else ():
        if all(moment.astimezone(zone).utcoffset() == moment.utcoffset() for moment in witnesses):
            for fold in (0, 1):
                local = start.replace(tzinfo=zone, fold=fold)
                # The hour that a change to summer time skips was on no clock in that zone.
                if local.astimezone(UTC).astimezone(zone).replace(tzinfo=None) == start:
                    found.add(local.utcoffset() or timedelta())
    return sorted(found)
