"""A small window that floats over the traces and follows them."""

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QWidget

from reviewer.gui.shell.workspace import Workspace


class ToolWindow(QWidget):
    """A floating tool window. It never takes the keyboard, so the review's keys go on working."""

    def __init__(self, workspace: Workspace, title: str, *, on_left: bool) -> None:
        super().__init__(workspace, Qt.WindowType.Tool)
        self.session = workspace.session
        self._workspace = workspace
        self._on_left, self._placed = on_left, False
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self._soon = QTimer(self, singleShot=True, interval=30)
        self._soon.timeout.connect(self.refresh)
        self.session.view_changed.connect(self.refresh_soon)
        workspace.closing.connect(self.close)
        workspace.closing.connect(self._soon.stop)

    def toggle(self) -> None:
        if not self._placed:
            # Over the lower panels, so that the traces stay in view.
            workspace = self._workspace
            x = 20 if self._on_left else workspace.width() - self.width() - 20
            self.move(workspace.mapToGlobal(QPoint(x, workspace.height() - self.height() - 24)))
            self._placed = True
        self.setVisible(not self.isVisible())
        if self.isVisible():
            self.refresh()

    def refresh_soon(self) -> None:
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def refresh(self) -> None:
        raise NotImplementedError
