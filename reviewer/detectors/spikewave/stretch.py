"""A closer look at one stretch: its best leads, split into spikes and waves, beside the EEG around it."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from reviewer.arrays import Booleans, Complexes, Floats, Integers
from reviewer.detectors.spikewave.frames import FRAME, FRAME_RATE, SFREQ, FrameReader, spike_gain
from reviewer.dsp.spectral import fast_length
from reviewer.spans import Span

AROUND = 30 * FRAME_RATE
LEAST_BACKGROUND = 2 * FRAME_RATE
RHYTHMIC = 0.5

_GUARD = FRAME_RATE // 2

Gain = Callable[[Floats], Floats]
"""A filter's gain at the given frequencies in Hz."""


class Stretch:
    def __init__(
        self, reader: FrameReader, segment: Span, span: Span, margin_s: int = 1, *, by_size: bool = False
    ) -> None:
        self.leads = reader.leads
        self.span = span
        first = math.floor(span.start_s * FRAME_RATE)
        stop = max(first + 1, math.ceil(span.stop_s * FRAME_RATE))
        self.frames = reader.frames(segment, range(first - AROUND, stop + AROUND))
        self.inside = slice(AROUND, AROUND + stop - first)
        """The stretch itself among `frames`."""
        likeness = self.frames.likeness[:, self.inside]
        self.likeness: Floats = np.fmax(likeness, 0).sum(axis=1) / (stop - first)
        self.alive: Booleans = np.isfinite(likeness).sum(axis=1) > (stop - first) / 2
        merit = np.fmax(medians(self.frames.waves_uv[:, self.inside]), 0) * self.alive if by_size else self.likeness
        self.best = np.argsort(-merit, kind="stable")[: max(1, (int(self.alive.sum()) + 1) // 2)]
        """The half of the leads that repeats best, or with `by_size` the half with the largest waves."""
        self.live = np.flatnonzero(self.alive) if self.alive.any() else self.best
        self.frequencies_hz = np.sort(self.frames.frequency_hz[self.inside])
        self.frequency_hz = float(self.frequencies_hz[self.frequencies_hz.size // 2])
        margin = margin_s * SFREQ
        self.first_sample = first * FRAME - margin
        self.core = slice(margin, margin + (stop - first) * FRAME)
        """The stretch itself among the samples."""
        length = FRAME * fast_length((self.core.stop + margin) // FRAME)
        self.samples_uv = reader.samples(segment, range(self.first_sample, self.first_sample + length))
        self.bins_hz = np.arange(length // 2 + 1) * (SFREQ / length)

    @cached_property
    def spectrum(self) -> Complexes:
        # With any other `norm`, NumPy transforms in double precision and takes twice as long.
        return np.fft.rfft(self.samples_uv, norm="ortho")

    def filtered(self, gain: Gain, leads: Integers | None = None, speed: float = 1.0) -> Floats:
        """Of the best leads unless others are named, as are `spikes` and `waves`."""
        spectrum = self.spectrum[self.best if leads is None else leads]
        return np.fft.irfft(spectrum * gain_of(gain, self.bins_hz.size, speed), norm="ortho")

    def in_bands(self, gains: Sequence[Gain], leads: Integers) -> Floats:
        """The rows of one filter after those of the last. One transform of many rows is quicker than several."""
        size = self.bins_hz.size
        spectra = self.spectrum[leads] * np.array([gain_of(gain, size) for gain in gains])[:, None]
        return np.fft.irfft(spectra.reshape(-1, size), norm="ortho")

    @cached_property
    def spikes(self) -> Floats:
        # The band starts above a fast rhythm's second harmonic, which any lopsided wave has.
        return self.filtered(spike_gain, speed=max(1.0, self.frequency_hz / 3.5))

    @cached_property
    def waves(self) -> Complexes:
        """The analytic signal around the stretch's frequency; its angle is the place in the cycle."""
        spectrum = self.spectrum[self.best] * (2 * bell(self.bins_hz / self.frequency_hz - 1, 0.3))
        return np.fft.ifft(spectrum, self.samples_uv.shape[1], norm="ortho")

    def rise(self, sizes_uv: Floats, before_s: float | None = None) -> float | None:
        """The best leads' size over that of the EEG around it, or of the `before_s` seconds before it.

        Other discharges are left out of that. None when too little is left, as in a clip that is all seizure.
        """
        sizes_uv = sizes_uv[self.best]
        outside: Booleans = np.asarray(np.isfinite(sizes_uv).any(axis=0))
        outside[self.inside.start - _GUARD : self.inside.stop + _GUARD] = False
        quiet = outside & (self.frames.rhythm < RHYTHMIC)
        if quiet.sum() < LEAST_BACKGROUND and outside.sum() > AROUND:
            # A rhythm that never stops is this patient's background.
            quiet = outside
        if before_s is not None:
            quiet[: self.inside.start - _GUARD - round(before_s * FRAME_RATE)] = quiet[self.inside.stop :] = False
        if quiet.sum() < LEAST_BACKGROUND:
            return None
        rises = medians(sizes_uv[:, self.inside]) / medians(sizes_uv[:, quiet])
        return typical(np.where(np.isfinite(rises), rises, 1))


@lru_cache(maxsize=512)
def gain_of(gain: Gain, bin_count: int, speed: float = 1.0) -> Floats:
    """From 0 to half of `SFREQ`, with the filter's band raised by `speed`."""
    return gain(np.linspace(0, SFREQ / 2, bin_count) / speed).astype(np.float32)


def bell(offsets: Floats, width: float) -> Floats:
    """A Gaussian that stops falling at a millionth, since arithmetic on far smaller numbers is slow."""
    result: Floats = np.exp(np.maximum(-0.5 * (offsets / width) ** 2, -14), dtype=np.float32)
    return result


def shared_field(samples: Floats) -> Floats:
    """The weights that add the leads up to what they share. A blink or a pop has another field, and shrinks."""
    scales = 1 / np.maximum(samples.std(axis=1), 1e-6)
    scaled = samples * scales[:, None]
    field: Floats = np.linalg.eigh(scaled @ scaled.T)[1][:, -1] * scales
    return field


def spike_pull(energy: Floats, waves: Complexes) -> Complexes:
    """By row: the angle is where in the wave the energy gathers, and the length, from 0 to 1, is how closely.

    Each second counts alike, or one large transient would look perfectly locked.
    """
    seconds = max(1, energy.shape[1] // SFREQ)
    firsts = np.arange(seconds) * energy.shape[1] // seconds
    pulls = np.add.reduceat(energy * waves / (np.abs(waves) + 1e-9), firsts, axis=1)
    pull: Complexes = (pulls / (np.add.reduceat(energy, firsts, axis=1) + 1e-9)).mean(axis=1)
    return pull


def middle(values: Floats, share: float = 0.5) -> float:
    """The median, or another quantile; 0 of nothing."""
    return float(np.sort(values)[int(share * values.size)]) if values.size else 0.0


def typical(ratios: Floats) -> float:
    return math.exp(np.log(ratios + 1e-9).sum() / ratios.size)


def medians(rows: Floats) -> Floats:
    """Of each row, without its NaN. Many times quicker than `np.nanmedian` on small arrays."""
    ordered = np.sort(rows, axis=1)
    if not math.isnan(ordered[:, -1].sum()):
        return ordered[:, rows.shape[1] // 2]
    middles: Floats = ordered[np.arange(len(rows)), np.isfinite(rows).sum(axis=1) // 2]
    return middles
