"""Looks at the open recording's files, away from the GUI thread, and hands over the recording when it has grown."""

import threading
from contextlib import suppress

from PySide6.QtCore import QObject, Signal

from reviewer.errors import FileError
from reviewer.gui.shell.context import Context
from reviewer.recording.recording import Recording
from reviewer.review.following import Follower, is_flat

_IDLE_EVERY_S, _LIVE_EVERY_S = 1.0, 0.2


class Watch(QObject):
    grown = Signal(object)
    told = Signal(str)
    """A sentence about a new file in a study's folder."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        self.is_flat = False
        self.problem = ""
        """Why the file could not be read at the last look."""
        self._stop = threading.Event()
        recording = context.session.review.original_recording
        self._thread = threading.Thread(target=self._run, args=(recording,), name="Watching", daemon=True)
        context.workspace.ready.connect(self._thread.start)
        context.workspace.closing.connect(self._end)

    def _run(self, recording: Recording) -> None:
        # The review itself tells the user when the file has been replaced.
        with suppress(FileError):
            follower, every_s = Follower(recording, only_new_files=True), _IDLE_EVERY_S
            while not self._stop.wait(every_s):
                grown, self.problem = follower.look(), follower.problem
                if grown and not self._stop.is_set():
                    with suppress(FileError):
                        self.is_flat = is_flat(grown)
                    self.grown.emit(grown)
                    every_s = _LIVE_EVERY_S
                while follower.news and not self._stop.is_set():
                    self.told.emit(follower.news.pop(0))

    def _end(self) -> None:
        self._stop.set()
        if self._thread.is_alive():
            self._thread.join(2)
