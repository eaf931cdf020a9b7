"""Lists the clips, and changes their camera, start, offset and drift."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from reviewer.errors import ReviewerError
from reviewer.gui.shell.widgets import Dialog, button, combo, plain_label, row, tooltip_text
from reviewer.gui.video.video import Video
from reviewer.recording.moments import time_text
from reviewer.recording.typed_times import parse_time
from reviewer.video.clips import MOST_DRIFT_MS_H, MOST_OFFSET_S, Clip, in_order, is_there, relocated, retimed
from reviewer.video.finding import clips_picked


class ClipsDialog(Dialog):
    """Edits the clips. Nothing changes until OK, which is one step for Undo."""

    def __init__(self, parent: QWidget, video: Video, offered: Sequence[Clip] = ()) -> None:
        super().__init__(parent, "Clips and timing")
        self._video, self._recording = video, video.session.recording
        self._clips = in_order([*video.clips, *offered])
        self._shown = video.clips
        self._index = -1
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setHeaderLabels(["File", "Camera", "Starts", "Offset", "Drift"])
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.camera = combo([])
        self.camera.setEditable(True)
        self.start = QLineEdit(maxLength=40)
        self.offset = _number(MOST_OFFSET_S, 3, 0.1, " s")
        self.drift = _number(MOST_DRIFT_MS_H, 1, 10, " ms an hour")
        self.whole_camera = QCheckBox("A change of offset or drift holds for every clip of this camera")
        self.whole_camera.setChecked(True)
        self._form = QWidget()
        form = QFormLayout(self._form)
        form.setContentsMargins(0, 0, 0, 0)
        for label, field, hint in (
            ("Camera", self.camera, "Clips of different cameras are shown side by side."),
            ("Starts", self.start, "A clock time (14:30:05, or 14:30 day 2), or seconds."),
            ("Offset", self.offset, "Positive moves the video later on the EEG."),
            ("Drift", self.drift, "Positive when the camera's clock runs slow."),
        ):
            field.setFixedWidth(190)
            form.addRow(label, row(field, plain_label(hint), None))
        form.addRow("", self.whole_camera)
        self._for_a_clip = (self._form, button("Locate…", self._locate), button("Remove", self._remove))
        self.body.addWidget(self.table, 1)
        self.body.addLayout(row(button("Add…", self._pick), *self._for_a_clip[1:], None))
        self.body.addWidget(self._form)
        self.resize(820, 440)
        self.table.currentItemChanged.connect(self._choose)
        showing = [camera.clip for camera in video.playback.cameras if camera.clip]
        self._list(next((clip.path for clip in (*offered, *showing)), None))

    def add(self, path: Path) -> None:
        if self.attempt(self._take_form):
            known = {clip.path for clip in self._clips}
            picked = clips_picked(self._recording, path, self._video.playback.moment_s)
            self._clips += [clip for clip in picked if clip.path not in known]
            self._list(path)

    def confirm(self) -> None:
        self._take_form()
        # Only what was changed here is stored, so that what another window has changed meanwhile stays.
        kept = {clip.path: clip for clip in self._video.clips if clip not in self._shown or clip in self._clips}
        changed = {clip.path: clip for clip in self._clips if clip not in self._shown}
        if (clips := in_order(list((kept | changed).values()))) != self._video.clips:
            self._video.keep("Change video clips", clips)
        if self._clips:
            self._video.show()

    def _pick(self) -> None:
        if path := self._video.pick("Add a video"):
            self.add(path)

    def _locate(self) -> None:
        lost = self._clips[self._index].path
        if self.attempt(self._take_form) and (path := self._video.pick(f"Where is {lost.name}?")):
            self._clips = relocated(self._clips, lost, path)
            self._list(path)

    def _remove(self) -> None:
        del self._clips[self._index]
        self._list(self._clips[min(self._index, len(self._clips) - 1)].path if self._clips else None)

    def _choose(self, item: QTreeWidgetItem) -> None:
        self.attempt(self._take_form)
        self._show_form(self.table.indexOfTopLevelItem(item))

    def _list(self, chosen: Path | None) -> None:
        self._clips = in_order(self._clips)
        index = next((index for index, clip in enumerate(self._clips) if clip.path == chosen), 0)
        with QSignalBlocker(self.table):
            self.table.clear()
            for clip in self._clips:
                item = QTreeWidgetItem(self.table, [clip.path.name + ("" if is_there(clip.path) else " (missing)")])
                item.setToolTip(0, tooltip_text(str(clip.path)))
            if item_chosen := self.table.topLevelItem(index):
                self.table.setCurrentItem(item_chosen)
        self._show_form(index if self._clips else -1)

    def _show_form(self, index: int) -> None:
        self._index = index
        if index >= 0:
            clip = self._clips[index]
            self.camera.clear()
            self.camera.addItems(sorted({"Camera 1", "Camera 2", *(clip.camera for clip in self._clips)}))
            self.camera.setCurrentText(clip.camera)
            self.start.setText(self._start_text(clip))
            self.offset.setValue(clip.offset_s)
            self.drift.setValue(clip.drift_ms_h)
        self._shown_timing = (self.offset.value(), self.drift.value())
        for widget in self._for_a_clip:
            widget.setEnabled(index >= 0)
        self._show_rows()

    def _take_form(self) -> None:
        """Copies the changed fields into the clip. The others are left alone, since they show rounded values."""
        if not 0 <= self._index < len(self._clips):
            return
        clip, camera = self._clips[self._index], " ".join(self.camera.currentText().split())[:40]
        if not camera:
            raise ReviewerError("a camera needs a name")
        if self.start.text() != self._start_text(clip):
            clip = replace(clip, start_s=parse_time(self.start.text(), self._recording, clip.start_s))
            self.start.setText(self._start_text(clip))
        timing = (self.offset.value(), self.drift.value())
        is_retimed, self._shown_timing = timing != self._shown_timing, timing
        if is_retimed:
            clip = replace(clip, offset_s=timing[0], drift_ms_h=timing[1])
        whole_camera = is_retimed and self.whole_camera.isChecked()
        self._clips = retimed(self._clips, replace(clip, camera=camera), whole_camera=whole_camera)

    def _show_rows(self) -> None:
        for index, clip in enumerate(self._clips):
            texts = (clip.camera, self._start_text(clip), f"{clip.offset_s:+.3f} s", f"{clip.drift_ms_h:+.1f} ms/h")
            if item := self.table.topLevelItem(index):
                for column, text in enumerate(texts, 1):
                    item.setText(column, text)

    def _start_text(self, clip: Clip) -> str:
        return time_text(self._recording, clip.start_s, 3)


def _number(limit: float, decimals: int, step: float, unit: str) -> QDoubleSpinBox:
    return QDoubleSpinBox(decimals=decimals, minimum=-limit, maximum=limit, singleStep=step, suffix=unit)
