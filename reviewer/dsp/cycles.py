"""How well a signal repeats, and how fast."""

import math
import statistics
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from reviewer.arrays import Floats
from reviewer.dsp.spectral import fast_length

N = TypeVar("N", bound=np.inexact[Any])

_PIECE_S = 2.0
# A rhythm repeats after two cycles almost as well as after one, and by chance a little better.
_EARLIER_PEAK_SHARE = 0.8


def likeness_by_lag(samples: Floats, most_lag: int) -> Floats:
    """Along the last axis, for lags 0 to `most_lag`: 1 where the signal repeats exactly, -1 where it is inverted.

    It is twice the lagged product over the energy of both overlapping parts, so a change of size also lowers it.
    """
    count = samples.shape[-1]
    centred = samples - samples.mean(axis=-1, keepdims=True)
    length = fast_length(count + most_lag)
    spectrum = np.fft.rfft(centred, length)
    products = np.fft.irfft(spectrum.real**2 + spectrum.imag**2, length)[..., : most_lag + 1]
    energy = np.cumsum(centred**2, axis=-1)
    lags = np.arange(most_lag + 1)
    both = energy[..., count - 1 - lags] + energy[..., -1:] - energy[..., lags] + centred[..., lags] ** 2
    likeness: Floats = 2 * products / np.maximum(both, 1e-12)
    return likeness


def first_peak(likeness: Floats, least_lag: int) -> tuple[float, float] | None:
    """The height and the lag, between samples, of the earliest peak that is nearly the highest."""
    before, here, after = likeness[least_lag - 1 : -2], likeness[least_lag:-1], likeness[least_lag + 1 :]
    heights = np.where((here > before) & (here >= after), here, 0)
    if not heights.size or heights.max() <= 0:
        return None
    at = int(np.argmax(heights >= _EARLIER_PEAK_SHARE * heights.max()))
    shift = (before[at] - after[at]) / (2 * (before[at] - 2 * here[at] + after[at]))
    return float(here[at]), least_lag + at + float(shift)


def repetition(samples: Floats, sfreq: float, range_hz: tuple[float, float]) -> tuple[float, float | None]:
    """The median likeness and frequency of half-overlapping 2 s pieces, so that a rhythm may slow as it goes."""
    width = min(samples.size, round(_PIECE_S * sfreq))
    firsts = np.linspace(0, samples.size - width, math.ceil(2 * samples.size / width) - 1).astype(int)
    most_lag = min(math.ceil(sfreq / range_hz[0]) + 1, 2 * width // 3)
    rows = likeness_by_lag(samples[firsts[:, None] + np.arange(width)], most_lag)
    peaks = [first_peak(row, int(sfreq / range_hz[1])) for row in rows]
    lags = [peak[1] for peak in peaks if peak]
    likeness = statistics.median(peak[0] if peak else 0.0 for peak in peaks)
    return likeness, round(sfreq / statistics.median(lags), 2) if lags else None


def running_sum(values: Floats, width: int) -> Floats:
    """The sum of the `width` values (an odd number) around each one on the last axis, with zeros beyond the ends."""
    total = values.copy()
    for shift in range(1, width // 2 + 1):
        total[..., shift:] += values[..., :-shift]
        total[..., :-shift] += values[..., shift:]
    return total


def frame_sums(values: NDArray[N], frame: int) -> NDArray[N]:
    """The sum of each `frame` values along the last axis. A matrix product is several times faster than `sum`."""
    sums: NDArray[N] = values.reshape(-1, frame) @ np.ones(frame, values.dtype)
    return sums.reshape(*values.shape[:-1], -1)


def frame_energies(samples: Floats, frame: int) -> Floats:
    """The sum of squares of each `frame` samples along the last axis."""
    frames = samples.reshape(*samples.shape[:-1], -1, frame)
    energies: Floats = np.einsum("...k,...k->...", frames, frames)
    return energies


def running_likeness(samples: Floats, lags: range, frame: int, width: int) -> Floats:
    """Lag by row by frame: the correlation over `width` frames between half a lag earlier and half a lag later.

    Each frame is first divided by its own size, so that one blink cannot outvote many cycles.
    """
    rows, count = len(samples), samples.shape[1] // frame
    spare = max(width // 2, math.ceil(lags[-1] / 2 / frame))
    # Frames run along the last axis, all rows in one line with silence between them: NumPy is quick on long lines.
    line = np.zeros((frame, rows, count + spare), samples.dtype)
    line[:, :, :count] = samples.reshape(rows, count, frame).transpose(2, 0, 1)
    line = line.reshape(frame, -1)
    energies = np.einsum("kn,kn->n", line, line)
    scales = 1 / np.maximum(np.sqrt(energies / frame), 1e-3)
    padded = np.zeros((frame, line.shape[1] + 2 * spare), samples.dtype)
    np.multiply(line, scales, out=padded[:, spare:-spare])
    shifted = np.concatenate([padded[:, shift : shift + line.shape[1]] for shift in range(2 * spare + 1)])
    products = np.empty((len(lags), line.shape[1]), samples.dtype)
    for product, lag in zip(products, lags, strict=True):
        early = spare * frame - lag // 2
        np.einsum("kn,kn->n", shifted[early : early + frame], shifted[early + lag : early + lag + frame], out=product)
    likeness = running_sum(products, width)
    likeness /= np.maximum(running_sum(energies * scales**2, width), 1e-6)
    return likeness.clip(-1, 1, out=likeness).reshape(len(lags), rows, -1)[..., :count]


def running_max(values: NDArray[Any], width: int) -> NDArray[Any]:
    """Of the `width` values around each."""
    # Imported late: SciPy takes 25 MB, which a window that only pages does not need.
    from scipy.ndimage import maximum_filter1d

    return np.asarray(maximum_filter1d(values, width))
