"""A worker process for each core. A pool of the standard library would fail every job when one worker dies."""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from reviewer.batch.job import Answer, Answers, BatchJob, Watch, run_job
from reviewer.progress import Cancelled

_ATTEMPTS = 2
_WATCH_EVERY_S = 0.2


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_processes(jobs: Iterator[BatchJob], watch: Watch, count: int) -> Answers:
    """A job whose worker dies gets one more try in a new one. Workers start only when there is a job for them."""
    busy: dict[Connection, _Worker] = {}
    idle: list[_Worker] = []
    try:
        while True:
            while len(busy) < count and (job := next(jobs, None)):
                worker = idle.pop() if idle else _Worker()
                busy[worker.pipe] = worker.given(job, 1)
            if not busy:
                return
            ready = wait(list(busy), _WATCH_EVERY_S)
            for worker in [worker for pipe, worker in busy.items() if pipe in ready]:
                message = worker.heard()
                if isinstance(message, float):
                    worker.share = message
                    continue
                del busy[worker.pipe]
                if message is not None:
                    idle.append(worker)
                    yield worker.job, message
                    continue
                worker.stop()
                if worker.attempt < _ATTEMPTS:
                    successor = _Worker()
                    busy[successor.pipe] = successor.given(worker.job, worker.attempt + 1)
                else:
                    yield worker.job, "its worker process died twice, perhaps for lack of memory"
            watch(sum(worker.share for worker in busy.values()))
    finally:
        for worker in (*busy.values(), *idle):
            worker.stop()


class _Worker:
    job: BatchJob
    attempt: int
    share: float

    def __init__(self) -> None:
        # Forking is unsafe beside the window's threads, and Windows cannot do it.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()

    def given(self, job: BatchJob, attempt: int) -> "_Worker":
        self.job, self.attempt, self.share = job, attempt, 0.0
        # A death shows when the answer is read.
        with suppress(OSError):
            self.pipe.send(job)
        return self

    def heard(self) -> float | Answer | None:
        """The finished share, the answer, or None from a worker that has died."""
        try:
            message: float | Answer = self.pipe.recv()
        except (EOFError, OSError):
            return None
        return message

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    from threadpoolctl import threadpool_limits

    # Ctrl+C is the parent's to answer, and the other workers have the other cores.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    threadpool_limits(1)

    def report(share: float) -> None:
        try:
            pipe.send(float(share))
        except OSError as error:
            raise Cancelled from error

    # The pipe fails when the parent has gone.
    with suppress(EOFError, OSError, Cancelled):
        while True:
            pipe.send(run_job(pipe.recv(), report))
