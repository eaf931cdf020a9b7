"""The adjudicator's queue, and a line that says what the raters differ on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from reviewer.gui.queue.panel import QueuePanel
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.state.queue import Subset
from reviewer.review.marks import Mark
from reviewer.review.raters.consensus import Panel
from reviewer.review.records import CONSENSUS


class Disputes(QLabel):
    def __init__(self, context: Context) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._session = context.session
        self._panel = Panel(self._session.review.contents)
        self.subset = Subset("Disagreements", lambda mark: bool(self._dispute(mark)))
        self.setStyleSheet("font-weight: bold")
        context.part(QueuePanel).body.addWidget(self)
        self._session.selection_changed.connect(self._show)
        self._show()

    def _dispute(self, mark: Mark) -> str:
        if self._panel.contents is not self._session.review.contents:
            self._panel = Panel(self._session.review.contents)
        return self._panel.dispute(mark)

    def _show(self) -> None:
        mark = self._session.current
        is_settling = self._session.review.rater == CONSENSUS
        self.setText(self._dispute(mark)[:200] if mark and is_settling else "")
        self.setVisible(is_settling)
