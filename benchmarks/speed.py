"""Speed and memory beside EDFbrowser, mne-qt-browser and MNE: python -m benchmarks.speed FOLDER

FOLDER gets 12 GB of simulated recordings, which later runs reuse. docs/performance.md says what to install.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import long_files
from benchmarks.common import markdown_table
from benchmarks.desktop import Paging, Program, peak_mb_of, running
from reviewer.detectors.contract import Event
from reviewer.detectors.model import stock_model
from reviewer.detectors.registry import DEFAULT_DETECTOR, DETECTOR_NAMES
from reviewer.detectors.runner import Detection, detect
from reviewer.files import HOME_VARIABLE
from reviewer.kinds import ABSENCE
from reviewer.progress import Cancelled
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span

_REVIEWER = (sys.executable, "-m", "reviewer")
_PRELOAD = "import mne, sys; mne.io.read_raw_edf(sys.argv[1], preload=True)"
_MNE_BROWSER = """
import mne, sys
from qtpy.QtWidgets import QApplication
mne.viz.set_browser_backend("qt")
raw = mne.io.read_raw_edf(sys.argv[1])
browser = raw.plot(duration=10, n_channels=21, highpass=1, lowpass=70, precompute=False, use_opengl=False, splash=False)
browser.showMaximized()
QApplication.processEvents()
browser.setWindowTitle("first page")
QApplication.exec()
"""
_TRACES_ONLY, _EXPAND = "Control_L+b", "Shift_L+x"
_AS_RECORDED = "F5"


class Run(NamedTuple):
    seconds: float
    peak_mb: float


def timed(command: Sequence[str], times: int = 1) -> Run:
    """The whole process, by the clock on the wall; the median of several."""
    runs = []
    for _ in range(times):
        with tempfile.TemporaryDirectory() as home:
            began = time.perf_counter()
            words = [word.replace("{out}", home) for word in command]
            environment = {**os.environ, "EEG_REVIEWER_HOME": home}
            process = subprocess.Popen(words, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            # Watched rather than asked for at its end: that figure includes this process, from before the fork.
            peak = 0.0
            while process.poll() is None:
                peak = max(peak, peak_mb_of(process.pid))
                time.sleep(0.05)
            if process.returncode:
                raise RuntimeError(f"{' '.join(words)} failed")
            runs.append(Run(time.perf_counter() - began, peak))
    return sorted(runs)[len(runs) // 2]


def detecting(path: Path, detector: str, times: int = 1) -> Run:
    return timed([*_REVIEWER, "detect", str(path), "--detector", detector, "--out", "{out}"], times)


def reviewer(path: Path, scale: int = 1) -> AbstractContextManager[Program]:
    return running([*_REVIEWER, str(path)], path.name, scale=scale)


def launch_s(path: Path) -> float:
    times = []
    for _ in range(3):
        with reviewer(path) as program:
            times.append(program.launch_s)
    return median(times)


def against_peers(folder: Path) -> str:
    day = long_files.day(folder)
    with running(["edfbrowser", str(day)], "Add signals") as program:
        program.wait_until_idle()
        program.press("Alt_L+a")
        program.wait_until_idle()
        native_launch_s, native = program.launch_s, program.page("Next")
    with running([sys.executable, "-c", _MNE_BROWSER, str(day)], "first page") as program:
        program.wait_until_idle()
        mne_launch_s, mne = program.launch_s, program.page("Shift_L+Right")
    layouts = {"traces only": (_TRACES_ONLY,), "all panels": (), "evidence expanded": (_EXPAND,)}
    own = {}
    with reviewed_copy(day) as review:
        review.apply(edits.propose([detect(review.recording, stock_model(DEFAULT_DETECTOR))]))
        for layout, keys in layouts.items():
            with reviewer(review.recording.path) as program:
                program.press(_AS_RECORDED, *keys)
                program.wait_until_idle()
                own[layout] = program.page("Right")
    usual, peers_ms = own["all panels"], (f"{native.cpu_ms:.1f} ms", f"{mne.cpu_ms:.0f} ms")
    rows = [
        (
            "Launch to first page",
            f"{native_launch_s:.1f} s, to its dialog",
            f"{mne_launch_s:.1f} s",
            f"{launch_s(day):.2f} s",
        ),
        *(
            (
                f"Processor a page, {layout}",
                *(peers_ms if layout == "traces only" else ("", "")),
                f"{paging.cpu_ms:.1f} ms",
            )
            for layout, paging in own.items()
        ),
        ("Key to pixels, p95", *(f"{each.p95_ms:.0f} ms" for each in (native, mne, usual))),
        ("Peak memory while paging", *(f"{each.peak_mb:.0f} MB" for each in (native, mne, usual))),
    ]
    return markdown_table(("", "EDFbrowser", "mne-qt-browser", "EEG Reviewer"), rows)


@contextmanager
def reviewed_copy(day: Path) -> Iterator[Review]:
    with tempfile.TemporaryDirectory(dir=day.parent) as folder:
        path = Path(folder, "marked.edf")
        path.hardlink_to(day)
        with open_recording(path) as recording:
            yield Review(recording)


@contextmanager
def with_many_marks(day: Path) -> Iterator[Path]:
    with reviewed_copy(day) as review:
        events = tuple(Event(Span(n * 8.6, n * 8.6 + 4), ABSENCE, 0.7) for n in range(10_000))
        review.apply(edits.propose([Detection(stock_model(DEFAULT_DETECTOR), events, ())]))
        review.apply(edits.decide(review, review.marks[::2], State.ACCEPTED))
        yield review.recording.path


def under_load(folder: Path) -> str:
    rows = []

    def add(name: str, program: Program, paging: Paging, key: str = "Right") -> None:
        backlog = f"{program.backlog_ms(key):.0f} ms" if key else ""
        figures = (f"{paging.cpu_ms:.0f} ms", f"{paging.p95_ms:.0f} ms", backlog, f"{program.peak_mb:.0f} MB")
        rows.append((name, f"{program.launch_s:.1f} s", *figures))

    day = long_files.day(folder)
    with with_many_marks(day) as marked:
        for name, path, scale, keys in (
            ("24 h", day, 1, ()),
            ("240 h, EDF+", long_files.ten_days(folder), 1, ()),
            ("10,000 marks", marked, 1, ()),
            ("Scale factor 2, 3840 × 2160", day, 2, ()),
            ("5 min page", day, 1, ("minus",) * 6),
            ("128 channels at 1 kHz, as recorded", long_files.dense(folder), 1, (_AS_RECORDED,)),
        ):
            with reviewer(path, scale) as program:
                program.press(*keys)
                program.wait_until_idle()
                add(name, program, program.page("Right", 60))
    with reviewer(long_files.ten_days(folder)) as program:
        program.wait_until_idle()
        program.press("Control_L+r")
        add("While detecting (its processor time included)", program, program.page("Right", 60))
    return markdown_table(
        ("", "First page", "Processor a page", "Key to pixels, p95", "After a held key", "Memory"), rows
    )


def first_proposal_s(path: Path) -> float:
    began = time.perf_counter()

    def stop(_events: object) -> None:
        raise Cancelled

    with suppress(Cancelled), open_recording(path) as recording:
        detect(recording, stock_model(DEFAULT_DETECTOR), on_found=stop)
    return time.perf_counter() - began


def detectors(folder: Path) -> str:
    day = long_files.day(folder)
    preload = timed([sys.executable, "-c", _PRELOAD, str(day)], 3)
    runs = {f"`{name}`, 24 h": detecting(day, name) for name in DETECTOR_NAMES}
    rows = [
        (name, f"{run.seconds:.1f} s", f"{run.seconds / preload.seconds:.1f}", f"{run.peak_mb:.0f} MB")
        for name, run in runs.items()
    ]
    longest = detecting(long_files.ten_days(folder), "wavelet")
    rows.append(("`wavelet`, 240 h", f"{longest.seconds:.1f} s", "", f"{longest.peak_mb:.0f} MB"))
    rows.append((f"`{DEFAULT_DETECTOR}`, to its first proposal", f"{first_proposal_s(day):.2f} s", "", ""))
    return markdown_table(("`detect`", "Time", f"× MNE's preload ({preload.seconds:.1f} s)", "Memory"), rows)


def main() -> None:
    tables = {"peers": against_peers, "load": under_load, "detectors": detectors}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=tables)
    arguments = parser.parse_args()
    # As an installer does; a checkout may never have been compiled.
    compileall.compile_dir(Path(__file__).parents[1] / "reviewer", quiet=1)
    os.environ[HOME_VARIABLE] = str(arguments.folder / "home")
    for name in [arguments.only] if arguments.only else tables:
        print(tables[name](arguments.folder), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
