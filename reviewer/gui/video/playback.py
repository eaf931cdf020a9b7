"""Playback: playing moves the cursor and turns the pages, and the cameras follow the cursor."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication

from reviewer.errors import ReviewerError
from reviewer.gui.shell.context import Context
from reviewer.gui.video.camera import Camera
from reviewer.spans import Span

SPEEDS = (0.25, 0.5, 1.0, 1.5, 2.0, 4.0, 8.0)
_AUDIBLE_SPEEDS = (0.5, 1.0, 1.5, 2.0)
_TICK_MS, _PAGING_PAUSE_MS = 50, 120
_LOOP_MARGIN_S = 2.0
_STEP_WITHOUT_VIDEO_S = 0.04
_INTO_FRAME_S = 0.003


class Playback(QObject):
    changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(workspace := context.workspace)
        self.session = session = workspace.session
        self.cameras: list[Camera] = []
        self.speed = 1.0
        self.loops = False
        self.is_held = False
        """True while the pictures are frozen and do not follow the cursor."""
        self._is_own_move = False
        self._ticked_at = 0.0
        self._ticker = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._ticker.timeout.connect(self._tick)
        self._after_paging = QTimer(self, singleShot=True, interval=_PAGING_PAUSE_MS)
        self._after_paging.timeout.connect(self.jump)
        session.cursor_moved.connect(self._cursor_moved)
        session.view_changed.connect(self._view_changed)
        session.pointed.connect(lambda: self.pause() if self.is_playing else None)
        workspace.closing.connect(self._close)

    @property
    def is_playing(self) -> bool:
        return self._ticker.isActive()

    @property
    def is_settled(self) -> bool:
        """Whether no camera is waiting for a frame."""
        return not self._after_paging.isActive() and not any(camera.player.is_busy for camera in self.cameras)

    @property
    def sound_is_on(self) -> bool:
        return self.session.preferences.get("video_sound", True)

    @property
    def moment_s(self) -> float:
        """The time that the video shows: the cursor's, or the page's start if the cursor is off the page."""
        cursor_s = self.session.cursor_s
        if cursor_s is not None and (self.is_playing or self._is_on_page(cursor_s)):
            return cursor_s
        return self.session.view.start_s

    def set_cameras(self, cameras: list[Camera]) -> None:
        for camera in self.cameras:
            if camera not in cameras:
                camera.player.played.disconnect(self._frame_played)
                camera.release()
        for camera in cameras:
            if camera not in self.cameras:
                camera.player.played.connect(self._frame_played)
        self.cameras = cameras
        self.jump()

    def toggle(self) -> None:
        if self.is_playing:
            self.pause()
            return
        self._refuse_while_held()
        start_s, loop = self.moment_s, self._loop()
        if loop and not loop.start_s <= start_s < loop.stop_s:
            start_s = loop.start_s
        self._move_to(start_s)
        self._ticker.start()
        self.jump()
        self.changed.emit()

    def pause(self) -> None:
        self._ticker.stop()
        self.jump()
        self.changed.emit()

    def step(self, direction: int) -> None:
        """Moves one frame forward or back."""
        self._refuse_while_held()
        time_s, lead = self.moment_s, self._lead
        frame = (lead and lead.frame_span) or Span(0.0, _STEP_WITHOUT_VIDEO_S)
        frames = math.floor((time_s - frame.start_s) / frame.duration_s + 1e-4) + direction
        self._move_to(frame.start_s + frames * frame.duration_s + _INTO_FRAME_S)
        self.pause()

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.session.said.emit(f"Playing speed: {speed:g}×{'' if speed in _AUDIBLE_SPEEDS else ', without sound'}.")
        self.changed.emit()

    def toggle_loop(self) -> None:
        if not self.loops and self._selection is None:
            self.changed.emit()
            raise ReviewerError("to loop, first select a mark, or a stretch with Shift and a drag")
        self.loops = not self.loops
        self.session.said.emit("Looping whichever event is selected." if self.loops else "No longer looping.")
        if self.loops:
            self._ticker.stop()
            self.toggle()
        self.changed.emit()

    def toggle_sound(self) -> None:
        self.session.preferences.set(video_sound=not self.sound_is_on)
        self.changed.emit()

    def hold(self, held: bool) -> None:
        self.is_held = held
        self.pause()

    def jump(self) -> None:
        self._after_paging.stop()
        self._ticked_at = time.monotonic()
        if not self.is_held:
            for camera in self.cameras:
                camera.follow(self.moment_s, self.speed if self.is_playing else 0.0, jump=True)

    @property
    def _lead(self) -> Camera | None:
        return next((camera for camera in self.cameras if camera.is_on), None)

    @property
    def _selection(self) -> Span | None:
        return self.session.selected_span or (self.session.current.span if self.session.current else None)

    def _loop(self) -> Span | None:
        """The span to loop: the event and a little around it, kept within the page if the event fits on it."""
        span = self._selection
        if not self.loops or span is None:
            return None
        loop = span.padded(_LOOP_MARGIN_S).clipped(self.session.recording.span)
        return loop.clipped(self.session.view.window) if all(map(self._is_on_page, span)) else loop

    def _frame_played(self) -> None:
        """Moves the cursor with each frame, so that the two are never painted apart."""
        if self.is_playing and self._lead and self.sender() is self._lead.player:
            self._ticker.start()
            self._tick()

    def _tick(self) -> None:
        before_s, loop = self.moment_s, self._loop()
        time_s = self._advanced(before_s)
        recording = self.session.recording
        gap = next((gap for gap in recording.gaps if gap.start_s <= time_s < gap.stop_s), None)
        if loop and loop.start_s <= before_s <= loop.stop_s <= time_s:
            self._move_to(loop.start_s)
            self.jump()
        elif time_s >= recording.duration_s:
            self._move_to(time_s)
            self.pause()
        elif gap and self.session.view.skips_gaps and self._lead is None:
            self._move_to(gap.stop_s)
            self.jump()
        else:
            self._move_to(time_s)
            self._keep_cameras_at(time_s)

    def _advanced(self, time_s: float) -> float:
        """The time that playing has reached: by the leading camera's frame if there is one, else by the wall clock."""
        now, lead = time.monotonic(), self._lead
        elapsed_s, self._ticked_at = min(now - self._ticked_at, 1.0), now
        if lead is None:
            return time_s + elapsed_s * self.speed
        played_to_s = lead.played_to_s
        return time_s if played_to_s is None else max(time_s, played_to_s)

    def _keep_cameras_at(self, time_s: float) -> None:
        lead = self._lead
        for camera in self.cameras:
            played_to_s = camera.played_to_s
            behind_s = 0.0 if camera is lead or played_to_s is None else (time_s - played_to_s) / max(1.0, self.speed)
            # A second camera catches up by running a little faster or slower, which does not show as a seek does.
            speed = self.speed * (1 + math.copysign(0.2, behind_s) * (abs(behind_s) > 0.05))
            waits = lead is not None and camera is not lead and lead.player.is_busy
            camera.follow(time_s, 0.0 if waits else speed, jump=abs(behind_s) > 1)
        heard = next((camera for camera in self.cameras if camera.is_on and camera.player.has_sound), None)
        for camera in self.cameras:
            camera.player.set_audible(camera is heard and self.sound_is_on and self.speed in _AUDIBLE_SPEEDS)

    def _move_to(self, time_s: float) -> None:
        session = self.session
        with self._own_move():
            # A page that turned under a drag would put the mark at the wrong time.
            is_dragging = self.is_playing and QApplication.mouseButtons() & Qt.MouseButton.LeftButton
            if not self._is_on_page(time_s) and not is_dragging:
                with session.changing_view() as view:
                    is_next = 0 <= time_s - view.window.stop_s < 1
                    view.go_to(view.window.stop_s if is_next else time_s - view.page_s / 10)
                    if not self._is_on_page(time_s):
                        view.centre_on(time_s)
            session.set_cursor(time_s)

    @contextmanager
    def _own_move(self) -> Iterator[None]:
        self._is_own_move = True
        try:
            yield
        finally:
            self._is_own_move = False

    def _is_on_page(self, time_s: float) -> bool:
        window = self.session.view.window
        return window.start_s <= time_s <= window.stop_s

    def _refuse_while_held(self) -> None:
        if self.is_held:
            raise ReviewerError("the frame is being held: finish or cancel matching it first")

    def _cursor_moved(self) -> None:
        if not self._is_own_move:
            self.jump()

    def _view_changed(self) -> None:
        if self._is_own_move:
            return
        if not self.is_playing:
            self._after_paging.start()
        elif not self._is_on_page(self.moment_s):
            self.session.set_cursor(self.session.view.start_s)

    def _close(self) -> None:
        self._ticker.stop()
        self.set_cameras([])
