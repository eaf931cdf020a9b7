"""The panels of one open recording, and their layout."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QByteArray, Qt, QTimer, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QSplitter, QTabWidget, QWidget

from reviewer.gui.panels.annotations import AnnotationPanel
from reviewer.gui.panels.details import DetailsPanel
from reviewer.gui.panels.evidence import EvidencePanel
from reviewer.gui.panels.overview import OverviewPanel
from reviewer.gui.panels.queue import QueuePanel
from reviewer.gui.panels.toolbar import Toolbar
from reviewer.gui.panels.traces import TracePanel
from reviewer.gui.session import Session

T = TypeVar("T")
_RIGHT = Qt.DockWidgetArea.RightDockWidgetArea


class Workspace(QMainWindow):
    ready = Signal()
    """The first page is on screen. Slow work starts from here."""
    closing = Signal()

    def __init__(self, session: Session, perform: Callable[[str], None]) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.session = session
        session.setParent(self)
        self.is_ready = False
        self._parts: dict[type, Any] = {}
        self.toolbar = Toolbar(session, perform)
        self.toolbar.setObjectName("toolbar")
        self.addToolBar(self.toolbar)
        self.traces, self.evidence, self.overview = TracePanel(session), EvidencePanel(session), OverviewPanel(session)
        self.queue, self.annotations = QueuePanel(session), AnnotationPanel(session)
        self.details = DetailsPanel(session, perform)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.addTab(self.queue, "Marks")
        self.tabs.addTab(self.annotations, "File's annotations")
        self._splitters = {"page": _splitter(self.traces, self.evidence), "side": _splitter(self.tabs, self.details)}
        self.setCentralWidget(self._splitters["page"])
        self.side_dock = self._fixed_dock("queue", self._splitters["side"], _RIGHT)
        self.overview_dock = self._fixed_dock("overview", self.overview, Qt.DockWidgetArea.BottomDockWidgetArea)
        self.traces.page_drawn.connect(self._page_drawn)
        self.details.note_finished.connect(self.traces.setFocus)
        self.queue.search.returnPressed.connect(self.traces.setFocus)
        session.annotations_loaded.connect(self._count_annotations)

    def part(self, kind: Callable[["Workspace"], T]) -> T:
        """A feature's own object for this recording, made from the workspace when first asked for."""
        assert isinstance(kind, type)
        if kind not in self._parts:
            self._parts[kind] = kind(self)
        part: T = self._parts[kind]
        return part

    def add_dock(self, name: str, title: str, widget: QWidget) -> QDockWidget:
        """A panel above the queue that can float or be closed, and comes back where the user left it."""
        dock = QDockWidget(title, self)
        dock.setObjectName(name)
        dock.setWidget(widget)
        if not self.restoreDockWidget(dock):
            self.addDockWidget(_RIGHT, dock)
            shown = self.side_dock.isVisibleTo(self)
            self.removeDockWidget(self.side_dock)
            self.addDockWidget(_RIGHT, self.side_dock)
            self.side_dock.setVisible(shown)
        return dock

    def lay_out(self, width: int, height: int) -> None:
        """As the user left it, else with most of the height for the traces."""
        stored = self.session.preferences.get(self._layout_key, dict[str, Any]())
        states = {name: QByteArray.fromBase64(str(state).encode()) for name, state in stored.items()}
        if not ("docks" in states and self.restoreState(states["docks"])):
            self.resizeDocks([self.side_dock], [max(372, round(width * 0.22))], Qt.Orientation.Horizontal)
            self.resizeDocks([self.overview_dock], [max(90, round(height * 0.125) - 8)], Qt.Orientation.Vertical)
        for name, share in (("page", 0.21), ("side", 0.3)):
            if not (name in states and self._splitters[name].restoreState(states[name])):
                self._splitters[name].setSizes([round(height * (0.8 - share)), round(height * share)])
        self.evidence.setVisible(self.session.preferences.get("evidence_shown", True))

    def finish(self) -> None:
        self.details.save_note()
        if self.is_ready:
            states = {"docks": self.saveState()} | {name: part.saveState() for name, part in self._splitters.items()}
            layout = {name: bytes(state.toBase64().data()).decode() for name, state in states.items()}
            self.session.preferences.set(**{self._layout_key: layout}, evidence_shown=not self.evidence.isHidden())
        self.closing.emit()
        self.session.close()

    @property
    def _layout_key(self) -> str:
        """A laptop's layout does not suit the monitor on the desk."""
        return f"layout/{self.screen().size().width()}x{self.screen().size().height()}"

    def _fixed_dock(self, name: str, widget: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(self)
        dock.setObjectName(name)
        dock.setTitleBarWidget(QWidget(dock))
        dock.setWidget(widget)
        self.addDockWidget(area, dock)
        return dock

    def _page_drawn(self) -> None:
        self.traces.page_drawn.disconnect(self._page_drawn)
        QTimer.singleShot(0, self, self._begin)

    def _begin(self) -> None:
        self.is_ready = True
        self.ready.emit()
        self.session.begin()
        self.evidence.start()
        self.overview.start()

    def _count_annotations(self) -> None:
        self.tabs.setTabText(1, f"File's annotations ({len(self.session.annotations)})")


def _splitter(upper: QWidget, lower: QWidget) -> QSplitter:
    splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
    splitter.addWidget(upper)
    splitter.addWidget(lower)
    return splitter
