"""From features to a verdict: a few conditions that must hold, then a small logistic score."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from reviewer.detectors.contract import Fitted
from reviewer.detectors.spikewave.features import FREQUENCY_HZ, LEAST_SPIKE_SIZE, Features
from reviewer.errors import ReviewerError


class Term(NamedTuple):
    """A feature counts from nothing at `worst` to its whole coefficient at `best`, and no further.

    The ceiling matters: it keeps a huge, perfect rhythm from making up for having no spikes.
    """

    worst: float
    best: float
    logarithmic: bool
    shortfall: str
    """What a candidate that loses most here is dropped as."""


TERMS = {
    "rhythm": Term(0.35, 0.7, False, "not rhythmic"),
    "wave_certainty": Term(5.0, 12.0, False, "too few like waves"),
    "jitter": Term(0.18, 0.06, False, "irregular"),
    "frequency_hz": Term(2.2, 2.6, False, "too slow"),
    "locking": Term(0.08, 0.4, False, "no spike locked to the waves"),
    "spike_certainty": Term(4.0, 9.0, False, "too few spikes"),
    "spike_likeness": Term(0.2, 0.6, False, "spikes do not repeat"),
    "spike_size": Term(0.06, 0.22, True, "spikes too small"),
    "sharpness": Term(0.02, 0.12, True, "nothing sharp repeats"),
    "cusp": Term(0.45, 0.1, False, "pointed waves, not spikes"),
    "wave_share": Term(0.2, 0.55, False, "next to no slow wave"),
    "muscle": Term(1.0, 0.4, True, "muscle"),
    "wave_rise": Term(1.0, 3.0, True, "waves no larger than the background"),
    "spike_rise": Term(1.0, 2.0, True, "spikes no larger than the background"),
    "abruptness": Term(1.0, 3.0, True, "no abrupt start"),
    "symmetry": Term(0.5, 0.9, False, "uneven between the hemispheres"),
    "eyes": Term(2.8, 1.5, True, "eye movement"),
    "duration_s": Term(1.0, 5.0, True, "too brief"),
}
_UNKNOWN = 0.7
_LEAST_CERTAINTY = 4.0
_LEAST_LOCKING, _LEAST_SHARPNESS = 0.15, 0.02
_LEAST_SYMMETRY = 0.4
_MOST_MUSCLE, _CHANCE_SPIKE_LIKENESS = 0.8, 0.45
_LEAST_RISE = 1.22
_LEAST_SMOOTHNESS = 0.2
_PLAIN_LOCKING, _PLAIN_SYMMETRY = 0.4, 0.8
_LEAST_WAVE_SHARE, _PLAIN_RHYTHM, _PLAIN_WAVE_RISE = 0.3, 0.5, 2.0
_ENDLESS_S, _MOST_ENDLESS_SPIKE_SIZE = 30.0, 0.8


def terms_of(features: Features) -> dict[str, float]:
    """What the coefficients multiply, each from 0 to 1. A feature that the recording cannot give counts 0.7."""
    return {name: scaled(term, getattr(features, name)) for name, term in TERMS.items()}


def scaled(term: Term, value: float | None) -> float:
    if value is None:
        return _UNKNOWN
    if term.logarithmic:
        share = math.log(max(value, 1e-9) / term.worst) / math.log(term.best / term.worst)
    else:
        share = (value - term.worst) / (term.best - term.worst)
    return min(1.0, max(0.0, share))


def ruled_out(features: Features) -> tuple[str, str] | None:
    """The condition that fails and its measured value, whatever the coefficients are."""
    low_hz, high_hz = FREQUENCY_HZ
    if not low_hz <= features.frequency_hz <= high_hz:
        check = "too slow" if features.frequency_hz < low_hz else "too fast"
        return check, f"its faster cycles run at {features.frequency_hz:.1f} Hz ({low_hz:g} to {high_hz:g} needed)"
    if features.spike_size < LEAST_SPIKE_SIZE:
        return "no spikes", f"spikes are {features.spike_size:.0%} of the waves' size ({LEAST_SPIKE_SIZE:.0%} needed)"
    if features.spike_certainty < _LEAST_CERTAINTY:
        certainty = f"certainty {features.spike_certainty:.1f}, {_LEAST_CERTAINTY:g} needed"
        return TERMS["locking"].shortfall, f"fast activity follows the waves little better than chance ({certainty})"
    if features.locking < _LEAST_LOCKING and features.sharpness < _LEAST_SHARPNESS:
        locked = f"{features.locking:.0%} locked to the waves ({_LEAST_LOCKING:.0%} needed)"
        return TERMS["locking"].shortfall, f"nothing sharp repeats, and fast activity is only {locked}"
    if features.muscle > _MOST_MUSCLE and features.spike_likeness < _CHANCE_SPIKE_LIKENESS:
        return "muscle", "its fast activity is strongest above 30 Hz and never repeats its shape, as in chewing"
    if features.smoothness < _LEAST_SMOOTHNESS:
        return "electrode pulses", "it is flat between sudden steps, as a failing electrode is"
    plain = features.rhythm >= _PLAIN_RHYTHM or (features.wave_rise or 1) >= _PLAIN_WAVE_RISE
    if features.wave_share < _LEAST_WAVE_SHARE and not plain and (features.symmetry or 0) < _PLAIN_SYMMETRY:
        share = f"{features.wave_share:.0%} of the power ({_LEAST_WAVE_SHARE:.0%} needed)"
        return TERMS["wave_share"].shortfall, f"its slow waves do not stand out, and hold {share}"
    if features.wave_rise is None or features.spike_rise is None:
        if not plain and features.locking < _PLAIN_LOCKING:
            return "no background to compare with", "it is too faint to be judged without EEG around it"
        if features.duration_s > _ENDLESS_S and features.spike_size > _MOST_ENDLESS_SPIKE_SIZE:
            return "no start and no waves", "it never starts or stops and is mostly spikes, as a heartbeat is"
    elif (rise := math.sqrt(features.wave_rise * features.spike_rise)) < _LEAST_RISE:
        return "no larger than the background", f"it is {rise:.2f} times the background ({_LEAST_RISE:g} needed)"
    if features.reference_only:
        return "same in every channel", "it is the same in every channel, so it comes from the reference"
    if features.symmetry is not None and features.symmetry < _LEAST_SYMMETRY:
        share = f"{features.symmetry:.0%} of the other's rhythm ({_LEAST_SYMMETRY:.0%} needed)"
        return "one hemisphere only", f"one hemisphere has {share}"
    return None


@dataclass(frozen=True)
class Weights:
    intercept: float
    coefficients: Mapping[str, float]
    """One for each of `TERMS`."""

    @classmethod
    def from_fitted(cls, fitted: Fitted) -> "Weights":
        try:
            # Models made with version 1 of the detector have no weight for this sign.
            stored = {"wave_share": 0.0, **fitted["coefficients"]}
            weights = cls(float(fitted["intercept"]), {name: float(stored[name]) for name in TERMS})
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise ReviewerError("this spikewave model lacks a coefficient; train it again") from error
        if not math.isfinite(weights.intercept + sum(weights.coefficients.values())):
            raise ReviewerError("this spikewave model has a coefficient that is not a number; train it again")
        return weights

    def as_fitted(self) -> Fitted:
        return {"intercept": self.intercept, "coefficients": dict(self.coefficients)}

    def score(self, features: Features) -> float:
        """0.5 where the weighted sum is 0. It flattens slowly, so that clear events can still be told apart."""
        total = self.intercept + sum(self.coefficients[name] * value for name, value in terms_of(features).items())
        return 0.5 + 0.5 * math.tanh(total / 8)

    def shortfall(self, features: Features) -> str:
        terms = terms_of(features)
        known = [name for name in TERMS if getattr(features, name) is not None]
        return TERMS[max(known, key=lambda name: self.coefficients[name] * (1 - terms[name]))].shortfall


STOCK_WEIGHTS = Weights(
    intercept=-22.12,
    coefficients={
        "rhythm": 0.48,
        "wave_certainty": 1.49,
        "jitter": 1.28,
        "frequency_hz": 2.79,
        "locking": 1.79,
        "spike_certainty": 0.34,
        "spike_likeness": 1.81,
        "spike_size": 2.9,
        "sharpness": 1.7,
        "cusp": 4.73,
        "wave_share": 0.98,
        "muscle": 2.07,
        "wave_rise": 0.46,
        "spike_rise": 0.04,
        "abruptness": 0.9,
        "symmetry": 1.24,
        "eyes": 2.58,
        "duration_s": 1.76,
    },
)
"""As printed by `python -m benchmarks.spikewave --only held-out`."""
