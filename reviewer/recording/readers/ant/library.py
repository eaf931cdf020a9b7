"""Calls antio in a process of its own, since its C code crashes or never returns on some damaged files."""

import atexit
import locale
import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from reviewer.errors import FileError
from reviewer.processes import can_start_helper, start_helper
from reviewer.recording.readers.format import one_line

SERVE_FLAG = "--read-ant"
PATIENCE_S = 60.0
"""How long one call may take."""


class OpenFile(NamedTuple):
    """A file as it was when the recording was opened. The process keeps a few of them open."""

    path: Path
    opened_ns: int


class Description(NamedTuple):
    """Texts are bytes, as their code page is not stated."""

    sfreq: float
    sample_count: int
    channels: list[tuple[bytes, bytes, bytes]]
    """Label, unit and reference."""
    start: Any
    patient: tuple[bytes, bytes, str, str]
    """Name, number, birth date and sex."""
    events: list[tuple[int, int, str]]
    """First stored sample, length and text."""


class _Helper:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def call(self, file: OpenFile, *arguments: int) -> Any:
        """The file's `Description`; or with a first and a stop sample, those samples with a column for each channel."""
        if not can_start_helper():
            raise FileError(file.path, "ANT files cannot be read from within another frozen application")
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self.stop()
                self._process = start_helper(SERVE_FLAG)
            process = self._process
            assert process.stdin and process.stdout
            watchdog = threading.Timer(PATIENCE_S, process.kill)
            watchdog.start()
            try:
                process.stdin.write(pickle.dumps((file, arguments)))
                process.stdin.flush()
                answer = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                self.stop()
                answer = "it is damaged or cut short"
            except BaseException:
                # Its answer must not be taken for that of the next call.
                self.stop()
                raise
            finally:
                watchdog.cancel()
        if isinstance(answer, str):
            raise FileError(file.path, f"cannot be read as ANT CNT: {answer}")
        return answer

    def release_files(self) -> None:
        """So that Windows lets them be moved. Those still in use are opened again."""
        with self._lock, suppress(OSError):
            if self._process and self._process.stdin:
                self._process.stdin.write(pickle.dumps((None, ())))
                self._process.stdin.flush()

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


@lru_cache(maxsize=1)
def _helper_of(_process_id: int) -> _Helper:
    started = _Helper()
    atexit.register(started.stop)
    return started


def helper() -> _Helper:
    return _helper_of(os.getpid())


def serve() -> int:
    """What the process runs, until its input ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "win32":
        # antio hands the name to the C library in UTF-8.
        locale.setlocale(locale.LC_CTYPE, ".UTF-8")
    with suppress(EOFError), os.fdopen(0, "rb") as asked, os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        while True:
            file, arguments = pickle.load(asked)
            if file is None:
                _opened.cache_clear()
                continue
            try:
                answer: object = _samples(_opened(file), *arguments) if arguments else _described(_opened(file))
            except Exception as error:  # A damaged file can make antio raise anything.
                answer = one_line("" if "libeep handle" in str(error) else error)
            answers.write(pickle.dumps(answer))
            answers.flush()
    return 0


@lru_cache(maxsize=8)
def _opened(file: OpenFile) -> Any:
    # Not `read_cnt`, which refuses an ending in capitals. antio refuses a folder whose name is not UTF-8.
    from antio.libeep import InputCNT, pyeep

    home = Path.cwd()
    os.chdir(file.path.parent)
    try:
        return InputCNT(pyeep.read(file.path.name))
    finally:
        os.chdir(home)


def _samples(cnt: Any, first: int, stop: int) -> object:
    # antio's functions that return an array never free it.
    return np.fromiter(cnt.get_samples(first, stop), np.float32).reshape(stop - first, -1)


def _described(cnt: Any) -> Description:
    from antio.parser import read_info, read_triggers

    labels, units, references, *_ = read_info(cnt, encoding="latin-1")
    channels = [
        (label.encode("latin-1"), unit.encode("latin-1"), reference.encode("latin-1"))
        for label, unit, reference in zip(labels, units, references, strict=True)
    ]
    name, number, sex, birth_date = cnt.get_patient_info(encoding="latin-1")
    firsts, lengths, texts, _, link = read_triggers(cnt)
    events = list(zip(firsts, lengths, texts, strict=True))
    events += [(first, 0, "Amplifier disconnected") for first in link["start"]]
    events += [(first, 0, "Amplifier reconnected") for first in link["stop"]]
    patient = (name.encode("latin-1"), number.encode("latin-1"), str(birth_date or ""), sex)
    start = cnt.get_start_time_and_fraction()
    return Description(cnt.get_sample_frequency(), cnt.get_sample_count(), channels, start, patient, events)
