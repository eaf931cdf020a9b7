"""Generalized spike-wave."""

import math
from itertools import pairwise

import numpy as np

from reviewer.arrays import Floats
from reviewer.simulation.patient import Patient
from reviewer.simulation.scalp import EOG, HEAD_CHANNELS, X, Y, coherent_mixing, field_at
from reviewer.simulation.signals import band, bell, noise, plateau

# The waveform is drawn on a grid of its own, from which each electrode takes it with its own delay.
_GRID_HZ = 1000
_DEVIATIONS_PER_WIDTH = 2.355
_MIXING = coherent_mixing(0.8)


def spike_wave(rng: np.random.Generator, times_s: Floats, length_s: float, sfreq: int, patient: Patient) -> Floats:
    """Starts abruptly and fast, then slows while its spikes fade. Spike and wave are negative and frontal."""
    grid_s = np.arange(math.ceil(length_s * _GRID_HZ)) / _GRID_HZ
    parts = _parts(rng, grid_s, length_s, patient)
    anatomy = np.random.default_rng([patient.anatomy_seed, 1])
    result = np.zeros((HEAD_CHANNELS, times_s.size))
    # Spike, trough and wave have sources of their own, so the complex changes shape from one derivation to the next.
    travel = anatomy.uniform(0.3, 1.2) * (patient.focus_y - Y) + anatomy.uniform(-1, 1) * np.abs(X)
    for part, lag_s in zip(parts, (0.022, 0.026, 0.04), strict=True):
        focus = anatomy.normal(0, 0.07), patient.focus_y + anatomy.normal(0, 0.08)
        field = 0.12 + 0.88 * field_at(*focus, anatomy.uniform(0.6, 0.85), anatomy.uniform(0.5, 0.7))
        field *= anatomy.lognormal(0, 0.08, HEAD_CHANNELS) * rng.lognormal(0, 0.03, HEAD_CHANNELS)
        field[EOG] *= 0.5
        delays_s = lag_s * (travel + 0.3 * _MIXING @ anatomy.standard_normal(HEAD_CHANNELS))
        for row, share, delay_s in zip(result, field, delays_s, strict=True):
            row += share * np.interp(times_s - delay_s, grid_s, part)
    unrest = _MIXING @ noise(rng, HEAD_CHANNELS, math.ceil(length_s), sfreq, band(2.0, 3.0), 20)[:, : times_s.size]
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
