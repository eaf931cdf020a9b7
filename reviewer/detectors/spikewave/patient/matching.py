"""How well a recording matches learned cycles, sample by sample."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats, Integers
from reviewer.detectors.spikewave.patient.cycle import HALF_LENGTH, Cycle
from reviewer.detectors.spikewave.patient.lines import Input, SharedLines, shared_lines
from reviewer.detectors.spikewave.patient.whitening import (
    BACKGROUND_S,
    SFREQ,
    InputReader,
    Whitening,
    running_power,
    whitened,
)
from reviewer.dsp.conditioning import butterworth_gain
from reviewer.dsp.cycles import running_max
from reviewer.dsp.tiles import Tiles
from reviewer.recording.recording import Recording
from reviewer.spans import Span

_TILE = (BACKGROUND_S - 8) * SFREQ
_LEAST_BACKGROUND_S = 8
_PERIODS = np.geomspace(0.84, 1.26, 19)
"""The periods that are tried, over the learned one. A discharge slows as it goes."""
_MOST_A_CYCLE = 5.0
"""One cycle counts for no more than this many deviations, so that a single transient makes no train."""
_CHANCE = {4: (6.8, 1.0), 6: (9.3, 1.25), 10: (13.8, 1.6)}
"""By number of cycles: the median and deviation of the best train in plain EEG."""
_WAVE_HZ = 8.0


class Match(NamedTuple):
    """Of one cycle, by sample. All are 0 where nothing could be judged."""

    height: Floats
    """The match of one cycle centred here, in deviations of the background's match."""
    train: Floats
    """The best train of 4, 6 or 10 evenly spaced matches centred here, in deviations above chance."""
    likeness: Floats
    """The correlation with the cycle."""
    wave_size: Floats
    """How many times the learned wave's voltage fits here."""
    spike_size: Floats
    power: Floats
    """Of all lines, whitened."""


class Matcher:
    def __init__(self, recording: Recording, cycles: Sequence[Cycle]) -> None:
        self.cycles = tuple(cycles)
        self._reader = InputReader(recording)
        self._shared = lru_cache(maxsize=32)(shared_lines)
        self.strongest = lru_cache(maxsize=None)(self._strongest)
        self._white = lru_cache(maxsize=12)(self._whiten)
        self._tiles = Tiles(self._compute, _TILE)

    @property
    def inputs(self) -> tuple[Input, ...]:
        return self._reader.inputs

    def lines_of(self, cycle: Cycle) -> SharedLines:
        return self._shared(cycle.inputs, self.inputs)

    def as_recorded_uv(self, cycle: Cycle) -> Floats:
        """The cycle on this recording's channels, against the mean of the electrodes that the two share."""
        lines = self.lines_of(cycle)
        return np.asarray(np.linalg.pinv(lines.from_recording) @ lines.from_cycle @ cycle.samples_uv)

    def _strongest(self, cycle: Cycle) -> list[int]:
        """The three channels at most in which the cycle is largest."""
        sizes_uv = np.ptp(self.as_recorded_uv(cycle), axis=1)
        return [row for row in np.argsort(-sizes_uv)[:3].tolist() if sizes_uv[row] >= sizes_uv.max() / 2]

    def strongest_uv(self, segment: Span, cycle: Cycle, span: Span) -> Floats:
        """The recording in the first of those channels, with the reference of `as_recorded_uv`."""
        lines = self.lines_of(cycle).from_recording
        samples_uv = self._reader.read(segment, range(*(round(time_s * SFREQ) for time_s in span)))
        return np.asarray(np.linalg.pinv(lines)[self.strongest(cycle)[0]] @ lines @ samples_uv)

    def read(self, segment: Span, wanted: range) -> list[Match]:
        """One for each of `cycles`."""
        rows = self._tiles.read_recorded(segment, wanted, len(self.cycles) * len(Match._fields), SFREQ)
        return [Match(*own) for own in np.split(np.nan_to_num(rows, copy=False), len(self.cycles))]

    def shape_fit(self, segment: Span, cycle: Cycle, places: Integers) -> float:
        """The correlation of `cycle` with what repeats at these samples, from which the background cancels.

        0 if too little repeats to tell.
        """
        middle = int(places[places.size // 2])
        white = self._white(segment, middle - middle % _TILE).get(cycle.inputs)
        if white is None:
            return 0.0
        kernel = white.kernel(cycle)
        starts = places - white.first - kernel.shape[1] // 2
        starts = starts[(starts >= 0) & (starts + kernel.shape[1] <= white.power.size)]
        if starts.size < 2:
            return 0.0
        cuts = np.array([white.samples[:, start : start + kernel.shape[1]].ravel() for start in starts], float)
        cuts /= np.linalg.norm(cuts, axis=1, keepdims=True) + 1e-9
        total = cuts.sum(axis=0)
        # The mean product of two different cycles.
        repeating = (total @ total - (cuts**2).sum()) / (len(cuts) * (len(cuts) - 1))
        shared = total @ kernel.ravel() / (len(cuts) * np.linalg.norm(kernel) + 1e-9)
        return float(shared / np.sqrt(max(repeating, shared**2))) if shared > 0 else 0.0

    def _whiten(self, segment: Span, start: int) -> dict[tuple[Input, ...], "_White"]:
        """One tile, on the lines that it shares with each set of learned channels."""
        found = {}
        if segment.duration_s >= _LEAST_BACKGROUND_S:
            first, inputs, samples_uv = self._reader.around(segment, range(start, start + _TILE))
            for learned in dict.fromkeys(cycle.inputs for cycle in self.cycles):
                lines = self._shared(learned, inputs)
                if lines.line_count and (background := whitened(lines.from_recording @ samples_uv)):
                    found[learned] = _White(first, lines, *background, running_power(background[1]))
        return found

    def _compute(self, segment: Span, wanted: range) -> Floats:
        tile = np.zeros((len(self.cycles), len(Match._fields), len(wanted)), np.float32)
        for rows, cycle in zip(tile, self.cycles, strict=True):
            if white := self._white(segment, wanted.start).get(cycle.inputs):
                start, stop = max(white.first, wanted.start), min(white.first + white.power.size, wanted.stop)
                for row, values in zip(rows, _matched(white, cycle), strict=False):
                    row[start - wanted.start : stop - wanted.start] = values[start - white.first : stop - white.first]
        return tile.reshape(-1, len(wanted))


class _White(NamedTuple):
    first: int
    lines: SharedLines
    whitening: Whitening
    samples: Floats
    power: Floats

    def kernel(self, cycle: Cycle) -> Floats:
        return kernel_of(self.lines.from_cycle @ cycle.samples_uv, cycle.period_s * SFREQ, self.whitening)


def kernel_of(cycle_uv: Floats, period: float, whitening: Whitening) -> Floats:
    """The middle `period` samples of a cycle, whitened."""
    half = round(period / 2)
    white = whitening.applied(cycle_uv * _taper(2 * HALF_LENGTH, 0.2))
    return white[:, HALF_LENGTH - half : HALF_LENGTH + half] * _taper(2 * half, 0.15)


def correlated(white: Floats, kernel: Floats) -> Floats:
    """The product with `kernel` centred on each sample."""
    width = kernel.shape[1]
    products = np.pad(kernel.T @ white, ((0, 0), (width // 2, width - width // 2)))
    rows, columns = products.strides
    # Row `i` is read from column `i` on.
    diagonals = np.lib.stride_tricks.as_strided(products, (width, white.shape[1]), (rows + columns, columns))
    return np.asarray(diagonals.sum(axis=0))


def peaks_of(values: Floats, period: float) -> Integers:
    """At most one a cycle."""
    return np.flatnonzero((values == running_max(values, round(1.3 * period) | 1)) & (values > 0))


def _matched(white: _White, cycle: Cycle) -> Match | tuple[()]:
    kernel, power = white.kernel(cycle), white.power
    energy, live = float((kernel**2).sum()), power > 1e-4 * np.quantile(power[:: SFREQ // 2], 0.75)
    if not (energy > 1e-9 and np.count_nonzero(live) > 4 * SFREQ):
        return ()
    products = correlated(white.samples, kernel) * live
    likeness = products / np.sqrt(np.where(live, power, 1) * np.float32(energy * kernel.shape[1]))
    deviation = 1.4826 * np.median(np.abs(likeness[live][::3]))
    if not deviation > 0:
        return ()
    height = likeness / deviation
    waves = _waves(products)
    wave_energy = float(np.sum(kernel * _waves(np.pad(kernel, ((0, 0), (0, 2 * SFREQ))))[:, : kernel.shape[1]]))
    sizes = waves / max(wave_energy, 1e-9), (products - waves) / max(energy - wave_energy, 1e-9)
    return Match(height, _trains(height, cycle.period_s * SFREQ), likeness, *sizes, power)


def _waves(values: Floats) -> Floats:
    length = values.shape[-1]
    gain = butterworth_gain(np.fft.rfftfreq(length, 1 / SFREQ), 4, high_hz=_WAVE_HZ) ** 2
    return np.asarray(np.fft.irfft(np.fft.rfft(values) * gain.astype(np.float32), length))


def _trains(height: Floats, period: float) -> Floats:
    """Longer trains are joined from shorter ones, and each joint may be off by a sample."""
    single = np.minimum(height, _MOST_A_CYCLE)
    best = {count: np.zeros_like(single) for count in _CHANCE}
    for step in np.unique(np.round(_PERIODS * period).astype(int)).tolist():
        two = _joined(single, single, step)
        four = _joined(two, two, 2 * step)
        six = _joined(four, two, 4 * step)
        for count, sums in zip(_CHANCE, (four, six, _joined(six, four, 6 * step)), strict=True):
            centred = best[count][(count - 1) * step // 2 :][: sums.size]
            np.maximum(centred, sums[: centred.size], out=centred)
    return np.asarray(np.max([(best[count] - mean) / spread for count, (mean, spread) in _CHANCE.items()], axis=0))


def _joined(first: Floats, second: Floats, lag: int) -> Floats:
    count = max(0, min(first.size, second.size - lag - 1))
    later = np.maximum(second[lag - 1 : lag - 1 + count], second[lag : lag + count])
    np.maximum(later, second[lag + 1 : lag + 1 + count], out=later)
    later += first[:count]
    return later


def _taper(length: int, share: float) -> Floats:
    """Rises over the first `share` of `length`, and falls over the last."""
    inward = np.minimum(np.arange(length), np.arange(length)[::-1]) + 1
    return np.asarray(np.sin(np.minimum(inward / (share * length), 1) * np.pi / 2) ** 2, np.float32)
