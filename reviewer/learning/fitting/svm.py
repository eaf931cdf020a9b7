"""The training of Kjaer et al., sections II-E to II-H: a grid of 30 machines, tested on held-out events."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Booleans
from reviewer.detectors.contract import Fitted
from reviewer.detectors.windows.classifiers import Classifier
from reviewer.learning.fitting.classifiers import fit_rbf_svm
from reviewer.learning.fitting.examples import WindowExamples, held_out, undersampled
from reviewer.progress import Progress, no_progress

GAMMAS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2)
COSTS = (0.5, 1.0, 2.0, 4.0, 8.0)
NORMAL_PER_SEIZURE = 25
FOLDS = 5
FEATURE_COUNT = 10
# Fitting time grows with the square of the examples, and the search fits 150 times.
_MOST_SEIZURE_IN_SEARCH, _MOST_SEIZURE = 150, 3000


class GridPoint(NamedTuple):
    """One machine's results on the held-out folds."""

    gamma: float
    cost: float
    sensitivity_percent: float
    false_per_hour: float
    wrong_windows: int

    @property
    def penalty(self) -> float:
        """Equation 1."""
        return (self.false_per_hour + 5) * (101 - self.sensitivity_percent)


@dataclass(frozen=True)
class SvmFit:
    fitted: Fitted
    chosen: GridPoint
    """Its figures helped to choose it, so they flatter a little."""
    grid: tuple[GridPoint, ...]


def fit_svm(
    examples: WindowExamples, *, threshold: float = 0.0, seed: int = 0, progress: Progress = no_progress
) -> SvmFit:
    """Uses every column of `examples`, and tests at the `threshold` that the detector will run with.

    The least penalty wins; among equals, the fewest wrong windows.
    """
    rng = np.random.default_rng(seed)
    folds = [
        (undersampled(examples.rows(~test), NORMAL_PER_SEIZURE, _MOST_SEIZURE_IN_SEARCH, rng), test)
        for test in held_out(examples, FOLDS, rng)
    ]
    settings = list(product(GAMMAS, COSTS))
    grid: list[GridPoint] = []
    for gamma, cost in settings:
        positive = np.zeros(len(examples), bool)
        for number, (training, test) in enumerate(folds):
            machine = Classifier(fit_rbf_svm(training, gamma=gamma, cost=cost), examples.names)
            positive[test] = machine.decide(examples.values[test]) > threshold
            progress((len(grid) + (number + 1) / len(folds)) / (len(settings) + 1))
        grid.append(GridPoint(gamma, cost, *event_rates(examples, positive), int((positive != examples.seizure).sum())))
    chosen = min(grid, key=lambda point: (point.penalty, point.wrong_windows))
    training = undersampled(examples, NORMAL_PER_SEIZURE, _MOST_SEIZURE, rng)
    fitted = fit_rbf_svm(training, gamma=chosen.gamma, cost=chosen.cost)
    progress(1.0)
    return SvmFit(fitted, chosen, tuple(grid))


def event_rates(examples: WindowExamples, positive: Booleans) -> tuple[float, float]:
    """Sensitivity in % and false detections an hour of normal EEG, where two windows in a row make a detection.

    An event that holds only one whole window is found by that one.
    """
    stretches = examples.stretches()
    pairs = np.append(positive[:-1] & positive[1:] & (np.diff(stretches) == 0), False)
    alone = np.bincount(stretches)[stretches] == 1
    found = np.unique(stretches[examples.seizure & (pairs | (positive & alone))]).size
    false = np.count_nonzero(pairs & ~np.append(False, pairs[:-1]) & ~examples.seizure)
    normal_h = np.count_nonzero(~examples.seizure) * examples.step_s / 3600
    return 100 * found / np.unique(stretches[examples.seizure]).size, float(false / normal_h)


def selected_features(examples: WindowExamples, count: int = FEATURE_COUNT) -> dict[str, float]:
    """Section II-D: each next feature is the one that most widens the Mahalanobis distance between the two classes.

    Returns the distance after each. A feature that repeats what the others say adds nothing to it.
    """
    values = examples.values.astype(np.float64)
    values /= np.maximum(values.std(axis=0), 1e-9)
    seizure, normal = values[examples.seizure], values[~examples.seizure]
    apart = seizure.mean(axis=0) - normal.mean(axis=0)
    pooled = (np.cov(seizure.T, ddof=0) + np.cov(normal.T, ddof=0)) / 2 + 1e-6 * np.eye(apart.size)

    def distance(columns: list[int]) -> float:
        return float(np.sqrt(apart[columns] @ np.linalg.solve(pooled[np.ix_(columns, columns)], apart[columns])))

    chosen: list[int] = []
    while len(chosen) < min(count, apart.size):
        rest = [column for column in range(apart.size) if column not in chosen]
        chosen.append(max(rest, key=lambda column: distance([*chosen, column])))
    return {examples.names[column]: distance(chosen[: number + 1]) for number, column in enumerate(chosen)}
