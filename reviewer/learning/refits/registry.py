"""Finds the refit that a detector names."""

import pkgutil
from typing import Any

from reviewer.detectors.model import Model, stock_model
from reviewer.detectors.parameters import values_of
from reviewer.detectors.registry import learning_detectors
from reviewer.errors import ReviewerError
from reviewer.learning.provenance import was_retrained
from reviewer.learning.refits.contract import Refit


def refit_for(old: Model, seed: int, classifier: str | None = None, *, one_patient: bool = False) -> Refit[Any]:
    """It keeps the user's settings of `old`, and nothing that `old` learned: the labels alone make the new model."""
    name = old.detector.name
    if not old.detector.refit:
        raise ReviewerError(f"{name} does not learn; these do: {', '.join(each.name for each in learning_detectors())}")
    kind = pkgutil.resolve_name((one_patient and old.detector.patient_refit) or old.detector.refit)
    shipped = [stock_model(name, preset) for preset in old.detector.presets]
    alike = next((model for model in shipped if _features(model) == _features(old)), shipped[0])
    forgotten = kind.learned if was_retrained(old) else ()
    start = alike.with_values({key: value for key, value in values_of(old.parameters).items() if key not in forgotten})
    if classifier and not old.detector.classifiers:
        choosing = " and ".join(each.name for each in learning_detectors() if each.classifiers)
        raise ReviewerError(f"only {choosing} has a choice of classifier; {name} has none")
    refit: Refit[Any] = kind(start, seed, classifier) if classifier else kind(start, seed)
    return refit


def _features(model: Model) -> object:
    return (model.fitted or {}).get("features")
