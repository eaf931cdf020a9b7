"""Runs detectors over many recordings, writes what the workers find, and skips results that are still current."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from reviewer.batch.workers import (
    Answer,
    BatchJob,
    Workers,
    cause_of,
    in_processes,
    in_this_process,
    on_dask,
    plain_model,
)
from reviewer.detectors.contract import Event
from reviewer.detectors.model import Model
from reviewer.detectors.other_cores import core_count
from reviewer.detectors.parameters import values_of
from reviewer.detectors.runner import Detection
from reviewer.documents import read_document, write_document
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.marks.szcore import SUFFIX, PlainEvent, read_szcore, write_szcore
from reviewer.exchange.targets import bids_stem, check_target, distinct_stems
from reviewer.files import user_cache_path
from reviewer.kinds import is_seizure
from reviewer.progress import Cancelled, Progress, no_progress
from reviewer.recording.fingerprint import fingerprint
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.recording.recording import Recording
from reviewer.review import edits
from reviewer.review.notices import withdrawn_notice
from reviewer.review.patients import patient_of, stated_patient
from reviewer.review.records import Setting, id_for, run_key
from reviewer.review.review import Review
from reviewer.review.settings import RECEIPT
from reviewer.spans import hull
from reviewer.version import __version__

_RECEIPT_FORMAT = "batch receipt"
ModelsOf = Callable[[Review], Sequence[Model]]


@dataclass(frozen=True)
class Outcome:
    path: Path
    counts: tuple[tuple[str, int], ...] = ()
    """Each detector that ran, and how many events it proposed."""
    notes: tuple[str, ...] = ()
    failure: FileError | None = None
    """One detector may fail while the others' events are kept."""

    @property
    def was_current(self) -> bool:
        """Whether an earlier run had already done all that was asked."""
        return not self.counts and self.failure is None


class IntoReview:
    """Saves detections as proposals in the review, with a receipt of the run in the same transaction."""

    def __init__(self, review: Review, models: Sequence[Model]) -> None:
        self._review = review
        models, self.notes = _for_patient(models, patient_of(review))
        self._keys = input_keys(review.recording, models)
        self.recording = review.recording
        self.due = [model for model in models if not self._is_current(model.detector.name)]
        self.notes += [review.location.note] if review.location.note else []

    def keep(self, detections: Sequence[Detection]) -> None:
        edit = edits.propose(detections)
        receipts = (Setting(RECEIPT + run.detector, [run.id, self._keys[run.detector]]) for run in edit.runs)
        self._review.refresh()
        before = self._review.mark_list
        self._review.apply(replace(edit, put=(*edit.put, *receipts)), undoable=False)
        self.notes += filter(None, [withdrawn_notice(before, self._review.mark_list)])
        self._review.back_up()

    def _is_current(self, detector: str) -> bool:
        expected = [self._review.setting(run_key(detector)), self._keys[detector]]
        return bool(self._review.setting(RECEIPT + detector) == expected)


class IntoEventsFile:
    """Saves detections as a SzCORE file. The run's receipt goes to the user's cache, to keep the folder clean."""

    def __init__(self, recording: Recording, models: Sequence[Model], target: Path) -> None:
        try:
            review = Review(recording)
            recording = review.recording
            models, self.notes = _for_patient(models, patient_of(review))
        except FileError as error:
            models, self.notes = _for_patient(models, stated_patient(recording))
            self.notes.append(f"Its review could not be read, so no channel corrections were used: {error.cause}.")
        check_target(target, (recording.path, *recording.source.files))
        self._receipt_path = user_cache_path("batches", f"{id_for(target.resolve())}.json")
        if _holds_labels_of(target, recording, receipt_path=self._receipt_path):
            raise FileError(target, "holds marks that no detector made; choose another folder for --out")
        self.recording, self._target = recording, target
        self._key = id_for(sorted(input_keys(recording, models).items()))
        self.due = [] if self._is_current() else list(models)

    def keep(self, detections: Sequence[Detection]) -> None:
        write_szcore(self._target, as_one_list(detections), self.recording)
        if others := sum(not is_seizure(event.kind) for detection in detections for event in detection.events):
            self.notes.append(f"SzCORE holds only seizures, so other proposals were left out ({others}).")
        # Without its receipt the work is only done again.
        with suppress(FileError, OSError):
            receipt = self._receipt() if len(detections) == len(self.due) else None
            write_document(
                self._receipt_path, _RECEIPT_FORMAT, 1, {"receipt": receipt, "content": _content_id(self._target)}
            )

    def _is_current(self) -> bool:
        with suppress(FileError, OSError):
            return read_document(self._receipt_path, _RECEIPT_FORMAT, 1).get("receipt") == self._receipt()
        return False

    def _receipt(self) -> str:
        return id_for(self._key, _content_id(self._target))


def detect_all(
    paths: Sequence[Path],
    models: Sequence[Model],
    *,
    out: Path | None = None,
    bids: bool = False,
    layout: TextLayout | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
    on_outcome: Callable[[Outcome], None] = lambda _outcome: None,
    models_of: ModelsOf | None = None,
) -> list[Outcome]:
    """Into each recording's review, or with `out` into a SzCORE file each. Outcomes come in the order of `paths`.

    Each is also passed to `on_outcome` as soon as it is on disk. Cancelling loses only the files under way.
    With `bids`, the files in `out` have the folders and names of the dataset's own events files.
    Without `out`, `models_of` may choose each review's own models in place of `models`.
    """
    paths = list({path.resolve(): path for path in reversed(paths)}.values())[::-1]
    stems = distinct_stems(paths)
    outcomes: dict[Path, Outcome] = {}
    targets: dict[Path, Path] = {}
    pending: dict[Path, tuple[Path, IntoReview | IntoEventsFile]] = {}

    def finish(outcome: Outcome) -> None:
        outcomes[outcome.path] = outcome
        on_outcome(outcome)

    def watch(under_way: float) -> None:
        progress((len(outcomes) + under_way) / len(paths))

    def jobs() -> Iterator[BatchJob]:
        for path in paths:
            try:
                target = out and out / f"{bids_stem(path) if bids else stems[path]}{SUFFIX}"
                if target and targets.setdefault(target, path) != path:
                    raise FileError(path, f"has the same place in its dataset as {targets[target]}")
                results = _prepared(path, models, models_of, target, layout, lambda _: watch(0))
            except Cancelled:
                raise
            except Exception as error:
                finish(Outcome(path, failure=FileError(path, cause_of(error, path))))
                continue
            if results.due:
                pending[path.absolute()] = (path, results)
                yield BatchJob(
                    path.absolute(), layout, results.recording.channels, tuple(map(plain_model, results.due))
                )
            else:
                finish(Outcome(path))
                watch(0)

    with closing(_workers(len(paths), scheduler)(jobs(), watch)) as answers:
        for job, answer in answers:
            finish(_kept(*pending.pop(job.path), answer))
    return [outcomes[path] for path in paths]


def _for_patient(models: Sequence[Model], patient: str) -> tuple[list[Model], list[str]]:
    notes = [
        f"{model.detector.name}: The model is another patient's, so all that the shipped detector finds is kept. "
        "If this is the same patient, add --same-patient."
        for model in models
        if model.belongs_to_another(patient) and not model.keeps_shipped
    ]
    return [model.for_patient(patient) for model in models], notes


def _content_id(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _workers(file_count: int, scheduler: str | None) -> Workers:
    if scheduler:
        return partial(on_dask, address=scheduler)
    return partial(in_processes, count=core_count()) if file_count > 1 else in_this_process


def _prepared(
    path: Path,
    models: Sequence[Model],
    models_of: ModelsOf | None,
    target: Path | None,
    layout: TextLayout | None,
    progress: Progress,
) -> IntoReview | IntoEventsFile:
    with open_recording(path, layout=layout, progress=progress) as recording:
        results: IntoReview | IntoEventsFile
        if target:
            results = IntoEventsFile(recording, models, target)
        else:
            review = Review(recording)
            results = IntoReview(review, models_of(review) if models_of else models)
        results.notes += results.recording.warnings if results.due else ()
        return results


def _kept(path: Path, results: IntoReview | IntoEventsFile, answer: Answer) -> Outcome:
    if isinstance(answer, str):
        return Outcome(path, failure=FileError(path, answer))
    detections, causes, notes = [], [], []
    for model, found in zip(results.due, answer, strict=True):
        if isinstance(found, str):
            causes.append(f"{model.detector.name}: {found}")
        else:
            detections.append(Detection(model, *found, results.recording.segments))
            notes += [f"{model.detector.name}: {note}" for note in found.notes]
    try:
        if detections:
            results.keep(detections)
    except ReviewerError as error:
        return Outcome(path, failure=FileError(path, cause_of(error, path)))
    counts = tuple((detection.model.detector.name, len(detection.events)) for detection in detections)
    return Outcome(path, counts, (*results.notes, *notes), FileError(path, "; ".join(causes)) if causes else None)


def input_keys(recording: Recording, models: Sequence[Model]) -> dict[str, str]:
    """For each detector, a key that changes whenever anything that its result depends on changes."""
    # The fingerprint samples the file, so an edit between its probes shows only in the time of change.
    changed = [file.stat().st_mtime_ns for file in recording.source.files[:1]]
    shared = id_for(
        __version__, fingerprint(recording), changed, recording.channels, recording.segments, recording.start
    )
    return {
        model.detector.name: id_for(shared, model.detector.version, values_of(model.parameters), model.fitted_id)
        for model in models
    }


def as_one_list(detections: Sequence[Detection]) -> list[PlainEvent]:
    """Overlapping seizures become one event over them all, with the type of the likeliest.

    None has a confidence, since a score is no probability.
    """
    found = (event for detection in detections for event in detection.events if is_seizure(event.kind))
    joined: list[Event] = []
    for event in sorted(found, key=lambda event: (event.span, event.kind, event.channels)):
        if joined and joined[-1].span.overlap_s(event.span):
            old = joined.pop()
            channels = tuple(dict.fromkeys(old.channels + event.channels))
            likeliest = max(old, event, key=lambda each: each.score)
            joined.append(replace(likeliest, span=hull([old.span, event.span]), channels=channels))
        else:
            joined.append(event)
    return [PlainEvent(event.span, event.kind, None, event.channels) for event in joined]


def _holds_labels_of(target: Path, recording: Recording, *, receipt_path: Path) -> bool:
    """Whether `target` may hold a person's labels, as in a dataset."""
    if not target.exists() or not target.parent.samefile(recording.path.absolute().parent):
        return False
    with suppress(FileError, OSError):
        if read_document(receipt_path, _RECEIPT_FORMAT, 1).get("content") == _content_id(target):
            return False
    with suppress(FileError):
        # The first release gave each detected event a confidence, and its receipts did not name the content.
        events = read_szcore(target).events
        return any(event.confidence is None for event in events) if events else not receipt_path.exists()
    return True
