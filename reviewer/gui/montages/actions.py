"""Choosing and editing montages."""

from functools import partial

from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.state.montage_library import FUNCTION_KEYS


def _choose(key: str, context: Context) -> None:
    montage = context.session.montages.on_key(key)
    if montage is None:
        context.say(f"No montage is on {key}. Put one there in View > Montage editor.")
        return
    with context.session.changing_view() as view:
        view.set_montage(montage)


def _name_on(key: str, context: Context) -> str | None:
    montage = context.session.montages.on_key(key)
    return montage.name if montage else None


def _edit(context: Context) -> None:
    from reviewer.gui.montages.editor import MontageEditor

    MontageEditor(context.widget, context.session).open()


ACTIONS = (
    *(
        Action(
            f"montage.{key}", f"Montage > Montage on {key}", partial(_choose, key), (key,), label=partial(_name_on, key)
        )
        for key in FUNCTION_KEYS
    ),
    Action("montage.editor", "Montage editor…", _edit, ("Ctrl+M", "Shift+M")),
)
