"""Choosing and editing montages."""

from functools import partial
from typing import TYPE_CHECKING

from reviewer.gui.actions import Action
from reviewer.gui.state.montage_library import FUNCTION_KEYS

if TYPE_CHECKING:
    from reviewer.gui.window import Window


def _choose(key: str, window: "Window") -> None:
    montage = window.session.montages.on_key(key)
    if montage is None:
        window.say(f"No montage is on {key}. Put one there in View > Montage editor.")
        return
    with window.session.changing_view() as view:
        view.set_montage(montage)


def _name_on(key: str, window: "Window") -> str | None:
    montage = window.session.montages.on_key(key)
    return montage.name if montage else None


def _edit(window: "Window") -> None:
    from reviewer.gui.dialogs.montage_editor import MontageEditor

    MontageEditor(window, window.session).open()


ACTIONS = (
    *(
        Action("montage", f"Montage > Montage on {key}", partial(_choose, key), (key,), label=partial(_name_on, key))
        for key in FUNCTION_KEYS
    ),
    Action("montage", "Montage editor…", _edit, ("Ctrl+M", "Shift+M")),
)
