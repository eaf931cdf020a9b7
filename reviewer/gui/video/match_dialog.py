"""Aligns video with the EEG: a frame is held while the user finds its moment on the traces."""

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QCheckBox, QLineEdit, QRadioButton

from reviewer.errors import ReviewerError
from reviewer.gui.shell.widgets import Dialog, combo, plain_label, row
from reviewer.gui.shell.workspace import Workspace
from reviewer.gui.video.video import Video
from reviewer.recording.moments import clock_at
from reviewer.recording.typed_times import parse_time
from reviewer.video.clips import retimed


class MatchDialog(Dialog):
    """Asks for the held frame's moment. It is not modal, since the traces must take clicks and keys meanwhile."""

    def __init__(self, workspace: Workspace, video: Video) -> None:
        frames = {
            camera.name: (camera.clip.path, camera.frame.span.start_s)
            for camera in video.playback.cameras
            if camera.clip and camera.frame
        }
        if not frames:
            raise ReviewerError("first bring the frame into the video panel: click the traces, then step with , and .")
        super().__init__(workspace, "This frame is this moment", "Match")
        self._video, self._session, self._frames = video, video.session, frames
        self.camera = combo((name, name) for name in frames)
        self.moment = QLineEdit(maxLength=40)
        self.shift = QRadioButton("Shift the video (offset)")
        self.stretch = QRadioButton("Stretch it, keeping the last match (drift)")
        self.whole_camera = QCheckBox("Every clip of this camera")
        for choice in (self.shift, self.whole_camera):
            choice.setChecked(True)
        text = "The frame is held. Click the moment on the traces that it shows, or type its time."
        self.body.addWidget(plain_label(text, wrap=True))
        self.body.addLayout(row(self.camera, self.moment))
        for widget in (self.shift, self.stretch, self.whole_camera):
            self.body.addWidget(widget)
        self.camera.setVisible(len(frames) > 1)
        self.moment.setFocus()
        self._show_cursor()
        self._session.cursor_moved.connect(self._show_cursor)
        workspace.closing.connect(self.reject)
        self.finished.connect(lambda: video.playback.hold(False))
        video.playback.hold(True)
        self.adjustSize()
        self.move(workspace.mapToGlobal(QPoint(workspace.width() - self.width() - 16, workspace.height() // 2)))

    def confirm(self) -> None:
        path, position_s = self._frames[self.camera.currentData()]
        clip = next((clip for clip in self._video.clips if clip.path == path), None)
        if clip is None:
            raise ReviewerError("that clip has been removed")
        time_s = parse_time(self.moment.text(), self._session.recording, self._video.playback.moment_s)
        clip = (clip.shifted_to if self.shift.isChecked() else clip.stretched_to)(position_s, time_s)
        self._video.keep("Match video", retimed(self._video.clips, clip, whole_camera=self.whole_camera.isChecked()))
        window = self._session.view.window
        (self._session.set_cursor if window.start_s <= time_s <= window.stop_s else self._session.go_to)(time_s)
        self._session.said.emit(
            f"Offset {clip.offset_s:+.3f} s, drift {clip.drift_ms_h:+.1f} ms an hour. Ctrl+Z undoes."
        )

    def _show_cursor(self) -> None:
        self.moment.setText(clock_at(self._session.recording, self._video.playback.moment_s, 3))
        self.moment.selectAll()
