"""One camera: which of its clips belongs to a moment, and the picture from it."""

from bisect import bisect_right
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLoggingCategory, QObject, Signal

from reviewer.errors import ReviewerError
from reviewer.spans import Span
from reviewer.video.clips import Clip, is_there

if TYPE_CHECKING:
    from reviewer.gui.video.player import Frame, Player

_OVERLAPPING_CLIPS = 3
_FARTHEST_FRAME_S = 1.0


def new_player(parent: QObject) -> "Player":
    advice = "EEG review goes on without video"
    # It would print each file's name and details, and the name may be a patient's.
    QLoggingCategory.setFilterRules("qt.multimedia.*=false")
    try:
        from reviewer.gui.video.player import Player
    except ImportError as error:
        cause = str(error).partition("\n")[0][:90]
        raise ReviewerError(f"Qt's multimedia library cannot be loaded ({cause}). {advice}") from error
    player = Player(parent)
    if not player.is_available:
        player.deleteLater()
        raise ReviewerError(f"Qt's multimedia library cannot load its video decoder. {advice}")
    return player


class Camera(QObject):
    changed = Signal()

    def __init__(self, name: str, parent: QObject) -> None:
        super().__init__(parent)
        self.name = name
        self.clips: list[Clip] = []
        self.clip: Clip | None = None
        self.player = new_player(self)
        self.player.changed.connect(self._player_changed)
        self._durations_s: dict[Path, float] = {}
        self._unplayable: set[Path] = set()
        self._time_s = self._speed = 0.0

    @property
    def is_on(self) -> bool:
        """Whether the camera has a clip for this moment that plays, or soon will."""
        return self.clip is not None and not self.player.problem

    @property
    def frame(self) -> "Frame | None":
        """The frame to show. None rather than one of another moment, except for the instant that a seek takes."""
        frame = self.player.frame
        if self.clip is None or frame is None:
            return None
        near = frame.span.padded(_FARTHEST_FRAME_S * max(1.0, self._speed))
        return (
            frame if self.player.is_busy or near.start_s < self.clip.position_at(self._time_s) < near.stop_s else None
        )

    @property
    def frame_span(self) -> Span | None:
        """The time that the shown frame covers, on the recording's clock."""
        frame = self.frame
        return Span(*map(self.clip.time_at, frame.span)) if frame and self.clip else None

    @property
    def played_to_s(self) -> float | None:
        position_s = self.player.position_s
        return None if self.clip is None or position_s is None else self.clip.time_at(position_s)

    @property
    def next_clip(self) -> Clip | None:
        return next((clip for clip in self.clips if clip.time_at(0) > self._time_s), None)

    def follow(self, time_s: float, speed: float, *, jump: bool) -> None:
        """Keeps the camera at `time_s`. Without `jump` it plays on, and seeks only on entering another clip."""
        self._time_s, self._speed = time_s, speed
        before, clip = self.clip, self._clip_at(time_s)
        self.clip = clip
        if clip and (clip.path != self.player.path or (jump and self.player.problem)):
            self.player.open(clip.path)
        if clip and (jump or clip != before):
            self.player.seek(clip.position_at(time_s))
        self.player.set_rate(speed / clip.stretch if clip else 0.0)
        if jump or clip != before:
            self.changed.emit()

    def release(self) -> None:
        self.clip = None
        self.player.open(None)

    def _clip_at(self, time_s: float) -> Clip | None:
        """The clip that covers `time_s`. One that was never opened has no known length, and is taken to reach it."""
        count = bisect_right(self.clips, time_s + 1e-6, key=lambda clip: clip.time_at(0))
        for clip in reversed(self.clips[max(0, count - _OVERLAPPING_CLIPS) : count]):
            duration_s = self._durations_s.get(clip.path)
            if duration_s is None:
                if clip is self.clips[count - 1] or (clip.path not in self._unplayable and is_there(clip.path)):
                    return clip
            elif clip.position_at(time_s) < duration_s - 1e-6:
                return clip
        return None

    def _player_changed(self) -> None:
        path, duration_s = self.player.path, self.player.duration_s
        if path and duration_s is not None:
            self._durations_s[path] = duration_s
        elif path and self.player.problem:
            self._unplayable.add(path)
        if self.clip and self._clip_at(self._time_s) != self.clip:
            self.follow(self._time_s, self._speed, jump=False)
        self.changed.emit()
