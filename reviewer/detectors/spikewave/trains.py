"""Judges a train of large spikes and waves whose cycles do not repeat, as in polyspike-wave and slow spike-wave.

Too few patients are at hand to fit weights, so every sign must be present and all count alike, except that
the size of the waves counts double.
"""

import math
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.spikewave.beat import capped
from reviewer.detectors.spikewave.complexes import FEWEST_COMPLEXES, Complexes, fast_gain, slow_gain
from reviewer.detectors.spikewave.features import balance, cusp, eyes, power_shares, reference_only, smoothness
from reviewer.detectors.spikewave.proposals import HIGH_WAVES_UV
from reviewer.detectors.spikewave.score import TERMS, Term, scaled
from reviewer.detectors.spikewave.stretch import Gain, Stretch, medians, middle


class TrainFeatures(NamedTuple):
    """None where the recording cannot say. Those not explained here are as in `Features`."""

    complexes: int
    """Cycles that hold a spike and then a large, smooth wave."""
    complex_share: float
    timing: float
    """How far beyond chance the spikes keep to one part of the wave. Noise gives about 0.5."""
    spike_size: float
    """Spikes over waves, in height, in the median cycle."""
    peakedness: float
    """The kurtosis of the fast activity's envelope: 2 for noise, more for spikes with calm between them."""
    evenness: float
    """The small waves over the large. A seizure keeps its size, where movement comes in jolts."""
    pause: float
    """The share of a cycle that is flat. Periodic discharges rest between complexes, and spike-wave does not."""
    delta: float
    """The share of the power at 1.4-4.5 Hz."""
    drift: float
    """The share below that, where movement is strongest."""
    theta: float
    """The share of the power at 1.4-9 Hz that lies above 4.5 Hz."""
    muscle: float
    cusp: float
    smoothness: float
    wave_rise: float | None
    spike_rise: float | None
    wave_synchrony: float | None
    """0 when the leads have nothing in common, 1 when they differ only in size."""
    spike_synchrony: float | None
    balance: float | None
    eyes: float | None
    frequency_hz: float
    waves_uv: float
    reference_only: bool


SIGNS = {
    "complexes": Term(FEWEST_COMPLEXES - 0.1, 8, True, "too few complexes"),
    "complex_share": Term(0.3, 0.5, False, "most waves have no spike"),
    "timing": Term(0.55, 1.6, False, TERMS["locking"].shortfall),
    "spike_size": Term(0.1, 0.35, True, TERMS["spike_size"].shortfall),
    "peakedness": Term(2.2, 4.5, True, "fast activity without spikes"),
    "evenness": Term(0.1, 0.42, False, "waves come in jolts"),
    "delta": Term(0.2, 0.55, False, TERMS["wave_share"].shortfall),
    "drift": Term(0.24, 0.1, False, "movement"),
    "theta": Term(0.4, 0.18, False, "theta"),
    "muscle": Term(0.5, 0.25, False, TERMS["muscle"].shortfall),
    "cusp": Term(0.3, 0.05, False, TERMS["cusp"].shortfall),
    "smoothness": Term(0.22, 0.36, False, "electrode pulses"),
    "wave_rise": Term(2.6, 7.0, True, "waves too small for an irregular discharge"),
    "spike_rise": Term(1.7, 3.0, True, "spikes too small for an irregular discharge"),
    "wave_synchrony": Term(0.3, 0.55, False, "not generalized"),
    "spike_synchrony": Term(0.25, 0.4, False, "spikes not generalized"),
    "balance": Term(0.5, 0.8, False, TERMS["symmetry"].shortfall),
    "eyes": TERMS["eyes"],
    "frequency_hz": Term(1.3, 1.6, False, TERMS["frequency_hz"].shortfall),
}
_NEEDED_MEAN = 0.79
"""The mean of the signs that scores 0.5."""
_FEWEST_FOR_SYNCHRONY = 4
_PLAIN_PEAKEDNESS, _PLAIN_SYNCHRONY = 4.0, 0.45
_PERIODIC_HZ, _LONGEST_PAUSE = 2.2, 0.32
_BANDS_HZ = (0, 1.4, 4.5, 9, 28, 45)
_TINY = 1e-9


def train_features(stretch: Stretch) -> TrainFeatures:
    found, core, frames = Complexes(stretch), stretch.core, stretch.frames
    cycles = max(1, int(found.inside.sum()))
    trace, energy = found.trace[None, core], np.abs(found.fast[core]) ** 2
    envelope = np.abs(found.slow[core])
    drift, delta, theta, spikes, muscle = power_shares(trace, _BANDS_HZ)
    return TrainFeatures(
        complexes=int(found.whole.sum()),
        complex_share=int(found.whole.sum()) / cycles,
        timing=found.locking * math.sqrt(cycles),
        spike_size=middle((found.spikes / (found.waves + _TINY))[found.inside]),
        peakedness=float(((energy / (energy.mean() + _TINY)) ** 2).mean()),
        evenness=middle(envelope, 0.25) / (middle(envelope, 0.9) + _TINY),
        pause=found.pause(),
        delta=delta,
        drift=drift,
        theta=theta / (delta + theta + _TINY),
        muscle=math.sqrt(muscle / (spikes + _TINY)),
        cusp=cusp(found.fast.real[None, core], found.slow[None, core]),
        smoothness=smoothness(trace),
        wave_rise=stretch.rise(frames.waves_uv),
        spike_rise=stretch.rise(frames.spikes_uv),
        wave_synchrony=_synchrony(stretch, slow_gain),
        spike_synchrony=_synchrony(stretch, fast_gain),
        balance=balance(stretch, frames.waves_uv),
        eyes=eyes(stretch),
        frequency_hz=found.frequency_hz,
        waves_uv=middle(np.nan_to_num(medians(frames.waves_uv[stretch.live, stretch.inside]))),
        reference_only=reference_only(stretch),
    )


def train_verdict(features: TrainFeatures) -> tuple[float, str]:
    """The score, which is 0 if a sign is absent, and the weakest sign's shortfall."""
    if features.reference_only:
        return 0.0, "same in every channel"
    if features.frequency_hz < _PERIODIC_HZ and features.pause > _LONGEST_PAUSE:
        return 0.0, "periodic discharges"
    values = features._asdict()
    if _needs_no_background(features):
        values |= {name: None for name in ("wave_rise", "spike_rise") if scaled(SIGNS[name], values[name]) < 0.7}
    elif features.wave_rise is None:
        return 0.0, "no background to compare with"
    signs = {name: scaled(term, values[name]) for name, term in SIGNS.items()}
    weakest = min((name for name in SIGNS if values[name] is not None), key=signs.__getitem__)
    mean = (sum(signs.values()) + signs["wave_rise"]) / (len(signs) + 1)
    return (max(0.0, 0.5 + 1.5 * (mean - _NEEDED_MEAN)) if signs[weakest] else 0.0), SIGNS[weakest].shortfall


def _needs_no_background(features: TrainFeatures) -> bool:
    """Slow spike-wave can fill the EEG for minutes. It is then known by its voltage and its plain spikes."""
    generalized = (features.wave_synchrony or 0) >= _PLAIN_SYNCHRONY
    plain = features.waves_uv >= HIGH_WAVES_UV and features.peakedness >= _PLAIN_PEAKEDNESS
    return plain and (generalized or features.wave_rise is None)


def _synchrony(stretch: Stretch, gain: Gain) -> float | None:
    if stretch.live.size < _FEWEST_FOR_SYNCHRONY:
        return None
    rows: Floats = capped(stretch.filtered(gain, stretch.live), stretch.core)[:, stretch.core]
    rows = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + _TINY)
    return float(np.linalg.eigvalsh(rows @ rows.T)[-1] - 1) / (len(rows) - 1)
