"""Follows a rhythm cycle by cycle, so that the cycles can be laid on each other and the background averages out."""

import math

import numpy as np

from reviewer.arrays import Complexes, Floats, Integers
from reviewer.detectors.spikewave.frames import FRAME, SFREQ
from reviewer.detectors.spikewave.stretch import Stretch, bell, gain_of, medians
from reviewer.dsp.conditioning import butterworth_gain
from reviewer.dsp.cycles import frame_energies, running_sum

_FAST_HZ = (9, 28)
WAVE_HARMONICS = range(1, 4)
_LOADING = 0.15
"""Keeps whitening from raising a direction that holds next to nothing."""
# As shares of the frequency: how far the first guess of the phase may stray from it, and how fast a correction may.
_FIRST_WIDTH, _CORRECTION_WIDTH = 0.2, 0.28
_CORRECTIONS, _LARGEST_CORRECTION = 2, 0.5
_TINY = 1e-9


class Beat:
    """Every live lead counts here, since even one without the discharge tells what noise the others hold."""

    def __init__(self, stretch: Stretch) -> None:
        self._stretch = stretch
        frequency_hz = stretch.frequency_hz
        self.fast_harmonics = range(math.ceil(_FAST_HZ[0] / frequency_hz), int(_FAST_HZ[1] / frequency_hz) + 1)
        bands = capped(stretch.in_bands((_slow_gain, _fast_gain), stretch.live), stretch.core)
        self.slow, self.fast = _whitened(bands.reshape(2, stretch.live.size, -1), stretch.core)
        """Mixtures of the leads below 8 Hz and above, uncorrelated and of like size."""
        self.wave_phase = self._wave_phase()
        """Radians, unwrapped, from the slow waves alone."""
        self.phase = self._corrected(self.wave_phase)
        """Also from where fast activity is large, but never from its sign: noise cannot be lined up into a spike."""

    def shapes(self, rows: Floats, harmonics: range, bounds: Integers) -> Complexes:
        """Cycle by row by harmonic: the Fourier coefficients of each cycle between `bounds`."""
        part = slice(bounds[0], bounds[-1])
        products = rows[:, None, part] * _turning(self.phase[part], harmonics)
        sums = np.add.reduceat(products, bounds[:-1] - bounds[0], axis=2)
        return np.asarray(sums / np.diff(bounds), np.complex64).transpose(2, 0, 1)

    def _wave_phase(self) -> Floats:
        """Of the mixture that repeats best after one cycle: periodic component analysis."""
        stretch = self._stretch
        first, stop, half = stretch.core.start, stretch.core.stop, round(SFREQ / stretch.frequency_hz / 2)
        lagged = self.slow[:, first - half : stop - half] @ self.slow[:, first + half : stop + half].T
        source = np.linalg.eigh(lagged + lagged.T)[1][:, -1] @ self.slow
        gain = bell(stretch.bins_hz / stretch.frequency_hz - 1, _FIRST_WIDTH)
        wave = np.fft.ifft(np.fft.rfft(source) * gain, source.size)
        return np.cumsum(np.angle(wave * np.append(1, wave[:-1].conj())))

    def _corrected(self, phase: Floats) -> Floats:
        """Gauss-Newton steps that slide each moment toward the average cycle."""
        stretch, core = self._stretch, self._stretch.core
        envelope = _smoothed((self.fast**2).sum(axis=0), gain_of(_envelope_gain, stretch.bins_hz.size))
        rows = np.vstack([self.slow, envelope / (envelope[core].std() + _TINY)], dtype=np.float32)
        slowly = bell(stretch.bins_hz / stretch.frequency_hz, _CORRECTION_WIDTH)
        for _ in range(_CORRECTIONS):
            turning = _turning(phase, WAVE_HARMONICS)
            slopes = (
                rows[:, core] @ turning[:, core].T * np.array(WAVE_HARMONICS, np.float32) / (core.stop - core.start)
            )
            ahead = (slopes.conj().T @ rows * turning).imag.sum(axis=0) / (np.vdot(slopes, slopes).real + _TINY)
            phase = phase + _smoothed(ahead, slowly).clip(-_LARGEST_CORRECTION, _LARGEST_CORRECTION)
        return np.maximum.accumulate(phase)


def _whitened(bands: Floats, core: slice) -> Floats:
    """Band by lead by sample."""
    covariances = bands[..., core] @ bands[..., core].mT / (core.stop - core.start)
    scales = 1 / np.sqrt(covariances.diagonal(axis1=1, axis2=2)[:, None] + _TINY)
    powers, axes = np.linalg.eigh(covariances * scales * scales.mT)
    whitened: Floats = (axes / np.sqrt(powers[:, None] + _LOADING)).mT * scales @ bands
    return whitened


def capped(rows: Floats, core: slice) -> Floats:
    """Each row turned down wherever it is larger than usual in `core`, so that a blink or a pop counts as one cycle."""
    energies = running_sum(frame_energies(rows, FRAME), 3)
    usual = medians(energies[:, core.start // FRAME : core.stop // FRAME])[:, None] + _TINY
    shares = np.sqrt(usual / np.maximum(usual, energies))
    result: Floats = (rows.reshape(len(rows), -1, FRAME) * shares[..., None]).reshape(rows.shape)
    return result


def _slow_gain(bins_hz: Floats) -> Floats:
    gain: Floats = butterworth_gain(bins_hz, 4, low_hz=1.8, high_hz=8) * np.sqrt(bins_hz)
    return gain


def _fast_gain(bins_hz: Floats) -> Floats:
    gain: Floats = butterworth_gain(bins_hz, 4, low_hz=_FAST_HZ[0], high_hz=30) * bins_hz
    return gain


def _envelope_gain(bins_hz: Floats) -> Floats:
    return butterworth_gain(bins_hz, 2, low_hz=1.5, high_hz=14)


def _smoothed(values: Floats, gain: Floats) -> Floats:
    return np.fft.irfft(np.fft.rfft(values, norm="ortho") * gain, norm="ortho")


def _turning(phase: Floats, harmonics: range) -> Complexes:
    """`exp(-i k phase)` for each harmonic `k`. In single precision this way is ten times quicker."""
    angles = np.array(harmonics, np.float32)[:, None] * phase.astype(np.float32)
    turning = np.empty(angles.shape, np.complex64)
    turning.real, turning.imag = np.cos(angles), -np.sin(angles)
    return turning
