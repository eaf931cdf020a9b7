"""Retrains a detector on a user's labels, and tries old against new on labels that neither has learned from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from reviewer.detectors.model import Model, patient_key
from reviewer.errors import FileError, ReviewerError
from reviewer.learning.blocks import Block, blocks_of, thinned
from reviewer.learning.material import Labelled, Material, left_out
from reviewer.learning.provenance import fitted_spans, labels_text, recording_entry
from reviewer.learning.refits.contract import Refit, Roc
from reviewer.learning.refits.registry import refit_for
from reviewer.learning.splits import missing_labels, split
from reviewer.learning.trial import Tested, Trial, run_trial
from reviewer.learning.wording import Verdict, counted, verdict
from reviewer.progress import Progress, no_progress, part_of
from reviewer.review.marks import SpanIndex

MOST_SEED = 2**32 - 1
_IF_ONE_PATIENT = "If they are one's, set the patient in the worklist, or give train --same-patient."


@dataclass(frozen=True)
class Retraining:
    model: Model
    """Fitted on all the labels."""
    split_by: str
    old: Trial
    new: Trial
    """Of models made in the same way as `model`, each without the labels that it was tried on."""
    remarks: tuple[str, ...]
    lost: tuple[Tested, ...] = ()
    """Accepted events that the old model finds, and that `model` or one of those made like it misses."""
    roc: Roc | None = None

    @property
    def verdict(self) -> Verdict:
        return verdict(self.old, self.new, len(self.lost))


def retrain(
    material: Material,
    old: Model,
    *,
    seed: int = 0,
    classifier: str | None = None,
    only_adding: bool = False,
    progress: Progress = no_progress,
) -> Retraining:
    """`old` is the model in use. The same labels, settings and seed give the same model.

    Labels of one patient make that patient's model, and those of several a general one. With too few, the
    refusal says how many more are needed. With `only_adding`, the model is made and tried as `Model.only_adding`.
    """
    if not 0 <= seed <= MOST_SEED:
        raise ReviewerError(f"the seed must be from 0 to {MOST_SEED}, not {seed}")
    sources, remarks = _usable(material, refit_for(old, seed, classifier).start)
    patients = {patient_key(source.patient) for source in sources}
    refit = refit_for(old, seed, classifier, one_patient=len(patients) <= 1)
    blocks = blocks_of(sources)
    if missing := missing_labels(blocks, refit.needs):
        if len(patients) > 1:
            remarks.insert(0, f"The labels are taken to be of {len(patients)} patients. {_IF_ONE_PATIENT}")
        raise ReviewerError(" ".join([f"too few labels to retrain {old.detector.name}: {missing}.", *remarks[:3]]))
    fresh, in_use = _not_learned_by(old, blocks), old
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

    patient = next(iter(patients)) if len(patients) == 1 else ""

    def as_used(fitted: Model) -> Model:
        owned = replace(fitted, patient=patient)
        return owned.only_adding() if only_adding else owned

    split_by, folds = split(blocks, fresh, refit.needs, np.random.default_rng(seed))
    chosen = thinned(blocks, seed)
    trainings = [thinned(fold.training, seed) for fold in folds]
    wanted = set(chosen).union(*trainings)
    measuring, trying, fitting, checking = _stages(progress)
    measured = _measured(refit, [block for block in blocks if block in wanted], measuring)
    old_trial, new_trial = Trial(), Trial()
    for number, (fold, training) in enumerate(zip(folds, trainings, strict=True)):
        steps = [part_of(trying, 3 * number + step, 3 * len(folds)) for step in range(3)]
        held_out_model = refit.fit({block: measured[block] for block in training}, steps[0]).model
        old_trial += run_trial(old, fold.test, steps[1])
        new_trial += run_trial(as_used(held_out_model), fold.test, steps[2])
    fit = refit.fit({block: measured[block] for block in chosen}, fitting)
    lost = {*new_trial.lost_from(old_trial), *_lost_by(as_used(fit.model), in_use, chosen, checking)}
    if len(patients) > 1:
        remarks.append(f"The labels are of {len(patients)} patients, so this is a general model.")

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
    model = replace(as_used(fit.model), trained_on=trained_on, provenance=provenance)
    return Retraining(model, split_by, old_trial, new_trial, tuple(remarks), tuple(sorted(lost)), fit.roc)


def _lost_by(model: Model, old: Model, blocks: Sequence[Block], progress: Progress) -> list[Tested]:
    """Also among the events that it learned from: the folds stop early, and none of them tries this very model."""
    trial = run_trial(model, blocks := [block for block in blocks if block.labels.positives], part_of(progress, 0, 2))
    missed = {(event.path, event.span) for event in trial.events if event.score is None}
    doubted = [b for b in blocks if any((b.source.recording.path, span) in missed for span in b.labels.positive_spans)]
    before = run_trial(old, doubted, part_of(progress, 1, 2))
    progress(1.0)
    return [e._replace(score=None) for e in before.events if e.score is not None and (e.path, e.span) in missed]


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
    """Measuring, trying, the last fit and its check, by about the time that they take."""
    first, *_, fitting, checking = (part_of(progress, step, 6) for step in range(6))
    return [first, lambda share: progress((1 + 3 * share) / 6), fitting, checking]
