"""What a newcomer sees first."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from reviewer.gui.drawing.shapes import font
from reviewer.gui.shell.widgets import button, column, plain_label, row

DISCLAIMER = "Research software, not a certified medical device. Recordings and reviews stay on this computer."
_STEPS = """
<table cellspacing=6>
<tr><td><b>1. Open</b></td><td>a recording, or drop one on this window.</td></tr>
<tr><td><b>2. Run</b></td><td>a detector. It proposes marks, and shows its evidence under the traces.</td></tr>
<tr><td><b>3. Decide</b></td><td>each with one key: <b>A</b> accepts, <b>R</b> rejects, <b>U</b> is unsure.</td></tr>
<tr><td><b>4. Take away</b></td><td>the marks or a report. Each decision is saved as you make it.</td></tr>
</table>"""


class StartScreen(QWidget):
    def __init__(self, perform: Callable[[str], None], open_path: Callable[[Path], None]) -> None:
        super().__init__()
        self._open_path = open_path
        title = plain_label("EEG Reviewer")
        title.setFont(font(30, bold=True))
        self.open_button = button("Open a recording…", partial(perform, "open.recording"))
        self.demo_button = button("Try it on a simulated recording", partial(perform, "open.demo"))
        manual = button("First steps", partial(perform, "help.manual"))
        for each in (self.open_button, self.demo_button, manual):
            each.setMinimumHeight(40)
        self._recent = QVBoxLayout()
        self._recent.setSpacing(0)
        card = QWidget()
        card.setFixedWidth(640)
        parts = (title, QLabel(_STEPS), row(self.open_button, self.demo_button, manual), self._recent)
        column(card, *parts, plain_label(DISCLAIMER, wrap=True)).setSpacing(18)
        column(self, card).setAlignment(Qt.AlignmentFlag.AlignCenter)

    def show_recent(self, paths: Sequence[Path]) -> None:
        while (item := self._recent.takeAt(0)) and (widget := item.widget()):
            widget.deleteLater()
        if paths:
            self._recent.addWidget(QLabel("<b>Recent</b>"))
        for path in paths[:6]:
            text = self.fontMetrics().elidedText(f"{path.name}  —  {path.parent}", Qt.TextElideMode.ElideRight, 580)
            entry = button(text, partial(self._open_path, path), str(path))
            entry.setFlat(True)
            entry.setStyleSheet("text-align: left; padding: 4px; color: palette(link)")
            entry.setCursor(Qt.CursorShape.PointingHandCursor)
            self._recent.addWidget(entry)
