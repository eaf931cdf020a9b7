"""Video clips on the recording's clock, and how they are kept with the review."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.review.records import Edit
from reviewer.review.review import Review
from reviewer.review.settings import CLIP, change_settings, settings_under

FIRST_CAMERA = "Camera 1"
MOST_DRIFT_MS_H = 36_000.0
MOST_OFFSET_S = 1e6
_NUMBERS = ("start_s", "offset_s", "drift_ms_h", "matched_s")
_MS_H = 1 / 3_600_000
_SHORTEST_BASELINE_S = 60.0


@dataclass(frozen=True)
class Clip:
    path: Path
    camera: str
    start_s: float
    """Where its name or the user put its first frame, before any correction."""
    offset_s: float = 0.0
    """Positive moves it later."""
    drift_ms_h: float = 0.0
    """How much later still with each hour of the clip."""
    matched_s: float = 0.0
    """The position in the file that was last matched to the EEG. It lies outside when that was in another clip."""

    @property
    def stretch(self) -> float:
        """Seconds of EEG to a second of video."""
        return 1 + self.drift_ms_h * _MS_H

    def time_at(self, position_s: float) -> float:
        return self.start_s + self.offset_s + position_s * self.stretch

    def position_at(self, time_s: float) -> float:
        return (time_s - self.start_s - self.offset_s) / self.stretch

    def shifted_to(self, position_s: float, time_s: float) -> "Clip":
        """With the offset that shows this frame at this moment."""
        return replace(self, offset_s=self.offset_s + time_s - self.time_at(position_s), matched_s=position_s)

    def stretched_to(self, position_s: float, time_s: float) -> "Clip":
        """With the drift that does so while the frame matched before, or else the first, stays where it is."""
        baseline_s, kept_s = position_s - self.matched_s, self.time_at(self.matched_s)
        if abs(baseline_s) < _SHORTEST_BASELINE_S:
            raise ReviewerError("drift needs a frame at least a minute from the one matched before, or from the first")
        drift_ms_h = ((time_s - kept_s) / baseline_s - 1) / _MS_H
        if abs(drift_ms_h) > MOST_DRIFT_MS_H:
            raise ReviewerError(f"that would be a drift of {drift_ms_h / 1000:.0f} s an hour, more than any clock has")
        return replace(self, drift_ms_h=drift_ms_h).shifted_to(self.matched_s, kept_s)

    def timed_like(self, other: "Clip") -> "Clip":
        """Corrected as if one camera clock had run on from `other`."""
        later_s = self.start_s - other.start_s
        offset_s = other.time_at(later_s) - self.start_s
        return replace(self, offset_s=offset_s, drift_ms_h=other.drift_ms_h, matched_s=other.matched_s - later_s)


def in_order(clips: Iterable[Clip]) -> list[Clip]:
    return sorted(clips, key=lambda clip: (clip.camera, clip.time_at(0), clip.path))


def retimed(clips: Iterable[Clip], changed: Clip, *, whole_camera: bool) -> list[Clip]:
    def after(clip: Clip) -> Clip:
        if clip.path == changed.path:
            return changed
        return clip.timed_like(changed) if whole_camera and clip.camera == changed.camera else clip

    return [after(clip) for clip in clips]


def relocated(clips: Sequence[Clip], lost: Path, found: Path) -> list[Clip]:
    """Other missing files that are in the same new folder come along."""
    moves = {lost: found}
    for clip in clips:
        if clip.path != lost and not is_there(clip.path) and is_there(found.parent / clip.path.name):
            moves[clip.path] = found.parent / clip.path.name
    kept = [clip for clip in clips if clip.path in moves or clip.path not in moves.values()]
    return [replace(clip, path=moves.get(clip.path, clip.path)) for clip in kept]


def is_there(path: Path) -> bool:
    # Unlike Path.is_file, this does not raise for a share that refuses or has gone.
    return os.path.isfile(path)  # noqa: PTH113


def clips_of(review: Review, found: Iterable[Clip]) -> list[Clip]:
    """Those kept with the review, and those `found` beside the recording that it does not know."""
    kept, removed = _stored(review)
    known = {clip.path for clip in kept} | removed
    return in_order([*kept, *(clip for clip in found if clip.path not in known)])


def keep_clips(review: Review, label: str, clips: Sequence[Clip], found: Iterable[Clip]) -> Edit:
    """Makes these the recording's clips. A `found` one that is not among them stays away."""
    folder = review.recording.path.absolute().parent
    _stored(review)  # Refuses a list that is damaged, rather than write over it.
    stored = settings_under(review.contents, CLIP)
    wanted: dict[str, dict[str, Any] | None] = {_name_from(folder, clip.path): None for clip in found}
    for clip in clips:
        numbers = {name: round(getattr(clip, name), 6) for name in _NUMBERS}
        wanted[_name_from(folder, clip.path)] = {"camera": clip.camera, **numbers}
    changed = {CLIP + name: entry for name, entry in wanted.items() if name not in stored or stored[name] != entry}
    return change_settings(label, changed, [CLIP + name for name in stored if stored[name] and name not in wanted])


def _stored(review: Review) -> tuple[list[Clip], set[Path]]:
    """The clips that are kept with the review, and the files that the user has removed."""
    folder = review.recording.path.absolute().parent
    entries = {_path_from(folder, name): entry for name, entry in settings_under(review.contents, CLIP).items()}
    try:
        clips = [_clip_from(path, entry) for path, entry in entries.items() if entry is not None]
    except (KeyError, TypeError, ValueError) as error:
        raise ReviewerError("this review's list of video clips is damaged") from error
    return clips, {path for path, entry in entries.items() if entry is None}


def _clip_from(path: Path, entry: dict[str, Any]) -> Clip:
    numbers = [float(entry[name]) for name in _NUMBERS]
    clip = Clip(path, str(entry["camera"]), *numbers)
    if not all(map(math.isfinite, numbers)) or abs(clip.drift_ms_h) > MOST_DRIFT_MS_H:
        raise ValueError(entry)
    return clip


def _name_from(folder: Path, path: Path) -> str:
    """Relative for what is likely to move with the recording: in its folder, or in one beside that."""
    if path.is_relative_to(folder):
        return path.relative_to(folder).as_posix()
    if path.is_relative_to(folder.parent):
        return f"../{path.relative_to(folder.parent).as_posix()}"
    return path.as_posix()


def _path_from(folder: Path, name: str) -> Path:
    path = Path(name)
    return folder.parent.joinpath(*path.parts[1:]) if path.parts[:1] == ("..",) else folder / path
