"""The files of a study, and where each lies on its clock."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from reviewer.clock import NO_DATE, duration_text
from reviewer.errors import FileError
from reviewer.recording.fingerprint import began_as, fingerprint, sample_bytes
from reviewer.recording.readers.opening import open_file
from reviewer.recording.readers.table import TEXT_SUFFIXES
from reviewer.recording.recording import Recording
from reviewer.recording.source import MAX_DURATION_S
from reviewer.recording.study.document import Entry
from reviewer.recording.wall_clock import WallClock
from reviewer.spans import Span

_PROBES = 4
"""Fewer than a review's fingerprint takes, so that a week of hourly files opens at once."""
_SAME_INSTANT_S = 0.005
_DRIFT = 5e-4


@dataclass(frozen=True)
class Part:
    entry: Entry
    described: Recording
    """Closed, so that a study of hundreds of files holds only a few of them open."""
    offset_s: float = 0.0

    @property
    def path(self) -> Path:
        return self.entry.path

    @property
    def span(self) -> Span:
        return Span(self.offset_s, round(self.offset_s + self.described.duration_s, 9))


def part_of(recording: Recording) -> Part:
    size = sample_bytes(recording)
    return Part(Entry(recording.path, fingerprint(recording, size, _PROBES), size), recording)


def is_part(recording: Recording, entry: Entry) -> bool:
    return began_as(recording, entry.digest, entry.sample_bytes, _PROBES)


def open_part(study: Path, entry: Entry, *, growing: bool = False) -> Recording:
    """Refuses a file that is no longer the one that the study was made of."""
    if not entry.path.exists():
        raise FileError(study, f"its part {entry.path.name} is missing; put it back in {entry.path.parent}")
    recording = open_file(entry.path, growing=growing)
    if not is_part(recording, entry):
        recording.close()
        raise FileError(study, f"its part {entry.path.name} has been replaced by another recording, or cut short")
    return recording


def start_of(recording: Recording) -> datetime:
    if recording.start is None:
        raise FileError(recording.path, "its start is unknown, so it has no place on a study's clock")
    return recording.start


def seconds_between(earlier: Recording, later: Recording) -> float:
    """From start to start. Where both state their zone, a change to or from summer time is allowed for."""
    first, second = start_of(earlier), start_of(later)
    if earlier.zone and later.zone:
        first, second = first.replace(tzinfo=earlier.zone), second.replace(tzinfo=later.zone)
    return (second - first).total_seconds()


def seconds_apart(earlier: Part, later: Part) -> float:
    """As `seconds_between`, allowing also for a change that the user has confirmed."""
    has_zones = earlier.described.zone and later.described.zone
    confirmed_s = 0 if has_zones else later.entry.clock_ahead_s - earlier.entry.clock_ahead_s
    return seconds_between(earlier.described, later.described) - confirmed_s


def wall_clock(parts: Sequence[Part]) -> WallClock:
    """Each of the placed parts keeps the clock times that it has by itself."""
    first, changes = parts[0], [(0.0, 0)]
    for part in parts:
        by_clock_s = (start_of(part.described) - start_of(first.described)).total_seconds()
        ahead_s = round(by_clock_s - seconds_apart(first, part))
        for time_s, further_s in ((0.0, 0), *part.described.wall.changes):
            if ahead_s + further_s != changes[-1][1]:
                changes.append((part.offset_s + time_s, ahead_s + further_s))
    return WallClock(tuple(changes[1:]))


def placed(parts: Iterable[Part]) -> list[Part]:
    """In the order of their clocks, with their offsets. Refuses parts that overlap."""
    given = list(parts)
    ordered = sorted(given, key=lambda part: seconds_apart(given[0], part))
    result = [replace(ordered[0], offset_s=0.0)]
    for part in ordered[1:]:
        offset_s, before = seconds_apart(ordered[0], part), result[-1]
        pause_s = offset_s - before.span.stop_s
        # A wearable's table states a nominal rate, against which its clock drifts.
        drift_s = _DRIFT * before.span.stop_s * (before.path.suffix.lower() in TEXT_SUFFIXES)
        if abs(pause_s) < _tolerance_s(ordered[0].described, part.described) or -drift_s < pause_s < min(drift_s, 1.0):
            offset_s = before.span.stop_s
        elif undated := next((each for each in (part, before) if start_of(each.described).date() == NO_DATE), None):
            cause = "the date of its start is unknown, and it does not join the next file in time without a pause"
            raise FileError(undated.path, cause)
        elif pause_s < 0:
            shared = duration_text(min(-pause_s, part.described.duration_s)) if pause_s < -0.1 else "under 0.1 s"
            raise FileError(part.path, f"overlaps {before.path.name} by {shared}; a study's files follow each other")
        if offset_s > MAX_DURATION_S:
            raise FileError(part.path, f"begins over a year after {ordered[0].path.name}")
        result.append(replace(part, offset_s=offset_s))
    return result


def joined_segments(parts: Sequence[Part]) -> tuple[Span, ...]:
    """The recorded stretches. Parts that join without a pause make one, so filters and detectors run across."""
    segments: list[Span] = []
    for part in parts:
        own = [Span(*(round(part.offset_s + time_s, 9) for time_s in each)) for each in part.described.segments]
        if segments and segments[-1].stop_s == own[0].start_s:
            own[0] = Span(segments.pop().start_s, own[0].stop_s)
        segments += own
    return tuple(segments)


def _tolerance_s(first: Recording, later: Recording) -> float:
    """How far a start may lie from the end before it and still continue it. Many headers hold whole seconds only."""
    if not (start_of(first).microsecond or start_of(later).microsecond):
        return 0.999
    return max(_SAME_INSTANT_S, 1.5 / max(channel.sfreq for channel in later.channels))
