"""A tool that follows the page. It is a tab beside the queue, so that it covers no trace and no button."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from reviewer.gui.shell.workspace import Workspace


class ToolTab(QWidget):
    def __init__(self, workspace: Workspace, title: str) -> None:
        super().__init__(workspace)
        self.session = workspace.session
        self._workspace, self._title = workspace, title
        self.setAccessibleName(title)
        self.hide()
        self._soon = QTimer(self, singleShot=True, interval=30)
        self._soon.timeout.connect(self.refresh)
        self.session.view_changed.connect(self.refresh_soon)
        self.session.appearance_changed.connect(self.refresh_soon)
        workspace.closing.connect(self._soon.stop)

    def toggle(self) -> None:
        """Brings it up, or puts it away and returns to the queue."""
        tabs = self._workspace.tabs
        if self.isVisible():
            tabs.removeTab(tabs.indexOf(self))
            tabs.setCurrentIndex(0)
        else:
            self.bring_up()

    def bring_up(self) -> None:
        tabs = self._workspace.tabs
        if tabs.indexOf(self) < 0:
            tabs.addTab(self, self._title)
        self._workspace.side_dock.show()
        tabs.setCurrentWidget(self)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh_soon(self) -> None:
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def refresh(self) -> None:
        raise NotImplementedError
