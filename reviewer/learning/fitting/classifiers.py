"""Fits a classifier with scikit-learn and writes down its numbers, for `Classifier` to evaluate."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC

from reviewer.arrays import Booleans, Floats
from reviewer.errors import ReviewerError
from reviewer.learning.fitting.examples import WindowExamples

NEIGHBOURS, TREES, NEURONS = 10, 20, 5
_Data = dict[str, Any]


def fit_classifier(name: str, examples: WindowExamples, *, seed: int = 0) -> _Data:
    """One of `CLASSIFIER_NAMES` on all of these examples, as a model's `fitted`."""
    if name not in _FITS:
        raise ReviewerError(f"there is no classifier '{name}'; there are {', '.join(_FITS)}")
    scaling, rows = _standardised(examples)
    return {"classifier": name, **scaling, **_FITS[name](rows, examples.seizure, seed)}


def fit_rbf_svm(examples: WindowExamples, *, gamma: float, cost: float) -> _Data:
    scaling, rows = _standardised(examples)
    return {"classifier": "svm", **scaling, **_svm(rows, examples.seizure, gamma, cost)}


def _standardised(examples: WindowExamples) -> tuple[_Data, Floats]:
    values = examples.values.astype(np.float64)
    mean, deviation = values.mean(axis=0), values.std(axis=0)
    deviation[deviation < 1e-9] = 1.0
    scaling = {"features": list(examples.names), "mean": mean.tolist(), "deviation": deviation.tolist()}
    # Stored examples are most of a model file, and a thousandth of a deviation is far below their noise.
    return scaling, np.round((values - mean) / deviation, 3)


def _svm(rows: Floats, seizure: Booleans, gamma: float, cost: float) -> _Data:
    machine = SVC(C=cost, gamma=gamma, cache_size=100).fit(rows, seizure)
    return {
        "gamma": gamma,
        "vectors": machine.support_vectors_.tolist(),
        "weights": machine.dual_coef_[0].round(6).tolist(),
        "bias": float(machine.intercept_[0]),
    }


def _trivial(_rows: Floats, seizure: Booleans, _seed: int) -> _Data:
    return {"vote": 1 if seizure.mean() > 0.5 else -1}


def _naive_bayes(rows: Floats, seizure: Booleans, _seed: int) -> _Data:
    bayes = GaussianNB().fit(rows, seizure)
    return {"centres": bayes.theta_.tolist(), "variances": bayes.var_.tolist(), "priors": bayes.class_prior_.tolist()}


def _neighbours(rows: Floats, seizure: Booleans, _seed: int) -> _Data:
    return {"points": rows.tolist(), "votes": np.where(seizure, 1, -1).tolist(), "count": min(NEIGHBOURS, len(rows))}


def _linear(estimator: Any) -> _Data:
    return {"weights": estimator.coef_[0].tolist(), "bias": float(estimator.intercept_[0])}


def _forest(rows: Floats, seizure: Booleans, seed: int) -> _Data:
    forest = RandomForestClassifier(TREES, random_state=seed).fit(rows, seizure)
    return {
        "trees": [
            {
                "below": tree.children_left.tolist(),
                "above": tree.children_right.tolist(),
                "columns": tree.feature.tolist(),
                "limits": tree.threshold.round(5).tolist(),
                "votes": (2 * tree.value[:, 0, 1] - 1).round(4).tolist(),
            }
            for tree in (estimator.tree_ for estimator in forest.estimators_)
        ]
    }


def _network(rows: Floats, seizure: Booleans, seed: int) -> _Data:
    network = MLPClassifier((NEURONS,), activation="tanh", solver="lbfgs", alpha=0.1, max_iter=200, random_state=seed)
    with warnings.catch_warnings():
        # The limit on iterations is there to keep training quick.
        warnings.simplefilter("ignore", ConvergenceWarning)
        network.fit(rows, seizure)
    return {
        "hidden_weights": network.coefs_[0].tolist(),
        "hidden_biases": network.intercepts_[0].tolist(),
        "weights": network.coefs_[1][:, 0].tolist(),
        "bias": float(network.intercepts_[1][0]),
    }


_FITS: dict[str, Callable[[Floats, Booleans, int], _Data]] = {
    "svm": lambda rows, seizure, _seed: _svm(rows, seizure, gamma=1 / rows.shape[1], cost=1.0),
    "trivial": _trivial,
    "naive-bayes": _naive_bayes,
    "neighbours": _neighbours,
    "logistic": lambda rows, seizure, _seed: _linear(LogisticRegression(max_iter=1000).fit(rows, seizure)),
    "lda": lambda rows, seizure, _seed: _linear(LinearDiscriminantAnalysis().fit(rows, seizure)),
    "forest": _forest,
    "network": _network,
}
