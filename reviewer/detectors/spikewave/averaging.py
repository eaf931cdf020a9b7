"""What the cycles share once they are laid on each other. Chance shrinks with their number; a spike does not."""

import math
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Complexes, Floats
from reviewer.detectors.spikewave.beat import Beat, capped
from reviewer.detectors.spikewave.stretch import Stretch

_NEIGHBOURS = 6
"""A cycle is compared with so many after it and no more, since a discharge changes shape as it goes."""
_SHARP_HZ = (15, 28)
_TINY = 1e-9


class Shared(NamedTuple):
    """The defaults are those of a stretch without two whole cycles. `Features` explains the fields."""

    wave_certainty: float = 0.0
    spike_certainty: float = 0.0
    sharpness: float = 0.0
    jitter: float = 1.0


def shared_by_cycles(stretch: Stretch) -> Shared:
    beat, core = Beat(stretch), stretch.core
    turns = np.floor((beat.phase[core] - beat.phase[core.start]) / (2 * np.pi))
    bounds = core.start + np.flatnonzero(np.diff(turns, prepend=-1))
    lengths = np.diff(bounds)
    if lengths.size < 2:
        return Shared()
    same_shape = _agreement(beat.shapes(beat.fast, beat.fast_harmonics, bounds))
    same_moment = _bunching(beat.fast[:, core], beat.wave_phase[core])
    unfiltered = beat.shapes(capped(stretch.samples_uv[stretch.best], core), range(1, beat.fast_harmonics.stop), bounds)
    return Shared(
        wave_certainty=_agreement(beat.shapes(beat.slow, range(1, 2), bounds)),
        spike_certainty=same_shape + same_moment,
        sharpness=_sharpness(unfiltered, stretch.frequency_hz),
        jitter=float(np.abs(np.diff(lengths)).mean() / lengths.mean()),
    )


def _agreement(shapes: Complexes) -> float:
    """The correlation of neighbouring cycles, in standard deviations of what noise would give."""
    flat = shapes.reshape(len(shapes), -1)
    flat = flat / (np.linalg.norm(flat, axis=1, keepdims=True) + _TINY)
    gaps = range(1, min(_NEIGHBOURS + 1, len(flat)))
    total = sum(np.vdot(flat[gap:], flat[:-gap]).real for gap in gaps)
    return float(total * math.sqrt(2 * flat.shape[1] / sum(len(flat) - gap for gap in gaps)))


def _bunching(fast: Floats, phase: Floats) -> float:
    """How far fast activity gathers at one moment of the wave, over its spread. Noise gives about 1."""
    energy = fast**2
    pull = (energy.sum(axis=0) - energy.mean(axis=1).sum()) @ np.exp(1j * phase)
    return float(abs(pull) / math.sqrt(np.vdot(energy, energy) + _TINY))


def _sharpness(shapes: Complexes, frequency_hz: float) -> float:
    """Powers are products of different cycles, to which the background adds nothing on average."""
    powers = sum((shapes[gap:].conj() * shapes[:-gap]).real.sum(axis=(0, 1)) for gap in (1, 2, 3))
    harmonics = np.arange(1, shapes.shape[2] + 1)
    low, high = np.divide(_SHARP_HZ, frequency_hz)
    shares = np.clip(np.minimum(harmonics + 0.5, high) - np.maximum(harmonics - 0.5, low), 0, 1)
    waves = float(powers @ (harmonics <= 2))
    return math.sqrt(max(float(powers @ shares), 0) / waves) if waves > 0 else 0.0
