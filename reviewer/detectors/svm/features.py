"""The ten features of Kjaer et al., section II-D."""

from functools import cache, partial

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.windows.features import RHYTHM_FEATURES, WindowFeatures
from reviewer.dsp.conditioning import Conditioner, butterworth_gain
from reviewer.recording.recording import Recording
from reviewer.spans import Span

SFREQ = 128
WIDE_HZ, NARROW_HZ = (1.0, 30.0), (3.0, 12.0)
PAPER_FEATURES = (
    *("d1", "d2", "d3", "d5"),
    *("power", "3-12 Hz share"),
    *("next window", "between bands"),
    *("phase variance", "Mahalanobis variance"),
)
FEATURES = (*PAPER_FEATURES, *RHYTHM_FEATURES)
UNSELECTED = "d4"
"""The paper computed this too, but did not select it. One patient's selection may."""
_FIR_ORDER = 467
_TRANSITION_HZ = 0.75
"""The paper does not give its filters' transition bands."""


class SvmFeatures(WindowFeatures):
    names = (*PAPER_FEATURES, UNSELECTED, *RHYTHM_FEATURES)
    sfreq = SFREQ
    step_s = 1.0
    tile = 112

    def __init__(self, recording: Recording, derivation: str) -> None:
        super().__init__(recording, derivation, "svm")
        responses = (_recorder_gain, partial(_band_gain, WIDE_HZ), partial(_band_gain, NARROW_HZ))
        self._signals = [Conditioner(recording, [self.derivation], SFREQ, response) for response in responses]

    def band_uv(self, segment: Span, wanted: range) -> Floats:
        return np.asarray(self._signals[1].read(segment, wanted)[0])

    def _describe(self, segment: Span, numbers: range) -> tuple[Floats, Floats, Floats]:
        wanted = self.samples_of(range(numbers.start - 1, numbers.stop + 1))
        plain, wide, narrow = (self.windows_of(signal.read(segment, wanted)[0]) for signal in self._signals)
        before, here, after = plain[:-2], plain[1:-1], plain[2:]
        # The last window before a gap has no next one, and the measure is the same in both directions.
        neighbours = np.where(np.isfinite(after).all(axis=1, keepdims=True), after, before)
        return here, paper_features(here, neighbours, wide[1:-1], narrow[1:-1]), np.empty((len(here), 0))


def paper_features(plain: Floats, following: Floats, wide: Floats, narrow: Floats) -> Floats:
    """`PAPER_FEATURES`, then `UNSELECTED`.

    Each argument has a row a window: unfiltered, the one after it, and filtered to `WIDE_HZ` and to `NARROW_HZ`.
    """
    import pywt
    from scipy.signal import hilbert
    from scipy.signal.windows import tukey

    taper = tukey(plain.shape[1], 1 / 3).astype(np.float32)
    plain, following, wide, narrow = (rows * taper for rows in (plain, following, wide, narrow))
    _, d5, d4, d3, d2, d1 = pywt.wavedec(plain, "db4", level=5)
    wide_power, narrow_power = (wide**2).mean(axis=1), (narrow**2).mean(axis=1)
    phases = np.angle(hilbert(plain - plain.mean(axis=1, keepdims=True)))
    # Squared distances, as the paper's MATLAB gives them.
    distances = (narrow - wide.mean(axis=1, keepdims=True)) ** 2 / wide.var(axis=1, ddof=1, keepdims=True)
    return np.column_stack(
        [
            *(np.log(np.abs(detail).sum(axis=1)) for detail in (d1, d2, d3, d5)),
            wide_power**0.1,
            narrow_power / wide_power,
            _peak_correlation(plain, following) ** 0.5,
            _peak_correlation(narrow, wide) ** 2,
            phases.var(axis=1, ddof=1),
            distances.var(axis=1, ddof=1) ** 0.25,
            np.log(np.abs(d4).sum(axis=1)),
        ]
    )


def _peak_correlation(first: Floats, second: Floats) -> Floats:
    length = 2 * first.shape[1]
    products = np.fft.irfft(np.fft.rfft(first, length) * np.fft.rfft(second, length).conj())
    return np.asarray(np.abs(products).max(axis=1) / np.sqrt((first**2).sum(axis=1) * (second**2).sum(axis=1)))


@cache
def equiripple_taps(band_hz: tuple[float, float]) -> Floats:
    from scipy.signal import remez

    low_hz, high_hz = band_hz
    edges_hz = [0, low_hz - _TRANSITION_HZ, low_hz, high_hz, high_hz + _TRANSITION_HZ, SFREQ / 2]
    return np.asarray(remez(_FIR_ORDER + 1, edges_hz, [0, 1, 0], fs=SFREQ))


def _band_gain(band_hz: tuple[float, float], bins_hz: Floats) -> Floats:
    """The filter without its delay. `bins_hz` run evenly from 0 to half of `SFREQ`."""
    response = np.fft.rfft(equiripple_taps(band_hz), 2 * (bins_hz.size - 1))
    return np.asarray((response * np.exp(1j * np.pi * bins_hz / SFREQ * _FIR_ORDER)).real * _recorder_gain(bins_hz))


def _recorder_gain(bins_hz: Floats) -> Floats:
    """The paper's recorder passed 0.3-50 Hz. This stops a little lower, so that neither mains frequency gets in."""
    return butterworth_gain(bins_hz, 2, low_hz=0.3) * butterworth_gain(bins_hz, 40, high_hz=43)
