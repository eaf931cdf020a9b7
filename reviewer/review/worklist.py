"""How far one rater has come with each recording of a folder."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from pathlib import Path

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.errors import FileError, ReviewerError
from reviewer.kinds import is_seizure
from reviewer.progress import Progress, no_progress
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.review.handover import Phase, changed_since, is_screened
from reviewer.review.patients import patient_of, set_patient
from reviewer.review.records import Run, State
from reviewer.review.review import ROUNDING_S, Review
from reviewer.review.signing import signature_of
from reviewer.spans import subtracted, total_s


class Stage(StrEnum):
    NOT_DETECTED = "not detected"
    UNDECIDED = "undecided"
    TO_READ = "to read"
    """No mark is open, but not all of the recording has been declared reviewed."""
    FINISHED = "finished"
    UNREADABLE = "unreadable"


@dataclass(frozen=True)
class WorklistItem:
    path: Path
    patient: str = ""
    start: datetime | None = None
    recorded_s: float = 0.0
    detectors: tuple[str, ...] = ()
    undecided: int = 0
    seizures: int = 0
    """Accepted ones."""
    reviewed_s: float = 0.0
    other_raters: tuple[str, ...] = ()
    problem: str = ""
    phase: Phase = Phase.TO_SCREEN
    """Where the recording stands in the clinic, whoever looks. `stage` is how far this rater has come."""

    @property
    def stage(self) -> Stage:
        if self.problem:
            return Stage.UNREADABLE
        if self.undecided:
            return Stage.UNDECIDED
        if self.reviewed_s >= self.recorded_s - ROUNDING_S:
            return Stage.FINISHED
        return Stage.TO_READ if self.detectors else Stage.NOT_DETECTED

    @property
    def reviewed_percent(self) -> int:
        """Rounded down, so that 100 means all."""
        return int(100 * self.reviewed_s / self.recorded_s + 1e-4) if self.recorded_s else 0


def item_of(review: Review) -> WorklistItem:
    recording = review.recording
    return WorklistItem(
        recording.path,
        patient_of(review),
        recording.start,
        recording.recorded_s,
        tuple(sorted(run.detector for run in review.runs if _is_whole(run, recording))),
        review.mark_list.count(State.UNDECIDED) + len(changed_since(review)),
        sum(n for (kind, state), n in review.mark_list.counts.items() if state is State.ACCEPTED and is_seizure(kind)),
        total_s(review.reviewed_spans),
        tuple(rater for rater in review.raters if rater != review.rater),
        phase=_phase_of(review),
    )


def _is_whole(run: Run, recording: Recording) -> bool:
    """Whether it is a detector's run over all of the recording, which may have grown since."""
    return run.detector in DETECTOR_NAMES and not (
        run.scanned and total_s(subtracted(recording.segments, run.scanned)) > 1
    )


def _phase_of(review: Review) -> Phase:
    if (signature := signature_of(review)) and not signature.is_superseded:
        return Phase.SIGNED
    return Phase.TO_CONFIRM if is_screened(review) else Phase.TO_SCREEN


def read_item(
    path: Path, rater: str | None = None, *, blind: bool = False, progress: Progress = no_progress
) -> WorklistItem:
    """A recording that cannot be read is listed with the cause."""
    try:
        with open_recording(path, progress=progress) as recording:
            return item_of(Review(recording, rater, blind=blind))
    except ReviewerError as error:
        return WorklistItem(path, problem=error.cause if isinstance(error, FileError) else str(error))


def correct_patient(path: Path, name: str) -> None:
    with open_recording(path) as recording:
        Review(recording).apply(set_patient(name))


def by_patient(items: Iterable[WorklistItem]) -> list[WorklistItem]:
    """Each patient's recordings in the order in which they were made; the unreadable last."""
    return sorted(items, key=lambda i: (bool(i.problem), i.patient.casefold(), i.start or datetime.max, i.path))


def next_unfinished(items: Sequence[WorklistItem], after: Path | None) -> WorklistItem | None:
    """Going round at the end, but never back to `after`."""
    first = next((number + 1 for number, item in enumerate(items) if item.path == after), 0)
    others = (item for item in (*items[first:], *items[:first]) if item.path != after)
    return next(
        (
            item
            for item in others
            if item.stage not in (Stage.FINISHED, Stage.UNREADABLE) and item.phase is not Phase.SIGNED
        ),
        None,
    )


def summary_of(items: Sequence[WorklistItem]) -> str:
    finished = sum(item.stage is Stage.FINISHED for item in items)
    patients = {item.patient for item in items if not item.problem}
    undecided = sum(item.undecided for item in items)
    return f"{finished} of {len(items)} recordings finished. Patients: {len(patients)}. Undecided marks: {undecided}."
