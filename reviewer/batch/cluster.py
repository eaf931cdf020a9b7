"""Workers on other machines, through a Dask scheduler."""

import importlib
import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from reviewer.batch.job import Answer, Answers, BatchJob, Watch, run_job
from reviewer.errors import ReviewerError

_CONNECT_S = 10
_WITHOUT_WORKERS_S = 300.0
_WATCH_EVERY_S = 0.1


def on_dask(jobs: Iterator[BatchJob], watch: Watch, address: str) -> Answers:
    """The scheduler gives a dead worker's job to another."""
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
                time.sleep(_WATCH_EVERY_S)
            for future in [future for future in running if future.done()]:
                yield running.pop(future), _answer(future, distributed.KilledWorker)
            watch(0.0)
    except (OSError, CancelledError, distributed.client.ClosedClientError) as error:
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
