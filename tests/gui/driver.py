"""Works the window as a person does: by keys, clicks and drags."""

from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog

from reviewer.gui.app import features
from reviewer.gui.evidence.panel import EvidencePanel
from reviewer.gui.files.opener import Opener
from reviewer.gui.overview.panel import OverviewPanel
from reviewer.gui.queue.annotations import AnnotationPanel
from reviewer.gui.queue.details import DetailsPanel
from reviewer.gui.queue.panel import QueuePanel
from reviewer.gui.shell.window import Window
from reviewer.gui.traces.panel import TracePanel
from reviewer.gui.traces.toolbar import Toolbar
from reviewer.gui.traces.transport import Transport

NONE, LEFT = Qt.KeyboardModifier.NoModifier, Qt.MouseButton.LeftButton
SHIFT, CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
PATIENCE_MS = 60_000
PANELS = {
    "traces": TracePanel,
    "evidence": EvidencePanel,
    "overview": OverviewPanel,
    "queue": QueuePanel,
    "details": DetailsPanel,
    "annotations": AnnotationPanel,
    "toolbar": Toolbar,
    "transport": Transport,
}


def all_actions():
    return [action for feature in features() for action in getattr(feature, "ACTIONS", ())]


class Panels:
    """The workspace, with the panels that features put in it under short names."""

    def __init__(self, window):
        self._window, self.part = window, window.part

    def __getattr__(self, name):
        return self.part(PANELS[name]) if name in PANELS else getattr(self._window.workspace, name)


class Driver:
    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self._monkeypatch = qtbot, monkeypatch
        self.launch()

    @property
    def session(self):
        return self.window.session

    @property
    def workspace(self):
        return Panels(self.window)

    @property
    def view(self):
        return self.session.view

    @property
    def marks(self):
        return self.session.review.marks

    @property
    def messages(self):
        """The banners and the status bar."""
        return " ".join([*self.window.banners.texts.values(), self.window.status.currentMessage()])

    def launch(self):
        self.window = Window(features())
        self.window.showNormal()
        self.window.resize(1366, 768)
        self.focus()

    def quit(self):
        for dialog in self.window.findChildren(QDialog):
            dialog.reject()
        self.window.close()
        self.window.deleteLater()

    def restart(self):
        self.quit()
        self.launch()

    def focus(self):
        self.window.activateWindow()
        self.wait_for(self.window.isActiveWindow)

    def wait_for(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        """Until all background work is done and shown."""
        QApplication.processEvents()
        self.wait_for(
            lambda: not self.window.jobs.running and (not self.window.has_recording or self.workspace.is_ready)
        )
        QApplication.processEvents()

    def open(self, path):
        self.window.part(Opener).open(path)
        self.settle()

    def press(self, *keys):
        """Keys such as "A" or "Ctrl+Shift+Z", to whatever has the focus."""
        for key in keys:
            if not QApplication.activeModalWidget() and not self.window.isActiveWindow():
                self.focus()
            combination = QKeySequence(key)[0]
            QTest.keyClick(self._keyboard, combination.key(), combination.keyboardModifiers())
            QApplication.processEvents()

    def hold(self, key):
        """As X11 sends it to a busy program: each repeat is a release and a press at one instant, with no flag."""
        code = QKeySequence(key)[0].key()

        def send(kind, at_ms):
            event = QKeyEvent(kind, code, NONE)
            event.setTimestamp(at_ms)
            QApplication.sendEvent(self._keyboard, event)

        self.press(key)
        for at_ms in (1500, 1540, 1580):
            send(QEvent.Type.KeyRelease, at_ms)
            send(QEvent.Type.KeyPress, at_ms)
            self.settle()

    def type(self, text):
        QTest.keyClicks(self._keyboard, text)

    def choose(self, text):
        """A menu entry."""
        (action,) = [action for action in self.window.table if action.text == text]
        self.window.trigger(action.id)
        QApplication.processEvents()

    def point_at(self, time_s, row=3):
        page = self.workspace.traces.page
        return QPoint(round(page.axis.x(time_s)), round(page.centres[min(row, len(page.centres) - 1)]))

    def click_at(self, time_s, modifier=NONE):
        QTest.mouseClick(self.workspace.traces, LEFT, modifier, self.point_at(time_s))

    def drag(self, from_s, to_s, modifier=NONE, row=3):
        traces = self.workspace.traces
        QTest.mousePress(traces, LEFT, modifier, self.point_at(from_s, row))
        QTest.mouseMove(traces, self.point_at((from_s + to_s) / 2, row))
        QTest.mouseRelease(traces, LEFT, modifier, self.point_at(to_s, row))

    def mark(self, from_s, to_s):
        """Adds an absence."""
        self.drag(from_s, to_s)
        self.press("I")

    def declare_all(self):
        """Declares the whole recording reviewed, unseen as it may be."""
        self.press("Shift+V")
        if QApplication.activeModalWidget():
            self.click_button("Declare all of it", self.dialog())

    def click(self, widget, point=None, modifier=NONE):
        QTest.mouseClick(widget, LEFT, modifier, point or widget.rect().center())
        QApplication.processEvents()

    def double_click(self, widget):
        window = widget.window()
        QTest.mouseDClick(window.windowHandle(), LEFT, NONE, widget.mapTo(window, widget.rect().center()))
        QApplication.processEvents()

    def click_row(self, table, row, modifier=NONE):
        self.click(table.viewport(), table.visualRect(table.model().index(row, 1)).center(), modifier)

    def click_button(self, text, within=None):
        """The one visible button whose text starts so."""
        buttons = (within or self.window).findChildren(QAbstractButton)
        (button,) = [b for b in buttons if b.isVisible() and b.text().replace("&", "").startswith(text)]
        self.click(button, QPoint(8, button.height() // 2))

    def click_named(self, name):
        """The one visible button that a screen reader calls so."""
        buttons = self.window.findChildren(QAbstractButton)
        (button,) = [each for each in buttons if each.isVisible() and each.accessibleName() == name]
        self.click(button)

    def right_click_at(self, time_s, entry=None):
        """Clicks that entry of the menu, or closes it. Returns all that it offered."""
        QTest.mouseClick(self.workspace.traces, Qt.MouseButton.RightButton, NONE, self.point_at(time_s))
        menu = QApplication.activePopupWidget()
        offered = {action.text(): action for action in menu.actions() if action.text()}
        self.click(menu, menu.actionGeometry(offered[entry]).center()) if entry else menu.close()
        return set(offered)

    def pick(self, box, text):
        """An entry of a drop-down list."""
        assert box.findText(text) >= 0, text
        box.setCurrentIndex(box.findText(text))
        box.activated.emit(box.currentIndex())

    def dialog(self, kind=QDialog):
        """The one that is open, once it has the keyboard."""
        self.wait_for(lambda: any(dialog.isVisible() for dialog in self.window.findChildren(kind)))
        dialog = [dialog for dialog in self.window.findChildren(kind) if dialog.isVisible()][-1]
        dialog.activateWindow()
        self.wait_for(dialog.isActiveWindow)
        return dialog

    def will_pick(self, path):
        """What the system's next file dialog answers."""
        for name in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, name, lambda *_arguments: (str(path), ""))
        self._monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_arguments: str(path))

    @property
    def _keyboard(self):
        return QApplication.focusWidget() or QApplication.activeModalWidget() or self.window
