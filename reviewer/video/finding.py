"""Finds a recording's video files and places them by their names. Nothing is decoded."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from reviewer.recording.opening import RECORDING_SUFFIXES
from reviewer.recording.recording import Recording
from reviewer.recording.study.reader import parts_of
from reviewer.video.clips import FIRST_CAMERA, Clip, in_order

VIDEO_SUFFIXES = (
    *(".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".wmv", ".asf", ".ogv"),
    *(".mpg", ".mpeg", ".m2t", ".m2ts", ".mts", ".ts"),
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATES = (
    rf"(?<!\d)(?P<day>\d\d?)-(?P<month>{'|'.join(_MONTHS)})-(?P<year>\d{{4}})",
    r"(?<!\d)(?P<year>(?:19|20)\d\d)[-_.]?(?P<month>[01]\d)[-_.]?(?P<day>[0-3]\d)",
)
_TIME = r"(?:[-_ t]| at )?(?P<hour>\d\d)[-_.:h]?(?P<minute>\d\d)[-_.:m]?(?P<second>\d\d(?:\.\d{1,6})?)(?!\d)s?"
_CAMERA = re.compile(r"(?<![a-z])cam(?:era)?[-_ ]?(\d{1,2}|[a-z])(?![a-z\d])")
_PLAIN_WORDS = {"video", "vid", "eeg", "veeg", "ieeg", "cam", "camera"}
_LONGEST_HEAD_START_S = 12 * 3600


class FoundClips(NamedTuple):
    clips: list[Clip]
    doubtful: list[Clip]
    """Clips made during the recording but not named for it, so they may show another patient."""


class _Name(NamedTuple):
    owner: tuple[str, ...]
    """The words of the file's name that say whose video it is."""
    made: datetime | None
    camera: str


def find_clips(recording: Recording) -> FoundClips:
    """For a study, also those of each of its parts."""
    parts = parts_of(recording)
    own = {recording.path.absolute(), *(part.path for part in parts)}
    clips, doubtful = dict[Path, Clip](), dict[Path, Clip]()
    for each, offset_s in ((recording, 0.0), *((part.described, part.offset_s) for part in parts)):
        found = _clips_of_file(each, own)
        clips |= {clip.path: replace(clip, start_s=clip.start_s + offset_s) for clip in found.clips}
        doubtful |= {clip.path: replace(clip, start_s=clip.start_s + offset_s) for clip in found.doubtful}
    return FoundClips(in_order(clips.values()), in_order(clip for clip in doubtful.values() if clip.path not in clips))


def _clips_of_file(recording: Recording, same_patient: set[Path]) -> FoundClips:
    path = recording.path.absolute()
    beside = _listing(path.parent)
    own = _read_name(path)
    others = (file for file in beside if file not in same_patient and _is_other_recording(file, path))
    neighbours = {_read_name(file).owner for file in others} - {own.owner}
    files = [(file, False) for file in beside]
    for folder in beside:
        if folder.name.lower() in ("video", "videos") or folder.stem == path.stem:
            files += [(file, folder.stem == path.stem) for file in _listing(folder)]
    found = FoundClips([], [])
    for file, is_in_own_folder in files:
        if not _is_video(file):
            continue
        name = _read_name(file)
        start_s = _start_s(name, recording)
        if start_s is not None:
            is_named = bool(name.owner) and own.owner[: len(name.owner)] == name.owner and name.owner not in neighbours
            is_own = is_named or is_in_own_folder or not (name.owner or neighbours)
            (found.clips if is_own else found.doubtful).append(Clip(file, name.camera, start_s))
        elif name.owner == own.owner and name.made == own.made:
            found.clips.append(Clip(file, name.camera, 0.0))
    return FoundClips(_without_earlier(found.clips), _without_earlier(found.doubtful))


def clips_picked(recording: Recording, path: Path, otherwise_s: float) -> list[Clip]:
    """The chosen file's clip, then the rest of its series. It starts at `otherwise_s` unless its name gives a time."""
    name = _read_name(path)
    named_s = _start_s(name, recording)
    picked = Clip(path, name.camera, otherwise_s if named_s is None else named_s)
    series = []
    for file in filter(_is_video, _listing(path.parent)):
        other = _read_name(file)
        if name.made and other.made and other.owner == name.owner and file != path:
            series.append(Clip(file, other.camera, picked.start_s + (other.made - name.made).total_seconds()))
    during = [clip for clip in series if -_LONGEST_HEAD_START_S < clip.start_s < recording.duration_s]
    return [picked, *(clip for clip in _without_earlier([picked, *during]) if clip != picked)]


@lru_cache(maxsize=4096)
def _read_name(path: Path) -> _Name:
    text, made = path.stem.lower(), None
    for match in (match for date in _DATES for match in re.finditer(date + _TIME, text)):
        month = _MONTHS.index(match["month"]) + 1 if match["month"] in _MONTHS else int(match["month"])
        second, microsecond = divmod(round(float(match["second"]) * 1e6), 10**6)
        with suppress(ValueError):
            hour, minute = int(match["hour"]), int(match["minute"])
            made = datetime(int(match["year"]), month, int(match["day"]), hour, minute, second, microsecond)
            text = text.replace(match[0], " ")
            break
    camera = _CAMERA.search(text)
    words = re.findall(r"[^\W_]+", _CAMERA.sub(" ", text))
    owner = tuple(word for word in words if word not in _PLAIN_WORDS)
    return _Name(owner, made, f"Camera {camera[1].upper().lstrip('0') or 0}" if camera else FIRST_CAMERA)


def _start_s(name: _Name, recording: Recording) -> float | None:
    """The clip's start by its name; None unless that gives just one time at which it could show the recording."""
    if name.made is None or recording.start is None:
        return None
    start_s, *repeated = recording.wall.times_s((name.made - recording.start).total_seconds())
    return start_s if not repeated and -_LONGEST_HEAD_START_S < start_s < recording.duration_s else None


def _without_earlier(clips: list[Clip]) -> list[Clip]:
    """The clips, keeping only the last of each camera's that begin before the recording: the others cannot reach it."""
    ordered = in_order(clips)
    last_s = {clip.camera: clip.start_s for clip in ordered if clip.start_s <= 0}
    return [clip for clip in ordered if clip.start_s >= last_s.get(clip.camera, 0)]


def _is_video(path: Path) -> bool:
    return path.suffix.lower() in VIDEO_SUFFIXES and not path.name.startswith(".")


def _is_other_recording(file: Path, own: Path) -> bool:
    # A table beside an EDF file is far more often a list of marks than a recording.
    suffixes = {own.suffix.lower(), *RECORDING_SUFFIXES} - ({".csv", ".tsv", ".txt"} - {own.suffix.lower()})
    return file.suffix.lower() in suffixes and file.stem != own.stem


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []
