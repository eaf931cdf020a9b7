"""What tells a seizure from movement and muscle: a rhythm that lasts and, at the rate of alpha, also evolves."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.arrays import Booleans, Floats
from reviewer.dsp.conditioning import butterworth_gain
from reviewer.dsp.cycles import likeness_by_lag

MARGIN_S = 2

_SFREQ = 64
_LAGS = range(4, 45)
"""In samples: 16 to 1.5 Hz."""
_NEARLY_BEST = 0.85
_MOST_VOTERS = 3
# A brief rhythm arises by chance more easily than a lasting one, and must be so much clearer.
_BRIEF_S, _LASTING_S, _BRIEF_HANDICAP = 4, 8, 0.1
_ALPHA_HZ, _LEAST_EVOLUTION, _ALPHA_SHARE = (7.5, 14.0), 1.25, 0.7


class Rhythm(NamedTuple):
    likeness: float
    """Of the most rhythmic stretch: 1 if each cycle repeats the last."""
    slowest_hz: float
    fastest_hz: float
    steady_alpha: bool
    """Closing the eyes, or a run of spindles, also makes the EEG large and rhythmic."""


def rhythm_by_epoch(samples_uv: Floats, sfreq: int) -> Floats:
    """The likeness of cycles and their rate in Hz, each by channel and epoch, from the 2 s around each epoch.

    `samples_uv` holds `MARGIN_S` more on each side.
    """
    samples = np.nan_to_num(samples_uv)
    count = samples.shape[1] * _SFREQ // sfreq
    samples = samples - samples[:, :1] - (samples[:, -1:] - samples[:, :1]) * np.linspace(0, 1, samples.shape[1])
    gain = butterworth_gain(np.fft.rfftfreq(count, 1 / _SFREQ), 4, low_hz=1.5, high_hz=14)
    band = np.fft.irfft(np.fft.rfft(samples)[:, : gain.size] * gain, count)
    spare = MARGIN_S * _SFREQ - _SFREQ // 2
    by_lag = likeness_by_lag(sliding_window_view(band[:, spare:-spare], 2 * _SFREQ, axis=1)[:, ::_SFREQ], _LAGS[-1])
    # Any slow drift resembles itself a moment later. A rhythm first turns into its opposite.
    by_lag = np.where(np.minimum.accumulate(by_lag, axis=-1) < 0, by_lag, 0)[..., _LAGS.start :]
    likeness = by_lag.max(axis=-1)
    falling = np.diff(by_lag, append=-1) <= 0
    lags = _LAGS.start + (falling & (by_lag >= _NEARLY_BEST * likeness[..., None])).argmax(axis=-1)
    return np.array([likeness, _SFREQ / lags])


def leading(by_epoch: Floats, channels: Booleans) -> tuple[Floats, Floats]:
    """By epoch, the likeness and the rate of the most rhythmic few of `channels`: a seizure may be focal."""
    likeness, rates_hz = by_epoch[:, channels]
    best = np.argsort(likeness, axis=0)[-max(1, min(len(likeness) // 2, _MOST_VOTERS)) :]
    return np.take_along_axis(likeness, best, 0).mean(axis=0), np.take_along_axis(rates_hz, best[-1:], 0)[0]


def rhythm_of(likeness: Floats, rates_hz: Floats) -> Rhythm:
    def best_over(length_s: int) -> float:
        return float(sliding_window_view(likeness, min(length_s, likeness.size)).mean(axis=1).max())

    lasting = best_over(_LASTING_S) if likeness.size >= _LASTING_S else 0.0
    clear_hz = rates_hz[likeness >= np.median(likeness)]
    slowest_hz, fastest_hz = np.percentile(clear_hz, [10, 90], method="nearest").tolist()
    alpha_hz = clear_hz[(clear_hz >= _ALPHA_HZ[0]) & (clear_hz <= _ALPHA_HZ[1])]
    is_alpha = alpha_hz.size >= _ALPHA_SHARE * clear_hz.size
    steady = is_alpha and np.percentile(alpha_hz, 90) < _LEAST_EVOLUTION * np.percentile(alpha_hz, 10)
    return Rhythm(max(lasting, best_over(_BRIEF_S) - _BRIEF_HANDICAP), slowest_hz, fastest_hz, bool(steady))


def failed_check(rhythm: Rhythm, least_likeness: float) -> str:
    """Empty for the rhythm of a seizure."""
    if rhythm.likeness < least_likeness:
        return "no lasting rhythm"
    return "alpha that does not evolve" if rhythm.steady_alpha else ""
