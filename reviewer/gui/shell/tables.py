"""A read-only table over a list of items."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTableView

from reviewer.gui.shell.widgets import tooltip_text

T = TypeVar("T")
Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_DISPLAY, _ALIGNMENT = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.TextAlignmentRole
_FOREGROUND, _TOOLTIP = Qt.ItemDataRole.ForegroundRole, Qt.ItemDataRole.ToolTipRole
_NUMBER_ALIGNMENT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class TableColumn(Generic[T]):
    title: str
    text: Callable[[T], str]
    widest: str = ""
    """A text that sets the width. Without one the column takes what is left."""
    numeric: bool = False
    colour: Callable[[T], str] | None = None


class _Model(QAbstractTableModel):
    def __init__(
        self, columns: Sequence[TableColumn[Any]], tip: Callable[[Any], str] | None, parent: QTableView
    ) -> None:
        super().__init__(parent)
        self.items: Sequence[Any] = ()
        self._columns, self._tip = columns, tip

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self._columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        return self._columns[section].title if role == _DISPLAY and orientation == Qt.Orientation.Horizontal else None

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        item, column = self.items[index.row()], self._columns[index.column()]
        if role == _DISPLAY:
            return " ".join(column.text(item)[:400].split())
        if role == _ALIGNMENT and column.numeric:
            return _NUMBER_ALIGNMENT
        if role == _FOREGROUND and column.colour:
            return QColor(column.colour(item))
        if role == _TOOLTIP:
            return tooltip_text((self._tip or column.text)(item))
        return None


class ItemTable(QTableView, Generic[T]):
    def __init__(self, columns: Sequence[TableColumn[T]], tip: Callable[[T], str] | None = None) -> None:
        super().__init__()
        self._model = _Model(columns, tip, self)
        self.setModel(self._model)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(12)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setMinimumSectionSize(20)
        for number, column in enumerate(columns):
            if column.widest:
                widths = (self.fontMetrics().horizontalAdvance(text) for text in (column.widest, column.title))
                header.resizeSection(number, max(widths) + 10)
            else:
                header.setSectionResizeMode(number, QHeaderView.ResizeMode.Stretch)

    @property
    def items(self) -> Sequence[T]:
        return self._model.items

    def set_items(self, items: Sequence[T]) -> None:
        scrolled = self.verticalScrollBar().value()
        self._model.beginResetModel()
        self._model.items = items
        self._model.endResetModel()
        self.verticalScrollBar().setValue(scrolled)

    def selected_items(self) -> list[T]:
        ranges = self.selectionModel().selection().toList()
        return [self.items[row] for part in ranges for row in range(part.top(), part.bottom() + 1)]

    def on_click(self, chosen: Callable[[T], object]) -> None:
        """By a click or by Enter."""
        for signal in (self.clicked, self.activated):
            signal.connect(lambda index: chosen(self.items[index.row()]))

    def keyboardSearch(self, search: str) -> None:
        """Letters are shortcuts here."""
