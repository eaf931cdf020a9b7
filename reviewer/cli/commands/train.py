"""Retrain a detector on reviewed recordings, and write the model."""

import argparse
from functools import partial
from pathlib import Path

from reviewer.cli.opening import add_layout_arguments, layout_from
from reviewer.cli.terminal import complain, progress_line
from reviewer.detectors.contract import DEFAULT_PRESET
from reviewer.detectors.model import Model, read_model, stock_model, write_model
from reviewer.detectors.registry import DEFAULT_DETECTOR, learning_detectors
from reviewer.detectors.windows.classifiers import CLASSIFIER_NAMES
from reviewer.errors import FileError, ReviewerError
from reviewer.files import atomic_path
from reviewer.learning.library import check_target
from reviewer.learning.material import opened_material
from reviewer.learning.provenance import search_text
from reviewer.learning.refits.contract import ROC_AXES, Roc
from reviewer.learning.retraining import Retraining, retrain
from reviewer.learning.wording import basis, figures
from reviewer.review.review import finished_review


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="reviewed recordings, or folders of them")
    parser.add_argument(
        "--detector",
        metavar="NAME",
        help=f"{', '.join(each.name for each in learning_detectors())} (default: {DEFAULT_DETECTOR})",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="MODEL", help="the file for detect --model")
    parser.add_argument(
        "--model", type=Path, metavar="FILE", help="the old model to compare with (default: as shipped)"
    )
    parser.add_argument("--preset", metavar="NAME", help="start from a named set of parameters, such as published")
    parser.add_argument("--patient", metavar="NAME", help="only this patient's recordings")
    parser.add_argument(
        "--same-patient",
        action="store_true",
        help="all recordings are of the first one's patient, whatever their names",
    )
    parser.add_argument("--rater", metavar="NAME", help="whose decisions (default: the consensus, or the only rater)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the same labels and seed give the same model")
    parser.add_argument(
        "--classifier", choices=CLASSIFIER_NAMES, metavar="NAME", help=f"for pursuit: {', '.join(CLASSIFIER_NAMES)}"
    )
    parser.add_argument("--roc", type=Path, metavar="PNG", help="for wilson: draw the ROC into this new file")
    add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    old = _old_model(arguments)
    check_target(arguments.out)
    if arguments.roc and (old.detector.name != "wilson" or arguments.roc.exists()):
        raise FileError(arguments.roc, "--roc needs --detector wilson, and a file that does not exist yet")
    review_of = partial(finished_review, rater=arguments.rater)
    with (
        opened_material(
            arguments.paths, review_of=review_of, patient=arguments.patient, layout=layout_from(arguments)
        ) as material,
        progress_line("Retraining") as progress,
    ):
        try:
            labels = material.of_one_patient() if arguments.same_patient else material
            result = retrain(labels, old, seed=arguments.seed, classifier=arguments.classifier, progress=progress)
        except FileError:
            raise
        except ReviewerError as error:
            raise ReviewerError(f"{', '.join(map(str, arguments.paths[:3]))}: {error}") from error
    write_model(arguments.out, result.model)
    if arguments.roc and result.roc:
        _draw(result.roc, arguments.roc)
    for remark in result.remarks:
        complain(remark)
    print(f"{arguments.out}: {result.model.trained_on}\n\n{search_text(result.model)}\n\n{_comparison(result)}")
    return 0


def _old_model(arguments: argparse.Namespace) -> Model:
    name = (arguments.detector or "").strip().lower()
    if arguments.model is None:
        return stock_model(name or DEFAULT_DETECTOR, arguments.preset or DEFAULT_PRESET)
    if arguments.preset:
        raise ReviewerError("a model has its own parameters, so give either --model or --preset")
    model = read_model(arguments.model)
    if name not in ("", model.detector.name):
        raise FileError(arguments.model, f"is a model for {model.detector.name}, not for {name}")
    return model


def _draw(roc: Roc, target: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5, 4), layout="constrained")
    axes = figure.subplots()
    false, found = [100 * (1 - p.specificity) for p in roc.points], [100 * p.sensitivity for p in roc.points]
    axes.plot(false, found, ".-", label=roc.title)
    axes.plot(false[roc.chosen], found[roc.chosen], "s", label=f"Chosen: {roc.points[roc.chosen].threshold:g}")
    axes.set(xlabel=ROC_AXES[0], ylabel=ROC_AXES[1], ylim=(-3, 103))
    axes.legend(loc="lower right")
    with atomic_path(target) as path:
        figure.savefig(path, format="png", dpi=150)


def _comparison(result: Retraining) -> str:
    old, new = figures(result.old), figures(result.new)
    rows = [("", "Old", "New"), *((name, old[name], new[name]) for name in old)]
    table = [f"{name:28}{before:20}{after}" for name, before, after in rows]
    lost = [f"  {event.path}: {event.span.start_s:.1f} to {event.span.stop_s:.1f} s" for event in result.lost]
    advice = [] if result.verdict.is_worth_using else ["It was written, but the old model is the safer one."]
    tested = [basis(result.split_by, result.new), *table] if result.new.event_count else []
    return "\n".join([*tested, result.verdict.text, *lost, *advice])
