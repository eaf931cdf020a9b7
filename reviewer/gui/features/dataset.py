"""A folder of reviewed recordings as a dataset."""

from typing import TYPE_CHECKING

from reviewer.gui.actions import Action
from reviewer.gui.state.montage_library import MontageLibrary

if TYPE_CHECKING:
    from reviewer.gui.window import Window


def _export_dataset(window: "Window") -> None:
    from reviewer.gui.dialogs.dataset import DatasetDialog

    shown = [dialog for dialog in window.findChildren(DatasetDialog) if dialog.isVisible()]
    folder = window.opener.folder if window.opener.recent else None
    dialog = shown[0] if shown else DatasetDialog(window, folder, MontageLibrary(window.preferences).montages)
    dialog.show()
    dialog.activateWindow()


ACTIONS = (Action("exchange", "Export a dataset…", _export_dataset, needs_recording=False),)
