"""The annotations stored in the recording itself, with search."""

from PySide6.QtWidgets import QWidget

from reviewer.gui.shell.context import Context
from reviewer.gui.shell.tables import ItemTable, TableColumn
from reviewer.gui.shell.widgets import SearchField, column, plain_label
from reviewer.recording.moments import time_text, widest_time
from reviewer.recording.source import Annotation


class AnnotationPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._session = session = context.session
        self.search = SearchField(placeholderText="Search; Enter goes to the next match")
        self.table = ItemTable[Annotation](
            [
                TableColumn(
                    "Time", lambda note: time_text(session.recording, note.onset), widest_time(session.recording)
                ),
                TableColumn("Length", lambda note: f"{note.duration:.4g} s" if note.duration else "", "000.0 s", True),
                TableColumn("Text", lambda note: note.text),
            ]
        )
        self.search.setAccessibleName("Search the file's annotations")
        self.table.setAccessibleName("The file's annotations")
        self._count = plain_label("Reading the file's annotations…")
        column(self, self.search, self.table, self._count, margin=3)
        self.table.on_click(lambda note: session.go_to(note.onset))
        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(self._go_to_next)
        session.annotations_loaded.connect(self._fill)

    def _fill(self) -> None:
        wanted, notes = self.search.text().strip().casefold(), self._session.annotations
        self.table.set_items([note for note in notes if wanted in note.text.casefold()])
        self._count.setText(f"{len(self.table.items)} of {len(notes)}" if notes else "The file holds no annotations.")

    def _go_to_next(self) -> None:
        notes, current = self.table.items, self.table.currentIndex().row()
        if notes:
            ahead = (number for number, note in enumerate(notes) if note.onset >= self._session.view.start_s)
            number = (current + 1) % len(notes) if current >= 0 else next(ahead, 0)
            self.table.selectRow(number)
            self._session.go_to(notes[number].onset)
