"""Features of 2 s windows of one channel, on a grid fixed to the recording's clock."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.arrays import Floats, Integers
from reviewer.detectors.channel_choice import choose_one
from reviewer.dsp.conditioning import butterworth_gain
from reviewer.dsp.cycles import likeness_by_lag
from reviewer.dsp.tiles import Tiles
from reviewer.progress import Progress, no_progress
from reviewer.recording.recording import Recording
from reviewer.spans import Span

WINDOW_S = 2
DERIVATIONS = (
    "Fp1-T3",
    "Fp2-T4",
    "F7-Fp1",
    "F8-Fp2",
    "TP7-Fp1",
    "TP8-Fp2",
    "Fz-Cz",
    "Fz-Pz",
    "F3-C3",
    "F4-C4",
    "Fp1",
    "Fp2",
    "Fz",
)
RHYTHM_FEATURES = ("wave repetition", "spike repetition", "spike share")
_LOWEST_SFREQ = 64.0
_FLAT_UV = 0.2
_RHYTHM_SFREQ = 128
_RHYTHM_HZ = (2.2, 5.0)


class WindowTable(NamedTuple):
    numbers: Integers
    """Window `n` starts at `n` steps."""
    values: Floats
    """A row a window, a column a feature."""


class Measured(NamedTuple):
    """Of consecutive windows. NaN for one that is flat, has a hole or is not wholly inside the segment."""

    features: Floats
    peaks_uv: Floats
    rhythms_hz: Floats
    details: Floats
    """Whatever else the detector keeps for its evidence."""


class WindowFeatures(ABC):
    names: tuple[str, ...]
    """The paper's features, then `RHYTHM_FEATURES`."""
    sfreq: int
    step_s: float
    tile: int
    """How many windows are computed together."""
    detail_count = 0

    def __init__(self, recording: Recording, derivation: str, detector: str) -> None:
        choice = choose_one(recording.channels, derivation, detector=detector, lowest_sfreq=_LOWEST_SFREQ)
        self.recording = recording
        self.derivation = choice.derivations[0]
        self.notes = choice.notes
        self._tiles = Tiles(self._compute_tile, self.tile, keep=64)

    def table(self, span: Span, progress: Progress = no_progress) -> WindowTable:
        """Every usable window that lies wholly inside `span`, which may have gaps and be of any length."""
        numbers, values = [np.empty(0, int)], [np.empty((0, len(self.names)), np.float32)]
        for segment in self.recording.segments_in(span):
            inside = self.numbers_in(span.clipped(segment))
            for first in range(0, len(inside), 4 * self.tile):
                part = inside[first : first + 4 * self.tile]
                features = self.measure(segment, part).features
                usable = np.isfinite(features).all(axis=1)
                numbers.append(np.array(part)[usable])
                values.append(features[usable])
                progress((part[-1] * self.step_s + WINDOW_S - span.start_s) / span.duration_s)
        return WindowTable(np.concatenate(numbers), np.concatenate(values))

    def numbers_in(self, span: Span) -> range:
        first = math.ceil(span.start_s / self.step_s - 1e-7)
        return range(first, max(first, math.floor((span.stop_s - WINDOW_S) / self.step_s + 1e-7) + 1))

    def measure(self, segment: Span, numbers: range) -> Measured:
        rows = self._tiles.read(segment, numbers).T
        count = len(self.names)
        return Measured(rows[:, :count], rows[:, count], rows[:, count + 1], rows[:, count + 2 :])

    def windows_of(self, samples: Floats) -> Floats:
        return sliding_window_view(samples, WINDOW_S * self.sfreq)[:: round(self.step_s * self.sfreq)]

    def samples_of(self, numbers: range) -> range:
        step = round(self.step_s * self.sfreq)
        return range(numbers.start * step, (numbers.stop - 1) * step + WINDOW_S * self.sfreq)

    @abstractmethod
    def band_uv(self, segment: Span, wanted: range) -> Floats:
        """The channel from 1 to 30 Hz, by sample index at `sfreq`. NaN outside `segment`."""

    @abstractmethod
    def _describe(self, segment: Span, numbers: range) -> tuple[Floats, Floats, Floats]:
        """A row for each of these windows: its samples in µV, the paper's features, and the details."""

    def _compute_tile(self, segment: Span, numbers: range) -> Floats:
        tile = np.full((len(numbers), len(self.names) + 2 + self.detail_count), np.nan, np.float32)
        inside = self.numbers_in(segment)
        wanted = range(max(numbers.start, inside.start), min(numbers.stop, inside.stop))
        if wanted:
            # Flat and missing stretches divide 0 by 0, and are blanked below.
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                windows_uv, features, details = self._describe(segment, wanted)
                rhythm, rhythms_hz = rhythm_features(windows_uv)
                rows = np.column_stack([features, rhythm, np.abs(windows_uv).max(axis=1), rhythms_hz, details])
                rows[~(np.isfinite(rows).all(axis=1) & (windows_uv.std(axis=1) > _FLAT_UV))] = np.nan
            tile[wanted.start - numbers.start : wanted.stop - numbers.start] = rows
        return tile.T


def rhythm_features(windows_uv: Floats) -> tuple[Floats, Floats]:
    """`RHYTHM_FEATURES` for each row, and the frequency at which it repeats best. None depends on the voltage.

    They are the likeness of the signal, and of the envelope of its spike band, to itself one cycle later, and the
    logarithm of that band's share of the amplitude.
    """
    count = WINDOW_S * _RHYTHM_SFREQ
    width = windows_uv.shape[1]
    # The FFT joins the window's ends, and a step there would pass for a spike.
    ramp = np.linspace(0, 1, width, dtype=np.float32)
    spectrum = np.fft.rfft(windows_uv - (windows_uv[:, -1:] - windows_uv[:, :1]) * ramp)[:, : count // 2 + 1]
    bins_hz = np.arange(count // 2 + 1) / WINDOW_S
    whole = np.fft.irfft(spectrum * butterworth_gain(bins_hz, 4, low_hz=1.8, high_hz=20).astype(np.float32))
    spike_gain = butterworth_gain(bins_hz, 4, low_hz=11, high_hz=26).astype(np.float32)
    envelope = np.abs(np.fft.ifft(spectrum * spike_gain, count))
    least, most = round(_RHYTHM_SFREQ / _RHYTHM_HZ[1]), round(_RHYTHM_SFREQ / _RHYTHM_HZ[0])
    waves, spikes = (likeness_by_lag(rows, most)[:, least:] for rows in (whole, envelope))
    rows, best = np.arange(len(whole)), np.argmax(waves + spikes, axis=1)
    share = np.log(2 * (envelope**2).mean(axis=1) / (whole**2).mean(axis=1)) / 2
    return np.column_stack([waves[rows, best], spikes[rows, best], share]), _RHYTHM_SFREQ / (least + best)
