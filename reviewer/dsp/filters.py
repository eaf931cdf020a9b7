"""The display filters."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reviewer.arrays import Complexes, Floats
from reviewer.dsp.spectral import bridged, fast_length, single_rfft

_NOTCH_WIDTH_HZ = 2.0
"""Between the two frequencies that it halves (−6 dB). At −3 dB it is 3.1 Hz wide."""
# After 14 time constants a 100 mV electrode drift has left less than 0.1 µV.
_TIME_CONSTANTS = 14


@dataclass(frozen=True)
class DisplayFilters:
    """Gentle on purpose: steep filters ring, and make muscle look like spikes. None is off.

    The low-frequency filter is the first-order RC filter of an EEG amplifier, whose shapes readers know. The
    second-order high-frequency filter and the notch shift no phase, so a spike stays at its time.
    """

    low_hz: float | None = 1.0
    high_hz: float | None = 70.0
    notch_hz: float | None = None

    def usable_at(self, sfreq: float) -> "DisplayFilters":
        """These filters without any that lie at or above the Nyquist frequency."""
        return _below(self.low_hz, self.high_hz, self.notch_hz, limit_hz=sfreq / 2)

    @property
    def margins_s(self) -> tuple[float, float]:
        """The signal needed before and after a page for it to show no edge transient."""
        after_s = 2.0 if self.notch_hz else 0.25 if self.high_hz else 0.0
        before_s = _TIME_CONSTANTS / (2 * math.pi * self.low_hz) if self.low_hz else 0.0
        return max(before_s, after_s), after_s

    def apply(self, samples: Floats, sfreq: float) -> Floats:
        """Filters each row. Only the part inside `margins_s` is valid. NaN stays NaN."""
        filters = self.usable_at(sfreq)
        if filters == NO_FILTERS:
            return samples
        whole = bridged(samples)
        count = samples.shape[-1]
        length = fast_length(count)
        # Taking off the offset first leaves single precision enough, and it is twice as fast.
        offset = whole[..., :1]
        spectrum = single_rfft(np.subtract(whole, offset, out=np.empty(whole.shape, np.float32)), length)
        spectrum *= _response(filters, length, sfreq)
        filtered: Floats = np.fft.irfft(spectrum, length)[..., :count]
        if not filters.low_hz:
            filtered = filtered + offset
        if whole is not samples:
            filtered[~np.isfinite(samples)] = np.nan
        return filtered


NO_FILTERS = DisplayFilters(None, None, None)


@lru_cache(maxsize=64)
def _below(*wanted_hz: float | None, limit_hz: float) -> DisplayFilters:
    return DisplayFilters(*(hz if hz and hz < limit_hz else None for hz in wanted_hz))


@lru_cache(maxsize=8)
def _response(filters: DisplayFilters, length: int, sfreq: float) -> Complexes:
    # The bilinear transform's frequency axis: the response is then smooth at Nyquist, and its tail short.
    warped = np.tan(np.pi * np.fft.rfftfreq(length))

    def relative_to(hz: float) -> Floats:
        return warped / math.tan(math.pi * hz / sfreq)

    response = np.ones(warped.size, np.complex128)
    if filters.low_hz:
        response *= 1j * relative_to(filters.low_hz) / (1 + 1j * relative_to(filters.low_hz))
    if filters.high_hz:
        response /= np.sqrt(1 + relative_to(filters.high_hz) ** 4)
    if filters.notch_hz:
        angle = 2 * math.pi * filters.notch_hz / sfreq
        width = _NOTCH_WIDTH_HZ / filters.notch_hz * angle / math.sin(angle)
        distance = (1 - relative_to(filters.notch_hz) ** 2) ** 2
        response *= distance / (distance + (width * relative_to(filters.notch_hz)) ** 2)
    return response.astype(np.complex64)
