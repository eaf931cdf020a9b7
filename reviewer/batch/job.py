"""The part of a batch that runs in a worker. It only reads, so a worker may die at any moment."""

from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from reviewer.detectors.contract import DEFAULT_PRESET, Event, Fitted
from reviewer.detectors.model import Model
from reviewer.detectors.parameters import values_of
from reviewer.detectors.registry import detector_named
from reviewer.detectors.runner import detect
from reviewer.errors import FileError, ReviewerError
from reviewer.progress import Cancelled, Progress, no_progress, part_of
from reviewer.recording.channels import Channel
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.text.layout import TextLayout


class PlainModel(NamedTuple):
    """All that decides a model's events, as data that can travel."""

    detector: str
    version: int
    values: Mapping[str, Any]
    fitted: Fitted | None


@dataclass(frozen=True)
class BatchJob:
    path: Path
    layout: TextLayout | None
    channels: tuple[Channel, ...]
    """With the user's corrections."""
    models: tuple[PlainModel, ...]


class JobResult(NamedTuple):
    events: tuple[Event, ...]
    notes: tuple[str, ...]


Answer = list[JobResult | str] | str
"""For each model what it found or why it failed; or why the whole job failed."""

Answers = Generator[tuple[BatchJob, Answer], None, None]

Watch = Callable[[float], None]
"""Called while jobs run, with the sum of their finished shares. It cancels them by raising."""

Workers = Callable[[Iterator[BatchJob], Watch], Answers]
"""Takes jobs as it has room, and answers each once, in any order."""


def plain_model(model: Model) -> PlainModel:
    return PlainModel(model.detector.name, model.detector.version, values_of(model.parameters), model.fitted)


def run_job(job: BatchJob, progress: Progress = no_progress) -> Answer:
    answers: list[JobResult | str] = []
    try:
        with open_recording(job.path, layout=job.layout) as opened:
            if [channel.label for channel in opened.channels] != [channel.label for channel in job.channels]:
                return "it has other channels where the worker reads it"
            recording = opened.with_channels(job.channels)
            for number, plain in enumerate(job.models):
                try:
                    detection = detect(recording, _model(plain), progress=part_of(progress, number, len(job.models)))
                    answers.append(JobResult(detection.events, detection.notes))
                except (Cancelled, FileError):
                    raise
                except Exception as error:
                    answers.append(cause_of(error, job.path))
    except Cancelled:
        raise
    except Exception as error:
        return cause_of(error, job.path)
    return answers


def cause_of(error: Exception, path: Path) -> str:
    """Also for a fault of our own, since one odd file must not end a night's run."""
    if isinstance(error, FileError) and error.path.absolute() == path.absolute():
        return error.cause
    if isinstance(error, MemoryError):
        return "there was not enough memory"
    return str(error) if isinstance(error, ReviewerError) else f"a fault in EEG Reviewer: {error!r}"


def in_this_process(jobs: Iterator[BatchJob], watch: Watch) -> Answers:
    for job in jobs:
        yield job, run_job(job, watch)


def _model(plain: PlainModel) -> Model:
    detector = detector_named(plain.detector)
    if detector.version != plain.version:
        raise ReviewerError("the worker has another version of EEG Reviewer")
    return Model(detector, detector.presets[DEFAULT_PRESET], plain.fitted).with_values(plain.values)
