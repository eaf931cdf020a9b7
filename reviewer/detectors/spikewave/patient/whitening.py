"""Makes a recording's own background even over frequencies and over the scalp, so that what is unusual stands out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.background import FLAT_UV
from reviewer.detectors.spikewave.patient.lines import Input, inputs_of
from reviewer.dsp.conditioning import Conditioner, butterworth_gain
from reviewer.dsp.derivations import Derivation
from reviewer.dsp.spectral import fast_length
from reviewer.recording.recording import Recording
from reviewer.spans import Span

SFREQ = 128
BACKGROUND_S = 128
"""A moment's background is this much EEG around it, so that it follows sleep and a loosening electrode."""

_HIGH_HZ = 40.0
_ORDER = 40
_FRAME = 3 * SFREQ // 4
_SPECTRUM_FLOOR = 1e-3
_SHRINKAGE = 0.05
"""Added to every direction over the scalp. Without it, the least shift of an electrode would spoil a match."""


class InputReader:
    """A recording's channels from 1 to 40 Hz at `SFREQ`."""

    def __init__(self, recording: Recording) -> None:
        inputs = inputs_of(recording.channels)
        self.inputs = tuple(inputs.values())
        derivations = [Derivation.of_channel(recording.channels, index) for index in inputs]
        self._conditioner = Conditioner(recording, derivations, SFREQ, _response)

    def read(self, segment: Span, wanted: range) -> Floats:
        """µV, a row for each of `inputs`; 0 where nothing was recorded."""
        samples_uv = self._conditioner.read(segment, wanted)
        samples_uv[np.isnan(samples_uv)] = 0
        return samples_uv

    def around(self, segment: Span, wanted: range) -> "Surroundings":
        """`BACKGROUND_S` centred on `wanted`, moved to lie inside the segment. Dead channels are left out."""
        recorded, length = self._conditioner.samples_in(segment), BACKGROUND_S * SFREQ
        first = max(recorded.start, min((wanted.start + wanted.stop - length) // 2, recorded.stop - length))
        samples_uv = self.read(segment, range(first, first + fast_length(min(length, len(recorded)) or 1)))
        live = np.sqrt(np.einsum("ct,ct->c", samples_uv, samples_uv) / samples_uv.shape[1]) > FLAT_UV
        inputs = tuple(each for each, is_live in zip(self.inputs, live, strict=True) if is_live)
        return Surroundings(first, inputs, samples_uv if live.all() else samples_uv[live])


class Surroundings(NamedTuple):
    first: int
    inputs: tuple[Input, ...]
    samples_uv: Floats
    """0 where nothing was recorded."""


class Whitening(NamedTuple):
    prediction: Floats
    """The filter that leaves what earlier samples do not predict."""
    mixing: Floats
    """Lines by lines, and symmetric."""

    def applied(self, lines_uv: Floats) -> Floats:
        """Shifts no phase. The two ends of `lines_uv` leak into each other."""
        return self.mixing @ _filtered(lines_uv, self.prediction)


def whitened(lines_uv: Floats) -> tuple[Whitening, Floats] | None:
    """By their own statistics, in which loud stretches count little. None if under 3 s of them is live."""
    quiet = _quiet_weights(lines_uv)
    if quiet is None:
        return None
    spectra = np.fft.rfft(lines_uv * quiet, norm="forward")
    correlation = np.fft.irfft((spectra.real**2 + spectra.imag**2).sum(axis=0, dtype=float))[: _ORDER + 1]
    correlation[0] *= 1 + _SPECTRUM_FLOOR
    lags = np.abs(np.subtract.outer(np.arange(_ORDER), np.arange(_ORDER)))
    prediction = np.append(1.0, -np.linalg.solve(correlation[lags], correlation[1:]))
    even = _filtered(lines_uv, prediction)
    also_quiet = _quiet_weights(even)
    weights = quiet if also_quiet is None else np.minimum(quiet, also_quiet)
    weighted = even * weights
    covariance = (weighted @ weighted.T).astype(float) / float(weights @ weights)
    variances, directions = np.linalg.eigh(covariance)
    mixing = ((directions / np.sqrt(variances + _SHRINKAGE * variances.mean())) @ directions.T).astype(np.float32)
    return Whitening(prediction, mixing), mixing @ even


def mean_whitening(whitenings: Sequence[Whitening]) -> Whitening:
    return Whitening(*(np.mean(parts, axis=0) for parts in zip(*whitenings, strict=True)))


def running_power(white: Floats) -> Floats:
    """Of all lines together, over about two cycles."""
    return running_mean(np.einsum("ct,ct->t", white, white), _FRAME)


def running_mean(values: Floats, width: int) -> Floats:
    sums = np.cumsum(np.pad(values, (width // 2 + 1, width - width // 2 - 1), "edge"), dtype=float)
    return np.asarray((sums[width:] - sums[:-width]) / width, np.float32)


def _quiet_weights(lines: Floats) -> Floats | None:
    """By sample: 1 up to the median size, less above it so that no stretch outweighs that, and 0 where it is flat."""
    power = running_power(lines)
    live = power > max(FLAT_UV**2 / 100, 1e-6 * float(np.quantile(power[::_FRAME], 0.75)))
    if np.count_nonzero(live[::_FRAME]) < 4:
        return None
    typical = np.median(power[::_FRAME][live[::_FRAME]])
    return np.asarray(np.sqrt(typical / np.maximum(power, typical)) * live, np.float32)


def _filtered(lines: Floats, prediction: Floats) -> Floats:
    length = lines.shape[1]
    gain = np.abs(np.fft.rfft(prediction, length)) * _below(np.fft.rfftfreq(length, 1 / SFREQ), _HIGH_HZ - 2)
    spectra = np.fft.rfft(lines.astype(np.float32, copy=False), norm="forward")
    return np.asarray(np.fft.irfft(spectra * (gain * length).astype(np.float32), length))


def _below(bins_hz: Floats, hz: float) -> Floats:
    """Falls smoothly to nothing over the 6 Hz above `hz`."""
    return np.asarray(np.cos(np.clip((bins_hz - hz) / 6, 0, 1) * np.pi / 2) ** 2)


def _response(bins_hz: Floats) -> Floats:
    return butterworth_gain(bins_hz, 2, low_hz=1) * _below(bins_hz, _HIGH_HZ + 2)
