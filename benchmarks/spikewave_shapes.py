"""Discharges and their look-alikes drawn from formulas, in shapes that the three sample patients do not have."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import butter, sosfiltfilt
from scipy.signal.windows import tukey

from reviewer.arrays import Floats
from reviewer.kinds import POLYSPIKE_WAVE
from reviewer.recording.electrodes import POSITIONS
from reviewer.simulation import Patient
from reviewer.simulation.signals import LABELS
from reviewer.simulation.transients import ELECTRODE_PULSES, SCRATCHING, THETA_RUN, draw_transient

Rng = np.random.Generator


class Head(NamedTuple):
    electrodes: Sequence[str]
    sfreq: int

    def field(self, rng: Rng, focus_y: float, depth: float = 0.6) -> Floats:
        """A column of shares, 1 at most, centred on the midline."""
        x, y = np.array([POSITIONS[name] for name in self.electrodes]).T
        shares = 0.1 + np.exp(-((x - rng.normal(0, 0.08)) ** 2) / 1.2 - (y - focus_y) ** 2 / depth)
        shares *= rng.lognormal(0, 0.08, shares.size)
        return np.asarray(shares[:, None] / shares.max())

    def cycles(self, rng: Rng, length_s: float, hz: tuple[float, float], jitter: float) -> tuple[Floats, ...]:
        """For each sample of whole cycles: the place in its cycle from 0 to 1, that cycle's length and its size."""
        count = max(2, round(length_s * sum(hz) / 2))
        periods_s = rng.lognormal(0, jitter, count) / np.geomspace(*hz, count)
        edges_s = np.append(0, np.cumsum(periods_s))
        turns = np.interp(np.arange(0, edges_s[-1] - 1e-6, 1 / self.sfreq), edges_s, np.arange(count + 1))
        sizes = np.interp(turns, np.arange(count) + 0.5, rng.lognormal(0, 0.05 + 2 * jitter, count))
        return turns % 1, periods_s[turns.astype(int)], sizes

    def noise(self, rng: Rng, rows: int, count: int, band_hz: tuple[float, float]) -> Floats:
        noise = sosfiltfilt(butter(2, band_hz, "bandpass", fs=self.sfreq, output="sos"), rng.normal(size=(rows, count)))
        return np.asarray(noise / noise.std())


def _bell(times_s: Floats, deviation_s: float) -> Floats:
    return np.exp(-0.5 * (times_s / deviation_s) ** 2)


def _discharge(
    rng: Rng,
    head: Head,
    *,
    length_s: tuple[float, float] = (3.5, 9),
    hz: tuple[float, float] = (3.4, 2.8),
    jitter: float = 0.03,
    spikes: int = 1,
    spike_at: float = 0.12,
    spike_ratio: tuple[float, float] = (0.8, 0.6),
    focus_y: float = 0.55,
    change: Callable[[Floats, int], Floats] = lambda samples, _: samples,
) -> Floats:
    """`hz` and `spike_ratio` are those at the start and at the end. The wave crests at 0.6 of the cycle."""
    speed = rng.uniform(0.92, 1.1)
    place, period_s, size = head.cycles(rng, rng.uniform(*length_s), (hz[0] * speed, hz[1] * speed), jitter)
    wave = np.sin(np.pi * np.clip((place - 0.2) / 0.8, 0, 1)) ** rng.uniform(1, 2)
    since_s, deviation_s = (place - spike_at) * period_s, rng.uniform(0.008, 0.017)
    spike = sum(_bell(since_s - 0.055 * number, deviation_s * spikes**-0.3) for number in range(spikes))
    spike -= rng.uniform(0, 0.5) * _bell(since_s - 0.055 * spikes + 0.02, 0.016)
    spike *= np.linspace(*spike_ratio, place.size)
    samples = sum(head.field(rng, focus_y + rng.normal(0, 0.08)) * (part.mean() - part) for part in (wave, spike))
    return change(samples * size * rng.uniform(120, 300), head.sfreq)


def _simulated(rng: Rng, head: Head, *, kind: str, **traits: Any) -> Floats:
    """One of the simulator's events, from a new patient each time."""
    patient = replace(Patient.from_seed(int(rng.integers(10**6))), discharge_uv=rng.uniform(200, 450), **traits)
    length_s = rng.uniform(3.5, 9)
    times_s = np.arange(int(length_s * head.sfreq)) / head.sfreq
    rows = [LABELS.index(name) for name in head.electrodes]
    return draw_transient(kind, rng, times_s, length_s, head.sfreq, patient)[rows]


def _low_passed(samples: Floats, sfreq: int) -> Floats:
    return np.asarray(sosfiltfilt(butter(2, 15, fs=sfreq, output="sos"), samples))


def _clipped(samples: Floats, _: int) -> Floats:
    return np.clip(samples, -0.4 * np.abs(samples).max(), 0.4 * np.abs(samples).max())


def _slow_waves(
    rng: Rng, head: Head, *, hz: tuple[float, float], riding_hz: tuple[float, float] | None = None, skew: float = 0.15
) -> Floats:
    """A run of lopsided waves. A faster rhythm may ride on their crests, with a phase of its own."""
    place, _, size = head.cycles(rng, rng.uniform(3, 9), (rng.uniform(*hz),) * 2, rng.uniform(0.02, 0.08))
    phase = 2 * np.pi * place
    shift = rng.uniform(0, 2 * np.pi)
    wave = np.sin(phase) + skew * np.sin(2 * phase + shift) + skew**2 * np.sin(3 * phase + 2 * shift)
    samples = head.field(rng, rng.uniform(-0.6, 0.7)) * wave * size
    if riding_hz:
        riding = head.noise(rng, 1, place.size, riding_hz) * (1 + rng.uniform(0, 0.8) * np.sin(phase))
        samples += rng.uniform(0.1, 0.3) * head.field(rng, rng.uniform(-0.8, 0.5)) * riding
    return np.asarray(samples * tukey(place.size, 0.3) * rng.uniform(50, 150))


def _flutter(rng: Rng, head: Head) -> Floats:
    place, period_s, size = head.cycles(rng, rng.uniform(3, 8), (rng.uniform(2.5, 5),) * 2, rng.uniform(0.03, 0.1))
    since_s, closing_s = (place - 0.35) * period_s, rng.uniform(0.028, 0.045)
    lid = np.where(since_s < 0, _bell(since_s, closing_s), _bell(since_s, 1.6 * closing_s))
    field = np.exp(3 * (np.array([[POSITIONS[name][1]] for name in head.electrodes]) - 1))
    return np.asarray(field * (lid - lid.mean()) * size * rng.uniform(80, 250))


def _chewing(rng: Rng, head: Head) -> Floats:
    place, period_s, size = head.cycles(rng, rng.uniform(5, 10), (rng.uniform(1.2, 2.8),) * 2, 0.06)
    temples = 0.2 + np.array([[POSITIONS[name][0] ** 2] for name in head.electrodes])
    muscle = temples * head.noise(rng, len(temples), place.size, (18, 60)) * _bell((place - 0.5) * period_s, 0.06)
    tongue = head.field(rng, 0.8) * np.sin(2 * np.pi * place + rng.uniform(0, 2 * np.pi))
    return np.asarray((muscle * rng.uniform(20, 80) + tongue * rng.uniform(20, 80)) * size)


def _heartbeat(rng: Rng, head: Head) -> Floats:
    """A child's quick pulse, picked up for a while by one electrode."""
    place, period_s, _ = head.cycles(rng, rng.uniform(6, 12), (rng.uniform(1.5, 2.6),) * 2, 0.015)
    since_s = place * period_s
    beat = _bell(since_s - 0.05, 0.01) - 0.3 * _bell(since_s - 0.075, 0.01) + 0.2 * _bell(since_s - 0.27, 0.04)
    touched = np.array(head.electrodes) == rng.choice(["Fp1", "T7", "F4", "F7"])
    return np.asarray(touched[:, None] * (beat - beat.mean()) * rng.uniform(50, 150))


def _periodic(rng: Rng, head: Head) -> Floats:
    place, period_s, size = head.cycles(rng, rng.uniform(6, 12), (rng.uniform(1, 1.9),) * 2, 0.05)
    since_s = place * period_s
    phases = _bell(since_s - 0.14, 0.035) - 0.5 * _bell(since_s - 0.07, 0.018) - 0.5 * _bell(since_s - 0.28, 0.07)
    return np.asarray(head.field(rng, 0.55) * (phases - phases.mean()) * size * rng.uniform(80, 250))


DISCHARGES: dict[str, Callable[[Rng, Head], Floats]] = {
    "Irregular polyspike-wave": partial(_simulated, kind=POLYSPIKE_WAVE, spikes_per_wave=4),
    "Regular polyspike-wave": partial(_discharge, spikes=3, hz=(3.8, 3.2)),
    "Spike on the wave's flank": partial(_discharge, spike_at=0.36),
    "Spike on the wave's tip": partial(_discharge, spike_at=0.6),
    "Tiny spikes": partial(_discharge, spike_ratio=(0.3, 0.25)),
    "Waning spikes": partial(_discharge, spike_ratio=(0.8, 0.0), length_s=(6, 12)),
    "Onset at 5 Hz": partial(_discharge, hz=(5, 3.4)),
    "Slowing to 2 Hz": partial(_discharge, hz=(3, 1.9), length_s=(6, 12)),
    "Irregular cycles": partial(_discharge, jitter=0.12),
    "Largest at Fp": partial(_discharge, focus_y=1.1),
    "Low-passed at 15 Hz": partial(_discharge, change=_low_passed),
    "Clipped": partial(_discharge, change=_clipped),
    "1.2-2.5 s long": partial(_discharge, length_s=(1.2, 2.5), hz=(3.8, 3.3)),
}
LOOK_ALIKES: dict[str, Callable[[Rng, Head], Floats]] = {
    "Notched rhythmic delta": partial(_slow_waves, hz=(2.2, 3.5), skew=0.35),
    "Delta with alpha riding on it": partial(_slow_waves, hz=(2.2, 3.5), riding_hz=(8, 12)),
    "Hypnagogic hypersynchrony": partial(_slow_waves, hz=(3, 5), riding_hz=(12, 25)),
    "Eyelid flutter": _flutter,
    "Chewing": _chewing,
    "Heartbeat in one electrode": _heartbeat,
    "Periodic discharges": _periodic,
    "Sharp bursts": partial(_simulated, kind=SCRATCHING),
    "Electrode pulses": partial(_simulated, kind=ELECTRODE_PULSES),
    "Temporal theta": partial(_simulated, kind=THETA_RUN),
}
