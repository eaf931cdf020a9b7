"""What the patient is doing: the opening examination, the day and the night."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from reviewer import kinds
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
