"""A simulated recording, computed block by block when it is read, and written as EDF+."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path

import numpy as np

from reviewer import kinds
from reviewer.arrays import Floats
from reviewer.errors import ReviewerError
from reviewer.files import atomic_path
from reviewer.progress import Progress, no_progress
from reviewer.recording.channels import MICROVOLT, identify_channels
from reviewer.recording.edf_bytes import MAX_RECORD_BYTES, AnnotationSignal, FileHeader, SignalHeader
from reviewer.recording.readers.edf.reader import SIMULATED_MARK
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation, Source
from reviewer.simulation.background import BLOCK_S, FADE_S, Background
from reviewer.simulation.patient import Patient
from reviewer.simulation.schedule import AWAKE, EXAMINATION, N1, N2, N3, REM, Schedule, SimulatedEvent, plan_states
from reviewer.simulation.signals import HEAD_CHANNELS, LABELS
from reviewer.simulation.transients import draw_transient
from reviewer.spans import Span

MORNING = datetime(2024, 1, 15, 9, 0)
FULL_SCALE_UV = 3276.7
_MOST_HOURS = 14 * 24
_SFREQ_LIMITS = (64, 2048)
_PLAN, _FRAME, _TRANSIENT = range(3)
_FULL_SCALE = 32767


@dataclass(frozen=True)
class Simulation:
    recording: Recording
    patient: Patient
    events: tuple[SimulatedEvent, ...]
    """The truth: absences and short discharges, in time order."""
    artefacts: tuple[SimulatedEvent, ...]
    """Chewing, muscle, electrode pop, movement, eyelid flutter, rocking, scratching and electrode pulses."""
    normal_patterns: tuple[SimulatedEvent, ...]
    """Blink, glance, delta run, theta run, spindle, K-complex and vertex wave."""
    sleep: tuple[SimulatedEvent, ...]
    """The stages N1, N2, N3 and REM."""


def simulate_recording(
    *, hours: float, seed: int, sfreq: int = 256, patient: Patient | None = None, start: datetime = MORNING
) -> Simulation:
    """Simulates a recording of whole seconds, with sleep by the clock. Without `patient`, one is drawn from `seed`."""
    if not 0.5 < hours * 3600 <= _MOST_HOURS * 3600:
        raise ReviewerError(f"a simulation lasts from one second to {_MOST_HOURS} hours, not {hours:g} hours")
    if seed < 0:
        raise ReviewerError(f"the seed must be 0 or more, not {seed}")
    low, high = _SFREQ_LIMITS
    if not low <= sfreq <= high or sfreq != int(sfreq):
        raise ReviewerError(f"the sampling rate must be a whole number from {low} to {high} Hz, not {sfreq:g}")
    duration_s = float(round(hours * 3600))
    patient = patient or Patient.from_seed(seed)
    rng = np.random.default_rng([seed, _PLAN, 1])
    states = plan_states(rng, start, duration_s)
    schedule = Schedule(rng, patient, states)
    transients = sorted([*schedule.discharges, *schedule.artefacts, *schedule.normal_patterns])
    source = _SimulatedSource(seed, int(sfreq), patient, states, transients)
    channels = identify_channels(LABELS, [sfreq] * len(LABELS), [MICROVOLT] * len(LABELS))
    path = Path(f"simulated-{seed}")
    return Simulation(
        Recording(path, tuple(channels), (Span(0.0, duration_s),), start, source, simulated=True),
        patient,
        tuple(schedule.discharges),
        tuple(schedule.artefacts),
        tuple(schedule.normal_patterns),
        tuple(state for state in states if state.kind in (N1, N2, N3, REM)),
    )


class _SimulatedSource(Source):
    """Computes samples on demand. Blocks and transients have their own random streams, so any order reads alike."""

    def __init__(
        self, seed: int, sfreq: int, patient: Patient, states: list[SimulatedEvent], transients: list[SimulatedEvent]
    ) -> None:
        self._seed, self._sfreq, self._patient = seed, sfreq, patient
        self._states, self._transients = states, transients
        self._longest_s = max((transient.span.duration_s for transient in transients), default=0.0)
        self._background = Background(patient, states, sfreq)
        self._frame = lru_cache(maxsize=2)(self._compute_frame)
        self._block = lru_cache(maxsize=8)(self._compute_block)

    def read(self, indices: Sequence[int], first: int, count: int) -> Floats:
        result = np.empty((len(indices), count))
        done = 0
        while done < count:
            number, offset = divmod(first + done, BLOCK_S * self._sfreq)
            piece = self._block(number)[list(indices), offset : offset + count - done]
            result[:, done : done + piece.shape[1]] = piece
            done += piece.shape[1]
        return result

    def annotations(self) -> list[Annotation]:
        """What a technician would note during the examination. The answers are not among them."""
        notes = []
        for before, (span, kind) in zip([AWAKE, *(state.kind for state in self._states)], self._states, strict=False):
            if span.start_s >= EXAMINATION.stop_s:
                break
            if kind in (kinds.EYES_CLOSED, kinds.HYPERVENTILATION):
                notes.append(Annotation(span.start_s, span.duration_s, kind.capitalize()))
            elif kind == AWAKE and before == kinds.EYES_CLOSED:
                notes.append(Annotation(span.start_s, 0.0, kinds.EYES_OPEN.capitalize()))
        return notes

    def _compute_frame(self, number: int) -> Floats:
        return self._background.frame(np.random.default_rng([self._seed, _FRAME, number + 1]), number)

    def _compute_block(self, number: int) -> Floats:
        sfreq = self._sfreq
        first, count = number * BLOCK_S * sfreq, BLOCK_S * sfreq
        block = self._background.steady(np.arange(first, first + count) / sfreq)
        block[:HEAD_CHANNELS, : FADE_S * sfreq] += self._frame(number - 1)[:, count:]
        block[:HEAD_CHANNELS] += self._frame(number)[:, :count]
        earliest, latest = (
            bisect_left(self._transients, time_s, key=lambda transient: transient.span.start_s)
            for time_s in (number * BLOCK_S - self._longest_s, (number + 1) * BLOCK_S)
        )
        for index in range(earliest, latest):
            span, kind = self._transients[index]
            begin, end = math.ceil(span.start_s * sfreq), math.floor(span.stop_s * sfreq)
            low, high = max(begin, first), min(end, first + count)
            if low < high:
                rng = np.random.default_rng([self._seed, _TRANSIENT, index])
                times_s = np.arange(begin, end) / sfreq - span.start_s
                drawn = draw_transient(kind, rng, times_s, span.duration_s, sfreq, self._patient)
                block[:HEAD_CHANNELS, low - first : high - first] += drawn[:, low - begin : high - begin]
        return np.clip(block, -FULL_SCALE_UV, FULL_SCALE_UV, out=block)


def write_simulation(simulation: Simulation, path: Path, progress: Progress = no_progress) -> None:
    """Writes the recording as EDF+ in steps of 0.1 µV, a block at a time. The events are not in the file."""
    recording = simulation.recording
    indices = range(len(recording.channels))
    sfreq = round(recording.channels[0].sfreq)
    ranges = (-FULL_SCALE_UV, FULL_SCALE_UV), (-_FULL_SCALE, _FULL_SCALE)
    exact = (parts for parts in (1, 2, 4, 5) if sfreq % parts == 0)
    # At the highest rates a second is too much for one record.
    parts = next((parts for parts in exact if 2 * len(indices) * sfreq // parts < MAX_RECORD_BYTES - 1024), 1)
    header = FileHeader(
        recording.start,
        tuple(SignalHeader(channel.label, "uV", *ranges, "", sfreq // parts) for channel in recording.channels),
        record_s=1 / parts,
        record_count=round(recording.duration_s) * parts,
        patient=f"SIM{simulation.patient.anatomy_seed} X X X",
        # Not an export's mark, so that no export may replace this recording.
        equipment="Simulator",
        remarks=SIMULATED_MARK,
    )
    notes = AnnotationSignal(recording.annotations, header, recording.duration_s)
    with atomic_path(path) as draft, draft.open("wb") as file:
        file.write(header.to_bytes(notes.size))
        for start_s in range(0, round(recording.duration_s), BLOCK_S):
            samples_uv = recording.read_many(indices, start_s, start_s + BLOCK_S)
            digital = np.rint(samples_uv * (_FULL_SCALE / FULL_SCALE_UV)).astype("<i2")
            records = digital.reshape(len(indices), -1, sfreq // parts).swapaxes(0, 1)
            for number, record in enumerate(records, start_s * parts):
                file.write(record.tobytes() + notes.record(number, number / parts))
            progress(min(1.0, (start_s + BLOCK_S) / recording.duration_s))
