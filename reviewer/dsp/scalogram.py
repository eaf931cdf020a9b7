"""A Morlet scalogram of one derivation over a window."""

import math
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.dsp.derivations import Derivation, read_extended
from reviewer.dsp.morlet import CENTRE_FREQUENCY, morlet_margin_s, morlet_power
from reviewer.dsp.spectral import bridged, fast_length
from reviewer.recording.recording import Recording
from reviewer.spans import Span

LOWEST_HZ, HIGHEST_HZ = 1.0, 30.0
_ROWS = 48
_POINTS_A_SECOND = 48
_FREQUENCIES_HZ = np.geomspace(LOWEST_HZ, HIGHEST_HZ, _ROWS)
_TO_AMPLITUDE = (2 * _FREQUENCIES_HZ / (math.sqrt(math.pi) * CENTRE_FREQUENCY)).astype(np.float32)[:, None]


class Scalogram(NamedTuple):
    window: Span
    frequencies_hz: Floats
    """Rising, evenly spaced in their logarithm."""
    amplitude_uv: Floats
    """Frequency by time, the columns dividing `window` evenly. A sine reads as its own amplitude; gaps are NaN."""


def scalogram(recording: Recording, derivation: Derivation, window: Span, most_columns: int = 1200) -> Scalogram:
    sfreq = derivation.sfreq
    columns = max(1, min(most_columns, round(window.duration_s * _POINTS_A_SECOND)))
    column_s = window.duration_s / columns
    centres_s = window.start_s + (np.arange(columns) + 0.5) * column_s
    power = np.full((_ROWS, columns), np.nan, np.float32)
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
        full = morlet_power(bridged(samples), sfreq, _FREQUENCIES_HZ.tolist(), points)
        positions = (centres_s[inside] * sfreq - first) * points / count
        reach = int(column_s * sfreq * points / count / 2)
        nearest = np.round(positions).astype(int)
        # A column wider than a point shows the strongest in it, so that brief events survive a long page.
        picked = full.take(nearest, axis=1, mode="wrap")
        for shift in (*range(-reach, 0), *range(1, reach + 1)):
            np.maximum(picked, full.take(nearest + shift, axis=1, mode="wrap"), out=picked)
        picked[:, np.isnan(samples[nearest * count // points])] = np.nan
        power[:, inside[0] : inside[-1] + 1] = picked
    power[sfreq / 2 <= _FREQUENCIES_HZ] = np.nan
    return Scalogram(window, _FREQUENCIES_HZ, np.sqrt(power * _TO_AMPLITUDE))
