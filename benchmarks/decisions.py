"""What one decision costs among 100 marks and among 10,000: `python -m benchmarks.decisions`."""

import gc
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from statistics import median

import edfio
import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from benchmarks.common import markdown_table, print_tables
from reviewer import open_recording, open_review
from reviewer.detectors.contract import Event
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import Detection
from reviewer.gui.app import application, features
from reviewer.gui.shell.window import Window
from reviewer.kinds import ABSENCE
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span

COUNTS = (100, 10_000)
_TIMED = 15
_APART_S = 8


def reviewed_recording(folder: Path, count: int) -> Path:
    """Noise with `count` proposals, of which the first half are decided."""
    path, rng = folder / f"{count}.edf", np.random.default_rng(0)
    samples = max(COUNTS) * _APART_S * 64
    signals = [edfio.EdfSignal(rng.normal(0, 20, samples), 64, label=n, physical_dimension="uV") for n in ("Fp1", "F7")]
    edfio.Edf(signals).write(path)
    events = tuple(Event(Span(n * _APART_S, n * _APART_S + 4), ABSENCE, rng.uniform(0.5, 1)) for n in range(count))
    with open_recording(path) as recording:
        review = Review(recording)
        review.apply(edits.propose([Detection(stock_model("wavelet"), events, ())]))
        review.apply(edits.decide(review, review.marks[: count // 2], State.ACCEPTED))
    return path


def median_ms(steps: Iterable[Callable[[], object]]) -> float:
    times_s = []
    for step in steps:
        began = time.perf_counter()
        step()
        times_s.append(time.perf_counter() - began)
    return 1000 * median(times_s)


def costs_ms(path: Path) -> dict[str, float]:
    app, window = application(), Window(features())
    window.showNormal()
    window.resize(1366, 768)
    window.show_review(Review(open_recording(path)))

    def settled(step: Callable[[], object]) -> Callable[[], object]:
        """Lets background work end before the step is timed, and times its repaint with it."""
        while window.jobs.running or not window.workspace.is_ready:
            app.processEvents()
            time.sleep(0.005)
        return lambda: (step(), app.processEvents())

    settled(lambda: QTest.keyClick(window, Qt.Key.Key_N))()
    window.session.show_mark(window.session.queue.undecided[0])
    waiting = len(window.session.queue.undecided)
    costs = {"A in the window": median_ms(settled(lambda: QTest.keyClick(window, Qt.Key.Key_A)) for _ in range(_TIMED))}
    with open_review(path) as script:
        marks = [mark for mark in script.marks if mark.state is State.UNDECIDED]
        costs["`decide` in Python"] = median_ms(partial(script.decide, "rejected", mark) for mark in marks[:_TIMED])
        window.session.take_in_outside_edits()

        def after_outside_edit(number: int) -> Callable[[], object]:
            script.decide("accepted", marks[_TIMED + number])
            return settled(window.session.take_in_outside_edits)

        costs["The window takes in another's decision"] = median_ms(map(after_outside_edit, range(_TIMED)))
    if len(window.session.queue.undecided) != waiting - 3 * _TIMED:
        raise RuntimeError("the timed steps did not each decide one mark")
    window.close()
    return costs


def table() -> str:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["EEG_REVIEWER_HOME"] = folder
        few, many = (costs_ms(reviewed_recording(Path(folder), count)) for count in COUNTS)
    rows = [(name, f"{few[name]:.1f} ms", f"{many[name]:.1f} ms", f"{many[name] / few[name]:.1f}") for name in few]
    return markdown_table(("", *(f"Among {count:,} marks" for count in COUNTS), "Ratio"), rows)


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    # As in the application, where a widget that a worker thread collects would crash Qt.
    gc.disable()
    sys.exit(print_tables([table]))
