"""List recordings by patient, with what is detected, undecided and finished."""

import argparse
import json
from dataclasses import asdict
from functools import partial
from pathlib import Path

from reviewer.cli.opening import recordings_in
from reviewer.cli.terminal import complain, for_each_file, progress_line
from reviewer.clock import duration_text
from reviewer.progress import part_of
from reviewer.review.rater_names import checked_name
from reviewer.review.worklist import WorklistItem, by_patient, correct_patient, read_item, summary_of

_HEADER = ("Patient", "Recording", "Length", "Stage", "Undecided", "Seizures", "Reviewed", "Other raters", "Phase")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="recordings, or folders of them")
    parser.add_argument("--json", action="store_true", help="print JSON for other programs")
    parser.add_argument("--rater", metavar="NAME", help="whose progress to show (default: yours)")
    parser.add_argument("--set-patient", metavar="NAME", help="first record that all of these are this patient's")


def run(arguments: argparse.Namespace) -> int:
    paths, status = recordings_in(arguments.paths)
    if not paths:
        return status
    rater = None if arguments.rater is None else checked_name(arguments.rater)
    if arguments.set_patient is not None:
        status |= for_each_file(paths, partial(correct_patient, name=arguments.set_patient))
    with progress_line("Reading") as progress:
        items = by_patient(
            read_item(path, rater, progress=part_of(progress, number, len(paths))) for number, path in enumerate(paths)
        )
    if arguments.json:
        print(json.dumps([_as_json(item) for item in items], indent=1))
    else:
        rows = [_HEADER, *map(_cells, items)]
        widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
        print(*("  ".join(map(str.ljust, cells, widths)).rstrip() for cells in rows), summary_of(items), sep="\n")
    for item in items:
        if item.problem:
            complain(f"{item.path}: {item.problem}")
            status = 1
    return status


def _as_json(item: WorklistItem) -> dict[str, object]:
    return asdict(item) | {"path": str(item.path), "start": item.start and item.start.isoformat(), "stage": item.stage}


def _cells(item: WorklistItem) -> tuple[str, ...]:
    figures = (
        str(item.undecided),
        str(item.seizures),
        f"{item.reviewed_percent}%",
        ", ".join(item.other_raters),
        item.phase,
    )
    if item.problem:
        return ("", str(item.path), "", item.stage, *("" for _ in figures))
    return (item.patient, str(item.path), duration_text(item.recorded_s), item.stage, *figures)
