"""The complex Morlet wavelet transform, normalised as in Glaba et al. 2021, equations 1-5, and its scalogram."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.dsp.derivations import Derivation, read_extended
from reviewer.dsp.spectral import bridged, fast_length, single_rfft
from reviewer.recording.recording import Recording
from reviewer.spans import Span

CENTRE_FREQUENCY = 1.0
"""The paper gives none. With this one, and the scale in seconds, its thresholds work."""
LOWEST_HZ, HIGHEST_HZ = 1.0, 30.0
_POINTS_A_SECOND = 48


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


class Scalogram(NamedTuple):
    window: Span
    frequencies_hz: Floats
    """Rising, evenly spaced in their logarithm."""
    amplitude_uv: Floats
    """Frequency by time, the columns dividing `window` evenly. A sine reads as its own amplitude; gaps are NaN."""

    def cut_to(self, window: Span) -> "Scalogram":
        """The columns that touch `window`, which lies inside this one's."""
        start_s, column_s = self.window.start_s, self.window.duration_s / self.amplitude_uv.shape[1]
        first = max(0, math.floor((window.start_s - start_s) / column_s + 1e-3))
        stop = min(self.amplitude_uv.shape[1], math.ceil((window.stop_s - start_s) / column_s - 1e-3))
        kept = Span(start_s + first * column_s, start_s + stop * column_s)
        return Scalogram(kept, self.frequencies_hz, self.amplitude_uv[:, first:stop])


def scalogram(
    recording: Recording, derivation: Derivation, window: Span, most_columns: int = 1200, rows: int = 48
) -> Scalogram:
    sfreq, frequencies_hz = derivation.sfreq, np.geomspace(LOWEST_HZ, HIGHEST_HZ, rows)
    columns = max(1, min(most_columns, round(window.duration_s * _POINTS_A_SECOND)))
    column_s = window.duration_s / columns
    centres_s = window.start_s + (np.arange(columns) + 0.5) * column_s
    power = np.full((rows, columns), np.nan, np.float32)
    margin = math.ceil(morlet_margin_s(LOWEST_HZ) * sfreq)
    for segment in recording.segments_in(window):
        inside = np.flatnonzero((centres_s >= segment.start_s) & (centres_s < segment.stop_s))
        if not inside.size:
            continue
        part = window.clipped(segment)
        first = math.floor(part.start_s * sfreq) - margin
        count = fast_length(math.ceil(part.duration_s * sfreq) + 2 * margin + 1)
        samples = read_extended(recording, [derivation], segment, range(first, first + count))[0]
        points = fast_length(math.ceil(count / sfreq * _POINTS_A_SECOND))
        full = morlet_power(bridged(samples), sfreq, frequencies_hz.tolist(), points)
        positions = (centres_s[inside] * sfreq - first) * points / count
        reach = int(column_s * sfreq * points / count / 2)
        nearest = np.round(positions).astype(int)
        # A column wider than a point shows the strongest in it, so that brief events survive a long page.
        picked = full.take(nearest, axis=1, mode="wrap")
        for shift in (*range(-reach, 0), *range(1, reach + 1)):
            np.maximum(picked, full.take(nearest + shift, axis=1, mode="wrap"), out=picked)
        picked[:, np.isnan(samples[nearest * count // points])] = np.nan
        power[:, inside[0] : inside[-1] + 1] = picked
    power[sfreq / 2 <= frequencies_hz] = np.nan
    to_amplitude = (2 * frequencies_hz / (math.sqrt(math.pi) * CENTRE_FREQUENCY)).astype(np.float32)[:, None]
    return Scalogram(window, frequencies_hz, np.sqrt(power * to_amplitude))
