"""Measures `record` against a real pylsl sender, in a network of its own: python -m benchmarks.recorder FOLDER"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks import loopback
from benchmarks.common import markdown_table
from reviewer import open_recording
from reviewer.arrays import Floats
from reviewer.recording.electrodes import TEN_TWENTY

SFREQ, CHUNK = 256, 12
_MINUTE = 60 * SFREQ
_LOST = 2 * SFREQ + 5
"""The samples left out at the end of every tenth minute."""

Rows = list[tuple[str, str]]


@contextmanager
def _recording(path: Path) -> Iterator[tuple[Any, Any, psutil.Process]]:
    """The outlets of a signal and of its markers, and the process that records them."""
    import pylsl

    info = pylsl.StreamInfo(path.stem, "EEG", len(TEN_TWENTY), SFREQ, "float32", path.stem)
    info.set_channel_labels(list(TEN_TWENTY))
    info.set_channel_units("microvolts")
    signal, markers = pylsl.StreamOutlet(info), pylsl.StreamOutlet(pylsl.StreamInfo("Keys", "Markers", 1, 0, "string"))
    words = [sys.executable, "-m", "reviewer", "record", "--stream", path.stem, "--out", str(path)]
    with subprocess.Popen(words, stdout=sys.stderr) as recorder:
        try:
            if not (signal.wait_for_consumers(30) and markers.wait_for_consumers(30)):
                raise SystemExit("the recorder did not connect")
            yield signal, markers, psutil.Process(recorder.pid)
            time.sleep(1)
        finally:
            recorder.terminate()


def _stored(path: Path) -> int:
    """The samples in the file's records, by its header."""
    if not path.exists():
        return 0
    with path.open("rb") as file:
        return CHUNK * int(file.read(244)[236:] or 0)


def _minute(number: int) -> Floats:
    count = _MINUTE - _LOST * (number % 10 == 9)
    return np.random.default_rng(number).uniform(-500, 500, (count, len(TEN_TWENTY))).astype(np.float32)


def in_real_time(path: Path) -> Rows:
    import pylsl

    samples, delays_s, sent = _minute(0), list[float](), 0
    with _recording(path) as (signal, _, recorder):
        began_s, used_s = pylsl.local_clock(), sum(recorder.cpu_times()[:2])
        while len(delays_s) < len(samples):
            now_s = pylsl.local_clock()
            if sent < len(samples) and now_s >= began_s + (sent + CHUNK) / SFREQ:
                signal.push_chunk(samples[sent : sent + CHUNK], began_s + (sent + CHUNK - 1) / SFREQ)
                sent += CHUNK
            delays_s += [now_s - began_s - number / SFREQ for number in range(len(delays_s), _stored(path))]
            time.sleep(0.002)
        used_s = sum(recorder.cpu_times()[:2]) - used_s
    delays = f"{np.median(delays_s):.2f} s, {max(delays_s):.2f} s"
    return [("From a sample to the file: median, longest", delays), ("Share of one core", f"{used_s / 60:.0%}")]


def accelerated(path: Path) -> Rows:
    import pylsl

    minutes, memory_mb, sent = 24 * 60, [], 0
    with _recording(path) as (signal, markers, recorder):
        began_s = pylsl.local_clock()
        for number in range(minutes):
            samples = _minute(number)
            signal.push_chunk(samples, began_s + (number * _MINUTE + len(samples) - 1) / SFREQ)
            sent += len(samples)
            # LSL drops what its buffers cannot hold.
            while _stored(path) < sent - SFREQ and recorder.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.002)
            markers.push_sample([f"minute {number}"], began_s + 60 * number + 50)
            memory_mb.append(recorder.memory_info().rss / 1e6)
    with open_recording(path) as recording:
        channels, error_uv = range(len(TEN_TWENTY)), 0.0
        for number in range(minutes):
            samples = _minute(number)
            read = recording.read_samples(channels, range(number * _MINUTE, number * _MINUTE + len(samples)))
            error_uv = float(np.max([error_uv, np.abs(read.T - samples).max()]))
        extra = round(recording.recorded_s * SFREQ) - sent
        counts = f"{len(recording.gaps)} of {minutes // 10 - 1}, {len(recording.annotations)} of {minutes}"
    return [
        ("Memory after 1 h, after 24 h, at most", f"{memory_mb[59]:.0f}, {memory_mb[-1]:.0f}, {max(memory_mb):.0f} MB"),
        ("Largest error of a sample; samples too many or too few", f"{error_uv:.3f} µV; {abs(extra)}"),
        ("Gaps, markers", counts),
        ("Size of the BDF file", f"{path.stat().st_size / 1e9:.1f} GB"),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="needs 2 GB for a few minutes")
    parser.add_argument("--inside", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if not arguments.inside:
        if not (words := loopback.namespace()):
            raise SystemExit(loopback.NO_NAMESPACE)
        command = [*words, sys.executable, "-m", "benchmarks.recorder", str(arguments.folder), "--inside"]
        return subprocess.call(command, env=loopback.environment())
    loopback.enter()
    with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
        rows = [*in_real_time(Path(folder, "minute.bdf")), *accelerated(Path(folder, "day.bdf"))]
    print(markdown_table(("", "Measured"), rows))
    return 0


if __name__ == "__main__":
    sys.exit(main())
