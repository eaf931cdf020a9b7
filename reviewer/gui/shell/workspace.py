"""The places that features put an open recording's panels in, and their layout."""

from typing import Any

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtWidgets import QDockWidget, QMainWindow, QSizePolicy, QSplitter, QTabWidget, QWidget

from reviewer.gui.shell.session import Session
from reviewer.gui.shell.widgets import column, row

_RIGHT = Qt.DockWidgetArea.RightDockWidgetArea
_LEAST_SIDE_WIDTH, _LEAST_PAGE_WIDTH = 320, 420


class Workspace(QMainWindow):
    ready = Signal()
    """The first page is on screen. Slow work starts from here."""
    settling = Signal()
    """Whatever is being typed should be saved now."""
    acted = Signal()
    """An action has been performed."""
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
        self.centre = column(present := QWidget(), self.splitters["page"], margin=0)
        self.centre.setStretch(0, 1)
        present.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.pages = row(present)
        """The present page, and any other beside it. They get the same width."""
        self.pages.setSpacing(4)
        self.pages.setStretch(0, 1)
        self.setCentralWidget(central := QWidget())
        central.setLayout(self.pages)
        central.setMinimumWidth(_LEAST_PAGE_WIDTH)
        self._hidden: list[QWidget] = []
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

    @property
    def shows_traces_only(self) -> bool:
        return not any(panel.isVisible() for panel in self._fixed_panels)

    def toggle_traces_only(self) -> None:
        if self.shows_traces_only:
            self._show_hidden(self._hidden or self._fixed_panels)
        else:
            self._hidden += [panel for panel in self._panels if panel.isVisible()]
            for panel in self._hidden:
                panel.hide()

    def lay_out(self) -> None:
        """As the user left it, else the standard way."""
        stored = self.session.preferences.get(self._layout_key, dict[str, Any]())
        states = {name: QByteArray.fromBase64(str(state).encode()) for name, state in stored.items()}
        if not ("docks" in states and self.restoreState(states["docks"])):
            self._size_docks()
        self.setCorner(Qt.Corner.BottomRightCorner, _RIGHT)
        self._size_splitters()
        for name, splitter in self.splitters.items():
            splitter.restoreState(states.get(name, QByteArray()))

    def lay_out_anew(self) -> None:
        self._show_hidden([*self._hidden, *self._fixed_panels])
        self._size_docks()
        self._size_splitters()

    def resize_panel(self, panel: QWidget, height: int) -> None:
        """Shows the evidence or the overview at this height. The traces give or take the difference."""
        if panel is self.overview_dock.widget():
            self.overview_dock.show()
            self.resizeDocks([self.overview_dock], [height], Qt.Orientation.Vertical)
        else:
            panel.show()
            self.splitters["page"].setSizes([sum(self.splitters["page"].sizes()) - height, height])

    def finish(self) -> None:
        self.settling.emit()
        self._show_hidden(self._hidden)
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

    @property
    def _fixed_panels(self) -> list[QWidget]:
        page = self.splitters["page"]
        return [self.side_dock, self.overview_dock, *filter(None, map(page.widget, range(1, page.count())))]

    @property
    def _panels(self) -> list[QWidget]:
        """All that take room from the traces."""
        return [*self._fixed_panels, *(dock for dock in self.findChildren(QDockWidget) if not dock.isFloating())]

    def _show_hidden(self, panels: list[QWidget]) -> None:
        self._hidden = []
        for panel in panels:
            panel.show()

    def _size_docks(self) -> None:
        width = max(_LEAST_SIDE_WIDTH, round(self.width() * 0.2))
        self.resizeDocks([self.side_dock], [width], Qt.Orientation.Horizontal)
        self.resizeDocks([self.overview_dock], [self._slim_height], Qt.Orientation.Vertical)

    def _size_splitters(self) -> None:
        page = self.splitters["page"]
        page.setStretchFactor(0, 1)
        page.setSizes([max(self.height() // 4, sum(page.sizes()) - self._slim_height), self._slim_height])
        self.splitters["side"].setSizes([round(self.height() * share) for share in (0.62, 0.38)])

    @property
    def _slim_height(self) -> int:
        return max(50, round(self.height() * 0.075))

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
