"""The sheet of keys, made from the action table."""

from html import escape

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QTextBrowser

from reviewer.gui.shell.context import Context
from reviewer.gui.shell.menus import by_menu
from reviewer.gui.shell.widgets import Dialog

_MOUSE = (
    ("Click", "Put the cursor; select a mark"),
    ("Ctrl+click", "Select several marks"),
    ("Drag", "Select a stretch; I then marks it"),
    ("Drag an edge", "Correct a mark"),
    ("Shift+drag", "Select, even from an edge"),
    ("Shift+click", "Select from the cursor to here"),
    ("Ctrl+drag", "Measure"),
    ("Wheel", "Scroll; with Ctrl, page length"),
    ("Click a name", "Its scalogram"),
    ("Right-click", "What can be done here"),
)
_FIRST = ("Marks", "Go", "Mouse")
_COLUMNS = 3


class ShortcutSheet(Dialog):
    def __init__(self, context: Context) -> None:
        super().__init__(context.widget, "Keys and mouse", ok_text=None)
        sections = {"Mouse": list(_MOUSE)}
        for title, groups in by_menu(context.table).items():
            rows = sections[title.replace("&", "")] = []
            for action in (action for group in groups for action in group if action.keys):
                name: str | None = action.name
                if action.section == "montage" and action.label:
                    name = action.label(context) if context.has_recording else None
                if name and action.text.startswith(("Type", "Quick mark", "Channel")):
                    name = action.text.replace(" >", ":")
                keys = (QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in action.keys)
                rows += [(",  ".join(keys), name)] if name else []
        columns: list[list[str]] = [[] for _ in range(_COLUMNS)]
        for title in sorted(sections, key=lambda title: _FIRST.index(title) if title in _FIRST else len(_FIRST)):
            lines = [
                f"<tr><td><b>{escape(keys)}</b>&nbsp;</td><td>{escape(name)}</td></tr>"
                for keys, name in sections[title]
            ]
            if lines:
                min(columns, key=len).extend([f"<tr><td colspan=2><h3><br>{title}</h3></td></tr>", "", *lines])
        self.sheet = QTextBrowser()
        cells = "".join(f"<td width='33%'><table>{''.join(lines)}</table></td>" for lines in columns)
        self.sheet.setHtml(f"<table width='100%'><tr>{cells}</tr></table>")
        self.body.addWidget(self.sheet)
        self.resize(min(1240, context.widget.width() - 60), min(900, context.widget.height() - 60))
