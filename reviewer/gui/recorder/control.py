"""Runs the recorder beside the GUI thread, and shows it in the status bar whatever recording is open."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from reviewer.clock import elapsed_text
from reviewer.errors import ReviewerError
from reviewer.gui.files.opener import Opener
from reviewer.gui.shell.context import Context, Lasting
from reviewer.gui.shell.widgets import ask, button, plain_label, row, sentence, tooltip_text

if TYPE_CHECKING:
    from reviewer.live.recorder import Recorder
    from reviewer.live.stream import Connect, Notice

NOTICE, OUTCOME = "recorder notice", "recorder outcome"
_OPENS_AFTER_S = 1.0


@dataclass
class _Run:
    recorder: "Recorder"
    notices: "deque[Notice]"
    thread: threading.Thread = field(init=False)
    error: Exception | None = None
    opens: bool = True
    """Whether the file is still to be shown."""
    quits: bool = False


class RecorderControl(Lasting):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._run: _Run | None = None
        self._warnings: list[str] = []
        self.label = plain_label()
        self._show = button("Show", self._open, "Open the file that is being recorded")
        self._bar = QWidget()
        self._bar.setLayout(row(self.label, self._show, stop := button("Stop", self.stop, "Stop recording")))
        for each in (self._show, stop):
            each.setFixedSize(each.fontMetrics().horizontalAdvance(each.text()) + 24, 18)
        context.add_to_status_bar(self._bar)
        self._bar.hide()
        self._timer = QTimer(self._bar, interval=100)
        self._timer.timeout.connect(self._update)
        context.quit_checks.append(self._may_quit)
        context.opened.connect(self._leave_shown)
        context.banners.lasting |= {NOTICE, OUTCOME}

    @property
    def is_running(self) -> bool:
        return self._run is not None

    def check_free(self) -> None:
        if self._run:
            raise ReviewerError(f"the window is recording {self._run.recorder.path.name} already; stop that first")

    def start(self, path: Path, connect: "Connect") -> None:
        from reviewer.live.recorder import Recorder

        self.check_free()
        notices: deque[Notice] = deque()
        run = _Run(Recorder(path.absolute(), notices.append), notices)

        def record() -> None:
            try:
                run.recorder.run(connect)
            except Exception as error:
                run.error = error

        run.thread = threading.Thread(target=record, name="Recording", daemon=True)
        self._run, self._warnings = run, []
        self._context.banners.dismiss(NOTICE, OUTCOME)
        self.label.setToolTip(tooltip_text(str(path)))
        self._describe(run.recorder)
        self._bar.show()
        run.thread.start()
        self._timer.start()

    def stop(self) -> None:
        if self._run:
            self._run.recorder.stop()

    def _update(self) -> None:
        if (run := self._run) is None:
            return
        has_ended = not run.thread.is_alive()
        while run.notices:
            self._tell(*run.notices.popleft())
        if run.opens and not run.quits and run.recorder.recorded_s > (0 if has_ended else _OPENS_AFTER_S):
            self._open()
        self._describe(run.recorder)
        if has_ended:
            self._finish(run)

    def _tell(self, text: str, warns: bool) -> None:
        if not warns:
            self._context.say(text)
            return
        # Those that the user has not dismissed stay, with the newest first.
        earlier = self._warnings if NOTICE in self._context.banners.texts else []
        self._warnings = list(dict.fromkeys([text, *earlier]))[:4]
        self._context.banners.show_message(NOTICE, " ".join(self._warnings), alarm=True)

    def _describe(self, recorder: "Recorder") -> None:
        name = self.label.fontMetrics().elidedText(recorder.path.name, Qt.TextElideMode.ElideMiddle, 140)
        state = "○ No signal for" if recorder.is_silent else "● Recording"
        self.label.setText(f"{state} {name}  {elapsed_text(recorder.recorded_s)}")
        is_shown = self._context.has_recording and self._context.session.recording.path == recorder.path
        self._show.setVisible(recorder.recorded_s > _OPENS_AFTER_S and not is_shown)

    def _open(self) -> None:
        if run := self._run:
            run.opens = False
            self._context.part(Opener).open_when_free(run.recorder.path)

    def _leave_shown(self) -> None:
        """A recording that the user opened while waiting for the signal is not taken away."""
        if self._run:
            self._run.opens = False

    def _finish(self, run: _Run) -> None:
        self._run = None
        self._timer.stop()
        self._bar.hide()
        banners, recorder = self._context.banners, run.recorder
        if run.error is None:
            banners.show_message(OUTCOME, f"Saved as {recorder.path}: {recorder.summary}.")
        elif isinstance(run.error, ReviewerError):
            banners.show_message(OUTCOME, sentence(run.error), alarm=True)
        else:
            banners.show_message(OUTCOME, f"A fault has stopped the recording of {recorder.path.name}.", alarm=True)
            raise run.error
        if run.quits and not (run.error and recorder.recorded_s):
            self._context.widget.close()

    def _may_quit(self) -> bool:
        if (run := self._run) is None:
            return True

        def stop_and_quit() -> None:
            run.quits = True
            self.stop() if self._run else self._context.widget.close()

        text = f"{run.recorder.path.name} is still being recorded. What has been recorded is kept."
        choices: dict[str, Callable[[], object]] = {"Stop recording and quit": stop_and_quit}
        ask(self._context.widget, "Still recording", text, choices)
        return False
