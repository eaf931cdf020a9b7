"""A recording's video: its clips, and the panel that shows them."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QDockWidget

from reviewer.errors import ReviewerError
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.widgets import pick_file, sentence
from reviewer.gui.video.camera import Camera
from reviewer.gui.video.panel import VideoPanel
from reviewer.gui.video.picture import CameraPicture
from reviewer.gui.video.playback import Playback
from reviewer.recording.study.reader import parts_of
from reviewer.video.clips import Clip, clips_of, keep_clips, relocated
from reviewer.video.finding import VIDEO_SUFFIXES, FoundClips, find_clips

_NO_VIDEO = "No video was found beside this recording."


class Video(QObject):
    searched = Signal()
    clips_changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(workspace := context.workspace)
        self.session = workspace.session
        self.playback = context.part(Playback)
        self.clips: list[Clip] = []
        self.found = FoundClips([], [])
        self.chosen_camera: str | None = None
        """The name of the camera to show; None shows them all."""
        self.dock: QDockWidget | None = None
        self._workspace = workspace
        self.panel = VideoPanel(self.playback, context.trigger)
        self.panel.setParent(workspace)
        self.panel.hide()
        self._pictures: dict[str, CameraPicture] = {}
        self._notice = self._unreadable = ""
        self.session.marks_changed.connect(self._read_clips)
        self._part_count = len(parts_of(self.session.recording))
        self.session.grew.connect(self._follow_growth)
        workspace.closing.connect(self._close)

    @property
    def cameras(self) -> list[str]:
        return list(dict.fromkeys(clip.camera for clip in self.clips))

    @property
    def is_shown(self) -> bool:
        return self.dock is not None and not self.dock.isHidden()

    @property
    def floats(self) -> bool:
        return self.dock is not None and self.dock.isFloating()

    def search(self) -> None:
        recording = self.session.recording
        self.session.jobs.start("", lambda _progress: find_clips(recording), self._take_found)

    def keep(self, label: str, clips: Sequence[Clip]) -> None:
        self.session.apply(keep_clips(self.session.review, label, clips, self.found.clips))

    def pick(self, title: str) -> Path | None:
        pattern = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in VIDEO_SUFFIXES)
        return pick_file(self._workspace, title, self.session.recording.path.parent, f"Videos ({pattern})")

    def locate(self, clip: Clip) -> None:
        if path := self.pick(f"Where is {clip.path.name}?"):
            with self.session.attempt():
                self.keep("Locate video", relocated(self.clips, clip.path, path))
            self.playback.jump()

    def choose_camera(self, name: str | None) -> None:
        self.chosen_camera = name
        self.show()

    def announce(self, notice: str) -> None:
        """Sets what the panel says for as long as there are no clips."""
        self._notice = notice
        self.show() if notice else self._arrange()

    def show(self) -> None:
        if self.dock is None:
            workspace = self._workspace
            self.dock = workspace.add_dock("video", "Video", self.panel)
            self.panel.show()
            self.dock.toggleViewAction().toggled.connect(self._arrange)
            if not self.session.preferences.get("video_placed", False):
                heights = [round(workspace.side_dock.height() * share) for share in (0.32, 0.68)]
                workspace.resizeDocks([self.dock, workspace.side_dock], heights, Qt.Orientation.Vertical)
        self.dock.show()
        self._arrange()

    def toggle(self) -> None:
        if self.dock and self.is_shown:
            self.dock.hide()
        else:
            self.show()

    def toggle_floating(self) -> None:
        self.show()
        assert self.dock is not None
        self.dock.setFloating(not self.dock.isFloating())
        if self.dock.isFloating():
            self.dock.resize(self.dock.size().expandedTo(self.panel.sizeHint() * 1.6))
            screen = self.dock.screen().availableGeometry()
            self.dock.move(min(self.dock.x(), screen.right() - self.dock.width()), self.dock.y())

    def _follow_growth(self) -> None:
        if self._part_count != (count := len(parts_of(self.session.recording))):
            self._part_count = count
            self.search()

    def _take_found(self, found: FoundClips) -> None:
        self.found = found
        self._read_clips()
        self.searched.emit()

    def _read_clips(self) -> None:
        try:
            clips, unreadable = clips_of(self.session.review, self.found.clips), ""
        except ReviewerError as error:
            clips, unreadable = [], sentence(error)
        if (clips, unreadable) != (self.clips, self._unreadable):
            is_new = not self.clips
            self.clips, self._unreadable = clips, unreadable
            self.show() if is_new else self._arrange()
            self.clips_changed.emit()

    def _arrange(self) -> None:
        """Puts the chosen cameras in the panel. Nothing is decoded for a camera that is not shown."""
        names = [self.chosen_camera] if self.chosen_camera in self.cameras else self.cameras
        problem = self._unreadable
        try:
            pictures = [self._picture(name) for name in names if name and self.is_shown]
        except ReviewerError as error:
            pictures, problem = [], sentence(error)
        notice = problem or self._notice
        self.panel.show_pictures(pictures, notice or _NO_VIDEO, offers_adding=not notice)
        self.playback.set_cameras([picture.camera for picture in pictures])

    def _picture(self, name: str) -> CameraPicture:
        if name not in self._pictures:
            self._pictures[name] = CameraPicture(Camera(name, self), self.session, self.locate)
        picture = self._pictures[name]
        picture.camera.clips = [clip for clip in self.clips if clip.camera == name]
        picture.names_camera = len(self.cameras) > 1
        return picture

    def _close(self) -> None:
        if self.dock:
            self.session.preferences.set(video_placed=True)
            self.dock.toggleViewAction().toggled.disconnect(self._arrange)
            self.dock.hide()
