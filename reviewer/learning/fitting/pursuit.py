"""The training of Giannakaki et al., sections 4.3 and 5: features ranked, and eight classifiers compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reviewer.detectors.contract import Fitted
from reviewer.detectors.windows.classifiers import CLASSIFIER_NAMES, Classifier
from reviewer.learning.fitting.classifiers import fit_classifier
from reviewer.learning.fitting.examples import WindowExamples, held_out, undersampled
from reviewer.progress import Progress, no_progress

NORMAL_PER_SEIZURE = 2
FOLDS = 10
_MOST_SEIZURE_IN_COMPARISON, _MOST_SEIZURE = 1000, 8000


class WindowScores(NamedTuple):
    """Shares of the held-out windows, which are thinned as in training."""

    accuracy: float
    sensitivity: float
    specificity: float


@dataclass(frozen=True)
class PursuitFit:
    fitted: Fitted
    ranking: dict[str, float]
    """The features' Fisher ratios, highest first."""
    comparison: dict[str, WindowScores]


def fit_pursuit(
    examples: WindowExamples,
    *,
    classifier: str = "svm",
    compared: Sequence[str] = CLASSIFIER_NAMES,
    seed: int = 0,
    progress: Progress = no_progress,
) -> PursuitFit:
    """Uses every column of `examples`. Folds are whole groups, as overlapping windows on both sides would flatter."""
    rng = np.random.default_rng(seed)
    tests = held_out(examples, FOLDS, rng)
    fitted = fit_classifier(classifier, undersampled(examples, NORMAL_PER_SEIZURE, _MOST_SEIZURE, rng), seed=seed)
    most_tested = _MOST_SEIZURE_IN_COMPARISON // len(tests)
    folds = [
        (
            undersampled(examples.rows(~test), NORMAL_PER_SEIZURE, _MOST_SEIZURE_IN_COMPARISON, rng),
            undersampled(examples.rows(test), NORMAL_PER_SEIZURE, most_tested, rng),
        )
        for test in tests
    ]
    seizure = np.concatenate([test.seizure for _, test in folds])
    comparison: dict[str, WindowScores] = {}
    for name in compared:
        verdicts = []
        for training, test in folds:
            verdicts.append(Classifier(fit_classifier(name, training, seed=seed), examples.names).decide(test.values))
            progress((len(comparison) + len(verdicts) / len(folds)) / len(compared))
        right = (np.concatenate(verdicts) > 0) == seizure
        comparison[name] = WindowScores(*(float(part.mean()) for part in (right, right[seizure], right[~seizure])))
    return PursuitFit(fitted, fisher_ranking(examples), comparison)


def fisher_ranking(examples: WindowExamples) -> dict[str, float]:
    """The squared distance between the two classes' means over the sum of their variances, highest first."""
    seizure, normal = (examples.values[rows].astype(np.float64) for rows in (examples.seizure, ~examples.seizure))
    spread = np.maximum(seizure.var(axis=0) + normal.var(axis=0), 1e-12)
    ratios = (seizure.mean(axis=0) - normal.mean(axis=0)) ** 2 / spread
    return dict(sorted(zip(examples.names, ratios.tolist(), strict=True), key=lambda item: -item[1]))
