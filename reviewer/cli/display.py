"""Starts the window, or says in one line why it cannot start."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reviewer.errors import ReviewerError


def show_window(path: Path | None, *, action: str = "") -> int:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise ReviewerError("there is no display to open the window on; --help lists the commands that need none")
    with _qt_libraries():
        from reviewer.gui.app import run
    return run(path, action=action)


def start_qt_without_display() -> None:
    """Starts Qt with no display, for commands that draw into a file."""
    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with _qt_libraries():
        from reviewer.gui.app import application
    application()


@contextmanager
def _qt_libraries() -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise ReviewerError(f"Qt cannot start: {error}. The README lists the system libraries it needs") from error
