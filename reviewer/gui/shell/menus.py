"""Builds the menu bar and the shortcuts from the action table."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.held_keys import HeldKeys
from reviewer.gui.shell.widgets import Menu, menu_text

SECTIONS = {
    "&File": ("open", "record", "exchange", "print", "patient", "report", "quit"),
    "&Edit": ("undo", "select", "channels"),
    "&Go": ("page", "queue", "jump", "auto"),
    "&View": ("montage", "gain", "length", "lines", "panels", "pin", "screen"),
    "&Marks": ("decide", "shape", "type", "signs", "reviewed"),
    "&Detect": ("run", "compare", "train", "triage", "live"),
    "&Raters": ("rater", "agreement"),
    "V&ideo": ("play", "clips"),
    "&Tools": ("measure",),
    "&Help": ("help",),
}
"""Each menu's groups of actions, in order."""


def by_menu(actions: Sequence[Action]) -> dict[str, list[list[Action]]]:
    return {
        title: [[action for action in actions if action.section == section] for section in sections]
        for title, sections in SECTIONS.items()
    }


class Menus:
    def __init__(self, context: Context, bar: QMenuBar) -> None:
        self._context = context
        self._entries: dict[str, tuple[Action, QAction]] = {}
        self._menus: list[QMenu] = []
        self._held = HeldKeys(context.widget)
        for title, groups in by_menu(context.table).items():
            if any(groups):
                self._build(self._new_menu(bar, title), groups)
        self.update()

    def __getitem__(self, action_id: str) -> QAction:
        return self._entries[action_id][1]

    def update(self, *, showing: bool = False) -> None:
        """Entries are greyed out only while their menu shows, so that a shortcut is never left disabled by mistake."""
        for action, entry in self._entries.values():
            usable = self._context.has_recording or not action.needs_recording
            label = action.label(self._context) if action.label and usable and showing else action.name
            entry.setText(menu_text(label or action.name))
            entry.setEnabled(usable and label is not None)
            if action.checked and usable and showing:
                entry.setChecked(action.checked(self._context))

    def _new_menu(self, parent: QMenu | QMenuBar, title: str) -> QMenu:
        menu = Menu(parent, title)
        parent.addMenu(menu)
        self._menus.append(menu)
        return menu

    def _build(self, menu: QMenu, groups: list[list[Action]]) -> None:
        menu.aboutToShow.connect(partial(self.update, showing=True))
        menu.aboutToHide.connect(self.update)
        submenus: dict[str, QMenu] = {}
        for group in groups:
            menu.addSeparator()
            for action in group:
                title = action.text.rpartition(" > ")[0]
                if title and title not in submenus:
                    submenus[title] = self._new_menu(menu, title)
                self._entries[action.id] = (action, self._add(submenus.get(title, menu), action))

    def _add(self, menu: QMenu, action: Action) -> QAction:
        if action.fill:
            submenu = self._new_menu(menu, action.name)
            submenu.aboutToShow.connect(lambda: submenu.clear())
            submenu.aboutToShow.connect(partial(action.fill, self._context, submenu))
            return submenu.menuAction()
        entry = menu.addAction(action.name)
        entry.setShortcuts([QKeySequence(key) for key in action.keys])
        if action.section != "quit" and action.id != "help.about":
            # macOS would move entries into its application menu by their wording.
            entry.setMenuRole(QAction.MenuRole.NoRole)
        entry.setAutoRepeat(action.repeats)
        entry.setCheckable(action.checked is not None)
        if action.run:
            run = partial(self._context.perform, action.run)
            entry.triggered.connect(lambda: run() if action.repeats else self._held.unless_held(run))
        self._context.widget.addAction(entry)
        return entry
