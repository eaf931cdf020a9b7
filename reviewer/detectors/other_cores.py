"""Processes that scan a long recording from its end, while the runner works from its start until they meet.

Threads gain nothing here, since a scan is mostly short calls that hold Python's lock. `multiprocessing` would run a
user's script again in each process. Whatever a process fails to deliver, the runner scans itself.
"""

import os
import pickle
import signal
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import IO, Self

from reviewer.detectors.chunks import Chunk, chunks
from reviewer.detectors.model import Model
from reviewer.processes import can_start_helper, start_helper
from reviewer.recording.recording import Recording
from reviewer.spans import Span

SERVE_FLAG = "--scan-sections"

_MOST_PROCESSES = 4
"""Each takes about 60 MB."""
_SHORTEST_RECORDING_S = 7200.0
_SECTION_S = (600.0, 4 * 3600.0)
_WATCH_EVERY_S = 0.1


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class _Section:
    span: Span
    over: threading.Event = field(default_factory=threading.Event)
    by_segment: dict[Span, Chunk] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


class OtherCores:
    def __init__(self, recording: Recording, model: Model, chunk_s: float, cores: int) -> None:
        self._recording = recording
        self._sections: list[_Section] = []
        self._reached_s = 0.0
        self._lock = threading.Lock()
        self._running: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []
        worth_it = can_start_helper() and recording.source.portable and recording.recorded_s >= _SHORTEST_RECORDING_S
        self._count = min(cores - 1, _MOST_PROCESSES) if worth_it else 0
        # A detector that cannot be sent, or a system that starts no process, leaves the work to one core.
        with suppress(pickle.PicklingError, AttributeError, TypeError, ValueError, OSError):
            task = pickle.dumps((replace(recording), model, chunk_s)) if self._count else b""
            for _ in range(self._count):
                process = start_helper(SERVE_FLAG)
                thread = threading.Thread(target=self._feed, args=(process, task), daemon=True)
                self._running.append((process, thread))
                thread.start()

    @property
    def notes(self) -> list[str]:
        return [note for section in self._sections[::-1] for note in section.notes]

    def done_beyond_s(self, time_s: float) -> float:
        """How much recorded time after `time_s` is scanned already."""
        done = (section for section in list(self._sections) if section.over.is_set())
        parts = (segment.clipped(section.span) for section in done for segment in section.by_segment)
        return sum(max(0.0, part.stop_s - max(part.start_s, time_s)) for part in parts)

    def chunk_from(self, segment: Span, start_s: float, watch: Callable[[], None]) -> Chunk | None:
        """What another core finds from the cut at `start_s` on, or None. `watch` is called while waiting for it."""
        with self._lock:
            self._reached_s = start_s
            section = next((each for each in self._sections if each.span.start_s <= start_s < each.span.stop_s), None)
        while section and not section.over.wait(_WATCH_EVERY_S):
            watch()
        if section is None or segment not in section.by_segment:
            return None
        stop_s, events = section.by_segment[segment]
        rest = Span(start_s, segment.stop_s)
        return stop_s, [
            replace(event, span=event.span.clipped(rest)) for event in events if event.span.stop_s > start_s
        ]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        for process, thread in self._running:
            process.kill()
            thread.join()

    def _claim(self) -> _Section | None:
        """Sections shrink as the two sides near each other, so that neither waits long at the end."""
        with self._lock:
            stop_s = self._sections[-1].span.start_s if self._sections else self._recording.duration_s
            length_s = min((stop_s - self._reached_s) / (self._count + 2), _SECTION_S[1])
            if length_s < _SECTION_S[0]:
                return None
            self._sections.append(_Section(Span(stop_s - length_s, stop_s)))
            return self._sections[-1]

    def _feed(self, process: "subprocess.Popen[bytes]", task: bytes) -> None:
        assert process.stdin and process.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError), process:
            _send(process.stdin, task)
            # It claims nothing until it says that it is ready.
            pickle.load(process.stdout)
            while section := self._claim():
                try:
                    _send(process.stdin, pickle.dumps(section.span))
                    section.by_segment, section.notes = pickle.load(process.stdout)
                finally:
                    section.over.set()


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(message)
    pipe.flush()


def serve() -> int:
    """What each process runs, until its input ends. Its parent handles Ctrl+C."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError), os.fdopen(0, "rb") as asked, os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        recording, model, chunk_s = pickle.load(asked)
        scan = model.scan(recording)
        _send(answers, pickle.dumps(None))
        while True:
            section, by_segment = pickle.load(asked), {}
            for segment in recording.segments_in(section):
                # The runner takes over at a quiet moment in the section, which the early start cannot have touched.
                part = Span(section.start_s - 2 * scan.settle_s, section.stop_s).clipped(segment)
                found = list(chunks(scan, segment, part, chunk_s))
                by_segment[segment] = (found[-1][0], [event for _, events in found for event in events])
            _send(answers, pickle.dumps((by_segment, scan.notes)))
    return 0
