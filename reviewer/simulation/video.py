"""What a camera and a microphone would take in of the simulated child."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reviewer import kinds
from reviewer.simulation.schedule import SimulatedEvent
from reviewer.simulation.simulator import Simulation
from reviewer.simulation.transients import BLINK, CHEWING, EYELID_FLUTTER, ROCKING
from reviewer.spans import Span

SOUND_HZ = 8000
_TUNE_HZ = (262, 294, 330, 392, 330, 294, 262, 196)
_NOTE_S = 0.5
_LOUDNESS = 0.03


class Pose(NamedTuple):
    sway: float
    """How far the head leans, from −1 to 1."""
    gaze: tuple[float, float]
    """Rightward and upward, from −1 to 1."""
    eyes_open: float
    mouth_open: float


class Child:
    """The simulated child, who sways, looks about and hums, and stops all three during an absence."""

    def __init__(self, simulation: Simulation) -> None:
        notes = simulation.recording.annotations
        self._absences = [event for event in simulation.events if event.kind == kinds.ABSENCE]
        self._artefacts = sorted(
            event for event in simulation.artefacts if event.kind in (CHEWING, EYELID_FLUTTER, ROCKING)
        )
        self._blinks = sorted(event for event in simulation.normal_patterns if event.kind == BLINK)
        self._tasks = [SimulatedEvent(Span(at_s, at_s + length_s), text.lower()) for at_s, length_s, text in notes]

    def pose(self, time_s: float) -> Pose:
        if absence := _at(self._absences, time_s):
            return Pose(_sway(absence.span.start_s), (0.0, 0.6), 1.0, 0.35)
        doing = {
            event.kind for events in (self._artefacts, self._blinks, self._tasks) if (event := _at(events, time_s))
        }
        sway = _wave(time_s, 1.5) if ROCKING in doing else _sway(time_s)
        eyes_open = 0.0 if doing & {BLINK, kinds.EYES_CLOSED} else 0.75
        if EYELID_FLUTTER in doing:
            eyes_open = 0.4 + 0.35 * _wave(time_s, 3)
        mouth_hz = 1.5 if CHEWING in doing else 0.5 if kinds.HYPERVENTILATION in doing else 0.0
        mouth_open = 0.5 + 0.5 * _wave(time_s, mouth_hz) if mouth_hz else 0.0
        return Pose(sway, (_wave(time_s, 0.23), 0.0), eyes_open, mouth_open)

    def sound(self, span: Span) -> NDArray[np.int16]:
        times_s = np.arange(round(span.start_s * SOUND_HZ), round(span.stop_s * SOUND_HZ)) / SOUND_HZ
        notes, into_s = np.divmod(times_s, _NOTE_S)
        pitch_hz = np.take(_TUNE_HZ, notes.astype(int), mode="wrap")
        sound = np.sin(2 * np.pi * pitch_hz * into_s) * np.sin(np.pi * into_s / _NOTE_S)
        for (start_s, stop_s), _ in self._absences:
            sound *= np.clip(np.maximum(start_s - times_s, times_s - stop_s) / 0.05, 0, 1)
        samples: NDArray[np.int16] = (sound * _LOUDNESS * 32767).astype(np.int16)
        return samples


def _at(events: Sequence[SimulatedEvent], time_s: float) -> SimulatedEvent | None:
    index = bisect_right(events, time_s, key=lambda event: event.span.start_s) - 1
    return events[index] if index >= 0 and time_s < events[index].span.stop_s else None


def _wave(time_s: float, frequency_hz: float) -> float:
    return math.sin(2 * math.pi * frequency_hz * time_s)


def _sway(time_s: float) -> float:
    return 0.7 * _wave(time_s, 0.5) + 0.3 * _wave(time_s, 0.13)
