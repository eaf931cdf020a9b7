"""Changes to and from summer time, which show as a false pause or overlap in local times without a zone."""

from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache
from typing import TYPE_CHECKING

from reviewer.clock import duration_text, elapsed_text
from reviewer.recording.recording import Recording
from reviewer.recording.wall_clock import WallClock

if TYPE_CHECKING:
    from zoneinfo import ZoneInfo

HOUR_S = 3600
_LONGEST_TRUE_PAUSE_S = 1800
"""After a longer one, an hour more or less harms nothing, and leaving it keeps the clock times right."""
_MARGIN = timedelta(hours=2)


def clocks_changed(earlier: datetime, later: datetime, by_s: int) -> bool:
    """Whether the clocks of any country were put forward `by_s`, or back, about between these local times."""
    first, last = min(earlier, later) - _MARGIN, max(earlier, later) + _MARGIN
    offsets = ((zone.utcoffset(first) or timedelta(), zone.utcoffset(last) or timedelta()) for zone in world_zones())
    return any((after - before).total_seconds() == by_s for before, after in offsets)


def may_be_summer_time(pause_s: float, earlier: datetime, later: datetime) -> bool:
    """Whether a pause of a little over an hour may be the hour that the clocks skip."""
    return -1 < pause_s - HOUR_S < _LONGEST_TRUE_PAUSE_S and clocks_changed(earlier, later, HOUR_S)


def clock_change_warnings(wall: WallClock) -> list[str]:
    return [
        f"The clocks went {'forward' if ahead_s > 0 else 'back'} {duration_text(abs(ahead_s))} "
        f"at +{elapsed_text(time_s)}. Clock times follow them; elapsed times run on."
        for time_s, ahead_s in wall.changes[:1]
    ]


def doubtful_gap_warnings(recording: Recording) -> list[str]:
    """For a gap within one file that may be a change to summer time."""
    start = recording.start
    if start is None or recording.zone:
        return []
    return [
        f"The gap at {elapsed_text(gap.start_s)} may be an hour too long: in some countries summer time began then."
        for gap in recording.gaps
        if may_be_summer_time(gap.duration_s, start + timedelta(0, gap.start_s), start + timedelta(0, gap.stop_s))
    ]


@cache
def world_zones() -> list["ZoneInfo"]:
    from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

    zones = []
    # Antarctica's stations change their clocks by rules that no clinic has.
    for name in (name for name in available_timezones() if "/" in name and not name.startswith("Antarctica")):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            zones.append(ZoneInfo(name))
    return zones
