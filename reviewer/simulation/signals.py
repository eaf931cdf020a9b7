"""What simulated activity is built from: noise and envelopes in time, and fields over the simulated channels.

Noise and envelopes are the same function of time at every sampling rate.
"""

from collections.abc import Callable

import numpy as np

from reviewer.arrays import Floats
from reviewer.recording.electrodes import POSITIONS, TEN_TWENTY

Spectrum = Callable[[Floats], Floats]
"""Amplitude at the given frequencies in Hz, in any unit."""

HIGHEST_HZ = 100
"""The simulated amplifier passes nothing above this."""
LABELS = (*TEN_TWENTY, "EOG", "ECG")
EOG, ECG = len(LABELS) - 2, len(LABELS) - 1
X, Y = np.array([*(POSITIONS[name] for name in TEN_TWENTY), (-0.75, 1.15)]).T
"""Where the channels on the head sit, which is all but the ECG. The EOG is beside the left eye."""
HEAD_CHANNELS = len(X)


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


def field_at(x: float, y: float, width_x: float, width_y: float) -> Floats:
    """A source's share in each channel on the head: a bell that is 1 at its centre."""
    return np.asarray(np.exp(-0.5 * (((X - x) / width_x) ** 2 + ((Y - y) / width_y) ** 2)))


def coherent_mixing(reach: float) -> Floats:
    """Turns independent noises into ones of the same size that are more alike the closer their electrodes."""
    distances = np.hypot(X[:, None] - X, Y[:, None] - Y)
    return np.linalg.cholesky(0.97 * np.exp(-((distances / reach) ** 1.5)) + 0.03 * np.eye(HEAD_CHANNELS))


BLINK_FIELD = np.exp(3.0 * (Y - 0.95))
BLINK_FIELD[EOG] = -0.6
GAZE_FIELD = field_at(0.85, 0.8, 0.4, 0.4) - field_at(-0.85, 0.8, 0.4, 0.4)
TEMPLE_FIELD = field_at(1.0, 0.2, 0.3, 0.5) + field_at(-1.0, 0.2, 0.3, 0.5)
FOREHEAD_FIELD = field_at(0.0, 1.0, 0.8, 0.28)
