"""What makes a discharge one, measured on a stretch. No feature depends on voltage or polarity."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Complexes, Floats
from reviewer.detectors.spikewave.averaging import Shared, shared_by_cycles
from reviewer.detectors.spikewave.beat import capped
from reviewer.detectors.spikewave.frames import SFREQ, wave_gain
from reviewer.detectors.spikewave.leads import FEWEST_A_SIDE, FOREHEAD, FRONTAL
from reviewer.detectors.spikewave.stretch import Stretch, medians, middle, spike_pull, typical
from reviewer.dsp.conditioning import butterworth_gain
from reviewer.dsp.cycles import likeness_by_lag
from reviewer.dsp.spectral import fast_length

FREQUENCY_HZ, LEAST_SPIKE_SIZE = (2.2, 5.5), 0.06

_JUST_BEFORE_S = 4.0
_PIECE = 5 * SFREQ // 4
_LEAST_NEW_ENERGY = 0.01
_FEWEST_SHARING, _LEAST_SPREAD, _CHANCE_LIKENESS = 4, 0.04, 0.35
_TINY = 1e-9


class Features(NamedTuple):
    rhythm: float
    """The correlation of successive cycles."""
    locking: float
    """0 when fast activity is spread evenly over the slow wave, 1 when it all falls at one moment of it."""
    spike_certainty: float
    """How far beyond chance fast activity keeps its shape and its moment from cycle to cycle. Noise gives 1.5 ± 1.5."""
    wave_certainty: float
    """How far beyond chance the waves keep their size and field. Noise gives about 6, since the phase follows it."""
    jitter: float
    """The change in length from one cycle to the next, as a share."""
    sharpness: float
    """What the cycles share above 15 Hz over their waves. A blink or a notched wave has next to none."""
    spike_likeness: float
    """The correlation of successive spikes. Bursts of muscle keep time too, but never their shape."""
    spike_size: float
    """Spikes over waves, as root mean squares, without the fast activity that the background has anyway."""
    cusp: float
    """Positive when the sharp part is only the tip of the wave, as in a blink. A true spike rises from the trough."""
    wave_share: float
    """The share of the power that lies at the rate of the cycles. Sharp bursts without slow waves have little."""
    smoothness: float
    """The median slope over the root mean square slope: 0.67 for noise, near 0 for square pulses."""
    muscle: float
    """Activity above 30 Hz over that of the spikes."""
    wave_rise: float | None
    """Over the half minute on each side. None, here and below, where the recording cannot say."""
    spike_rise: float | None
    abruptness: float | None
    """The waves over those of the seconds just before."""
    symmetry: float | None
    """The rhythm of the worse hemisphere over that of the better."""
    eyes: float | None
    """The waves at the forehead over those one row of electrodes behind it."""
    duration_s: float
    frequency_hz: float
    """Of the faster cycles, since a discharge slows."""
    reference_only: bool
    """Leads on a common reference hold it equally, and what differs between them has no rhythm."""


def features_of(stretch: Stretch) -> Features:
    frames, core = stretch.frames, stretch.core
    spikes = stretch.spikes[:, core]
    waves, muscle, traces = np.split(stretch.in_bands((wave_gain, _muscle_gain, trace_gain), stretch.best), 3)
    waves, muscle = waves[:, core], muscle[:, core]
    samples, rate_hz = capped(traces, core)[:, core], stretch.frequency_hz
    spike_size = _sizes(spikes)
    spike_rise = stretch.rise(frames.spikes_uv)
    new_share = 1.0 if spike_rise is None else math.sqrt(max(_LEAST_NEW_ENERGY, 1 - spike_rise**-2))
    size = new_share * typical(spike_size / _sizes(waves))
    frequency_hz = float(stretch.frequencies_hz[3 * stretch.frequencies_hz.size // 4])
    # Laying the cycles on each other takes longest, and cannot save a stretch that fails these conditions.
    worth_averaging = size >= LEAST_SPIKE_SIZE and FREQUENCY_HZ[0] <= frequency_hz <= FREQUENCY_HZ[1]
    return Features(
        rhythm=float(frames.rhythm[stretch.inside].mean()),
        locking=float(np.abs(spike_pull(spikes**2, stretch.waves[:, core])).mean()),
        **(shared_by_cycles(stretch) if worth_averaging else Shared())._asdict(),
        spike_likeness=_repeating(spikes, stretch.frequency_hz),
        spike_size=size,
        cusp=cusp(spikes, stretch.waves[:, core]),
        wave_share=power_shares(samples, (0.7 * rate_hz, 1.35 * rate_hz, SFREQ))[0],
        smoothness=smoothness(samples),
        muscle=typical(_sizes(muscle) / spike_size),
        wave_rise=stretch.rise(frames.waves_uv),
        spike_rise=spike_rise,
        abruptness=stretch.rise(frames.waves_uv, _JUST_BEFORE_S),
        symmetry=_symmetry(stretch),
        eyes=eyes(stretch),
        duration_s=stretch.span.duration_s,
        frequency_hz=frequency_hz,
        reference_only=reference_only(stretch),
    )


def power_shares(rows: Floats, edges_hz: Sequence[float]) -> list[float]:
    """How the power between the first edge and the last is shared among the bands. Each row counts alike."""
    count = rows.shape[1]
    taper = np.minimum(1, np.minimum(np.arange(1, count + 1), np.arange(count, 0, -1)) / (0.1 * count))
    length = fast_length(max(count, SFREQ))
    totals = np.cumsum(np.abs(np.fft.rfft(rows * taper, length)) ** 2, axis=1)
    below = np.ceil(np.multiply(edges_hz, length / SFREQ) - 1).astype(int).clip(0, length // 2)
    powers = np.diff(totals[:, below])
    shares: list[float] = (powers / (powers.sum(axis=1, keepdims=True) + _TINY)).mean(axis=0).tolist()
    return shares


def smoothness(rows: Floats) -> float:
    slopes = np.abs(np.diff(rows))
    return middle(medians(slopes) / (np.sqrt((slopes**2).mean(axis=1)) + _TINY))


def balance(stretch: Stretch, sizes_uv: Floats) -> float | None:
    """The size over the smaller hemisphere as a share of that over the larger."""
    by_side = _by_side(stretch, medians(sizes_uv[:, stretch.inside]))
    return min(map(typical, by_side)) / max(map(typical, by_side)) if by_side else None


def _by_side(stretch: Stretch, values: Floats) -> list[Floats]:
    """The live leads' values over each hemisphere; nothing if either has too few."""
    sides = np.array([lead.side for lead in stretch.leads])
    by_side = [values[stretch.alive & (sides == side)] for side in ("left", "right")]
    return by_side if min(side.size for side in by_side) >= FEWEST_A_SIDE else []


def trace_gain(bins_hz: Floats) -> Floats:
    """Takes off most muscle, and so gently that a step does not ring."""
    return butterworth_gain(bins_hz, 4, high_hz=35)


def _muscle_gain(bins_hz: Floats) -> Floats:
    return butterworth_gain(bins_hz, 8, low_hz=32)


def _sizes(rows: Floats) -> Floats:
    """The root mean square of each row's median half second, which one transient does not move."""
    width = min(rows.shape[1], SFREQ // 2)
    pieces = rows[:, : rows.shape[1] // width * width].reshape(len(rows), -1, width)
    return np.sqrt(medians((pieces**2).mean(axis=2))) + _TINY


def _repeating(rows: Floats, frequency_hz: float) -> float:
    width, period = min(rows.shape[1], _PIECE), SFREQ / frequency_hz
    least_lag, most_lag = math.floor(0.8 * period), min(math.ceil(1.25 * period), 2 * width // 3)
    if most_lag < least_lag:
        return 0.0
    firsts = np.linspace(0, rows.shape[1] - width, math.ceil(rows.shape[1] / width)).astype(int)
    likeness = likeness_by_lag(rows[:, firsts[:, None] + np.arange(width)], most_lag).mean(axis=0)
    return float(likeness[:, least_lag:].max(axis=1).mean())


def cusp(spikes: Floats, waves: Complexes) -> float:
    peaks = spikes * spikes * spikes
    return float(((peaks * waves.real).sum(axis=1) / (np.abs(peaks * waves).sum(axis=1) + _TINY)).mean())


def eyes(stretch: Stretch) -> float | None:
    sizes_uv = medians(stretch.frames.waves_uv[:, stretch.inside])
    rows = np.array([lead.row for lead in stretch.leads])
    forehead, behind = (sizes_uv[stretch.alive & (rows == row)] for row in (FOREHEAD, FRONTAL))
    if not (forehead.size and behind.size):
        return None
    # Eyes move together, so one loose forehead electrode must not count.
    return float(forehead.min() / (behind.mean() + _TINY))


def _symmetry(stretch: Stretch) -> float | None:
    better_halves = [float(np.sort(side)[side.size // 2 :].mean()) for side in _by_side(stretch, stretch.likeness)]
    return min(better_halves) / (max(better_halves) + _TINY) if better_halves else None


def reference_only(stretch: Stretch) -> bool:
    shared = stretch.alive & np.array([lead.shares_reference for lead in stretch.leads])
    # A few neighbouring electrodes do see nearly the same discharge.
    if shared.sum() < _FEWEST_SHARING:
        return False
    rows = stretch.samples_uv[shared, stretch.core]
    slopes = np.diff(rows)
    common = slopes.mean(axis=0)
    equally_large = np.std(slopes @ common / (common @ common + _TINY)) < _LEAST_SPREAD
    return bool(equally_large) and _repeating(rows - rows.mean(axis=0), stretch.frequency_hz) < _CHANCE_LIKENESS
