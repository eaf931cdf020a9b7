"""Fits the score's coefficients to labelled stretches."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from reviewer.arrays import Floats
from reviewer.detectors.spikewave.features import Features
from reviewer.detectors.spikewave.score import STOCK_WEIGHTS, TERMS, Weights, ruled_out, terms_of
from reviewer.errors import ReviewerError


class Example(NamedTuple):
    features: Features
    is_discharge: bool
    weight: float = 1.0


def fit_weights(examples: Sequence[Example], prior: Weights = STOCK_WEIGHTS) -> Weights:
    """Logistic regression drawn toward `prior`, so that a few examples adjust it and do not replace it.

    No coefficient turns negative: looking more like a discharge never lowers the score.
    """
    scored = [example for example in examples if not ruled_out(example.features)]
    if not scored:
        raise ReviewerError("no example has rhythm and spikes enough for spikewave to score it")
    terms = np.array([[1.0, *terms_of(example.features).values()] for example in scored])
    signs = np.array([1.0 if example.is_discharge else -1.0 for example in scored])
    weights = np.array([example.weight for example in scored])
    start = np.array([prior.intercept, *(prior.coefficients[name] for name in TERMS)])
    # The intercept offsets the sum of all the others, so it must be freer to move than any one of them.
    stiffness = np.array([1 / len(TERMS) ** 2, *[1.0] * len(TERMS)])

    def loss_and_gradient(values: Floats) -> tuple[float, Floats]:
        margins, moved = signs * (terms @ values), values - start
        loss = float(weights @ np.logaddexp(0, -margins) + stiffness @ moved**2)
        return loss, 2 * stiffness * moved - terms.T @ (weights * signs * expit(-margins))

    best = minimize(loss_and_gradient, start, jac=True, bounds=[(None, None), *[(0, None)] * len(TERMS)]).x
    intercept, *coefficients = best.round(2).tolist()
    return Weights(intercept, dict(zip(TERMS, coefficients, strict=True)))
