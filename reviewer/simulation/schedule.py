"""When things happen: the patient's states through examination, day and night, and the events within them."""

import math
from bisect import bisect, insort
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from reviewer import kinds
from reviewer.arrays import Floats
from reviewer.simulation import transients
from reviewer.simulation.patient import Patient, log_uniform
from reviewer.spans import Span, subtracted

AWAKE, N1, N2, N3, REM = "awake", "N1", "N2", "N3", "REM"
EXAMINATION = Span(0.0, 1200.0)
_PROTOCOL = (
    (Span(20.0, 50.0), kinds.EYES_CLOSED),
    (Span(150.0, 210.0), kinds.EYES_CLOSED),
    (Span(360.0, 540.0), kinds.HYPERVENTILATION),
    (Span(780.0, 900.0), kinds.EYES_CLOSED),
)
_HOUR_S = 3600.0
Weights = Mapping[str, float]
"""How a rate is scaled in each state. It is 0 in those left out."""

_WAKING: Weights = {AWAKE: 1, kinds.EYES_CLOSED: 1, kinds.HYPERVENTILATION: 1}
_RESTLESS: Weights = {AWAKE: 1, kinds.EYES_CLOSED: 0.3, kinds.HYPERVENTILATION: 1, N1: 0.2, N2: 0.05, REM: 0.05}
_SEIZURES: Weights = {**_WAKING, kinds.HYPERVENTILATION: 2, N1: 1, N2: 0.15}
_SHORT_DISCHARGES: Weights = {**_WAKING, N1: 2, N2: 2, N3: 1.5, REM: 0.2}
# So that a short recording has something to review.
_EXAMINATION_BOOST = 3.6
_FEWEST_SEIZURES = 2
_SEIZURE_LIMITS_S = (3.5, 40.0)
_CLEARANCE_S = 5.0
_ATTEMPTS = 30


class SimulatedEvent(NamedTuple):
    span: Span
    kind: str


def plan_states(rng: np.random.Generator, start: datetime, duration_s: float) -> list[SimulatedEvent]:
    """States that tile the recording: `AWAKE`, eyes closed, hyperventilation and the sleep stages."""
    whole = Span(0.0, duration_s)
    midnight_s = -(start.hour * _HOUR_S + start.minute * 60 + start.second)
    nights_s = np.arange(midnight_s - 24 * _HOUR_S, duration_s, 24 * _HOUR_S)
    states = [stage for day_s in nights_s for stage in _night(rng, day_s + rng.uniform(21, 22) * _HOUR_S)]
    rests_s = np.arange(EXAMINATION.stop_s + 600, duration_s, 1500)
    rests = [Span(at_s, at_s + rng.uniform(30, 180)) for at_s in rests_s + rng.uniform(0, 900, rests_s.size)]
    asleep = [state.span for state in states]
    for span, kind in (*_PROTOCOL, *((rest, kinds.EYES_CLOSED) for rest in rests)):
        states += [SimulatedEvent(part, kind) for part in subtracted([span], asleep)]
    states += [SimulatedEvent(span, AWAKE) for span in subtracted([whole], [state.span for state in states])]
    inside = (SimulatedEvent(span.clipped(whole), kind) for span, kind in states)
    return sorted(state for state in inside if state.span.duration_s > 0)


def _night(rng: np.random.Generator, bedtime_s: float) -> Iterator[SimulatedEvent]:
    """Six cycles of about 90 minutes: deep sleep comes early in the night, REM late."""
    minutes: list[tuple[str, float]] = [(kinds.EYES_CLOSED, 8)]
    for cycle in range(6):
        deep, dreaming = 48 * 0.55**cycle, 8 + 5 * cycle
        light = 84 - deep - dreaming
        minutes += [(N1, 4), (N2, 0.6 * light), (N3, deep), (N2, 0.4 * light), (REM, dreaming), (kinds.EYES_CLOSED, 1)]
    at_s = float(round(bedtime_s))
    for kind, length in minutes:
        length_s = 30.0 * round(2 * length * rng.uniform(0.8, 1.2))
        yield SimulatedEvent(Span(at_s, at_s + length_s), kind)
        at_s += length_s


class Schedule:
    """Places the events. Discharges never touch each other or a lasting artefact, so the truth is never in doubt."""

    def __init__(self, rng: np.random.Generator, patient: Patient, states: Sequence[SimulatedEvent]) -> None:
        self._rng = rng
        self._states = states
        self._duration_s = states[-1].span.stop_s
        self._taken: list[Span] = []
        self.discharges = self._plan_discharges(patient)
        self.artefacts = self._plan_artefacts(patient)
        self.normal_patterns = self._plan_normal_patterns(patient)

    def _plan_discharges(self, patient: Patient) -> list[SimulatedEvent]:
        found = []
        seizures = self._exposure_h(_SEIZURES, _EXAMINATION_BOOST)
        count = round(patient.seizures_per_hour * seizures[-1])
        kind = kinds.POLYSPIKE_WAVE if patient.has_polyspikes else kinds.ABSENCE
        longest_s = max(_SEIZURE_LIMITS_S[0], min(_SEIZURE_LIMITS_S[1], self._duration_s / 6))
        for _ in range(max(count, _FEWEST_SEIZURES) if patient.seizures_per_hour else 0):
            length_s = min(max(patient.seizure_s * self._rng.lognormal(0, 0.4), _SEIZURE_LIMITS_S[0]), longest_s)
            found += self._claim(kind, length_s, seizures)
        short = self._exposure_h(_SHORT_DISCHARGES, _EXAMINATION_BOOST)
        for _ in range(round(patient.short_discharges_per_hour * short[-1])):
            found += self._claim(kinds.SHORT_DISCHARGE, self._rng.uniform(1.2, 2.7), short)
        return sorted(found)

    def _plan_artefacts(self, patient: Patient) -> list[SimulatedEvent]:
        found = []
        for kind, per_hour, lengths_s, weights in (
            (transients.CHEWING, patient.chewing_per_hour, (6, 25), {AWAKE: 1.0}),
            (transients.EYELID_FLUTTER, patient.flutters_per_hour, (2.5, 7), _WAKING),
            (transients.ROCKING, patient.rocking_per_hour, (3, 10), {AWAKE: 1.0}),
            (transients.MOVEMENT, patient.movements_per_hour, (1.5, 7), _RESTLESS),
            (transients.MUSCLE, patient.muscle_per_hour, (0.8, 10), _RESTLESS),
            (transients.ELECTRODE_POP, patient.pops_per_hour, (1, 5), {**_WAKING, N1: 0.5, N2: 0.3, N3: 0.3}),
            (transients.SCRATCHING, patient.scratching_per_hour, (2, 10), {AWAKE: 1.0}),
            (transients.ELECTRODE_PULSES, patient.pulses_per_hour, (1.5, 6), {AWAKE: 1.0}),
        ):
            exposure_h = self._exposure_h(weights, 1.5)
            for _ in range(round(per_hour * exposure_h[-1])):
                found += self._claim(kind, log_uniform(self._rng, *lengths_s), exposure_h)
        return sorted(found)

    def _plan_normal_patterns(self, patient: Patient) -> list[SimulatedEvent]:
        found = []
        eyes_open = {AWAKE: 1.0, kinds.HYPERVENTILATION: 0.5}
        provoked = {**_WAKING, kinds.HYPERVENTILATION: 40, N1: 10}
        for kind, per_minute, (shortest_s, longest_s), weights in (
            (transients.DELTA_RUN, patient.delta_runs_per_hour / 60, (2, 6), provoked),
            (transients.BLINK, patient.blinks_per_minute, (0.9, 1.5), eyes_open),
            (transients.GLANCE, patient.blinks_per_minute / 2, (1.5, 3), {**eyes_open, REM: 2.5}),
            (transients.SPINDLE, 5.0, (0.8, 2.2), {N2: 1.0, N3: 0.3}),
            (transients.K_COMPLEX, 1.5, (1.2, 1.8), {N2: 1.0, N3: 0.6}),
            (transients.VERTEX_WAVE, 2.0, (0.5, 0.7), {N1: 1.0, N2: 0.3}),
            (transients.THETA_RUN, patient.theta_runs_per_hour / 60, (2, 7), {**_WAKING, N1: 5}),
        ):
            exposure_h = self._exposure_h(weights, 1.0)
            count = round(per_minute * 60 * exposure_h[-1])
            starts_s, drawn_s = self._moments_s(exposure_h, count), self._rng.uniform(shortest_s, longest_s, count)
            spans = map(Span, starts_s.tolist(), (starts_s + drawn_s).tolist())
            found += [SimulatedEvent(span, kind) for span in spans if self._is_free(span)]
        return sorted(found)

    def _exposure_h(self, weights: Weights, examination_boost: float) -> Floats:
        """The weighted hours before each whole second."""
        density = np.zeros(round(self._duration_s) + 1)
        for span, kind in self._states:
            density[math.ceil(span.start_s) + 1 : math.ceil(span.stop_s) + 1] = weights.get(kind, 0.0)
        density[: round(EXAMINATION.stop_s) + 1] *= examination_boost
        return np.cumsum(density) / 3600

    def _moments_s(self, exposure_h: Floats, count: int) -> Floats:
        seconds = np.searchsorted(exposure_h, self._rng.uniform(0, exposure_h[-1], count))
        return np.asarray(seconds - self._rng.random(count))

    def _claim(self, kind: str, length_s: float, exposure_h: Floats) -> list[SimulatedEvent]:
        """One event at a free moment, or none when there is no room."""
        for start_s in self._moments_s(exposure_h, _ATTEMPTS).tolist():
            span = Span(round(start_s, 2), round(start_s + length_s, 2))
            if self._is_free(span.padded(_CLEARANCE_S)):
                insort(self._taken, span)
                return [SimulatedEvent(span, kind)]
        return []

    def _is_free(self, span: Span) -> bool:
        at = bisect(self._taken, span)
        inside = span.start_s >= 0 and span.stop_s <= self._duration_s
        return inside and not any(span.overlap_s(other) for other in self._taken[max(0, at - 1) : at + 1])
