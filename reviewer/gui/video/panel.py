"""The video panel: the cameras side by side, over a row of controls."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QToolButton, QWidget

from reviewer.gui.shell.widgets import button, column, combo, plain_label, row, tooltip_text
from reviewer.gui.video.picture import CameraPicture
from reviewer.gui.video.playback import SPEEDS, Playback

_Shape = tuple[tuple[tuple[float, float], ...], ...]
_PLAY: _Shape = (((-4, -6), (6, 0), (-4, 6)),)
_PAUSE: _Shape = (((-5, -5), (-1, -5), (-1, 5), (-5, 5)), ((1, -5), (5, -5), (5, 5), (1, 5)))
_ON: _Shape = (((-5, -5), (-3, -5), (-3, 5), (-5, 5)), ((-1, -5), (6, 0), (-1, 5)))
_BACK: _Shape = tuple(tuple((-x, y) for x, y in corners) for corners in _ON)
_FLOAT: _Shape = (((-1, -6), (6, -6), (6, 1)), ((-6, -2), (-2, -2), (2, 2), (2, 6), (-6, 6)))


class _Control(QToolButton):
    """A button that draws its own symbol: the style's icons are black, and not every font has the characters."""

    def __init__(self, text: str, tip: str, clicked: Callable[[], object], shape: _Shape = ()) -> None:
        super().__init__()
        self.shape = shape
        self.setText("" if shape else text)
        self.setAccessibleName(text)
        self.setToolTip(tip)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumWidth(28)
        self.setFixedHeight(24)
        self.clicked.connect(lambda: clicked())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            if self.isChecked():
                # The style's own pressed look is lost in the dark theme.
                painter.fillRect(3, self.height() - 4, self.width() - 6, 2, self.palette().highlight())
            painter.setBrush(self.palette().buttonText())
            painter.translate(self.width() // 2, self.height() // 2)
            for corners in self.shape:
                painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))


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

        def control(action_id: str, text: str, tip: str, keys: str = "", shape: _Shape = ()) -> _Control:
            return _Control(text, f"{tip} ({keys})" if keys else tip, partial(trigger, action_id), shape)

        self.play = control("play.toggle", "Play", "Play or pause", "Space", _PLAY)
        self.loop = control("play.loop", "Loop", "Loop the selected event", "Ctrl+L")
        self.sound = control("play.sound", "Sound", "Sound")
        back, on = (
            control("play.back", "Back", "One frame back", ",", _BACK),
            control("play.on", "On", "One frame on", ".", _ON),
        )
        for toggle in (self.loop, self.sound):
            toggle.setCheckable(True)
        for stepper in (back, on):
            stepper.setAutoRepeat(True)
        self.speed = combo((f"{speed:g}×", speed) for speed in SPEEDS)
        self.speed.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.speed.setFixedHeight(24)
        self.speed.setToolTip(tooltip_text("Speed (< and >)"))
        self.speed.activated.connect(lambda index: playback.set_speed(SPEEDS[index]))
        clips, floats = (
            control("clips.list", "Clips…", "Clips and timing…"),
            control("clips.float", "Float", "In a window of its own", "", _FLOAT),
        )
        controls = row(back, self.play, on, self.speed, self.loop, self.sound, None, clips, floats)
        controls.setSpacing(2)
        column(self, screen, controls, margin=2).setStretch(0, 1)
        playback.changed.connect(self._show_state)
        self._show_state()

    def sizeHint(self) -> QSize:
        return QSize(360, 240)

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
        self.play.shape = _PAUSE if playback.is_playing else _PLAY
        self.play.setAccessibleName("Pause" if playback.is_playing else "Play")
        self.play.update()
        self.speed.setCurrentIndex(SPEEDS.index(playback.speed))
        self.loop.setChecked(playback.loops)
        self.sound.setChecked(playback.sound_is_on)
        self.sound.setText("Sound" if playback.sound_is_on else "Muted")
