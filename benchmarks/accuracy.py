"""Scores every detector, with each of its presets, on each folder of the sample collection."""

import argparse
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import markdown_table, print_tables, reference_of, sample
from reviewer.clock import duration_text
from reviewer.detectors.model import Model, stock_model
from reviewer.detectors.registry import DETECTOR_NAMES, detector_named
from reviewer.detectors.runner import detect
from reviewer.errors import FileError, ReviewerError
from reviewer.kinds import is_seizure
from reviewer.learning.scoring import Score, pooled, score_events
from reviewer.recording.opening import find_recordings, open_recording

FOLDERS = ("swd", "spliced", "other_seizures", "background", "mimics")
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
    return print_tables([partial(_tables, arguments.detector or DETECTOR_NAMES)])


if __name__ == "__main__":
    sys.exit(main())
