"""Scores the default detector with intervals, then every detector and preset, on the sample collection."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from scipy.stats import binomtest, chi2

from benchmarks.common import markdown_table, print_tables, reference_of, sample
from reviewer.clock import duration_text
from reviewer.detectors.contract import Event
from reviewer.detectors.model import Model, stock_model
from reviewer.detectors.registry import DEFAULT_DETECTOR, DETECTOR_NAMES, detector_named
from reviewer.detectors.runner import detect
from reviewer.errors import FileError, ReviewerError
from reviewer.kinds import OTHER_SEIZURE, POLYSPIKE_WAVE, SLOW_SPIKE_WAVE, is_seizure
from reviewer.learning.scoring import Score, pooled, score_events
from reviewer.recording.opening import find_recordings, open_recording

FOLDERS = ("swd", "spliced", "other_seizures", "background", "mimics", "everyday")
_EXACT_FOLDER = "spliced"
"""The only one whose bounds are known exactly, and so the one in which bounds are judged."""


class Result(NamedTuple):
    score: Score
    refused: int


def score_recordings(model: Model, paths: Sequence[Path]) -> Result:
    """The seizures of a recording that the detector refuses count as missed; its hours do not count."""
    scores, refused = [], 0
    for path in paths:
        with open_recording(path) as recording:
            try:
                marks = [event.span for event in detect(recording, model).events if is_seizure(event.kind)]
            except FileError:
                raise
            except ReviewerError:
                scores.append(score_events(reference_of(path), [], 0.0))
                refused += 1
            else:
                scores.append(score_events(reference_of(path), marks, recording.recorded_s))
    return Result(pooled(scores), refused)


def _marked(folder: str, pattern: str = "*") -> Iterator[tuple[Path, Sequence[Event], float]]:
    """Each recording's path, all that the default detector proposes in it, and its length."""
    for path in sorted(sample(f"eeg/{folder}").glob(f"{pattern}.edf")):
        with open_recording(path) as recording:
            yield path, detect(recording, stock_model(DEFAULT_DETECTOR)).events, recording.recorded_s


def _share(count: int, total: int) -> list[str]:
    """With Clopper and Pearson's exact interval."""
    low, high = binomtest(count, total).proportion_ci() if total else (0, 1)
    return [f"{count} of {total}", f"{low:.0%} to {high:.0%}"]


def _rate(count: int, recorded_s: float) -> list[str]:
    """With the exact interval of a Poisson count."""
    hours = recorded_s / 3600
    low, high = (chi2.ppf(0.025, 2 * count) if count else 0) / 2 / hours, chi2.ppf(0.975, 2 * count + 2) / 2 / hours
    return [f"{count} in {hours:.1f} h", f"{low:.2f} to {high:.2f} an hour"]


def default_table() -> str:
    """Every proposal counts here, short discharges too."""

    def score(*folders: str, pattern: str = "*", kind: str = "") -> Score:
        return pooled(
            [
                score_events(reference_of(path), [event.span for event in events if kind in ("", event.kind)], length_s)
                for folder in folders
                for path, events, length_s in _marked(folder, pattern)
            ]
        )

    def found(result: Score) -> list[str]:
        return _share(result.found_count, result.reference_count)

    def false(result: Score) -> list[str]:
        return _rate(result.false_count, result.recorded_s)

    others = [{event.kind for event in events} for _, events, _ in _marked("not_absences")]
    miscalled = sum(bool(kinds - {OTHER_SEIZURE}) for kinds in others)
    slow = score("clips", pattern="mgh_slow", kind=SLOW_SPIKE_WAVE)
    padded, swd, spliced = score("clips_padded"), score("swd"), score("spliced")
    rows = [
        ["`clips_padded`", "Found", *found(padded)],
        ["Its polyspike-wave", "Found", *found(score("clips_padded", pattern="*poly*"))],
        ["", "Typed as polyspike-wave", *found(score("clips_padded", pattern="*poly*", kind=POLYSPIKE_WAVE))],
        ["`clips/mgh_slow`", "Typed as slow spike-wave", *found(slow)],
        ["`everyday`", "False marks", *false(score("everyday"))],
        ["`not_absences`", "Called spike-wave of any type", *_share(miscalled, len(others))],
        ["", "Marked as other seizure", *_share(sum(OTHER_SEIZURE in kinds for kinds in others), len(others))],
        ["`swd`", "Found", *found(swd)],
        ["`spliced`", "Found", *found(spliced)],
        ["`swd`, `spliced`, `clips_padded`", "False marks", *false(pooled([swd, spliced, padded]))],
        ["`background`", "False marks", *false(score("background"))],
        ["`mimics`", "False marks", *false(score("mimics"))],
    ]
    return markdown_table(["Data", "Measure", f"`{DEFAULT_DETECTOR}`", "95% interval"], rows)


def data_table(folders: dict[str, list[Path]]) -> str:
    rows = []
    for name, paths in folders.items():
        recorded_s = 0.0
        for path in paths:
            with open_recording(path) as recording:
                recorded_s += recording.recorded_s
        seizures = sum(len(reference_of(path)) for path in paths)
        rows.append([f"`{name}`", str(len(paths)), duration_text(recorded_s), str(seizures)])
    return markdown_table(["Folder", "Recordings", "Length", "Seizures"], rows)


def detector_table(folders: dict[str, list[Path]], detectors: Sequence[str]) -> str:
    rows = []
    for name in detectors:
        for preset in detector_named(name).presets:
            print(f"{name}, {preset}", file=sys.stderr)
            model = stock_model(name, preset)
            results = {folder: score_recordings(model, paths) for folder, paths in folders.items()}
            rows.append([f"`{name}`", preset, *map(_cell, results.values()), _bounds(results[_EXACT_FOLDER].score)])
    bounds = f"Overlap, onset and offset error in `{_EXACT_FOLDER}`"
    return markdown_table(["Detector", "Preset", *(f"`{folder}`" for folder in folders), bounds], rows)


def _cell(result: Result) -> str:
    score = result.score
    if score.reference_count:
        text = f"{score.found_count}/{score.reference_count}, {score.false_count} false"
    else:
        text = f"{score.false_count} false" + (f" ({score.false_per_hour:.1f}/h)" if score.recorded_s else "")
    return text + (f", {result.refused} refused" if result.refused else "")


def _bounds(score: Score) -> str:
    if not score.matches:
        return "n/a"
    return f"{score.overlap:.0%}, {score.onset_error_s:.2f} s, {score.offset_error_s:.2f} s"


def _tables(detectors: Sequence[str]) -> str:
    folders = {name: find_recordings([sample(f"eeg/{name}")]) for name in FOLDERS}
    return f"{data_table(folders)}\n\n{detector_table(folders, detectors)}"


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument("--detector", nargs="+", action="extend", choices=DETECTOR_NAMES, help="only these")
    arguments = parser.parse_args(argv)
    detectors = arguments.detector or DETECTOR_NAMES
    return print_tables([*([default_table] if DEFAULT_DETECTOR in detectors else []), partial(_tables, detectors)])


if __name__ == "__main__":
    sys.exit(main())
