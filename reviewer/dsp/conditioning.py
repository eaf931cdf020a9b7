"""Filtered, resampled derivations for detectors, identical whichever window asks for them."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Booleans, Complexes, Floats
from reviewer.dsp.derivations import Derivation, read_extended
from reviewer.dsp.spectral import bridged
from reviewer.dsp.tiles import Tiles
from reviewer.recording.recording import Recording, first_sample_at
from reviewer.spans import Span

Response = Callable[[Floats], Floats | Complexes]
"""A filter's gain at the given frequencies in Hz. A real gain shifts no phase."""

BLOCK_S = 128


def butterworth_gain(bins_hz: Floats, order: int, *, low_hz: float = 0.0, high_hz: float = 0.0) -> Floats:
    """The magnitude of a Butterworth high-pass at `low_hz` and low-pass at `high_hz`; 0 leaves one out."""
    gain = np.ones(bins_hz.shape)
    if low_hz:
        gain *= (bins_hz / low_hz) ** order / np.sqrt(1 + (bins_hz / low_hz) ** (2 * order))
    if high_hz:
        gain /= np.sqrt(1 + (bins_hz / high_hz) ** (2 * order))
    return gain


class Block(NamedTuple):
    """`BLOCK_S` seconds of filtered signal, margins included."""

    spectrum: Complexes
    """One row a derivation. Its inverse transform, unscaled (`norm="forward"`), is in µV at any rate."""
    missing: Booleans | None
    """By derivation and sample, where the file has NaN. None if nowhere."""
    ends_uv: Floats
    """By derivation, the start and the end of the line that was taken off before the transform."""


class Conditioner:
    """Works through the FFT in blocks fixed to the recording's clock, and keeps the last few.

    Sample `i` lies at `i / sfreq`. A segment is mirrored at its ends, so nothing is filtered across a gap.
    `response` should fall to nothing by half of `sfreq`, and its ringing should end within `margin_s`.
    """

    def __init__(
        self,
        recording: Recording,
        derivations: Sequence[Derivation],
        sfreq: int,
        response: Response,
        margin_s: int = 8,
        spectra_kept: int = 0,
    ) -> None:
        self.sfreq = sfreq
        self._recording = recording
        self._derivations = derivations
        self._margin_s = margin_s
        gain = response(np.fft.rfftfreq(BLOCK_S * sfreq, 1 / sfreq))
        self._gain = np.where(np.abs(gain) > 1e-12, gain, 0).astype(np.complex64)
        self.block = lru_cache(maxsize=spectra_kept)(self._compute_block)
        """Takes a segment, and the second at which the block's first margin ends."""
        self._samples = Tiles(self._compute_samples, (BLOCK_S - 2 * margin_s) * sfreq, keep=8)

    def samples_in(self, window: Span) -> range:
        return range(first_sample_at(window.start_s, self.sfreq), first_sample_at(window.stop_s, self.sfreq))

    def read(self, segment: Span, wanted: range) -> Floats:
        """µV in single precision, one row a derivation. NaN outside `segment` and where the file has NaN."""
        return self._samples.read_recorded(segment, wanted, len(self._derivations), self.sfreq)

    def _compute_samples(self, segment: Span, wanted: range) -> Floats:
        spectrum, missing, ends_uv = self.block(segment, wanted.start // self.sfreq)
        length, margin = BLOCK_S * self.sfreq, self._margin_s * self.sfreq
        # With `norm="forward"`, NumPy would work in double precision and take twice as long.
        samples: Floats = np.fft.irfft(spectrum * np.float32(length), length)[:, margin:-margin]
        if abs(self._gain[0]) > 1e-6:
            samples += self._gain[0].real * (ends_uv[:, :1] + np.diff(ends_uv) * _ramp(length)[margin:-margin])
        if missing is not None:
            samples[missing[:, margin:-margin]] = np.nan
        return samples

    def _compute_block(self, segment: Span, core_start_s: int) -> Block:
        size, length = len(self._derivations), BLOCK_S * self.sfreq
        spectrum, ends_uv = np.zeros((size, self._gain.size), np.complex64), np.empty((size, 2), np.float32)
        missing = None
        for native in {derivation.sfreq for derivation in self._derivations}:
            rows = [row for row, derivation in enumerate(self._derivations) if derivation.sfreq == native]
            first, count = round((core_start_s - self._margin_s) * native), round(BLOCK_S * native)
            chosen, wanted = [self._derivations[row] for row in rows], range(first, first + count)
            raw = read_extended(self._recording, chosen, segment, wanted, mode="reflect", single=True)
            whole = bridged(raw)
            if whole is not raw:
                missing = np.zeros((size, length), bool) if missing is None else missing
                missing[rows] = ~np.isfinite(raw[:, np.arange(length) * count // length])
            # The FFT joins the block's ends, so the line between them is taken off and handled apart.
            ends_uv[rows] = ends = whole[:, [0, -1]]
            whole -= ends[:, :1]
            flat = whole.astype(np.float32, copy=False)
            flat -= np.diff(ends).astype(np.float32) * _ramp(count)
            own = np.fft.rfft(flat, norm="forward")[:, : self._gain.size]
            spectrum[rows, : own.shape[1]] = own * self._gain[: own.shape[1]]
        return Block(spectrum, missing, ends_uv)


@lru_cache(maxsize=8)
def _ramp(count: int) -> Floats:
    return np.arange(count, dtype=np.float32) / count
