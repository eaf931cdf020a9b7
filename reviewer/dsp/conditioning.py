"""Filtered, resampled derivations for detectors, identical whichever window asks for them."""

from collections.abc import Callable, Sequence

import numpy as np

from reviewer.arrays import Complexes, Floats
from reviewer.dsp.derivations import Derivation, read_extended
from reviewer.dsp.spectral import bridged, single_rfft
from reviewer.dsp.tiles import Tiles
from reviewer.recording.recording import Recording, first_sample_at
from reviewer.spans import Span

Response = Callable[[Floats], Floats | Complexes]
"""A filter's gain at the given frequencies in Hz. A real gain shifts no phase."""

_BLOCK_S = 128


def butterworth_gain(bins_hz: Floats, order: int, *, low_hz: float = 0.0, high_hz: float = 0.0) -> Floats:
    """The magnitude of a Butterworth high-pass at `low_hz` and low-pass at `high_hz`; 0 leaves one out."""
    gain = np.ones(bins_hz.shape)
    if low_hz:
        gain *= (bins_hz / low_hz) ** order / np.sqrt(1 + (bins_hz / low_hz) ** (2 * order))
    if high_hz:
        gain /= np.sqrt(1 + (bins_hz / high_hz) ** (2 * order))
    return gain


class Conditioner:
    """Works through the FFT in blocks fixed to the recording's clock, and keeps the last few.

    Sample `i` lies at `i / sfreq`. A segment is mirrored at its ends, so nothing is filtered across a gap.
    `response` should fall to nothing by half of `sfreq`, and its ringing should end within `margin_s`.
    """

    def __init__(
        self, recording: Recording, derivations: Sequence[Derivation], sfreq: int, response: Response, margin_s: int = 8
    ) -> None:
        self.sfreq = sfreq
        self._recording = recording
        self._derivations = derivations
        self._margin_s = margin_s
        self._core = (_BLOCK_S - 2 * margin_s) * sfreq
        gain = response(np.fft.rfftfreq(_BLOCK_S * sfreq, 1 / sfreq))
        self._gain = np.where(np.abs(gain) > 1e-12, gain, 0).astype(np.complex64)
        self._blocks = Tiles(self._compute_block, self._core, keep=8)

    def samples_in(self, window: Span) -> range:
        return range(first_sample_at(window.start_s, self.sfreq), first_sample_at(window.stop_s, self.sfreq))

    def read(self, segment: Span, wanted: range) -> Floats:
        """µV in single precision, one row a derivation. NaN outside `segment` and where the file has NaN."""
        return self._blocks.read_recorded(segment, wanted, len(self._derivations), self.sfreq)

    def _compute_block(self, segment: Span, wanted: range) -> Floats:
        start_s = wanted.start // self.sfreq - self._margin_s
        length, margin = _BLOCK_S * self.sfreq, self._margin_s * self.sfreq
        block = np.empty((len(self._derivations), self._core), np.float32)
        for native in {derivation.sfreq for derivation in self._derivations}:
            rows = [row for row, derivation in enumerate(self._derivations) if derivation.sfreq == native]
            first, count = round(start_s * native), round(_BLOCK_S * native)
            chosen = [self._derivations[row] for row in rows]
            raw = read_extended(self._recording, chosen, segment, range(first, first + count), mode="reflect")
            whole = bridged(raw)
            # The FFT joins the block's ends, so the line between them is taken off and handled apart.
            level, rise = whole[:, :1], whole[:, -1:] - whole[:, :1]
            flat = (whole - level).astype(np.float32)
            flat -= rise.astype(np.float32) * np.linspace(0, 1, count, dtype=np.float32)
            spectrum = single_rfft(flat)[:, : self._gain.size]
            spectrum *= self._gain[: spectrum.shape[1]] * np.float32(length / count)
            filtered = np.fft.irfft(spectrum, length)[:, margin:-margin]
            if abs(self._gain[0]) > 1e-6:
                positions = np.arange(margin, length - margin) * count / length / (count - 1)
                filtered += self._gain[0].real * (level + rise * positions)
            if whole is not raw:
                filtered[~np.isfinite(raw[:, np.arange(margin, length - margin) * count // length])] = np.nan
            block[rows] = filtered
        return block
