"""The queue of marks: progress, filters and the table."""

from itertools import groupby

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QProgressBar, QStackedWidget, QTableView, QWidget

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.controls import ActionButton
from reviewer.gui.shell.icons import IconButton
from reviewer.gui.shell.state.queue import BY_TIME, COLUMN_ORDERS, DRAWN, decided_of_total, sources_text
from reviewer.gui.shell.tables import ItemTable, TableColumn
from reviewer.gui.shell.theme import STATE_GLYPHS
from reviewer.gui.shell.widgets import SearchField, button, column, combo, plain_label, row
from reviewer.kinds import BRIEF, NOTE, REPORTED
from reviewer.recording.moments import time_text, widest_time
from reviewer.review.mark_list import MarkList
from reviewer.review.marks import Mark
from reviewer.review.records import State

_FREQUENCY_COLUMN, _SOURCES_COLUMN = 3, 6
_WIDTH_FOR_ALL_COLUMNS = 380


class QueuePanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._session = session = context.session
        self._workspace = context.workspace
        self._following = False
        self._sources: set[str] = set()
        self._listed_marks: MarkList | None = None
        self.progress = QProgressBar()
        self.state_filter = combo(
            [("All marks", ""), *((state.capitalize(), state.value) for state in State)], name="Which marks to list"
        )
        self.state_filter.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.search = SearchField(placeholderText="Type, note, detector")
        self.search.setAccessibleName("Search the marks")
        self._special = button("", self._clear_special, "Back to all marks in time order")
        self.table = ItemTable[Mark](self._columns(), _tip)
        self.table.setAccessibleName("Queue of marks")
        self.progress.setAccessibleName("Marks decided")
        self.progress.setFixedHeight(18)
        self.table.setSelectionMode(QTableView.SelectionMode.ExtendedSelection)
        self.table.horizontalHeader().setSortIndicatorShown(True)
        self._empty = plain_label(wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.table)
        self._stack.addWidget(self._empty)
        self._stack.setMinimumHeight(56)
        self.filters = QWidget()
        self.filter_rows = column(self.filters, row(self.state_filter, self.search), margin=0)
        self.filter_rows.setSpacing(3)
        self.filters.hide()
        self._filter_switch = IconButton("list-filter", "Filter the queue", self._toggle_filters)
        self._filter_switch.setCheckable(True)
        heading = row(self.progress, self._filter_switch, ActionButton(context, "triage.gallery", "layout-grid"))
        self.body = column(self, heading, self.filters, self._special, self._stack, margin=3)
        self.state_filter.currentIndexChanged.connect(self._filter)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(context.workspace.focus_page)
        self.table.horizontalHeader().sectionClicked.connect(self._sort)
        self.table.selectionModel().selectionChanged.connect(self._picked)
        self.table.clicked.connect(self._clicked)
        session.marks_changed.connect(self._fill)
        session.grew.connect(self._fill, Qt.ConnectionType.SingleShotConnection)
        session.selection_changed.connect(self._follow_selection)
        self._fill()

    def bring_up(self) -> None:
        self._workspace.side_dock.show()
        self._workspace.tabs.setCurrentWidget(self)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def show_filters(self) -> None:
        self.filters.show()
        self._filter_switch.setChecked(True)

    def _toggle_filters(self) -> None:
        """Putting them away also clears them, so that no mark is hidden by a control that cannot be seen."""
        if self.filters.isHidden():
            self.show_filters()
            return
        self._workspace.focus_page()
        self.state_filter.setCurrentIndex(0)
        self.search.clear()
        with self._session.changing_queue() as queue:
            queue.lowest_score = 0.0
        self.filters.hide()
        self._filter_switch.setChecked(False)

    def _columns(self) -> list[TableColumn[Mark]]:
        session = self._session
        state, time, length, hz, score, kind, sources = (order.name for order in COLUMN_ORDERS)
        return [
            TableColumn(state, lambda m: STATE_GLYPHS[m.state], "✓", colour=lambda m: session.theme.states[m.state]),
            TableColumn(time, lambda m: time_text(session.recording, m.span.start_s), widest_time(session.recording)),
            TableColumn(length, lambda m: _length_text(m.span.duration_s), "00.0 s", True),
            TableColumn(hz, lambda m: f"{m.frequency_hz:.1f}" if m.frequency_hz else "", "0.0 ", True),
            TableColumn(score, lambda m: "" if m.score is None else f"{m.score:.2f}", "0.00", True),
            TableColumn(kind, _brief_kind),
            TableColumn(sources, _brief_sources),
        ]

    def _fill(self) -> None:
        queue, marks = self._session.queue, self._session.marks
        self._following = True
        self.table.set_items(queue.listed)
        self._following = False
        self._follow_selection()
        self._show_sources()
        decided, total = decided_of_total(marks)
        hidden, sunk = queue.hidden_count, queue.sunk_count
        self.progress.setRange(0, max(1, total))
        self.progress.setValue(decided)
        remarks = f", {hidden} hidden by score" * bool(hidden) + f", {sunk} like rejected ones last" * bool(sunk)
        self.progress.setFormat(f"{decided} of {total} decided{remarks}" if total else "Nothing to decide")
        if queue.state or queue.text or queue.lowest_score:
            self.show_filters()
        self._stack.setCurrentWidget(self.table if self.table.items else self._empty)
        self._empty.setText("No mark matches the filter." if marks.marks else self._first_steps())
        titles = [order.name for order in COLUMN_ORDERS]
        direction = Qt.SortOrder.DescendingOrder if queue.order.descending else Qt.SortOrder.AscendingOrder
        by_column = queue.order.name in titles
        self.table.horizontalHeader().setSortIndicator(titles.index(queue.order.name) if by_column else -1, direction)
        special = [*([queue.subset.name] if queue.subset else []), *([] if by_column else [queue.order.name])]
        self._special.setText(" · ".join(special) + "   ✕")
        self._special.setVisible(bool(special))

    def _show_sources(self) -> None:
        """That column appears once it has more to say than the name of one detector."""
        marks, earlier = self._session.marks, self._listed_marks
        changes, self._listed_marks = earlier and marks.changes_since(earlier), marks
        added = changes.added if changes else marks.marks
        self._sources |= {sources_text(mark) for mark in added} - {DRAWN}
        is_plain = len(self._sources) < 2 and self._sources <= set(DETECTOR_NAMES)
        self.table.setColumnHidden(_SOURCES_COLUMN, is_plain)
        self._fit_columns()

    def _fit_columns(self) -> None:
        """In a narrow panel the sources take the frequency's place, which the details give too."""
        is_crowded = not self.table.isColumnHidden(_SOURCES_COLUMN) and self.width() < _WIDTH_FOR_ALL_COLUMNS
        self.table.setColumnHidden(_FREQUENCY_COLUMN, is_crowded)

    def _first_steps(self) -> str:
        ran = ", ".join(run.detector for run in self._session.review.contents.current_runs())
        if ran:
            return f"{ran} found nothing.\n\nDetectors miss events: drag over any that you see, and press I."
        if self._session.has_grown:
            return "No marks yet.\n\nWhat the detector finds is listed here as it ends."
        return "No marks yet.\n\nClick Detect, or drag over an event and press I."

    def _filter(self) -> None:
        with self._session.changing_queue() as queue:
            queue.state = State(self.state_filter.currentData()) if self.state_filter.currentData() else None
            queue.text = self.search.text().strip()

    def _sort(self, number: int) -> None:
        with self._session.changing_queue() as queue:
            order = COLUMN_ORDERS[number]
            queue.order = order._replace(descending=queue.order == order)

    def _clear_special(self) -> None:
        with self._session.changing_queue() as queue:
            queue.subset, queue.order = None, BY_TIME

    def _picked(self) -> None:
        if self._following:
            return
        marks = self.table.selected_items()
        self._following = True
        if len(marks) == 1:
            self._session.show_mark(marks[0])
        else:
            self._session.select(marks)
        self._following = False

    def _clicked(self, index: QModelIndex) -> None:
        """Clicking the selected mark again comes back to it."""
        mark = self.table.items[index.row()]
        if self._session.selected == [mark] and not self._session.is_on_page(mark):
            self._session.show_mark(mark)

    def _follow_selection(self) -> None:
        if self._following:
            return
        session, model = self._session, self.table.model()
        rows = sorted(row for row in map(session.queue.row_of, session.selected_ids) if row is not None)
        selection = QItemSelection()
        for _, run in groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0]):
            together = [number for _, number in run]
            selection.select(model.index(together[0], 0), model.index(together[-1], model.columnCount() - 1))
        flags = QItemSelectionModel.SelectionFlag
        self._following = True
        self.table.selectionModel().select(selection, flags.ClearAndSelect)
        if len(rows) == 1:
            self.table.selectionModel().setCurrentIndex(model.index(rows[0], 0), flags.NoUpdate)
            self.table.scrollTo(model.index(rows[0], 0))
        self._following = False


def _brief_kind(mark: Mark) -> str:
    if mark.kind == NOTE and mark.note:
        return f"✎ {mark.note}"
    return ("✎ " if mark.note and mark.kind != REPORTED else "") + BRIEF.get(mark.kind, mark.kind)


def _brief_sources(mark: Mark) -> str:
    """The column is narrow, so the number that agree comes first."""
    return f"{len(mark.detectors)}: " * (len(mark.detectors) > 1) + sources_text(mark)


def _length_text(length_s: float) -> str:
    return f"{length_s:.{int(length_s < 100)}f} s" if length_s else ""


def _tip(mark: Mark) -> str:
    return "\n".join(filter(None, (f"{mark.kind}, {mark.state}", sources_text(mark), mark.note)))
