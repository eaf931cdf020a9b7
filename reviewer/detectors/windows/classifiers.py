"""Trained classifiers as JSON data, and their evaluation. Nothing here runs code from a file or needs scikit-learn."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.contract import Fitted
from reviewer.errors import ReviewerError

_Data = Mapping[str, Any]
_Rule = Callable[[Floats], Floats]
_LARGEST = 1e12


class Classifier:
    """`fitted` holds `classifier`, `features`, their `mean` and `deviation`, and that classifier's own numbers."""

    def __init__(self, fitted: Fitted, feature_names: Sequence[str]) -> None:
        """`feature_names` are the columns that will be offered; the model picks those it was trained on."""
        try:
            self.name = fitted["classifier"]
            if self.name not in _RULES:
                raise ValueError(f"its classifier is none of {', '.join(_RULES)}")
            self.features = tuple(fitted["features"])
            if not self.features or not set(self.features) <= set(feature_names):
                raise ValueError("its features are not this detector's")
            self._columns = [feature_names.index(name) for name in self.features]
            self._mean = _numbers(fitted, "mean", len(self.features))
            self._deviation = _numbers(fitted, "deviation", len(self.features), positive=True)
            self._rule = _RULES[self.name](fitted, len(self.features))
        except (KeyError, TypeError, ValueError) as error:
            cause = str(error) if isinstance(error, ValueError) else "a part is missing or of the wrong type"
            raise ReviewerError(f"the model is damaged: {cause}; train it again or use the starter model") from error

    def decide(self, features: Floats) -> Floats:
        """One value a row: over 0 for seizure, and about 1 or −1 when sure. NaN where a feature is."""
        standard = (features[:, self._columns].astype(np.float64) - self._mean) / self._deviation
        known = np.isfinite(standard).all(axis=1)
        values = np.full(len(features), np.nan)
        rows = np.flatnonzero(known)
        # In batches, as some rules compare every row with thousands of stored ones.
        for first in range(0, rows.size, 512):
            values[rows[first : first + 512]] = self._rule(standard[rows[first : first + 512]])
        return values


def _numbers(data: _Data, name: str, *shape: int | None, positive: bool = False) -> Floats:
    """None in `shape` allows any length but 0."""
    try:
        values = np.array(data[name], np.float64)
    except (ValueError, OverflowError):
        values = np.empty(0)
    fits = values.ndim == len(shape) and all(want in (None, got) for want, got in zip(shape, values.shape, strict=True))
    if not (fits and values.size and (np.abs(values) < _LARGEST).all()) or (positive and values.min() < 1 / _LARGEST):
        raise ValueError(f"'{name}' does not hold the numbers that it should")
    return values


def _squared_distances(rows: Floats, points: Floats) -> Floats:
    return np.asarray((rows**2).sum(axis=1)[:, None] + (points**2).sum(axis=1) - 2 * rows @ points.T)


def _from_log_odds(log_odds: Floats) -> Floats:
    """Twice the probability less 1."""
    return np.tanh(log_odds / 2)


def _trivial(data: _Data, _width: int) -> _Rule:
    vote = _numbers(data, "vote")
    return lambda rows: np.full(len(rows), vote)


def _naive_bayes(data: _Data, width: int) -> _Rule:
    centres, variances = _numbers(data, "centres", 2, width), _numbers(data, "variances", 2, width, positive=True)
    offsets = np.log(_numbers(data, "priors", 2, positive=True)) - np.log(variances).sum(axis=1) / 2

    def rule(rows: Floats) -> Floats:
        normal, seizure = (offsets - ((rows[:, None] - centres) ** 2 / variances).sum(axis=2) / 2).T
        return _from_log_odds(seizure - normal)

    return rule


def _neighbours(data: _Data, width: int) -> _Rule:
    points = _numbers(data, "points", None, width)
    votes, count = _numbers(data, "votes", len(points)), int(_numbers(data, "count"))
    if not 1 <= count <= len(points):
        raise ValueError("it has fewer examples than neighbours")
    return lambda rows: votes[np.argpartition(_squared_distances(rows, points), count - 1)[:, :count]].mean(axis=1)


def _linear(data: _Data, width: int) -> _Rule:
    weights, bias = _numbers(data, "weights", width), _numbers(data, "bias")
    return lambda rows: _from_log_odds(rows @ weights + bias)


def _forest(data: _Data, width: int) -> _Rule:
    trees = [_tree(tree, width) for tree in data["trees"]]
    if not trees:
        raise ValueError("its forest has no trees")
    return lambda rows: np.mean([tree(rows) for tree in trees], axis=0)


def _tree(data: _Data, width: int) -> _Rule:
    """A leaf has −1 for its children."""
    votes = _numbers(data, "votes", None)
    limits = _numbers(data, "limits", votes.size)
    below, above, columns = (_numbers(data, name, votes.size).astype(int) for name in ("below", "above", "columns"))
    forks = np.flatnonzero(below >= 0)
    # Children come after their parent, so every walk ends.
    ordered = all(((forks < side[forks]) & (side[forks] < votes.size)).all() for side in (below, above))
    if not (ordered and np.isin(columns[forks], range(width)).all()):
        raise ValueError("a tree's branches lead nowhere")

    def rule(rows: Floats) -> Floats:
        nodes = np.zeros(len(rows), int)
        while (walking := np.flatnonzero(below[nodes] >= 0)).size:
            at = nodes[walking]
            nodes[walking] = np.where(rows[walking, columns[at]] <= limits[at], below[at], above[at])
        return votes[nodes]

    return rule


def _network(data: _Data, width: int) -> _Rule:
    weights = _numbers(data, "hidden_weights", width, None)
    biases, output = _numbers(data, "hidden_biases", weights.shape[1]), _linear(data, weights.shape[1])
    return lambda rows: output(np.tanh(rows @ weights + biases))


def _svm(data: _Data, width: int) -> _Rule:
    vectors = _numbers(data, "vectors", None, width)
    weights, bias = _numbers(data, "weights", len(vectors)), _numbers(data, "bias")
    gamma = _numbers(data, "gamma", positive=True)
    return lambda rows: np.exp(-gamma * np.maximum(_squared_distances(rows, vectors), 0)) @ weights + bias


_RULES: dict[str, Callable[[_Data, int], _Rule]] = {
    "svm": _svm,
    "trivial": _trivial,
    "naive-bayes": _naive_bayes,
    "neighbours": _neighbours,
    "logistic": _linear,
    "lda": _linear,
    "forest": _forest,
    "network": _network,
}
CLASSIFIER_NAMES = tuple(_RULES)
