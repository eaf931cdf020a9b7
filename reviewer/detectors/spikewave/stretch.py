"""A closer look at one stretch: its best leads, split into spikes and waves, beside the EEG around it."""

import math
from functools import cached_property

import numpy as np

from reviewer.arrays import Booleans, Complexes, Floats
from reviewer.detectors.spikewave.frames import FRAME, FRAME_RATE, SFREQ, FrameReader, spike_gain
from reviewer.dsp.spectral import fast_length
from reviewer.spans import Span

MARGIN_S = 2.5

_AROUND = 30 * FRAME_RATE
_GUARD = FRAME_RATE // 2
_LEAST_BACKGROUND = 2 * FRAME_RATE
_RHYTHMIC = 0.5


class Stretch:
    def __init__(self, reader: FrameReader, segment: Span, span: Span) -> None:
        self.leads = reader.leads
        self.span = span
        first = math.floor(span.start_s * FRAME_RATE)
        stop = max(first + 1, math.ceil(span.stop_s * FRAME_RATE))
        self.frames = reader.frames(segment, range(first - _AROUND, stop + _AROUND))
        self.inside = slice(_AROUND, _AROUND + stop - first)
        """The stretch itself among `frames`."""
        self.likeness: Floats = np.nan_to_num(self.frames.likeness[:, self.inside]).mean(axis=1)
        self.alive: Booleans = np.isfinite(self.frames.likeness[:, self.inside]).mean(axis=1) > 0.5
        self.best = np.argsort(-self.likeness, kind="stable")[: max(1, (int(self.alive.sum()) + 1) // 2)]
        """The better half of the leads."""
        self.frequencies_hz = np.sort(self.frames.frequency_hz[self.inside])
        self.frequency_hz = float(self.frequencies_hz[self.frequencies_hz.size // 2])
        margin = round(MARGIN_S * SFREQ)
        self.first_sample = first * FRAME - margin
        self.core = slice(margin, margin + (stop - first) * FRAME)
        """The stretch itself among the samples."""
        length = fast_length(self.core.stop + margin)
        self.samples_uv = reader.samples(segment, range(self.first_sample, self.first_sample + length))
        self.bins_hz = np.fft.rfftfreq(length, 1 / SFREQ)
        self._spectrum = np.fft.rfft(self.samples_uv[self.best])

    def filtered(self, gain: Floats) -> Floats:
        """Of the best leads, as are `spikes` and `waves`."""
        return np.fft.irfft(self._spectrum * gain.astype(np.float32), self.samples_uv.shape[1])

    @cached_property
    def spikes(self) -> Floats:
        # The band starts above a fast rhythm's second harmonic, which any lopsided wave has.
        return self.filtered(spike_gain(self.bins_hz * min(1.0, 3.5 / self.frequency_hz)))

    @cached_property
    def waves(self) -> Complexes:
        """The analytic signal around the stretch's frequency; its angle is the place in the cycle."""
        gain = 2 * np.exp(-0.5 * ((self.bins_hz / self.frequency_hz - 1) / 0.3) ** 2)
        return np.fft.ifft(self._spectrum * np.where(gain > 1e-6, gain, 0).astype(np.float32), self.samples_uv.shape[1])

    def rise(self, sizes_uv: Floats, before_s: float | None = None) -> Floats | None:
        """By lead, the stretch's size over that of the EEG around it, or of the `before_s` seconds before it.

        Other discharges are left out of that. None when too little is left, as in a clip that is all seizure.
        """
        outside: Booleans = np.asarray(np.isfinite(sizes_uv[self.best]).any(axis=0))
        outside[self.inside.start - _GUARD : self.inside.stop + _GUARD] = False
        quiet = outside & (self.frames.rhythm < _RHYTHMIC)
        if quiet.sum() < _LEAST_BACKGROUND and outside.sum() > _AROUND:
            # A rhythm that never stops is this patient's background.
            quiet = outside
        if before_s is not None:
            quiet[: self.inside.start - _GUARD - round(before_s * FRAME_RATE)] = quiet[self.inside.stop :] = False
        if quiet.sum() < _LEAST_BACKGROUND:
            return None
        rise: Floats = np.nan_to_num(medians(sizes_uv[:, self.inside]) / medians(sizes_uv[:, quiet]), nan=1.0)
        return rise


def medians(rows: Floats) -> Floats:
    """Of each row, without its NaN. Many times quicker than `np.nanmedian` on small arrays."""
    middles: Floats = np.sort(rows, axis=1)[np.arange(len(rows)), np.isfinite(rows).sum(axis=1) // 2]
    return middles
