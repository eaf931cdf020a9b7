"""The adjudicator's queue, and a line that says what the raters differ on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from reviewer.gui.state.queue import Subset
from reviewer.gui.workspace import Workspace
from reviewer.review.consensus import Panel
from reviewer.review.marks import Mark
from reviewer.review.records import CONSENSUS


class Disputes(QLabel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._session = workspace.session
        self._panel = Panel(self._session.review.contents)
        self.subset = Subset("Disagreements", lambda mark: bool(self._dispute(mark)))
        self.setStyleSheet("font-weight: bold")
        workspace.queue.body.addWidget(self)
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
