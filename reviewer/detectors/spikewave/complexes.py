"""Reads a stretch one spike-and-wave at a time, which needs no two cycles to be alike."""

from functools import cached_property

import numpy as np

from reviewer.arrays import Booleans, Floats
from reviewer.detectors.spikewave.beat import capped
from reviewer.detectors.spikewave.features import trace_gain
from reviewer.detectors.spikewave.frames import SFREQ
from reviewer.detectors.spikewave.stretch import Stretch, gain_of, middle, shared_field, spike_pull
from reviewer.dsp.conditioning import butterworth_gain
from reviewer.spans import Span

FEWEST_COMPLEXES = 3

# As shares of a cycle: where its spikes gather, and where its slow wave begins.
_SPIKES_AT, _WAVE_FROM = 0.3, 0.6
# As shares of the stretch's large waves and spikes.
_LEAST_WAVE, _LEAST_SPIKE = 0.35, 0.25
_LEAST_SPIKE_OVER_CREST, _LEAST_SPIKE_OVER_WAVE = 2.0, 0.12
_LONGEST_CYCLE, _LONGEST_PAUSE = SFREQ, 2 * SFREQ
# A sharp peak falls by this share of a wave's height on both sides, within so many samples: about 50 ms.
_LEAST_PEAK, _FLANK = 0.3, 6
_STILL = 0.2
"""As a share of the cycle's steepest slope."""


class Complexes:
    """The leads are added up to one trace, which is cut into cycles by its slow waves. Arrays are by cycle."""

    def __init__(self, stretch: Stretch) -> None:
        self._stretch = stretch
        core, size = stretch.core, stretch.bins_hz.size
        field = shared_field(capped(stretch.filtered(_both_gain, stretch.live), core)[:, core])
        self._spectrum = field / np.abs(field).sum() @ stretch.spectrum[stretch.live]
        gains = 2 * np.array([gain_of(slow_gain, size), gain_of(fast_gain, size)])
        self.slow, self.fast = np.fft.ifft(self._spectrum * gains, stretch.samples_uv.shape[1], norm="ortho")
        """Analytic signals, by sample."""
        envelope = np.abs(self.fast)
        pull = complex(spike_pull(envelope[None, core] ** 2, self.slow[None, core])[0])
        self.locking = abs(pull)
        steps = np.angle(self.slow * np.append(pull, self.slow[:-1]).conj())
        turns = np.maximum.accumulate(np.cumsum(steps)) / (2 * np.pi) + _SPIKES_AT
        self._bounds = bounds = np.flatnonzero(np.diff(np.floor(turns), prepend=-9))
        self.lengths = np.diff(bounds)
        self.inside: Booleans = (bounds[:-1] + self.lengths / 2 > core.start) & (
            bounds[1:] - self.lengths / 2 < core.stop
        )
        on_wave = turns % 1 >= _WAVE_FROM
        self.waves = (np.maximum.reduceat(self.slow.real, bounds) - np.minimum.reduceat(self.slow.real, bounds))[:-1]
        self.spikes = np.maximum.reduceat(envelope * ~on_wave, bounds)[:-1]
        energies, counts = np.add.reduceat([envelope**2 * on_wave, on_wave], bounds, axis=1)[:, :-1]
        self._on_crests = np.sqrt(energies / np.maximum(counts, 1))
        self._large = self.waves > _LEAST_WAVE * middle(self.waves[self.inside], 0.75)

    @cached_property
    def trace(self) -> Floats:
        """By sample, without muscle."""
        return np.fft.irfft(self._spectrum * gain_of(trace_gain, self._spectrum.size), norm="ortho")

    @cached_property
    def whole(self) -> Booleans:
        """The cycles inside the stretch that hold a spike and then a large, smooth wave."""
        least = np.maximum(_LEAST_SPIKE_OVER_CREST * self._on_crests, _LEAST_SPIKE_OVER_WAVE * self.waves)
        return np.asarray(self.inside & self._large & (self.spikes > least))

    @property
    def frequency_hz(self) -> float:
        return SFREQ / (middle(self.lengths[self.inside]) or SFREQ)

    def peaks_a_cycle(self) -> float:
        """Counted in the direction that has fewer, since a spike also makes a trough on each side."""
        large = self.inside & self._large
        counts = []
        for trace in (self.trace, -self.trace):
            flanks = np.array([np.roll(trace, shift) for shift in range(-_FLANK, _FLANK + 1)])
            drops = trace - np.maximum(flanks[:_FLANK].min(axis=0), flanks[_FLANK + 1 :].min(axis=0))
            highest = trace >= flanks[_FLANK - 2 : _FLANK + 3].max(axis=0)
            peaks = highest & (drops > _LEAST_PEAK * middle(self.waves[large]))
            counts.append(int(np.add.reduceat(peaks.astype(int), self._bounds)[:-1][large].sum()))
        return min(counts) / max(1, int(large.sum()))

    def pause(self) -> float:
        """The share of the median cycle in which the slow activity stands still."""
        smooth = np.fft.irfft(self._spectrum * gain_of(_smooth_gain, self._spectrum.size))
        slopes = np.abs(np.gradient(smooth))
        steepest = np.repeat(np.maximum.reduceat(slopes, self._bounds), np.diff(self._bounds, append=slopes.size))
        still = np.add.reduceat((slopes < _STILL * steepest).astype(int), self._bounds)[:-1]
        return middle((still / self.lengths)[self.inside])

    def trains(self) -> list[Span]:
        """Each run of large cycles with spikes, from its first spike to the end of its last wave."""
        spiking = self.spikes > _LEAST_SPIKE * middle(self.spikes[self.inside], 0.75)
        cycles = np.flatnonzero(self._large & spiking & (self.lengths < _LONGEST_CYCLE))
        starts, stops = (self._stretch.first_sample + self._bounds[cycles + shift] for shift in (0, 1))
        runs = np.split(np.arange(cycles.size), np.flatnonzero(starts[1:] - stops[:-1] > _LONGEST_PAUSE) + 1)
        return [
            Span(int(starts[run[0]]) / SFREQ, int(stops[run[-1]]) / SFREQ)
            for run in runs
            if run.size >= FEWEST_COMPLEXES
        ]


def slow_gain(bins_hz: Floats) -> Floats:
    return butterworth_gain(bins_hz, 4, low_hz=1.2, high_hz=4.5)


def fast_gain(bins_hz: Floats) -> Floats:
    return butterworth_gain(bins_hz, 4, low_hz=9, high_hz=28)


def _both_gain(bins_hz: Floats) -> Floats:
    return slow_gain(bins_hz) + 2 * fast_gain(bins_hz)


def _smooth_gain(bins_hz: Floats) -> Floats:
    return butterworth_gain(bins_hz, 4, high_hz=6)
