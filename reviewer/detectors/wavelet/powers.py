"""First stage: Morlet power divided by a variance (Glaba et al. 2021, equation 5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.arrays import Floats
from reviewer.detectors.background import FLAT_UV, lower_quartiles
from reviewer.detectors.channel_choice import choose_derivations
from reviewer.detectors.wavelet.settings import BUFFER, RECORD
from reviewer.dsp.conditioning import Conditioner, butterworth_gain
from reviewer.dsp.cycles import running_likeness
from reviewer.dsp.morlet import morlet_power
from reviewer.dsp.tiles import Tiles
from reviewer.recording.recording import Recording, first_sample_at
from reviewer.spans import Span

RATE = 64
"""Points a second in every series of `Powers`."""

_SFREQ = 2 * RATE
_TILE_S, _MARGIN_S = 120, 4
_STEP_S, _BUFFER_S, _BACKGROUND_S = 10, 30, 190
_QUIETEST_UV, _LOUDEST_UV = 5.0, 80.0
# A short clip may be discharge throughout, so its own level is trusted only up to that of waking EEG.
_CLIP_S, _LOUDEST_CLIP_UV = 30, 35.0
_MOST_RECORD_TILES = 60
_FRAME = RATE // 4
_CYCLE_LAGS = range(RATE // 5, RATE // 2 + 1)
_RHYTHM_FRAMES = 7


@dataclass(frozen=True)
class Powers:
    """One derivation over a window, at `RATE`. NaN where nothing was recorded."""

    channel: str
    first: int
    """The first point lies at `first / RATE` seconds."""
    samples_uv: Floats
    peaks_uv: Floats
    """The largest magnitude up to the next point."""
    rhythm: Floats
    """How alike the cycles around each point are, as a correlation."""
    by_hz: dict[float, Floats]

    def span_of(self, points: slice) -> Span:
        return Span((self.first + points.start) / RATE, (self.first + points.stop) / RATE)


class PowerReader:
    """Serves the powers at any set of frequencies, so that a search over parameters transforms only once."""

    def __init__(self, recording: Recording, frequencies_hz: Sequence[float], variance_from: str) -> None:
        self._derivations, self.notes = choose_derivations(
            recording.channels, [("Fp1", "T7"), ("Fp2", "T8")], detector="wavelet", lowest_sfreq=50
        )
        self._segments = recording.segments
        self._frequencies_hz = tuple(frequencies_hz)
        self._variance_from = variance_from
        self._conditioner = Conditioner(recording, self._derivations, _SFREQ, _response)
        self._series = Tiles(self._compute_series, _TILE_S * RATE)
        self._seconds = Tiles(self._compute_seconds, _TILE_S, keep=64)
        self._variances = Tiles(self._compute_variances, _TILE_S // _STEP_S, keep=64)

    def read(self, segment: Span, window: Span) -> list[Powers]:
        """One for each derivation. `window` lies inside `segment`."""
        wanted = range(first_sample_at(window.start_s, RATE), first_sample_at(window.stop_s, RATE))
        series = self._series.read(segment, wanted)
        step = _STEP_S * RATE
        variances = self._variances.read(segment, range(wanted.start // step, wanted.stop // step + 1))
        variances = np.repeat(variances, step, axis=-1)[:, wanted.start % step :][:, : len(wanted)]
        normalised = series[:, 3:] / variances[:, None]
        return [
            Powers(
                derivation.name,
                wanted.start,
                rows[0],
                rows[1],
                rows[2],
                dict(zip(self._frequencies_hz, power, strict=True)),
            )
            for derivation, rows, power in zip(self._derivations, series, normalised, strict=True)
        ]

    def _compute_series(self, segment: Span, points: range) -> Floats:
        """By derivation: the samples, their peaks, their rhythm, then each power in µV²·s."""
        margin = _MARGIN_S * RATE
        samples = self._conditioner.read(segment, range(2 * (points.start - margin), 2 * (points.stop + margin)))
        series = np.empty((len(samples), 3 + len(self._frequencies_hz), len(points) + 2 * margin), np.float32)
        for rows, row in zip(series, samples, strict=True):
            missing = np.isnan(row)
            rows[0] = row[::2]
            rows[1] = np.fmax(np.abs(row[::2]), np.abs(row[1::2]))
            known = np.where(missing, 0, row)
            rows[2] = _rhythm(known)
            rows[3:] = morlet_power(known, _SFREQ, self._frequencies_hz, rows.shape[1])
            rows[2:, missing[::2]] = np.nan
        return series[..., margin:-margin]

    def _compute_seconds(self, segment: Span, seconds: range) -> Floats:
        """The mean square of each second, which after the high-pass is its share of the variance. NaN where flat."""
        samples = self._conditioner.read(segment, range(seconds.start * _SFREQ, seconds.stop * _SFREQ))
        by_second = samples.reshape(len(samples), -1, _SFREQ)
        squares: Floats = np.einsum("dst,dst->ds", by_second, by_second) / np.float32(_SFREQ)
        return np.where(squares > FLAT_UV**2, squares, np.nan)

    def _compute_variances(self, segment: Span, steps: range) -> Floats:
        """For each 10 s step, from the seconds centred on it.

        The background is twice their lower quartile in size, which seizures do not raise. The buffer is the paper's
        variant for streams.
        """
        if self._variance_from == RECORD:
            return np.repeat(self._record_variance[:, None], len(steps), axis=1)
        width = _BUFFER_S if self._variance_from == BUFFER else _BACKGROUND_S
        reach = (width - _STEP_S) // 2
        squares = self._seconds.read(segment, range(steps.start * _STEP_S - reach, steps.stop * _STEP_S + reach))
        if self._variance_from == BUFFER:
            return _mean_of_known(sliding_window_view(squares, width, axis=-1)[:, ::_STEP_S])
        quartiles, counts = lower_quartiles(squares, width, _STEP_S)
        loudest_uv = np.where(counts < _CLIP_S, _LOUDEST_CLIP_UV, _LOUDEST_UV)
        return np.clip(4 * quartiles, _QUIETEST_UV**2, loudest_uv**2).astype(np.float32)

    @cached_property
    def _record_variance(self) -> Floats:
        """Beyond two hours, from two hours spread evenly, so that the first page of evidence does not wait."""
        tiles = [
            (segment, range(first, first + _TILE_S))
            for segment in self._segments
            for first in range(int(segment.start_s // _TILE_S) * _TILE_S, math.ceil(segment.stop_s), _TILE_S)
        ]
        count = min(len(tiles), _MOST_RECORD_TILES)
        chosen = [tiles[number * len(tiles) // count] for number in range(count)]
        return _mean_of_known(np.hstack([self._seconds.read(*tile) for tile in chosen]))


def _response(bins_hz: Floats) -> Floats:
    """The paper's band, with a notch at both mains frequencies. It has no delay, so that edges stay in place."""
    notches = (1 - np.exp(-((bins_hz - 50) ** 2))) * (1 - np.exp(-((bins_hz - 60) ** 2)))
    gain: Floats = butterworth_gain(bins_hz, 6, low_hz=0.5, high_hz=25) * notches
    return gain


def _rhythm(samples: Floats) -> Floats:
    """Most of the sample 30 ms earlier is taken off, so that spikes count as much as waves, and blinks for little."""
    change = (samples[::2] - 0.8 * np.roll(samples[::2], 2))[None]
    likeness = running_likeness(change, _CYCLE_LAGS, _FRAME, _RHYTHM_FRAMES)
    return np.repeat(likeness.max(axis=0)[0], _FRAME)


def _mean_of_known(values: Floats) -> Floats:
    counts = np.isfinite(values).sum(axis=-1).astype(np.float32)
    means: Floats = np.nansum(values, axis=-1) / np.where(counts > 0, counts, np.nan)
    return means
