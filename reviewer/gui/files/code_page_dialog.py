"""Lets the user choose the code page of a recording's labels and notes, by how they read in each."""

from collections.abc import Callable

from PySide6.QtWidgets import QListWidget, QWidget

from reviewer.gui.shell.widgets import Dialog, plain_label
from reviewer.text.code_pages import CODE_PAGES, Decoder


class CodePageDialog(Dialog):
    def __init__(self, parent: QWidget, decoder: Decoder, chosen: Callable[[str], object]) -> None:
        super().__init__(parent, "Alphabet of labels and notes")
        self._chosen = chosen
        readings = decoder.readings()
        self._pages = list(readings)
        self.choices = QListWidget()
        # The mark keeps a line from turning round after Hebrew or Arabic letters.
        self.choices.addItems([f"{CODE_PAGES[page]}:  {text}\u200e" for page, text in readings.items()])
        self.choices.setCurrentRow(self._pages.index(decoder.code_page) if decoder.code_page in readings else 0)
        self.choices.itemDoubleClicked.connect(self.accept)
        self.body.addWidget(plain_label("Choose the line that reads rightly. It is remembered for this recording."))
        self.body.addWidget(self.choices)
        self.resize(640, 380)

    def confirm(self) -> None:
        self._chosen(self._pages[self.choices.currentRow()])
