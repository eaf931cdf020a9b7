"""Spike-wave, artefacts and brief normal patterns. Each gives µV for the head channels, at times since its start."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from reviewer import kinds
from reviewer.arrays import Floats
from reviewer.simulation.patient import Patient, log_uniform
from reviewer.simulation.signals import (
    BLINK_FIELD,
    EOG,
    FOREHEAD_FIELD,
    GAZE_FIELD,
    HEAD_CHANNELS,
    TEMPLE_FIELD,
    Spectrum,
    X,
    Y,
    band,
    bell,
    coherent_mixing,
    field_at,
    muscle_spectrum,
    noise,
    plateau,
    wander,
)

# The waveform is drawn on a grid of its own, from which each electrode takes it with its own delay.
_GRID_HZ = 1000
_DEVIATIONS_PER_WIDTH = 2.355
_DISCHARGE_MIXING = coherent_mixing(0.8)
CHEWING, MUSCLE, ELECTRODE_POP, MOVEMENT = "chewing", "muscle", "electrode pop", "movement"
EYELID_FLUTTER, ROCKING = "eyelid flutter", "rocking"
SCRATCHING, ELECTRODE_PULSES = "scratching", "electrode pulses"
BLINK, GLANCE, DELTA_RUN, THETA_RUN = "blink", "glance", "delta run", "theta run"
SPINDLE, K_COMPLEX, VERTEX_WAVE = "spindle", "K-complex", "vertex wave"
RHYTHMIC_MIMICS = (CHEWING, EYELID_FLUTTER, ROCKING, DELTA_RUN)

_MIXING = coherent_mixing(0.7)


def spike_wave(rng: np.random.Generator, times_s: Floats, length_s: float, sfreq: int, patient: Patient) -> Floats:
    """Generalized spike-wave, negative and frontal. It starts abruptly and fast, then slows while its spikes fade."""
    grid_s = np.arange(math.ceil(length_s * _GRID_HZ)) / _GRID_HZ
    parts = (_polyspike_parts if patient.has_polyspikes else _parts)(rng, grid_s, length_s, patient)
    anatomy = np.random.default_rng([patient.anatomy_seed, 1])
    result = np.zeros((HEAD_CHANNELS, times_s.size))
    # Spike, trough and wave have sources of their own, so the complex changes shape from one derivation to the next.
    travel = anatomy.uniform(0.3, 1.2) * (patient.focus_y - Y) + anatomy.uniform(-1, 1) * np.abs(X)
    for part, lag_s in zip(parts, (0.022, 0.026, 0.04), strict=True):
        focus = anatomy.normal(0, 0.07), patient.focus_y + anatomy.normal(0, 0.08)
        field = 0.12 + 0.88 * field_at(*focus, anatomy.uniform(0.6, 0.85), anatomy.uniform(0.5, 0.7))
        field *= anatomy.lognormal(0, 0.08, HEAD_CHANNELS) * rng.lognormal(0, 0.03, HEAD_CHANNELS)
        field[EOG] *= 0.5
        delays_s = lag_s * (travel + 0.3 * _DISCHARGE_MIXING @ anatomy.standard_normal(HEAD_CHANNELS))
        for row, share, delay_s in zip(result, field, delays_s, strict=True):
            row += share * np.interp(times_s - delay_s, grid_s, part)
    unrest = (
        _DISCHARGE_MIXING @ noise(rng, HEAD_CHANNELS, math.ceil(length_s), sfreq, band(2.0, 3.0), 20)[:, : times_s.size]
    )
    result += (0.01 + 0.5 * patient.irregularity) * unrest
    return np.asarray(result * plateau(times_s, length_s, 0.03, 0.12) * patient.discharge_uv * rng.lognormal(0, 0.1))


def _parts(rng: np.random.Generator, grid_s: Floats, length_s: float, patient: Patient) -> Floats:
    """Spikes, troughs and waves, in wave heights. Each cycle averages zero, as behind an amplifier's high-pass."""
    parts = np.zeros((3, grid_s.size))
    deviation_s = patient.spike_width_s / _DEVIATIONS_PER_WIDTH
    fading = rng.uniform(0.15, 0.55)
    edges_s = _cycle_edges_s(rng, length_s, patient)
    for start_s, stop_s in pairwise(edges_s):
        cycle = slice(round(start_s * _GRID_HZ), round(stop_s * _GRID_HZ))
        since_s, period_s = grid_s[cycle] - start_s, stop_s - start_s
        size = (1 - 0.35 * math.exp(-start_s / 0.3)) * (1 - 0.35 * math.exp((stop_s - length_s) / 0.6))
        sharpness = 1 - fading * min(1.0, start_s / max(length_s, 6.0))
        spike, trough, wave = size * rng.lognormal(0, patient.irregularity * np.array([4, 3, 2]))
        peaks_s = 2.6 * deviation_s + 0.05 * np.arange(patient.spikes_per_wave)
        for number, peak_s in enumerate(peaks_s[::-1]):
            parts[0, cycle] -= (
                0.6**number * spike * sharpness * patient.spike_ratio * bell(since_s, peak_s, deviation_s)
            )
        trough_s = peaks_s[-1] + 1.5 * deviation_s + 0.02
        parts[1, cycle] += (
            trough * sharpness * patient.trough_ratio * bell(since_s, trough_s, 0.008 + 0.8 * deviation_s)
        )
        rise_s = min(trough_s - 0.015, period_s / 2)
        phase = np.clip((since_s - rise_s) / (period_s - rise_s), 0, 1) ** patient.wave_skew
        parts[2, cycle] -= 0.85 * wave * np.abs(np.sin(np.pi * phase)) ** 1.5
    return _centred(parts, grid_s, edges_s)


def _polyspike_parts(rng: np.random.Generator, grid_s: Floats, length_s: float, patient: Patient) -> Floats:
    """As `_parts`, but no two cycles are alike: spikes vary in number, spacing and height, and waves in length."""
    parts = np.zeros((3, grid_s.size))
    deviation_s = 0.8 * patient.spike_width_s / _DEVIATIONS_PER_WIDTH
    edges_s = [0.0]
    while edges_s[-1] < length_s:
        count = rng.integers(1, patient.spikes_per_wave + 1)
        peaks_s = edges_s[-1] - 0.03 + np.cumsum(0.065 * rng.lognormal(0, 0.2, count))
        rise_s, wave_s = peaks_s[-1] + 0.03, 0.7 * rng.lognormal(0, 0.25) / patient.discharge_hz
        stop_s = length_s if rise_s + wave_s > length_s - 0.2 else rise_s + wave_s
        cycle = slice(round(edges_s[-1] * _GRID_HZ), round(stop_s * _GRID_HZ))
        times_s, size = grid_s[cycle], rng.lognormal(0, 0.2)
        for peak_s, height in zip(peaks_s, size * rng.lognormal(-0.45, 0.35, count), strict=True):
            parts[0, cycle] -= height * patient.spike_ratio * bell(times_s, peak_s, deviation_s)
            parts[1, cycle] += height * patient.trough_ratio * bell(times_s, peak_s + 0.033, 1.3 * deviation_s)
        phase = np.clip((times_s - rise_s) / max(stop_s - rise_s, 0.1), 0, 1) ** patient.wave_skew
        parts[2, cycle] -= size * rng.lognormal(0, 0.2) * np.abs(np.sin(np.pi * phase)) ** 1.2
        edges_s.append(stop_s)
    return _centred(parts, grid_s, np.array(edges_s))


def _centred(parts: Floats, grid_s: Floats, edges_s: Floats) -> Floats:
    for part in parts:
        means = np.add.reduceat(part, np.round(edges_s[:-1] * _GRID_HZ).astype(int)) / np.diff(edges_s) / _GRID_HZ
        part -= np.interp(grid_s, (edges_s[:-1] + edges_s[1:]) / 2, means)
    return parts


def _cycle_edges_s(rng: np.random.Generator, length_s: float, patient: Patient) -> Floats:
    """Whole cycles that fill the discharge exactly."""
    middle_hz = patient.discharge_hz * rng.lognormal(0, 0.02)
    edges_s = [0.0]
    while len(edges_s) < 2 or edges_s[-1] < length_s - 0.5 / middle_hz:
        at_s = edges_s[-1]
        speed = 1 + 0.2 * math.exp(-at_s / 0.8) + 0.14 * (0.5 - at_s / length_s) * min(1.0, length_s / 6)
        edges_s.append(at_s + rng.lognormal(0, patient.irregularity) / (middle_hz * speed))
    return np.asarray(np.array(edges_s) * (length_s / edges_s[-1]))


class _Transient:
    def __init__(
        self, rng: np.random.Generator, times_s: Floats, length_s: float, sfreq: int, patient: Patient
    ) -> None:
        self.rng, self.times_s, self.length_s, self.sfreq, self.patient = rng, times_s, length_s, sfreq, patient

    def spike_wave(self) -> Floats:
        return spike_wave(self.rng, self.times_s, self.length_s, self.sfreq, self.patient)

    def blink(self) -> Floats:
        """The lid closes fast and opens slowly; the amplifier's high-pass adds an undershoot."""
        phase = self.times_s / (0.035 * self.length_s)
        shape = (phase / 3) ** 3 * np.exp(3 - phase) - 0.14 * bell(phase, 13, 5)
        size_uv = self.patient.blink_uv * self.rng.lognormal(0, 0.25)
        return np.outer(BLINK_FIELD, size_uv * shape * self._plateau(0.02, 0.3))

    def glance(self) -> Floats:
        back_s = self.rng.uniform(0.3, 0.9)
        shape = _decaying_step(self.times_s, 0.04, 0.8) - _decaying_step(self.times_s - back_s, 0.04, 0.8)
        field = self.rng.normal(0, 0.3) * GAZE_FIELD + self.rng.normal(0, 0.15) * BLINK_FIELD
        return np.outer(field, self.patient.blink_uv * shape * self._plateau(0.02, 0.5))

    def eyelid_flutter(self) -> Floats:
        """Frontal and near 3 Hz, but positive, spikeless and gone by the central electrodes."""
        phase = self._phase(self.rng.uniform(2.3, 5.0), 0.12)
        pulses = np.exp(self.rng.uniform(0.8, 2.2) * (np.cos(phase + 0.4 * np.cos(phase)) - 1))
        size_uv = self.patient.blink_uv * self.rng.uniform(0.5, 1.0) * self._swell(0.25, 0.3)
        return np.outer(BLINK_FIELD, size_uv * (pulses - 0.35) * self._plateau(0.2, 0.3))

    def chewing(self) -> Floats:
        """Bursts from the temporal muscles, each on a slow wave from the tongue and jaw."""
        phase = self._phase(self.rng.uniform(1.1, 2.2), 0.15)
        bursts = (0.06 + np.exp(2.8 * (np.cos(phase) - 1))) * self._swell(0.3, 0.15)
        field = (TEMPLE_FIELD + 0.4 * FOREHEAD_FIELD + 0.12) * self.rng.lognormal(0, 0.25, HEAD_CHANNELS)
        muscle = self._noise(muscle_spectrum) * bursts * log_uniform(self.rng, 35, 110)
        sway = np.sin(phase + self.rng.uniform(0, 6)) + 0.35 * np.sin(2 * phase + self.rng.uniform(0, 6))
        slow = sway * self._swell(0.3, 0.6) * log_uniform(self.rng, 30, 90)
        return np.asarray(field[:, None] * (muscle + slow) * self._plateau(0.3, 0.3))

    def muscle(self) -> Floats:
        temples, forehead = self.rng.dirichlet([0.7, 0.7])
        field = (temples * TEMPLE_FIELD + forehead * FOREHEAD_FIELD + 0.1) * np.exp(self.rng.normal(0, 0.5) * X)
        envelope = log_uniform(self.rng, 20, 80) * self._swell(0.4, 0.4) * self._plateau(0.1, 0.3)
        return np.asarray(np.outer(field, envelope) * self._noise(muscle_spectrum))

    def electrode_pop(self) -> Floats:
        """One electrode jumps and drifts back, once or several times."""
        result = np.zeros((HEAD_CHANNELS, self.times_s.size))
        row, size_uv = self.rng.integers(EOG), self.rng.choice([-1, 1]) * log_uniform(self.rng, 90, 500)
        decay_s = log_uniform(self.rng, 0.05, 0.3)
        for at_s in (0.0, *self.rng.uniform(0, self.length_s - 0.5, self.rng.poisson(1.5 * (self.length_s - 1)))):
            result[row] += size_uv * self.rng.uniform(0.5, 1) * _decaying_step(self.times_s - at_s, 0.008, decay_s)
        return result * self._plateau(0.004, 0.3)

    def movement(self) -> Floats:
        corner_hz = log_uniform(self.rng, 0.8, 4.0)
        sway = _MIXING @ self._noise(lambda bins_hz: 1 / (1 + (bins_hz / corner_hz) ** 2))
        sizes_uv = log_uniform(self.rng, 30, 130) * self.rng.lognormal(0, 0.5, (HEAD_CHANNELS, 1))
        return np.asarray(sizes_uv * sway * self._swell(0.4, 0.5) * self._plateau(0.4, 0.6) + 0.5 * self.muscle())

    def rocking(self) -> Floats:
        """Swinging leads: rhythmic, with no plausible field."""
        phase = self._phase(self.rng.uniform(1.6, 4.2), 0.07) + self.rng.normal(0, 0.8, (HEAD_CHANNELS, 1))
        sizes_uv = log_uniform(self.rng, 20, 60) * self.rng.standard_normal((HEAD_CHANNELS, 1))
        shape = np.sin(phase) + self.rng.uniform(0, 0.3) * np.sin(2 * phase + self.rng.uniform(0, 6))
        return np.asarray(sizes_uv * shape * self._swell(0.3, 0.5) * self._plateau(0.5, 0.5))

    def scratching(self) -> Floats:
        """Sharp bursts at 3-5 Hz with next to no slow wave, as from scratching the head or brushing the teeth."""
        phase = self._phase(self.rng.uniform(3, 5), 0.06)
        bursts = np.exp(self.rng.uniform(4, 9) * (np.cos(phase) - 1))
        jolts = bursts * (0.25 + np.sin(self.rng.integers(3, 6) * phase + self.rng.uniform(0, 6)))
        x, y = self.rng.uniform(-0.9, 0.9, 2)
        field = (0.15 + field_at(x, y, 0.6, 0.6)) * self.rng.lognormal(0, 0.3, HEAD_CHANNELS)
        sharp = (jolts + 0.3 * bursts * self._noise(muscle_spectrum)) * self._swell(0.25, 0.2) * self._plateau(0.2, 0.2)
        return np.asarray(field[:, None] * sharp * self.patient.background_uv * self.rng.uniform(3, 7))

    def electrode_pulses(self) -> Floats:
        """A few electrodes lose and regain contact: square pulses of thousands of µV."""
        result = np.zeros((HEAD_CHANNELS, self.times_s.size))
        phase = self._phase(self.rng.uniform(2, 5), 0.2)
        pulses = (1 + np.tanh(20 * (np.cos(phase) - self.rng.uniform(0, 0.7)))) / 2 * self._plateau(0.01, 0.01)
        for row in self.rng.choice(EOG, self.rng.integers(1, 7), replace=False):
            result[row] = self.rng.choice([-1, 1]) * log_uniform(self.rng, 1000, 3000) * pulses
        return result

    def theta_run(self) -> Floats:
        """Plain or notched theta over one temple, as in drowsiness."""
        phase = self._phase(self.rng.uniform(3.8, 6.5), 0.08)
        field = field_at(self.rng.choice([-0.9, 0.9]), self.rng.uniform(-0.2, 0.5), 0.4, 0.45)
        waves = np.sin(phase) + self.rng.uniform(0, 0.35) * np.sin(2 * phase + self.rng.uniform(0, 6))
        size_uv = self.patient.background_uv * self.rng.uniform(2, 4) * self._swell(0.25, 0.4)
        return np.outer(field, size_uv * waves * self._plateau(0.5, 0.5))

    def delta_run(self) -> Floats:
        """High rhythmic slowing without spikes, as children show when overbreathing or drowsy."""
        phase = self._phase(self.rng.uniform(1.8, 4.5), 0.13) - self.rng.uniform(-0.6, 0.6) * Y[:, None]
        field = 0.2 + 0.8 * field_at(0.0, self.rng.uniform(0.0, 0.9), 0.8, 0.65)
        envelope = (
            self.patient.background_uv * self.rng.uniform(3, 7) * self._swell(0.25, 0.4) * self._plateau(0.8, 0.8)
        )
        return np.asarray(np.outer(field, envelope) * np.sin(phase + self.rng.uniform(0, 0.4) * np.sin(phase)))

    def spindle(self) -> Floats:
        """Slow ones are frontal and, in children, large; fast ones are central."""
        slowness = self.rng.random()
        field = field_at(self.rng.normal(0, 0.25), 0.9 * slowness - 0.25, 0.6, 0.5)
        size_uv = self.patient.spindle_uv * (0.7 + 0.6 * slowness) * self._swell(0.3, 0.25)
        waves = np.sin(self._phase(self.patient.spindle_hz + 1.2 - 2.4 * slowness, 0.05))
        return np.outer(field, size_uv * waves * self._plateau(self.length_s / 3, self.length_s / 3))

    def k_complex(self) -> Floats:
        share = self.times_s / self.length_s
        shape = 0.2 * bell(share, 0.1, 0.04) - bell(share, 0.26, 0.065) + 0.6 * bell(share, 0.52, 0.13)
        size_uv = self.patient.background_uv * self.rng.uniform(7, 13)
        return np.outer(field_at(0.0, 0.35, 0.7, 0.65), size_uv * shape * self._plateau(0.05, 0.2))

    def vertex_wave(self) -> Floats:
        share = self.times_s / self.length_s
        shape = 0.2 * bell(share, 0.2, 0.06) - bell(share, 0.36, 0.06) + 0.4 * bell(share, 0.58, 0.11)
        size_uv = self.patient.background_uv * self.rng.uniform(4, 8)
        return np.outer(field_at(0.0, 0.0, 0.42, 0.42), size_uv * shape * self._plateau(0.05, 0.05))

    def _plateau(self, rise_s: float, fall_s: float) -> Floats:
        return plateau(self.times_s, self.length_s, rise_s, fall_s)

    def _swell(self, depth: float, step_s: float) -> Floats:
        return np.asarray(np.exp(depth * wander(self.rng, self.times_s, self.length_s, step_s)))

    def _phase(self, frequency_hz: float, unsteadiness: float) -> Floats:
        knots_s = np.arange(0, self.length_s + 0.3, 0.3)
        cycles = np.cumsum(0.3 * frequency_hz * self.rng.lognormal(0, unsteadiness, knots_s.size))
        return 2 * np.pi * np.interp(self.times_s, knots_s, cycles)

    def _noise(self, spectrum: Spectrum) -> Floats:
        return noise(self.rng, HEAD_CHANNELS, math.ceil(self.length_s), self.sfreq, spectrum)[:, : self.times_s.size]


def _decaying_step(times_s: Floats, rise_s: float, decay_s: float) -> Floats:
    since_s = np.maximum(times_s, 0)
    return np.asarray((1 - np.exp(-((since_s / rise_s) ** 2))) * np.exp(-since_s / decay_s))


_SHAPES: dict[str, Callable[[_Transient], Floats]] = {
    kinds.ABSENCE: _Transient.spike_wave,
    kinds.POLYSPIKE_WAVE: _Transient.spike_wave,
    kinds.SHORT_DISCHARGE: _Transient.spike_wave,
    CHEWING: _Transient.chewing,
    MUSCLE: _Transient.muscle,
    ELECTRODE_POP: _Transient.electrode_pop,
    MOVEMENT: _Transient.movement,
    EYELID_FLUTTER: _Transient.eyelid_flutter,
    ROCKING: _Transient.rocking,
    SCRATCHING: _Transient.scratching,
    ELECTRODE_PULSES: _Transient.electrode_pulses,
    THETA_RUN: _Transient.theta_run,
    BLINK: _Transient.blink,
    GLANCE: _Transient.glance,
    DELTA_RUN: _Transient.delta_run,
    SPINDLE: _Transient.spindle,
    K_COMPLEX: _Transient.k_complex,
    VERTEX_WAVE: _Transient.vertex_wave,
}


def draw_transient(
    kind: str, rng: np.random.Generator, times_s: Floats, length_s: float, sfreq: int, patient: Patient
) -> Floats:
    return _SHAPES[kind](_Transient(rng, times_s, length_s, sfreq, patient))
