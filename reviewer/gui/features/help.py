"""The shortcut sheet and the About box."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMessageBox

from reviewer.gui.actions import Action
from reviewer.gui.panels.start import DISCLAIMER
from reviewer.version import __version__

if TYPE_CHECKING:
    from reviewer.gui.window import Window


def _shortcuts(window: "Window") -> None:
    from reviewer.gui.dialogs.shortcuts import ShortcutSheet

    ShortcutSheet(window).open()


def _about(window: "Window") -> None:
    QMessageBox.about(window, "About", f"EEG Reviewer {__version__}\n\n{DISCLAIMER}\n\nBuilt with Qt (LGPL 3).")


ACTIONS = (
    Action("help", "Keys and mouse", _shortcuts, ("F1", "?"), needs_recording=False),
    Action("help", "About EEG Reviewer", _about, needs_recording=False),
)
