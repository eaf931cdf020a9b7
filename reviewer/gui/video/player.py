"""One video file at a time, decoded by QtMultimedia, with seeks that end on the frame that was asked for."""

import time
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, QTimer, QUrl, Signal
from PySide6.QtMultimedia import QAudioOutput, QMediaPlayer, QVideoFrame, QVideoSink

from reviewer.spans import Span
from reviewer.video.clips import is_there

_USUAL_FRAME_S = 0.04
_ROUNDING_S = 0.002
_OPENING_MS, _SEEKING_MS = 15_000, 3000
_RUN_UPS_S = (1.0, 3.0, 7.0, 15.0)
_RUN_UP_RATE = 16.0
_STALL_S = 1.0
_Status = QMediaPlayer.MediaStatus


class Frame(NamedTuple):
    picture: QVideoFrame
    span: Span
    """The time that the frame covers, in seconds of the video file."""


class _Phase(Enum):
    IDLE = auto()
    OPENING = auto()
    SEEKING = auto()
    RUNNING_UP = auto()
    """A seek in an MPEG stream lands on the next key frame, so the wanted one is reached by playing from before it."""
    THERE = auto()
    PAST = auto()
    """The frame is the right one, but the decoder has run on."""
    ENDED = auto()


class Player(QObject):
    changed = Signal()
    played = Signal()
    """A frame has followed the one before."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.path: Path | None = None
        self.duration_s: float | None = None
        self.problem = ""
        self.frame: Frame | None = None
        self._phase = _Phase.IDLE
        self._rate = 0.0
        self._wanted_s = self._sought_s = self._asked_s = self._arrived_at = 0.0
        self._is_rewound = False
        self._run_ups_s = iter(_RUN_UPS_S)
        self._passed: Frame | None = None
        self._stale = Span(0.0, 0.0)
        self._media, self._sink, self._audio = QMediaPlayer(self), QVideoSink(self), QAudioOutput(self)
        self._media.setVideoSink(self._sink)
        self._media.setAudioOutput(self._audio)
        # Queued: frames come from a decoder thread, and the player must not be driven from inside its own signals.
        self._sink.videoFrameChanged.connect(self._take_frame, Qt.ConnectionType.QueuedConnection)
        self._media.mediaStatusChanged.connect(self._follow_status, Qt.ConnectionType.QueuedConnection)
        self._media.errorChanged.connect(self._follow_status, Qt.ConnectionType.QueuedConnection)
        self._patience = QTimer(self, singleShot=True)
        self._patience.timeout.connect(self._lose_patience)

    @property
    def is_available(self) -> bool:
        return self._media.isAvailable()

    @property
    def is_busy(self) -> bool:
        return self._phase in (_Phase.OPENING, _Phase.SEEKING, _Phase.RUNNING_UP)

    @property
    def has_sound(self) -> bool:
        return self._media.hasAudio()

    @property
    def position_s(self) -> float | None:
        """The position while playing, taken from the frame on screen so that a slow decoder holds the cursor back."""
        if self._phase is _Phase.ENDED:
            return self.duration_s
        if self._phase is not _Phase.THERE or self.frame is None:
            return None
        waited_s = time.monotonic() - self._arrived_at
        if self._rate and waited_s > _STALL_S:
            return self._media.position() / 1000
        return min(self.frame.span.start_s + waited_s * self._rate, self.frame.span.stop_s)

    def open(self, path: Path | None) -> None:
        self.path, self.duration_s, self.problem, self.frame = path, None, "", None
        self._is_rewound = False
        self._enter(_Phase.IDLE)
        self._media.setSource(QUrl())
        if path and not is_there(path):
            self.problem = "is missing"
        elif path:
            self._enter(_Phase.OPENING)
            self._media.setSource(QUrl.fromLocalFile(path))

    def seek(self, position_s: float) -> None:
        """Goes to `position_s`. Seeks run one at a time; of those asked for meanwhile, only the last is made."""
        self._wanted_s = position_s = max(0.0, position_s)
        if self.is_busy or self.duration_s is None:
            return
        is_still = self._phase in (_Phase.THERE, _Phase.PAST) and not self._media.isPlaying()
        if is_still and self.frame and self.frame.span.start_s <= position_s + 1e-6 < self.frame.span.stop_s:
            self._sought_s = position_s
        else:
            self._begin_seek()

    def set_rate(self, rate: float) -> None:
        """Sets the speed of playing; 0 pauses."""
        was, self._rate = self._rate, rate
        if rate and self._phase is _Phase.PAST:
            self._begin_seek()
        elif rate != was and self._phase is _Phase.THERE:
            self._run()

    def set_audible(self, audible: bool) -> None:
        self._audio.setMuted(not audible or self.is_busy)

    def _enter(self, phase: _Phase) -> None:
        self._phase = phase
        if self.is_busy:
            self._audio.setMuted(True)
            self._patience.start(_OPENING_MS if phase is _Phase.OPENING else _SEEKING_MS)
        else:
            self._patience.stop()

    def _run(self) -> None:
        self._arrived_at = time.monotonic()
        if self._rate:
            self._media.setPlaybackRate(self._rate)
            self._media.play()
        else:
            self._media.pause()

    def _begin_seek(self) -> None:
        self._sought_s, self._run_ups_s = self._wanted_s, iter(_RUN_UPS_S)
        self._ask_for(self._sought_s)

    def _ask_for(self, position_s: float) -> None:
        # Frames that were played before the seek may still be on their way.
        is_moving = self._media.isPlaying() or self._phase is _Phase.PAST
        seen = self._passed if is_moving else None
        self._stale = Span(seen.span.start_s, self._media.position() / 1000 + 0.2) if seen else Span(0.0, 0.0)
        self._is_rewound, self._asked_s = False, position_s
        self._enter(_Phase.SEEKING)
        self._media.pause()
        # On the very boundary, Qt gives the frame before.
        milliseconds = int(position_s * 1000 + 1e-3) + 1
        self._media.setPosition(milliseconds + (milliseconds == self._media.position()))

    def _take_frame(self, picture: QVideoFrame) -> None:
        if not picture.isValid() or self._phase in (_Phase.IDLE, _Phase.OPENING, _Phase.ENDED):
            return
        start_s, stop_s = picture.startTime() / 1e6, picture.endTime() / 1e6
        frame = Frame(QVideoFrame(picture), Span(start_s, stop_s if stop_s > start_s else start_s + _USUAL_FRAME_S))
        before, self._passed = self._passed, frame
        if self._phase is _Phase.SEEKING:
            self._land(frame)
        elif self._phase is _Phase.RUNNING_UP:
            self._enter(_Phase.RUNNING_UP)
            if frame.span.stop_s > self._sought_s + 1e-6:
                is_beyond = frame.span.start_s > self._sought_s + _ROUNDING_S
                self._arrive(before if is_beyond and before else frame, _Phase.THERE if self._rate else _Phase.PAST)
        elif self._phase is _Phase.THERE and not self._rate:
            if self.frame and self.frame.span != frame.span:
                self._wanted_s = self._sought_s = self.frame.span.start_s
                self._enter(_Phase.PAST)
        elif self._phase is _Phase.THERE and not self._is_stale(frame):
            self.frame, self._arrived_at = frame, time.monotonic()
            self.played.emit()
            self.changed.emit()

    def _is_stale(self, frame: Frame) -> bool:
        is_next = self.frame is not None and 0 <= frame.span.start_s - self.frame.span.start_s < 0.5
        return not is_next and self._stale.start_s < frame.span.start_s < self._stale.stop_s

    def _land(self, frame: Frame) -> None:
        near = frame.span.padded(_ROUNDING_S)
        if near.start_s <= self._sought_s <= near.stop_s:
            self._arrive(frame, _Phase.THERE)
        elif near.stop_s < self._asked_s or self._stale.start_s < frame.span.start_s < self._stale.stop_s:
            return
        elif frame.span.start_s < self._sought_s:
            self._enter(_Phase.RUNNING_UP)
            self._media.setPlaybackRate(_RUN_UP_RATE)
            self._media.play()
        elif self._is_rewound:
            self._arrive(frame, _Phase.THERE)
        else:
            self._step_back()

    def _step_back(self) -> None:
        run_up_s = next(self._run_ups_s, None)
        if self._wanted_s != self._sought_s:
            self._begin_seek()
        elif run_up_s is None or self._is_rewound:
            self._fail("gives no picture here. It may be damaged, or need a codec that is not installed")
        elif run_up_s < self._sought_s:
            self._ask_for(self._sought_s - run_up_s)
        else:
            # No seek reaches the first key frame of such a stream; only opening it anew does.
            self.open(self.path)
            self._is_rewound = True

    def _arrive(self, frame: Frame, phase: _Phase) -> None:
        self.frame = frame
        self._enter(phase)
        if self._wanted_s != self._sought_s:
            self.seek(self._wanted_s)
        if not self.is_busy:
            self._run()
        self.changed.emit()

    def _follow_status(self) -> None:
        status = self._media.mediaStatus()
        if self._phase is _Phase.IDLE:
            return
        if status == _Status.InvalidMedia or self._media.error() != QMediaPlayer.Error.NoError:
            self._fail("cannot be played. It may be damaged, or need a codec that is not installed")
        elif self._phase is _Phase.OPENING and status == _Status.LoadedMedia:
            self._opened()
        elif status == _Status.EndOfMedia:
            self._ended()

    def _opened(self) -> None:
        if not self._media.hasVideo():
            self._fail("holds no picture that can be shown")
        elif self._media.duration() <= 0:
            self._fail("does not state its length. It may be unfinished")
        else:
            self.duration_s = self._media.duration() / 1000
            if self._is_rewound:
                self._stale, self._asked_s = Span(0.0, 0.0), 0.0
                self._enter(_Phase.SEEKING)
                self._media.pause()
            elif self._wanted_s < self.duration_s:
                self._begin_seek()
            else:
                self._enter(_Phase.ENDED)
            self.changed.emit()

    def _ended(self) -> None:
        if self._phase is _Phase.SEEKING:
            self._step_back()
        elif self._phase is _Phase.RUNNING_UP:
            self.frame = self._passed
            self._enter(_Phase.ENDED)
            if self._wanted_s != self._sought_s:
                self._begin_seek()
            self.changed.emit()
        elif self._phase is _Phase.THERE:
            self._enter(_Phase.ENDED)

    def _lose_patience(self) -> None:
        if self._phase is _Phase.OPENING:
            self._fail("takes too long to open")
        else:
            self._step_back()

    def _fail(self, problem: str) -> None:
        self._media.setSource(QUrl())
        self.problem, self.frame, self.duration_s = problem, None, None
        self._enter(_Phase.IDLE)
        self.changed.emit()
