"""The complex Morlet wavelet transform, normalised as in Glaba et al. 2021, equations 1-5."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from reviewer.arrays import Floats
from reviewer.dsp.spectral import single_rfft

CENTRE_FREQUENCY = 1.0


def morlet_margin_s(lowest_hz: float) -> float:
    """The signal needed on each side: four standard deviations of the widest wavelet."""
    return 4 * CENTRE_FREQUENCY / lowest_hz


def morlet_spectrum(bins_hz: Floats, frequency_hz: float | Floats) -> Floats:
    """What a signal's spectrum is multiplied by. With it a sine of variance 1 at f has the power √π·f_c/f."""
    scale_s = CENTRE_FREQUENCY / frequency_hz
    shape = np.exp(-2 * math.pi**2 * (scale_s * bins_hz - CENTRE_FREQUENCY) ** 2)
    spectrum: Floats = np.sqrt(2 * scale_s) * math.pi**0.25 * shape
    return spectrum


def morlet_power(samples: Floats, sfreq: float, frequencies_hz: Sequence[float], points: int | None = None) -> Floats:
    """|T|² in µV²·s, one row a frequency, at `points` evenly spaced times (default: every sample).

    The transform is circular, so `morlet_margin_s` at each end is not valid. Only each wavelet's own band is
    inverted, which makes few points much cheaper than many. They are exact while `points` a second
    exceed 1.4 times the frequency.
    """
    count = samples.shape[-1]
    spectrum = single_rfft(samples - samples.mean())
    bins, weights = _bands(count, sfreq, tuple(frequencies_hz), points or count)
    transform = np.fft.ifft(spectrum[bins] * weights, points or count)
    power: Floats = transform.real**2 + transform.imag**2
    return power


@lru_cache(maxsize=8)
def _bands(count: int, sfreq: float, frequencies_hz: tuple[float, ...], points: int) -> tuple[np.ndarray, Floats]:
    """For each wavelet, the FFT bins around its centre and their weights. Shifting a band leaves |T| as it is."""
    centres_hz = np.array(frequencies_hz)[:, None]
    last = count // 2
    width = min(points, last + 1)
    bins = np.clip(np.round(centres_hz * count / sfreq).astype(int) - width // 2, 0, last + 1 - width)
    bins = bins + np.arange(width)
    weights = morlet_spectrum(bins * sfreq / count, centres_hz) * points / count
    # Denormal numbers would slow every later multiplication.
    return bins, np.where(weights > 1e-12, weights, 0).astype(np.float32)
