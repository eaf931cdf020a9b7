"""How well a signal repeats, and how fast."""

import math
import statistics

import numpy as np

from reviewer.arrays import Floats
from reviewer.dsp.spectral import fast_length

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


def frame_sums(values: Floats, frame: int) -> Floats:
    """The sum of each `frame` values along the last axis. A matrix product is several times faster than `sum`."""
    sums: Floats = values.reshape(-1, frame) @ np.ones(frame, values.dtype)
    return sums.reshape(*values.shape[:-1], -1)


def levelled(samples: Floats, frame: int, width: int) -> Floats:
    """Each frame divided by the level of the `width` frames around it, so that one blink cannot outvote many cycles."""
    levels = np.sqrt(running_sum(frame_sums(samples**2, frame), width) / (frame * width))
    result: Floats = samples / np.repeat(np.maximum(levels, 1e-3), frame, axis=-1)
    return result


def running_likeness(samples: Floats, lags: range, frame: int, width: int) -> Floats:
    """Lag by row by frame: the correlation over `width` frames between half a lag earlier and half a lag later."""
    count, reach = samples.shape[-1], lags[-1]
    padded = np.pad(samples, ((0, 0), (reach, reach)))
    products = np.empty((len(lags), len(samples), count // frame), samples.dtype)
    product = np.empty(samples.shape, samples.dtype)
    for number, lag in enumerate(lags):
        early = reach - lag // 2
        np.multiply(padded[:, early : early + count], padded[:, early + lag : early + lag + count], out=product)
        products[number] = frame_sums(product, frame)
    energies = running_sum(frame_sums(samples**2, frame), width)
    likeness: Floats = np.clip(running_sum(products, width) / np.maximum(energies, 1e-6), -1, 1)
    return likeness
