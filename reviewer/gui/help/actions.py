"""The manual, the shortcut sheet and the About box."""

from PySide6.QtWidgets import QMessageBox

from reviewer.gui.files.start_screen import DISCLAIMER
from reviewer.gui.shell.context import Action, Context
from reviewer.version import __version__


def _shortcuts(context: Context) -> None:
    from reviewer.gui.help.sheet import ShortcutSheet

    ShortcutSheet(context).open()


def _manual(context: Context) -> None:
    from reviewer.gui.help.manual import ManualDialog

    ManualDialog(context.widget).show()


def _about(context: Context) -> None:
    QMessageBox.about(context.widget, "About", f"EEG Reviewer {__version__}\n\n{DISCLAIMER}\n\nBuilt with Qt (LGPL 3).")


ACTIONS = (
    Action("help.manual", "Manual", _manual, ("Shift+F1",), needs_recording=False),
    Action("help.keys", "Keys and mouse", _shortcuts, ("F1", "?"), needs_recording=False),
    Action("help.about", "About EEG Reviewer", _about, needs_recording=False),
)
