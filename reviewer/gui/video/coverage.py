"""The time that has video. A clip's length is known only once it has been opened, so each is, in turn."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from reviewer.errors import ReviewerError
from reviewer.gui.shell.context import Context
from reviewer.gui.video.camera import new_player
from reviewer.gui.video.video import Video
from reviewer.spans import Span, merged
from reviewer.video.clips import is_there

if TYPE_CHECKING:
    from reviewer.gui.video.player import Player


class Coverage(QObject):
    changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        self.spans: list[Span] = []
        self._video = context.part(Video)
        self._durations_s: dict[Path, float] = {}
        """0 for a clip that cannot be played."""
        self._player: Player | None = None
        self._next = QTimer(self, singleShot=True, interval=0)
        self._next.timeout.connect(self._measure_next)
        self._video.clips_changed.connect(self._next.start)
        context.workspace.closing.connect(self._close)

    def _measure_next(self) -> None:
        clips, known = self._video.clips, self._durations_s
        spans = merged(Span(clip.time_at(0), clip.time_at(known[clip.path])) for clip in clips if known.get(clip.path))
        if spans != self.spans:
            self.spans = spans
            self.changed.emit()
        path = next((clip.path for clip in clips if clip.path not in known and is_there(clip.path)), None)
        if path is None:
            self._drop_player()
            return
        # The video panel says why, where nothing can be played.
        with suppress(ReviewerError):
            if self._player is None:
                self._player = new_player(self)
                self._player.changed.connect(self._take_length)
            self._player.open(path)

    def _take_length(self) -> None:
        player = self._player
        if player and player.path and player.path not in self._durations_s and (player.duration_s or player.problem):
            self._durations_s[player.path] = player.duration_s or 0.0
            self._next.start()

    def _drop_player(self) -> None:
        if player := self._player:
            self._player = None
            player.open(None)
            player.deleteLater()

    def _close(self) -> None:
        self._next.stop()
        self._drop_player()
