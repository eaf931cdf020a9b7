"""Helpers for working through the FFT."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.arrays import Complexes, Floats
from reviewer.errors import ReviewerError


@lru_cache(maxsize=256)
def fast_length(minimum: int) -> int:
    """The next length with no prime factor above 5."""
    best = 1 << max(0, minimum - 1).bit_length()
    fives = 1
    while fives < best:
        odd = fives
        while odd < best:
            best = min(best, odd << max(0, -(-minimum // odd) - 1).bit_length())
            odd *= 3
        fives *= 5
    return best


def single_rfft(samples: Floats, length: int | None = None) -> Complexes:
    """`np.fft.rfft` in single precision. With its default `norm`, NumPy works in double and takes twice as long."""
    spectrum: Complexes = np.fft.rfft(samples.astype(np.float32, copy=False), length, norm="forward")
    spectrum *= np.float32(length or samples.shape[-1])
    return spectrum


def bridged(samples: Floats) -> Floats:
    """Rows with their NaN stretches replaced by straight lines, so that a filter neither spreads nor rings."""
    missing = ~np.isfinite(samples)
    if not missing.any():
        return samples
    result = np.array(samples, ndmin=2)
    for row, holes in zip(result, np.atleast_2d(missing), strict=True):
        known = np.flatnonzero(~holes)
        row[holes] = np.interp(np.flatnonzero(holes), known, row[known]) if known.size else 0.0
    return result.reshape(samples.shape)


def power_density(samples: Floats, sfreq: float) -> tuple[Floats, Floats]:
    """Welch's estimate in µV²/Hz, from half-overlapping Hann frames of up to 4 s. Frames with NaN are left out."""
    from scipy.signal import welch

    size = min(samples.size, round(4 * sfreq))
    frames = sliding_window_view(samples.astype(float), size)[:: max(1, size // 2)] if size >= 8 else np.empty((0, 1))
    frames = frames[np.isfinite(frames).all(axis=1)]
    if not frames.size:
        raise ReviewerError("too little was recorded there for a spectrum")
    frequencies_hz, density = welch(frames, sfreq, nperseg=size, nfft=fast_length(max(size, round(16 * sfreq))))
    return frequencies_hz, density.mean(axis=0)
