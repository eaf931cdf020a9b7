"""The jobs of a batch, and the workers that run them: a process for each core, or a Dask cluster.

A job only reads, so its worker may die at any moment. The standard library's pool would then fail every job.
"""

import importlib
import logging
import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, NamedTuple

from reviewer.detectors.contract import DEFAULT_PRESET, Event, Fitted
from reviewer.detectors.model import Model
from reviewer.detectors.parameters import values_of
from reviewer.detectors.registry import detector_named
from reviewer.detectors.runner import detect
from reviewer.errors import FileError, ReviewerError
from reviewer.progress import Cancelled, Progress, no_progress, part_of
from reviewer.recording.channels import Channel
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.text.layout import TextLayout

_ATTEMPTS = 2
_WATCH_EVERY_S = 0.2
_CONNECT_S = 10
_WITHOUT_WORKERS_S = 300.0
_DASK_WATCH_EVERY_S = 0.1


class PlainModel(NamedTuple):
    """A model as plain data that can be sent to a worker: everything that its events depend on."""

    detector: str
    version: int
    values: Mapping[str, Any]
    fitted: Fitted | None
    keeps_shipped: bool = False


@dataclass(frozen=True)
class BatchJob:
    path: Path
    layout: TextLayout | None
    channels: tuple[Channel, ...]
    """The recording's channels, with the user's corrections."""
    models: tuple[PlainModel, ...]


class JobResult(NamedTuple):
    events: tuple[Event, ...]
    notes: tuple[str, ...]


Answer = list[JobResult | str] | str
"""For each model what it found or why it failed; or why the whole job failed."""

Answers = Generator[tuple[BatchJob, Answer], None, None]

Watch = Callable[[float], None]
"""Called while jobs run, with the sum of their finished shares. It cancels them by raising."""

Workers = Callable[[Iterator[BatchJob], Watch], Answers]
"""A way to run jobs: takes them as it has room, and yields one answer for each, in any order."""


def plain_model(model: Model) -> PlainModel:
    values = values_of(model.parameters)
    return PlainModel(model.detector.name, model.detector.version, values, model.fitted, model.keeps_shipped)


def run_job(job: BatchJob, progress: Progress = no_progress, cores: int | None = 1) -> Answer:
    """On one core unless told otherwise, since the others have jobs of their own. None is all."""
    answers: list[JobResult | str] = []
    try:
        with open_recording(job.path, layout=job.layout) as opened:
            if [channel.label for channel in opened.channels] != [channel.label for channel in job.channels]:
                return "it has other channels where the worker reads it"
            recording = opened.with_channels(job.channels)
            for number, plain in enumerate(job.models):
                try:
                    share = part_of(progress, number, len(job.models))
                    detection = detect(recording, _model(plain), progress=share, cores=cores)
                    answers.append(JobResult(detection.events, detection.notes))
                except (Cancelled, FileError):
                    raise
                except Exception as error:
                    answers.append(cause_of(error, job.path))
    except Cancelled:
        raise
    except Exception as error:
        return cause_of(error, job.path)
    return answers


def cause_of(error: Exception, path: Path) -> str:
    """The cause of a failure in one line, even of a bug of ours: one odd file must not end a night's run."""
    if isinstance(error, FileError) and error.path.absolute() == path.absolute():
        return error.cause
    if isinstance(error, MemoryError):
        return "there was not enough memory"
    return str(error) if isinstance(error, ReviewerError) else f"a fault in EEG Reviewer: {error!r}"


def in_this_process(jobs: Iterator[BatchJob], watch: Watch) -> Answers:
    for job in jobs:
        yield job, run_job(job, watch, cores=None)


def _model(plain: PlainModel) -> Model:
    detector = detector_named(plain.detector)
    if detector.version != plain.version:
        raise ReviewerError("the worker has another version of EEG Reviewer")
    model = Model(detector, detector.presets[DEFAULT_PRESET], plain.fitted, keeps_shipped=plain.keeps_shipped)
    return model.with_values(plain.values)


def in_processes(jobs: Iterator[BatchJob], watch: Watch, count: int) -> Answers:
    """Runs the jobs in up to `count` processes and yields their answers. If a worker dies, its job is retried once."""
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
            for worker in [worker for pipe, worker in busy.items() if pipe in ready or worker.has_died]:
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
        # On Windows the pipe of a worker that dies while starting never closes, so sending to it could wait for ever.
        self._has_started = False

    @property
    def has_died(self) -> bool:
        return not self._process.is_alive()

    def given(self, job: BatchJob, attempt: int) -> "_Worker":
        self.job, self.attempt, self.share = job, attempt, 0.0
        if self._has_started:
            # A death shows when the answer is read.
            with suppress(OSError):
                self.pipe.send(job)
        return self

    def heard(self) -> float | Answer | None:
        """The finished share, the answer, or None from a worker that has died."""
        try:
            message: float | Answer | None = self.pipe.recv() if self.pipe.poll() else None
        except (EOFError, OSError):
            return None
        if message is not None and not self._has_started:
            self._has_started = True
            self.given(self.job, self.attempt)
        return message

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    from threadpoolctl import threadpool_limits

    # The parent handles Ctrl+C. Each worker keeps to one core, since the others have the rest.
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
        report(0.0)
        while True:
            pipe.send(run_job(pipe.recv(), report))


def on_dask(jobs: Iterator[BatchJob], watch: Watch, address: str) -> Answers:
    """Runs the jobs on a Dask cluster and yields their answers. The scheduler reassigns a dead worker's job."""
    try:
        distributed = importlib.import_module("distributed")
    except ImportError as error:
        raise ReviewerError("--scheduler needs Dask: pip install 'eeg-reviewer[dask]'") from error
    # Each failure is told in one line here, and Dask would log its traceback as well.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ReviewerError(f"no Dask scheduler answers at {address}") from error
    running: dict[Any, BatchJob] = {}
    staffed_at = time.monotonic()
    try:
        while True:
            threads = sum(client.nthreads().values())
            staffed_at = time.monotonic() if threads else staffed_at
            if time.monotonic() - staffed_at > _WITHOUT_WORKERS_S:
                raise ReviewerError(f"the Dask scheduler at {address} has had no workers for five minutes")
            while len(running) < 2 * threads + 2 and (job := next(jobs, None)):
                running[client.submit(run_job, job, pure=False)] = job
            if not running:
                return
            if not any(future.done() for future in running):
                time.sleep(_DASK_WATCH_EVERY_S)
            for future in [future for future in running if future.done()]:
                yield running.pop(future), _answer(future, distributed.KilledWorker)
            watch(0.0)
    except Exception as error:
        # What a closed client raises depends on the version of Dask.
        if not isinstance(error, OSError | CancelledError) and client.status == "running":
            raise
        raise ReviewerError(f"the Dask scheduler at {address} was lost; run the command again to resume") from error
    finally:
        with suppress(OSError):
            client.close(_CONNECT_S)


def _answer(future: Any, killed: type[Exception]) -> Answer:
    try:
        answer: Answer = future.result()
    except killed:
        return "every worker that took it died, perhaps for lack of memory"
    except (CancelledError, OSError):
        raise
    except Exception as error:
        return f"a worker could not run it; do all have this version of EEG Reviewer? ({error!r})"
    return answer
