"""The places that features put an open recording's panels in, and their layout."""

from typing import Any

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QSplitter, QTabWidget, QWidget

from reviewer.gui.shell.session import Session

_RIGHT = Qt.DockWidgetArea.RightDockWidgetArea


class Workspace(QMainWindow):
    ready = Signal()
    """The first page is on screen. Slow work starts from here."""
    settling = Signal()
    """Whatever is being typed should be saved now."""
    closing = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.session = session
        session.setParent(self)
        self.is_ready = False
        self.unsaved_text = ""
        """What the user typed and could not be stored."""
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.splitters = {
            name: QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False) for name in ("page", "side")
        }
        self.splitters["side"].addWidget(self.tabs)
        self.setCentralWidget(self.splitters["page"])
        self.side_dock = self._fixed_dock("queue", _RIGHT)
        self.side_dock.setWidget(self.splitters["side"])
        self.overview_dock = self._fixed_dock("overview", Qt.DockWidgetArea.BottomDockWidgetArea)

    def focus_page(self) -> None:
        """Gives the keyboard to the traces."""
        if page := self.splitters["page"].widget(0):
            page.setFocus()

    def add_dock(self, name: str, title: str, widget: QWidget) -> QDockWidget:
        """A panel above the queue that can float or be closed, and comes back where the user left it."""
        dock = QDockWidget(title, self)
        dock.setObjectName(name)
        dock.setWidget(widget)
        dock.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        if not self.restoreDockWidget(dock):
            self.addDockWidget(_RIGHT, dock)
            self.splitDockWidget(dock, self.side_dock, Qt.Orientation.Vertical)
        return dock

    def lay_out(self, width: int, height: int) -> None:
        """As the user left it, else with most of the height for the traces."""
        stored = self.session.preferences.get(self._layout_key, dict[str, Any]())
        states = {name: QByteArray.fromBase64(str(state).encode()) for name, state in stored.items()}
        if not ("docks" in states and self.restoreState(states["docks"])):
            self.resizeDocks([self.side_dock], [max(372, round(width * 0.22))], Qt.Orientation.Horizontal)
            self.resizeDocks([self.overview_dock], [max(90, round(height * 0.125) - 8)], Qt.Orientation.Vertical)
        for name, share in (("page", 0.21), ("side", 0.3)):
            if not (name in states and self.splitters[name].restoreState(states[name])):
                self.splitters[name].setSizes([round(height * (0.8 - share)), round(height * share)])

    def finish(self) -> None:
        self.settling.emit()
        if self.is_ready:
            states = {"docks": self.saveState()} | {name: part.saveState() for name, part in self.splitters.items()}
            layout = {name: bytes(state.toBase64().data()).decode() for name, state in states.items()}
            self.session.preferences.set(**{self._layout_key: layout})
        self.closing.emit()
        self.session.close()

    @property
    def _layout_key(self) -> str:
        """A laptop's layout does not suit the monitor on the desk."""
        return f"layout/{self.screen().size().width()}x{self.screen().size().height()}"

    def _fixed_dock(self, name: str, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(self)
        dock.setObjectName(name)
        dock.setTitleBarWidget(QWidget(dock))
        self.addDockWidget(area, dock)
        return dock

    def begin(self) -> None:
        """Called once the first page has been drawn."""
        self.is_ready = True
        self.ready.emit()
        self.session.begin()
