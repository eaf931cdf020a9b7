"""Messages across the top of the window. They stay until dismissed and never block the keyboard."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QWidget

from reviewer.gui.shell.icons import IconButton
from reviewer.gui.shell.widgets import button, column, plain_label, row

SAVED = "saved"
"""The key of the message about the file that was written last."""
_LONGEST = 600


class Banners(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.texts: dict[str, str] = {}
        self.lasting = {SAVED}
        """The keys of the messages that stay when the recording is closed."""
        self._frames: dict[str, QFrame] = {}
        self._layout = column(self, margin=0)

    def show_message(
        self, key: str, text: str, *, alarm: bool = False, choices: Mapping[str, Callable[[], object]] | None = None
    ) -> None:
        """Replaces the message that has the same key."""
        self.dismiss(key)
        label = plain_label(
            ("⚠ " if alarm else "") + (text if len(text) <= _LONGEST else text[:_LONGEST] + "…"), wrap=True
        )
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        close = IconButton("x", "Dismiss", lambda: self.dismiss(key))
        close.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        frame = QFrame()
        frame.setObjectName("banner")
        colour = "rgba(213, 94, 0, 90)" if alarm else "rgba(230, 180, 0, 55)"
        frame.setStyleSheet(f"#banner {{ background: {colour} }}")
        layout = row(label, *(button(name, chosen) for name, chosen in (choices or {}).items()), close)
        layout.setContentsMargins(8, 1, 2, 1)
        layout.setStretch(0, 1)
        frame.setLayout(layout)
        self._layout.addWidget(frame)
        self._frames[key], self.texts[key] = frame, text

    def dismiss(self, *keys: str) -> None:
        for key in keys:
            if frame := self._frames.pop(key, None):
                del self.texts[key]
                frame.hide()
                frame.deleteLater()
