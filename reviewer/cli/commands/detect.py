"""Run detectors over recordings, and keep their proposals for review."""

import argparse
import sys
import textwrap
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

from reviewer.batch.running import Outcome, detect_all
from reviewer.cli.following import follow
from reviewer.cli.opening import add_layout_arguments, layout_from, recordings_in
from reviewer.cli.terminal import complain, progress_line, wipe_progress
from reviewer.detectors.contract import DEFAULT_PRESET
from reviewer.detectors.model import Model, read_model, stock_model
from reviewer.detectors.parameters import descriptions, values_of
from reviewer.detectors.registry import DEFAULT_DETECTOR, DETECTOR_NAMES, detector_named
from reviewer.errors import FileError, ReviewerError
from reviewer.recording.opening import is_folder_of_recordings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="recordings, or folders of them")
    parser.add_argument(
        "--detector",
        action="append",
        default=[],
        metavar="NAME",
        help=f"{', '.join(DETECTOR_NAMES)}, or all; repeat it or use commas (default: {DEFAULT_DETECTOR})",
    )
    parser.add_argument("--preset", metavar="NAME", help="a named set of parameters, such as published")
    parser.add_argument("--model", type=Path, metavar="FILE", help="a trained model; it names its own detector")
    parser.add_argument(
        "--same-patient", action="store_true", help="the recordings are of the model's patient, whatever their names"
    )
    parser.add_argument(
        "--keep-shipped", action="store_true", help="with --model: also propose all that the shipped detector does"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter; DETECTOR.NAME=VALUE changes it for one of several detectors",
    )
    parser.add_argument("--list-parameters", action="store_true", help="show the detector's parameters, and stop")
    parser.add_argument("--out", type=Path, metavar="DIR", help="write DIR/<stem>_events.tsv and leave reviews alone")
    parser.add_argument(
        "--bids", action="store_true", help="with --out: in the dataset's folders and names, for SzCORE's scorer"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster that sees the same paths")
    parser.add_argument(
        "--follow", action="store_true", help="go on as the file grows; print a JSON line for each event"
    )
    parser.add_argument(
        "--idle", type=float, metavar="S", help="with --follow: stop when it has not grown for S seconds"
    )
    add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    models = _models(arguments)
    for assignment in arguments.set:
        models = _assigned(models, assignment)
    if arguments.list_parameters:
        print("\n\n".join(map(_parameter_list, models)))
        return 0
    if not arguments.paths:
        raise ReviewerError("name a recording or a folder to run the detector on")
    if arguments.out and arguments.out.exists() and not arguments.out.is_dir():
        raise FileError(arguments.out, "is a file, but --out names a folder")
    if arguments.bids and not arguments.out:
        raise ReviewerError("--bids goes with --out")
    if arguments.idle is not None and not (arguments.follow and 0 <= arguments.idle < 1e9):
        raise ReviewerError("--idle takes a number of seconds, and goes with --follow")
    if arguments.follow:
        return _follow(arguments, models)
    return _detect(arguments, models)


def _follow(arguments: argparse.Namespace, models: Sequence[Model]) -> int:
    """At the end the whole file is detected on as usual, so what is stored never depends on how it arrived."""
    if len(arguments.paths) > 1 or is_folder_of_recordings(arguments.paths[0]):
        raise ReviewerError("--follow takes one recording; to follow a folder, make a study of its files")
    follow(arguments.paths[0], models, layout_from(arguments), arguments.idle)
    with redirect_stdout(sys.stderr):
        return _detect(arguments, models)


def _detect(arguments: argparse.Namespace, models: Sequence[Model]) -> int:
    paths, status = recordings_in(arguments.paths)
    with progress_line("Detecting") as progress:
        outcomes = detect_all(
            paths,
            models,
            out=arguments.out,
            bids=arguments.bids,
            layout=layout_from(arguments),
            scheduler=arguments.scheduler,
            progress=progress,
            on_outcome=_tell,
        )
    failed = [outcome.path for outcome in outcomes if outcome.failure]
    if len(outcomes) > 1:
        current = sum(outcome.was_current for outcome in outcomes)
        print(f"{len(outcomes) - len(failed) - current} done, {current} up to date, {len(failed)} failed")
        print("".join(f"Failed: {path}\n" for path in failed), end="")
    return 1 if failed else status


def _models(arguments: argparse.Namespace) -> list[Model]:
    names = [name.strip().lower() for listed in arguments.detector for name in listed.split(",")]
    names = list(dict.fromkeys(each for name in names for each in (DETECTOR_NAMES if name == "all" else [name])))
    preset = arguments.preset or DEFAULT_PRESET
    if arguments.model is None:
        return [stock_model(name, preset) for name in names or [DEFAULT_DETECTOR]]
    trained = read_model(arguments.model)
    if arguments.same_patient:
        trained = replace(trained, is_for_any_name=True)
    if arguments.keep_shipped:
        trained = replace(trained, keeps_shipped=True)
    if names and trained.detector.name not in names:
        raise FileError(arguments.model, f"is a model for {trained.detector.name}, not for {', '.join(names)}")
    if arguments.preset and len(names) < 2:
        raise ReviewerError("a model has its own parameters; change them with --set rather than --preset")
    return [trained if name == trained.detector.name else stock_model(name, preset) for name in names] or [trained]


def _assigned(models: Sequence[Model], assignment: str) -> list[Model]:
    """A name without a detector is set for every detector that has it."""
    target, equals, value = assignment.partition("=")
    if not equals:
        raise ReviewerError(f"--set takes NAME=VALUE, not '{assignment}'")
    detector, _, name = target.strip().rpartition(".")
    meant = [
        model.detector.name
        for model in models
        if detector in ("", model.detector.name) and name in descriptions(model.parameters)
    ]
    if not meant:
        running = ", ".join(model.detector.name for model in models)
        raise ReviewerError(f"'{target}' is no parameter of {running}; --list-parameters shows them")
    return [model.with_values({name: value}) if model.detector.name in meant else model for model in models]


def _parameter_list(model: Model) -> str:
    detector, values = model.detector, values_of(model.parameters)
    lines = [f"{detector.name}: {detector.title} (presets: {', '.join(detector.presets)})"]
    for name, description in descriptions(model.parameters).items():
        value, (low, high) = values[name], description.limits
        if isinstance(value, bool):
            value, allowed = "yes" if value else "no", "yes or no"
        elif isinstance(value, str):
            allowed = ", ".join(description.choices) or "text"
        else:
            allowed = f"{low:g} to {high:g} {description.unit}".strip()
        lines.append(f"  {name}={value}  ({allowed})")
        lines.append(textwrap.indent(textwrap.fill(f"{description.label}. {description.help}", 94), " " * 6))
    return "\n".join(lines)


def _tell(outcome: Outcome) -> None:
    wipe_progress()
    if outcome.counts or outcome.was_current:
        counts = ", ".join(f"{count} proposed by {detector}" for detector, count in outcome.counts)
        print(f"{outcome.path}: {counts or 'up to date'}", flush=True)
    for answer in filter(None, (detector_named(name).answer(count) for name, count in outcome.counts)):
        complain(f"{outcome.path}: {answer}")
    for note in outcome.notes:
        complain(f"{outcome.path}: {note}")
    if outcome.failure:
        complain(outcome.failure)
