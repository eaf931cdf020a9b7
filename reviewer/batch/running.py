"""Runs detectors over many recordings. Workers only detect; all that is written is written here."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from reviewer.batch.cluster import on_dask
from reviewer.batch.job import Answer, BatchJob, Workers, cause_of, in_this_process, plain_model
from reviewer.batch.processes import core_count, in_processes
from reviewer.batch.results import IntoEventsFile, IntoReview
from reviewer.detectors.model import Model
from reviewer.detectors.runner import Detection
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.marks.szcore import SUFFIX
from reviewer.exchange.targets import distinct_stems
from reviewer.progress import Cancelled, Progress, no_progress
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.review.review import Review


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
        """An earlier run had done all that was asked."""
        return not self.counts and self.failure is None


def detect_all(
    paths: Sequence[Path],
    models: Sequence[Model],
    *,
    out: Path | None = None,
    layout: TextLayout | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
    on_outcome: Callable[[Outcome], None] = lambda _outcome: None,
) -> list[Outcome]:
    """Into each recording's review, or with `out` into a SzCORE file each. Outcomes come in the order of `paths`.

    Each is also passed to `on_outcome` as soon as it is on disk. Cancelling loses only the files under way.
    """
    paths = list({path.resolve(): path for path in reversed(paths)}.values())[::-1]
    stems = distinct_stems(paths)
    outcomes: dict[Path, Outcome] = {}
    pending: dict[Path, tuple[Path, IntoReview | IntoEventsFile]] = {}

    def finish(outcome: Outcome) -> None:
        outcomes[outcome.path] = outcome
        on_outcome(outcome)

    def watch(under_way: float) -> None:
        progress((len(outcomes) + under_way) / len(paths))

    def jobs() -> Iterator[BatchJob]:
        for path in paths:
            try:
                results = _prepared(path, models, out and out / f"{stems[path]}{SUFFIX}", layout, lambda _: watch(0))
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


def _workers(file_count: int, scheduler: str | None) -> Workers:
    if scheduler:
        return partial(on_dask, address=scheduler)
    return partial(in_processes, count=core_count()) if file_count > 1 else in_this_process


def _prepared(
    path: Path, models: Sequence[Model], target: Path | None, layout: TextLayout | None, progress: Progress
) -> IntoReview | IntoEventsFile:
    with open_recording(path, layout=layout, progress=progress) as recording:
        results = IntoEventsFile(recording, models, target) if target else IntoReview(Review(recording), models)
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
            detections.append(Detection(model, *found))
            notes += [f"{model.detector.name}: {note}" for note in found.notes]
    try:
        if detections:
            results.keep(detections)
    except ReviewerError as error:
        return Outcome(path, failure=FileError(path, cause_of(error, path)))
    counts = tuple((detection.model.detector.name, len(detection.events)) for detection in detections)
    return Outcome(path, counts, (*results.notes, *notes), FileError(path, "; ".join(causes)) if causes else None)
