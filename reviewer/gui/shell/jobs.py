"""Work that runs beside the GUI thread."""

import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from reviewer.errors import ReviewerError
from reviewer.progress import Cancelled, Progress

T = TypeVar("T")
Failed = Callable[[ReviewerError], None]


class _Mailbox(QObject):
    """Runs callables on the thread that made it."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._run, Qt.ConnectionType.QueuedConnection)

    def _run(self, call: Callable[[], None]) -> None:
        call()


@dataclass(eq=False)
class Job:
    label: str
    """Shown with a progress bar and Cancel. Empty for work that the user need not know about."""
    writes_file: bool = False
    """Such a job is finished even if its recording is closed."""
    ended: Callable[[], object] | None = None
    """Runs last on the GUI thread, however the job ended, unless `cancel_all` has dropped it."""
    share: float = 0.0
    cancelled: bool = False
    thread: threading.Thread = field(init=False, repr=False)

    def cancel(self) -> None:
        self.cancelled = True

    def report(self, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.share = share


class Jobs(QObject):
    changed = Signal()
    refused = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.running: list[Job] = []
        self._mailbox = _Mailbox()

    def start(
        self, label: str, work: Callable[[Progress], T], done: Callable[[T], object], failed: Failed | None = None
    ) -> Job:
        """`work` must not touch widgets. `done` or `failed` follows on the GUI thread, unless the job was cancelled."""
        job = Job(label)

        def run() -> None:
            result, error = None, None
            try:
                result = work(job.report)
            except Exception as raised:
                error = raised
            self._mailbox.posted.emit(lambda: self._finish(job, result, error, done, failed or self.refused.emit))

        job.thread = threading.Thread(target=run, name=label, daemon=True)
        self.running.append(job)
        job.thread.start()
        self.changed.emit()
        return job

    def post(self, job: Job, call: Callable[[], object]) -> None:
        """From a job's thread: hands a partial result to the GUI thread."""
        self._mailbox.posted.emit(lambda: job.cancelled or call())

    @property
    def writing(self) -> list[Job]:
        return [job for job in self.running if job.writes_file]

    def cancel_all(self, *, wait: bool = False) -> None:
        """All but those that write a file."""
        dropped = [job for job in self.running if not job.writes_file]
        for job in dropped:
            job.cancel()
        for job in dropped if wait else ():
            job.thread.join(10)
        self.running = self.writing
        self.changed.emit()

    def _finish(
        self, job: Job, result: Any, error: Exception | None, done: Callable[[Any], object], failed: Failed
    ) -> None:
        if job not in self.running:
            return
        self.running.remove(job)
        self.changed.emit()
        try:
            if job.cancelled or isinstance(error, Cancelled):
                return
            if error:
                raise error
            done(result)
        except ReviewerError as refusal:
            failed(refusal)
        except Exception as fault:
            sys.excepthook(type(fault), fault, fault.__traceback__)
        finally:
            if job.ended:
                job.ended()


class LatestOnly:
    """Runs one request at a time and forgets all but the newest that waits, so that a held key builds no backlog."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._job: Job | None = None
        self._waiting: tuple[Callable[[], Any], Callable[[Any], object], Failed] | None = None

    def request(self, work: Callable[[], T], done: Callable[[T], object], failed: Failed) -> None:
        self._waiting = (work, done, failed)
        self._start_next()

    def _start_next(self) -> None:
        if self._waiting is None or self._job in self._jobs.running:
            return
        (work, done, failed), self._waiting = self._waiting, None

        def then(callback: Callable[[Any], object]) -> Callable[[Any], None]:
            def call(outcome: Any) -> None:
                self._start_next()
                callback(outcome)

            return call

        self._job = self._jobs.start("", lambda _progress: work(), then(done), then(failed))
