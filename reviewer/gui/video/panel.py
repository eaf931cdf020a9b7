"""The video panel: the cameras side by side, over a row of controls."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QWidget

from reviewer.gui.shell.icons import IconButton
from reviewer.gui.shell.widgets import button, column, combo, plain_label, row, tooltip_text
from reviewer.gui.video.picture import CameraPicture
from reviewer.gui.video.playback import SPEEDS, Playback


class VideoPanel(QWidget):
    def __init__(self, playback: Playback, trigger: Callable[[str], None]) -> None:
        super().__init__()
        self._playback = playback
        self.pictures: list[CameraPicture] = []
        self.notice = plain_label(wrap=True)
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.notice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._add = button("Add a video…", partial(trigger, "clips.add"))
        self._empty = QWidget()
        column(self._empty, self.notice, row(None, self._add, None), margin=6).setStretch(0, 1)
        screen = QWidget()
        screen.setMinimumHeight(48)
        self._screens = row(self._empty)
        self._screens.setSpacing(2)
        screen.setLayout(self._screens)

        def control(action_id: str, icon: str, name: str, keys: str = "") -> IconButton:
            return IconButton(icon, name, partial(trigger, action_id), f"{name} ({keys})" if keys else name)

        self.play = control("play.toggle", "play", "Play or pause", "Space")
        self.loop = control("play.loop", "repeat", "Loop the selected event", "Ctrl+L")
        self.sound = control("play.sound", "volume-2", "Sound")
        back = control("play.back", "step-back", "One frame back", ",")
        on = control("play.on", "step-forward", "One frame on", ".")
        for toggle in (self.loop, self.sound):
            toggle.setCheckable(True)
        for stepper in (back, on):
            stepper.setAutoRepeat(True)
        self.speed = combo(((f"{speed:g}×", speed) for speed in SPEEDS), name="Speed of playing")
        self.speed.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.speed.setFixedHeight(24)
        self.speed.setToolTip(tooltip_text("Speed (< and >)"))
        self.speed.activated.connect(lambda index: playback.set_speed(SPEEDS[index]))
        clips = control("clips.list", "film", "Clips and timing")
        floats = control("clips.float", "external-link", "In a window of its own")
        controls = row(back, self.play, on, self.speed, self.loop, self.sound, None, clips, floats)
        controls.setSpacing(2)
        column(self, screen, controls, margin=2).setStretch(0, 1)
        playback.changed.connect(self._show_state)
        self._show_state()

    def sizeHint(self) -> QSize:
        return QSize(320, 220)

    def show_pictures(self, pictures: Sequence[CameraPicture], notice: str, *, offers_adding: bool) -> None:
        """Shows the cameras' pictures, or the notice if there are none."""
        for picture in self.pictures:
            if picture not in pictures:
                picture.hide()
        self.pictures = list(pictures)
        for picture in pictures:
            self._screens.addWidget(picture, 1)
            picture.show()
        self.notice.setText(notice)
        self._add.setVisible(offers_adding)
        self._empty.setVisible(not pictures)

    def _show_state(self) -> None:
        playback = self._playback
        self.play.show_icon("pause" if playback.is_playing else "play")
        self.play.setAccessibleName("Pause" if playback.is_playing else "Play")
        self.speed.setCurrentIndex(SPEEDS.index(playback.speed))
        self.loop.setChecked(playback.loops)
        self.sound.setChecked(playback.sound_is_on)
        self.sound.show_icon("volume-2" if playback.sound_is_on else "volume-x")
