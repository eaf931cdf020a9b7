"""Tells a held key from a key that is pressed again."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

_SOONER_THAN_A_FINGER_MS = 2


class HeldKeys(QObject):
    """X11 repeats a key as a release and a press at one instant. On a busy computer Qt takes some for new presses."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._released = (0, 0)
        self._is_repeating = False
        window.installEventFilter(self)

    def unless_held(self, run: Callable[[], object]) -> None:
        if not self._is_repeating:
            run()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            if event.type() == QEvent.Type.KeyRelease:
                self._released = (event.key(), event.timestamp())
            elif event.type() == QEvent.Type.ShortcutOverride:
                key, at_ms = self._released
                is_at_once = at_ms > 0 and 0 <= event.timestamp() - at_ms <= _SOONER_THAN_A_FINGER_MS
                self._is_repeating = key == event.key() and is_at_once
                if self._is_repeating:
                    QTimer.singleShot(0, self, self._forget)
        return False

    def _forget(self) -> None:
        self._is_repeating = False
