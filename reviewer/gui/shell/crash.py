"""An unexpected error: a dialog, and a log that is safe to send."""

import platform
import sys
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from reviewer.errors import ReviewerError
from reviewer.files import user_data_path
from reviewer.gui.shell.context import Context
from reviewer.version import __version__


def log_path() -> Path:
    return user_data_path("errors.log")


def log_entry(error: BaseException) -> str:
    """Places in the code and types of error only. A message may quote a patient's name or file, so none is kept."""
    lines = [f"{datetime.now():%Y-%m-%d %H:%M} EEG Reviewer {__version__}, Python {platform.python_version()}"]
    seen: list[BaseException] = []
    link: BaseException | None = error
    while link and link not in seen:
        seen.append(link)
        lines.append(f"{type(link).__name__} on {platform.system()}")
        for frame in traceback.extract_tb(link.__traceback__):
            lines.append(f"  {'/'.join(Path(frame.filename).parts[-2:])}:{frame.lineno} in {frame.name}")
        link = link.__cause__ or link.__context__
    return "\n".join(lines) + "\n\n"


class CrashReporter:
    """Stands in for `sys.excepthook`."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._reported: set[str] = set()

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, ReviewerError):
            self._context.refuse(error)
            return
        entry = log_entry(error)
        # An error while painting comes again with every repaint.
        if (place := entry.partition("\n")[2]) in self._reported:
            self._context.say("That failed again with an error that is already in the log.")
            return
        self._reported.add(place)
        sys.__excepthook__(kind, error, trace)
        with suppress(OSError):
            log_path().parent.mkdir(parents=True, exist_ok=True)
            with log_path().open("a", encoding="utf-8") as log:
                log.write(entry)
        text = (
            f"EEG Reviewer met an error of its own ({kind.__name__}). Every decision that it has shown is saved.\n\n"
            f"Where it happened was written to {log_path()}, which holds no patient data."
        )
        box = QMessageBox(QMessageBox.Icon.Warning, "Unexpected error", text, parent=self._context.widget)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()
