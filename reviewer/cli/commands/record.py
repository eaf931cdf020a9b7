"""Record a Lab Streaming Layer stream into a growing EDF+ or BDF+ file, until Ctrl+C."""

import argparse
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reviewer.cli.terminal import complain
from reviewer.live import lsl
from reviewer.live.recorder import Recorder
from reviewer.live.stream import Stream


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stream", required=True, metavar="NAME", help="the stream's name, or its source id")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="a new .bdf or .edf file")
    parser.add_argument(
        "--markers",
        action="append",
        default=[],
        metavar="NAME",
        help="a marker stream of a third computer; those of this one and of the sender's are always taken",
    )
    parser.add_argument(
        "--wait",
        type=float,
        default=lsl.WAIT_S,
        metavar="S",
        help="how long to wait for the stream to appear (default: %(default)g)",
    )


def run(arguments: argparse.Namespace) -> int:
    recorder = Recorder(arguments.out, lambda notice: _tell(notice.text))

    def connect(gives_up: Callable[[], bool]) -> Stream:
        stream = lsl.connect(arguments.stream, gives_up, markers=arguments.markers, wait_s=arguments.wait)
        count, sfreq = len(stream.description.channels), stream.description.sfreq
        _tell(f"Recording {count} {'channel' if count == 1 else 'channels'} at {sfreq:g} Hz. Ctrl+C stops.")
        return stream

    with _stopped_by_signals(recorder.stop):
        recorder.run(connect)
    print(f"{recorder.path}: {recorder.summary}")
    return 0


def _tell(notice: str) -> None:
    # A terminal or a pipe that has gone must not end the recording.
    with suppress(OSError):
        complain(notice)


@contextmanager
def _stopped_by_signals(stop: Callable[[], None]) -> Iterator[None]:
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # Under nohup, the recording is meant to outlive its terminal.
    numbers = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) is not signal.SIG_IGN]
    before = {number: signal.signal(number, lambda *_: stop()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
