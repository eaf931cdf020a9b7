"""Whether a stretch of one line holds a rhythm, or mains hum."""

import numpy as np

from reviewer.arrays import Floats
from reviewer.dsp.spectral import bridged, fast_length

_MAINS_HZ, _MAINS_REACH_HZ = (50.0, 60.0), 1.0
_FEWEST_CYCLES = 3
_LEAST_LIKENESS, _CHANCE_LIKENESS = 0.4, 4.0


def mains_hz(samples: Floats, sfreq: float) -> float | None:
    """50 or 60, if over half of the power lies within 1 Hz of that."""
    if samples.size < sfreq:
        return None
    whole = bridged(samples)
    power = np.abs(np.fft.rfft((whole - whole.mean()) * np.hanning(whole.size))) ** 2
    bins_hz = np.fft.rfftfreq(whole.size, 1 / sfreq)
    return next(
        (hz for hz in _MAINS_HZ if power[np.abs(bins_hz - hz) <= _MAINS_REACH_HZ].sum() > power.sum() / 2), None
    )


def rhythm_hz(samples: Floats, sfreq: float) -> float | None:
    """The strongest frequency, if each cycle resembles the next more than in noise of the same bandwidth."""
    if samples.size < 16 or not np.isfinite(samples).all():
        return None
    values = samples.astype(float) - samples.mean()
    length = fast_length(max(2 * values.size, round(16 * sfreq)))
    power = np.abs(np.fft.rfft(values, length)) ** 2
    peak_hz = float(power.argmax()) * sfreq / length
    if peak_hz * values.size / sfreq < _FEWEST_CYCLES - 0.1:
        return None
    period = round(sfreq / peak_hz)
    early, late = values[:-period], values[period:]
    likeness = float(early @ late / np.sqrt((early @ early) * (late @ late) + 1e-30))
    # Noise holds about two independent values for each time that it crosses zero.
    crossings = np.count_nonzero(np.diff(np.signbit(values)))
    by_chance = np.tanh(_CHANCE_LIKENESS / np.sqrt(2 * crossings + 1))
    return peak_hz if likeness >= max(_LEAST_LIKENESS, by_chance) else None
