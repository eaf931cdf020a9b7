"""Starts Qt and the window."""

import gc
import importlib
import signal
import sys
from pathlib import Path
from types import ModuleType

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from reviewer.files import resource_path
from reviewer.gui.files.opener import Opener
from reviewer.gui.shell.crash import CrashReporter
from reviewer.gui.shell.window import TITLE, Window

FEATURES = (
    *("traces.display", "traces.navigation", "evidence.actions", "queue.deciding", "queue.marking"),
    *(
        "following.actions",
        "clinical.actions",
        "reading.actions",
        "queue.undoing",
        "overview.actions",
    ),
    *(
        "detection.actions",
        "exchange.actions",
        "files.actions",
        "studies.actions",
        "help.actions",
        "measuring.actions",
        "montages.actions",
        "patient.actions",
        "pinning.actions",
        "recorder.actions",
    ),
    *(
        "raters.actions",
        "raters.handover",
        "report.actions",
        "learning.actions",
        "triage.actions",
        "video.actions",
        "worklist.actions",
    ),
)
"""Their panels are placed in this order. All load before the first page, so they import dialogs only when used."""


def features() -> list[ModuleType]:
    return [importlib.import_module(f"reviewer.gui.{name}") for name in FEATURES]


def application() -> QApplication:
    app = QApplication.instance() or QApplication(["eeg-reviewer"])
    assert isinstance(app, QApplication)
    app.setApplicationName(TITLE)
    app.setDesktopFileName("eeg-reviewer")
    app.setStyle("Fusion")
    # A menu that opens on the press is answered by the release, if the mouse has moved a little.
    app.styleHints().setContextMenuTrigger(Qt.ContextMenuTrigger.Release)
    app.setWindowIcon(QIcon(str(resource_path("icons", "eeg-reviewer.svg"))))
    return app


class _FinderOpener(QObject):
    """macOS hands over a double-clicked file as an event rather than as an argument."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self._window.dropped.emit(Path(event.file()))
        return isinstance(event, QFileOpenEvent)


def run(path: Path | None, *, action: str = "") -> int:
    """Opens the window on `path`, or performs the action of that id in it."""
    # Python would collect on whichever thread allocates, and a widget destroyed by a worker crashes Qt.
    gc.disable()
    # The default 5 ms lets a busy detector hold up a page turn at every NumPy call.
    sys.setswitchinterval(0.0005)
    # The linear algebra library's threads gain nothing on one page's arrays, and spin on the other cores.
    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    app = application()
    window = Window(features())
    sys.excepthook = CrashReporter(window)
    if sys.platform == "darwin":
        app.installEventFilter(_FinderOpener(window))
    gc.freeze()
    collector = QTimer(window, interval=1000)
    collector.timeout.connect(_collect_garbage)
    collector.start()
    window.show()
    if action:
        window.trigger(action)
    elif path:
        window.part(Opener).open(path)
    return app.exec()


def _collect_garbage() -> None:
    counts, thresholds = gc.get_count(), gc.get_threshold()
    gc.collect(max((age for age in (1, 2) if counts[age] > thresholds[age]), default=0))
