"""Retrains a detector on a user's labels, and tries old against new on labels that neither has learned from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from reviewer.detectors.model import Model
from reviewer.errors import FileError, ReviewerError
from reviewer.learning.blocks import Block, blocks_of, thinned
from reviewer.learning.material import Labelled, Material, left_out
from reviewer.learning.provenance import fitted_spans, labels_text, recording_entry
from reviewer.learning.refits.contract import Refit
from reviewer.learning.refits.registry import refit_for
from reviewer.learning.splits import missing_labels, split
from reviewer.learning.trial import Trial, run_trial
from reviewer.learning.wording import counted
from reviewer.progress import Progress, no_progress, part_of
from reviewer.review.marks import SpanIndex

MOST_SEED = 2**32 - 1


@dataclass(frozen=True)
class Retraining:
    model: Model
    """Fitted on all the labels."""
    split_by: str
    old: Trial
    new: Trial
    """Of models made in the same way as `model`, each without the labels that it was tried on."""
    remarks: tuple[str, ...]


def retrain(
    material: Material, old: Model, *, seed: int = 0, classifier: str | None = None, progress: Progress = no_progress
) -> Retraining:
    """`old` is the model in use. The same labels, settings and seed give the same model.

    With too few labels, the refusal says how many more are needed.
    """
    if not 0 <= seed <= MOST_SEED:
        raise ReviewerError(f"the seed must be from 0 to {MOST_SEED}, not {seed}")
    refit = refit_for(old, seed, classifier)
    sources, remarks = _usable(material, refit.start)
    blocks = blocks_of(sources)
    if missing := missing_labels(blocks, refit.shortest_s):
        raise ReviewerError(" ".join([f"too few labels to retrain {old.detector.name}: {missing}.", *remarks[:3]]))
    fresh = _not_learned_by(old, blocks)
    if not any(block.labels.positives for block in fresh):
        old, fresh = refit.start, set(blocks)
        remarks.append(
            "The model in use has already learned from all these events, so it cannot be tested on them. "
            "The detector as shipped stands in as the old model."
        )
    elif len(fresh) < len(blocks):
        remarks.append("Labels that the old model had learned from were used for training, but not for the test.")
    if left := sum(source.labels.left_out for source in sources):
        remarks.append(f"Not used: {counted(left, 'mark')} that nobody has accepted or rejected as an event.")

    split_by, folds = split(blocks, fresh, refit.shortest_s, np.random.default_rng(seed))
    chosen = thinned(blocks, seed)
    trainings = [thinned(fold.training, seed) for fold in folds]
    wanted = set(chosen).union(*trainings)
    measuring, trying, fitting = _stages(progress)
    measured = _measured(refit, [block for block in blocks if block in wanted], measuring)
    old_trial, new_trial = Trial(), Trial()
    for number, (fold, training) in enumerate(zip(folds, trainings, strict=True)):
        steps = [part_of(trying, 3 * number + step, 3 * len(folds)) for step in range(3)]
        held_out_model = refit.fit({block: measured[block] for block in training}, steps[0]).model
        old_trial += run_trial(old, fold.test, steps[1])
        new_trial += run_trial(held_out_model, fold.test, steps[2])
    fit = refit.fit({block: measured[block] for block in chosen}, fitting)

    entries = [recording_entry(source) for source in sources]
    simulated = "simulated " * all(source.recording.simulated for source in sources)
    provenance = {
        "recordings": entries,
        "seed": seed,
        "learned": fit.summary,
        "tables": [table._asdict() for table in fit.tables],
        "scores": {"split_by": split_by, "old": old_trial.measures(), "new": new_trial.measures()},
    }
    trained_on = f"Retrained on {labels_text(entries)} in {counted(len(sources), simulated + 'recording')}."
    model = replace(fit.model, trained_on=trained_on, provenance=provenance)
    return Retraining(model, split_by, old_trial, new_trial, tuple(remarks))


def _usable(material: Material, start: Model) -> tuple[list[Labelled], list[str]]:
    """Those that have the detector's channels, in an order that does not depend on their names."""
    sources, remarks, refusals = [], list(material.notices), []
    for source in sorted(material.recordings, key=lambda source: source.fingerprint):
        try:
            start.scan(source.recording)
            sources.append(source)
        except ReviewerError as error:
            refusals.append(FileError(source.recording.path, str(error)))
    if refusals and not sources:
        raise refusals[0]
    return sources, remarks + [left_out(refusal.path, refusal) for refusal in refusals]


def _not_learned_by(old: Model, blocks: Sequence[Block]) -> set[Block]:
    fresh = set()
    for source, own in groupby(blocks, key=lambda block: block.source):
        learned = SpanIndex(fitted_spans(old, source.fingerprint), lambda span: span)
        fresh |= {block for block in own if not any(map(block.span.overlap_s, learned.touching(block.span)))}
    return fresh


def _measured(refit: Refit[Any], blocks: Sequence[Block], progress: Progress) -> dict[Block, Any]:
    measured = {}
    for source, own in groupby(blocks, key=lambda block: block.source):
        measure = refit.measurer(source.recording)
        for block in own:
            measured[block] = measure(block)
            progress(len(measured) / len(blocks))
    return measured


def _stages(progress: Progress) -> list[Progress]:
    """Measuring, trying and the last fit, by about the time that they take."""
    return [part_of(progress, 0, 5), lambda share: progress(0.2 + 0.6 * share), part_of(progress, 4, 5)]
