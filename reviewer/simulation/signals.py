"""Noise and envelopes that are the same function of time at every sampling rate."""

from collections.abc import Callable

import numpy as np

from reviewer.arrays import Floats

Spectrum = Callable[[Floats], Floats]
"""Amplitude at the given frequencies in Hz, in any unit."""

HIGHEST_HZ = 100
"""The simulated amplifier passes nothing above this."""


def noise(
    rng: np.random.Generator, rows: int, length_s: int, sfreq: int, spectrum: Spectrum, highest_hz: int = HIGHEST_HZ
) -> Floats:
    """Independent Gaussian rows with a deviation of 1, less whatever lies above half of `sfreq`."""
    count = length_s * sfreq
    gain = spectrum(np.arange(1, highest_hz * length_s) / length_s)
    gain = (gain * (count / 2 / np.linalg.norm(gain))).astype(np.float32)
    drawn = rng.standard_normal((rows, 2 * gain.size), np.float32).view(np.complex64)
    kept = min(gain.size, count // 2 - 1)
    bins = np.zeros((rows, count // 2 + 1), np.complex64)
    bins[:, 1 : kept + 1] = drawn[:, :kept] * gain[:kept]
    return np.fft.irfft(bins, count)


def bell(values: Floats, centre: float | Floats, deviation: float) -> Floats:
    return np.asarray(np.exp(-0.5 * np.minimum(((values - centre) / deviation) ** 2, 100.0)))


def band(centre_hz: float, deviation_hz: float) -> Spectrum:
    return lambda bins_hz: bell(bins_hz, centre_hz, deviation_hz)


def muscle_spectrum(bins_hz: Floats) -> Floats:
    return bins_hz**2 / (bins_hz**2 + 24**2) / np.sqrt(1 + (bins_hz / 65) ** 6)


def plateau(times_s: Floats, length_s: float, rise_s: float, fall_s: float) -> Floats:
    """1 between 0 and `length_s`, with smooth flanks inside them."""
    share = np.clip(np.minimum(times_s / rise_s, (length_s - times_s) / fall_s), 0, 1)
    return np.asarray(share * share * (3 - 2 * share))


def wander(rng: np.random.Generator, times_s: Floats, length_s: float, step_s: float) -> Floats:
    """A curve of deviation about 1 that takes a new value every `step_s`."""
    knots_s = np.arange(0, length_s + step_s, step_s)
    return np.interp(times_s, knots_s, rng.standard_normal(knots_s.size))
