"""Buttons and right-click menus that are made from the action table."""

from collections.abc import Iterable, Sequence
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence

from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.icons import IconButton
from reviewer.gui.shell.widgets import Menu

Entry = str | tuple[str, Sequence[str]]
"""An action's id, or a submenu's title and the ids in it."""


class ActionButton(IconButton):
    """Does what the action does, repeats and shows as pressed when that does, and names its key."""

    def __init__(self, context: Context, action_id: str, icon: str) -> None:
        self._context, self._action = context, _action(context, action_id)
        name = self._action.name.rstrip("…")
        keys = [QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in self._action.keys]
        super().__init__(icon, name, partial(context.trigger, action_id), f"{name} ({keys[0]})" if keys else name)
        self.setAutoRepeat(self._action.repeats)
        self.setAutoRepeatDelay(500)
        self.setAutoRepeatInterval(200)
        if self._action.checked:
            self.setCheckable(True)
            context.workspace.ready.connect(self.follow)
            context.workspace.acted.connect(self.follow)

    def follow(self) -> None:
        if self._action.checked:
            self.setChecked(self._action.checked(self._context))


def pop_up(context: Context, point: QPoint, *groups: Iterable[Entry]) -> None:
    """A right-click menu at `point` on the screen, with a line between the groups."""
    context.session.pointed.emit()
    menu = Menu(context.widget)
    context.workspace.closing.connect(menu.close)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for group in groups:
        menu.addSeparator()
        for entry in group:
            if isinstance(entry, str):
                _add(context, menu, entry)
                continue
            menu.addMenu(submenu := Menu(menu, entry[0]))
            for action_id in entry[1]:
                _add(context, submenu, action_id)
    menu.popup(point)


def _add(context: Context, menu: Menu, action_id: str) -> None:
    if checked := _action(context, action_id).checked:
        context.entry(action_id).setChecked(checked(context))
    menu.addAction(context.entry(action_id))


def _action(context: Context, action_id: str) -> Action:
    return next(action for action in context.table if action.id == action_id)
