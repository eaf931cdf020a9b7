"""Ongoing activity: 1/f noise, rhythms and muscle tone that follow the patient's state, mains and the heart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reviewer import kinds
from reviewer.arrays import Floats
from reviewer.simulation.patient import Patient
from reviewer.simulation.schedule import AWAKE, N1, N2, N3, REM, SimulatedEvent
from reviewer.simulation.signals import (
    ECG,
    EOG,
    FOREHEAD_FIELD,
    HEAD_CHANNELS,
    HIGHEST_HZ,
    LABELS,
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
    wander,
)

BLOCK_S = 30
FADE_S = 2
_LENGTH_S = BLOCK_S + FADE_S


class _Levels(NamedTuple):
    """A state's levels of activity, as multiples of the patient's own. `delta` multiplies the 1/f activity."""

    broadband: float
    alpha: float
    theta: float
    delta: float
    muscle: float


_LEVELS = {
    AWAKE: _Levels(1.0, 0.35, 1.0, 0.0, 1.0),
    kinds.EYES_CLOSED: _Levels(1.0, 1.0, 1.0, 0.0, 0.6),
    kinds.HYPERVENTILATION: _Levels(1.2, 0.5, 2.2, 1.0, 1.2),
    N1: _Levels(1.0, 0.12, 2.0, 0.4, 0.35),
    N2: _Levels(1.1, 0.05, 1.8, 1.1, 0.2),
    N3: _Levels(1.1, 0.03, 1.8, 3.6, 0.15),
    REM: _Levels(0.85, 0.12, 1.6, 0.2, 0.05),
}
# Seconds to settle into a state: alpha answers the eyes at once, slow waves build up.
_SETTLING_S = _Levels(10.0, 0.4, 20.0, 45.0, 2.0)
# The delay from the R wave, deviation and µV of P, Q, R, S and T.
_HEARTBEAT = ((-0.14, 0.02, 90), (-0.025, 0.008, -90), (0.0, 0.01, 900), (0.028, 0.009, -220), (0.22, 0.04, 230))


class Background:
    def __init__(self, patient: Patient, states: Sequence[SimulatedEvent], sfreq: int) -> None:
        self._patient, self._sfreq = patient, sfreq
        self._starts_s = np.array([state.span.start_s for state in states])
        self._levels = np.array([_LEVELS[state.kind] for state in states])
        anatomy = np.random.default_rng([patient.anatomy_seed, 0])
        gains = anatomy.lognormal(0, 0.08, (HEAD_CHANNELS, 1))
        gains[EOG] *= 0.6
        brain = patient.background_uv * gains * coherent_mixing(1.15)
        contacts_uv = patient.contact_noise_uv * anatomy.lognormal(0, 0.6, HEAD_CHANNELS)
        self._broadband = np.linalg.cholesky(brain @ brain.T + np.diag(contacts_uv**2)).astype(np.float32)
        slow_field = 0.55 + 0.55 * field_at(0.0, 0.5, 0.8, 0.8)[:, None]
        self._delta = (patient.background_uv * gains * slow_field * coherent_mixing(1.3)).astype(np.float32)
        places = ((-0.4, -1.1, 1.2), (0.4, -1.1, 1.3), (0.0, -0.6, 0.45), (-0.5, 0.0, 0.2), (0.5, 0.0, 0.2))
        self._alpha = patient.alpha_uv * np.transpose([size * field_at(x, y, 0.5, 0.42) for x, y, size in places])
        spots = ((0.0, 0.4, 1.0), (-0.6, -0.2, 0.8), (0.6, -0.2, 0.8))
        self._theta = patient.theta_uv * np.transpose([size * field_at(x, y, 0.55, 0.55) for x, y, size in spots])
        self._beta = patient.beta_uv * np.transpose([field_at(x, 0.55, 0.4, 0.45) for x in (-0.5, 0.0, 0.5)])
        self._muscle = patient.muscle_tone_uv * (0.25 + TEMPLE_FIELD + FOREHEAD_FIELD)
        self._mains = patient.mains_uv * anatomy.lognormal(0, 0.7, HEAD_CHANNELS)
        self._heart_pickup = 0.004 * (X + 0.5 * Y)

    def frame(self, rng: np.random.Generator, number: int) -> Floats:
        """The random part of a block and of the `FADE_S` after it. Overlapping frames add up to a steady power."""
        since_s = np.arange(_LENGTH_S * self._sfreq) / self._sfreq
        patient = self._patient
        fade = np.sin(np.pi / 2 * np.minimum(1, np.minimum(since_s, _LENGTH_S - since_s) / FADE_S))
        broadband, alpha, theta, delta, muscle = (self._levels_at(number * BLOCK_S + since_s) * fade).astype(np.float32)

        def rows(count: int, spectrum: Spectrum, highest_hz: int = HIGHEST_HZ) -> Floats:
            return noise(rng, count, _LENGTH_S, self._sfreq, spectrum, highest_hz)

        def swell(depth: float, step_s: float) -> Floats:
            return np.asarray(np.exp(depth * wander(rng, since_s, _LENGTH_S, step_s)).astype(np.float32))

        result = (self._broadband @ rows(HEAD_CHANNELS, self._one_over_f)) * (broadband * swell(0.12, 4))
        result += self._alpha.astype(np.float32) @ (rows(5, band(patient.alpha_hz, 0.55), 20) * (alpha * swell(0.3, 2)))
        result += self._theta.astype(np.float32) @ (rows(3, band(5.5, 1.2), 12) * (theta * swell(0.3, 2)))
        tone = (self._muscle * rng.lognormal(0, 0.3, HEAD_CHANNELS)).astype(np.float32)
        result += rows(HEAD_CHANNELS, muscle_spectrum) * tone[:, None] * (muscle * swell(0.45, 4))
        if patient.beta_uv:
            beta = rows(3, band(patient.beta_hz, patient.beta_hz / 8), 40) * (broadband * swell(0.5, 1))
            result += self._beta.astype(np.float32) @ beta
        if delta.max() > 0.01:
            result += (self._delta @ rows(HEAD_CHANNELS, _slow_waves, 8)) * (delta * swell(0.2, 4))
        return np.asarray(result)

    def steady(self, times_s: Floats) -> Floats:
        """Mains and heartbeat in all channels."""
        result = np.empty((len(LABELS), times_s.size), np.float32)
        rate_hz = self._patient.heart_bpm / 60
        # The heart speeds up with each breath, and drifts over minutes.
        beats = rate_hz * times_s + 0.04 * np.sin(1.7 * times_s) + 1.5 * np.sin(times_s / 23)
        since_s = ((beats + 0.4) % 1 - 0.4) / rate_hz
        heart = sum(size_uv * bell(since_s, at_s, deviation_s) for at_s, deviation_s, size_uv in _HEARTBEAT)
        result[ECG] = heart * (1 + 0.05 * np.sin(1.7 * times_s)) + 25 * np.sin(1.7 * times_s + 1) - 40
        hum = np.sin(2 * np.pi * self._patient.mains_hz * times_s) * (self._patient.mains_hz < self._sfreq / 2)
        result[:ECG] = np.transpose([self._heart_pickup, self._mains]) @ np.array([result[ECG], hum])
        return result

    def _one_over_f(self, bins_hz: Floats) -> Floats:
        amplifier = bins_hz / np.hypot(bins_hz, 0.4) / np.sqrt(1 + (bins_hz / 45) ** 4)
        return np.asarray(amplifier * np.hypot(bins_hz, 1.0) ** (-self._patient.background_slope / 2))

    def _levels_at(self, times_s: Floats) -> Floats:
        times_s = np.maximum(times_s, 0)
        current = np.searchsorted(self._starts_s, times_s, "right") - 1
        now, before = self._levels[current].T, self._levels[np.maximum(current - 1, 0)].T
        left = np.maximum(0, 1 - (times_s - self._starts_s[current]) / np.array(_SETTLING_S)[:, None])
        return np.asarray(now + (before - now) * left)


def _slow_waves(bins_hz: Floats) -> Floats:
    return np.asarray(bins_hz**2 / (1 + (bins_hz / 0.9) ** 3.6))
