"""Makes the manual's pictures by working the real window on the simulated demo: python packaging/illustrate.py"""

import json
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit, QWidget

from reviewer.files import HOME_VARIABLE
from reviewer.gui.app import application, features
from reviewer.gui.shell.window import Window
from reviewer.gui.traces.panel import TracePanel
from reviewer.preferences import Preferences

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"
_SIZE = (1366, 740)
_PATIENCE_S = 600


def wait_for(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the window did not get there")
        QApplication.processEvents()
        time.sleep(0.01)


def settle(window: Window) -> None:
    """Until the work is done, and the video has had a moment to show its frame."""
    until = time.monotonic() + 1.5
    wait_for(lambda: time.monotonic() > until and not window.jobs.running)


def save(window: Window, name: str, widget: QWidget | None = None) -> None:
    """With the menu that is open, and in 256 colours, which takes a third of the bytes."""
    settle(window)
    picture, path = (widget or window).grab(), PICTURES / f"{name}.png"
    if menu := QApplication.activePopupWidget():
        with QPainter(picture) as painter:
            painter.drawPixmap(window.mapFromGlobal(menu.pos()), menu.grab())
        menu.close()
    picture.save(str(path))
    with Image.open(path) as image:
        image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(path, optimize=True)


def save_dialog(window: Window, name: str, action_id: str) -> None:
    window.trigger(action_id)
    dialog = next(each for each in window.findChildren(QDialog) if each.isVisible())
    for field in dialog.findChildren(QLineEdit):
        if Path(field.text()).is_absolute():
            field.setText(Path(field.text()).name)
    save(window, name, dialog)
    dialog.reject()


def illustrate(window: Window) -> None:
    window.trigger("open.demo")
    wait_for(lambda: window.has_recording and window.workspace.is_ready)
    settle(window)
    window.banners.dismiss(*window.banners.texts)
    session, traces = window.session, window.part(TracePanel)
    save(window, "window")
    save_dialog(window, "gallery", "triage.gallery")

    first, *others = [mark for mark in session.marks.marks if mark.span.duration_s > 5]
    session.show_mark(others[0])
    spot = QPoint(round(traces.axis.x(others[0].span.start_s + 0.4)), traces.height() // 5)
    QTest.mouseClick(traces, Qt.MouseButton.RightButton, Qt.KeyboardModifier.NoModifier, spot)
    save(window, "correcting")

    session.show_mark(first)
    for action_id in ("pin.page", "decide.accept", "decide.accept", "decide.accept"):
        window.trigger(action_id)
    save(window, "comparing")
    for action_id in ("pin.remove", "panels.expand_evidence"):
        window.trigger(action_id)
    session.show_mark(others[1])
    save(window, "evidence")
    save_dialog(window, "report", "report.write")
    save_dialog(window, "dataset", "exchange.dataset")


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        screen = Path(home, "screen.json")
        screen.write_text(json.dumps({"screens": [{"name": "manual", "width": _SIZE[0], "height": 768}]}))
        os.environ.update({HOME_VARIABLE: home, "QT_QPA_PLATFORM": f"offscreen:configfile={screen}"})
        Preferences().set(rater="reader")
        application()
        window = Window(features())
        window.showNormal()
        window.resize(*_SIZE)
        illustrate(window)
        window.close()


if __name__ == "__main__":
    main()
