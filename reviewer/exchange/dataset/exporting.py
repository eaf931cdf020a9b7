"""Exports a dataset into a folder that appears whole or not at all, and replaces only an untouched earlier export."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from reviewer.documents import read_document, write_document
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.dataset.bids import BidsWriter
from reviewer.exchange.dataset.channel_names import standard_names
from reviewer.exchange.dataset.members import (
    Member,
    NothingToAdd,
    Provenance,
    Pseudonyms,
    key_folder,
    member_of,
    provenance_of,
    write_key,
)
from reviewer.exchange.dataset.options import DATASET_FORMATS, SZCORE_BIDS, WINDOWS, WindowOptions
from reviewer.exchange.dataset.windows import WindowsWriter
from reviewer.files import draft_path
from reviewer.learning.labels import labels_of
from reviewer.progress import Progress, no_progress, part_of
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.review.notices import cautions
from reviewer.review.review import Review, finished_review
from reviewer.text.lists import listed

_SURVEY_SHARE = 0.05
MANIFEST = ".eeg-reviewer-dataset.json"
_KIND, _VERSION = "dataset manifest", 1
_SAMPLE_SUFFIXES = (".edf", ".bdf", ".npy")
_LEFT_BY_FILE_MANAGERS = (".DS_Store", "Thumbs.db", "desktop.ini")


@dataclass
class DatasetOutcome:
    """What came of an export. It names the source files, so it must not go into the dataset."""

    folder: Path
    key: Path | None = None
    """None when no recording could be exported, and so nothing was written."""
    exported: dict[Member, Provenance] = field(default_factory=dict)
    left_out: list[FileError] = field(default_factory=list)
    recording_notices: list[tuple[Path, str]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    @property
    def succeeded(self) -> bool:
        return self.key is not None and all(isinstance(error, NothingToAdd) for error in self.left_out)

    @property
    def summary(self) -> list[str]:
        if self.key is None:
            return ["No recording could be exported, so nothing was written."]
        recordings, patients = len(self.exported), len({member.subject for member in self.exported})
        counts = f"{recordings} recording{'s' * (recordings > 1)} of {patients} patient{'s' * (patients > 1)}"
        return [
            f"Exported {counts} to {self.folder}" + (f"; {len(self.left_out)} left out." if self.left_out else "."),
            *self.notices,
            f"The key from pseudonyms to patients and files is {self.key}. Never share it with the dataset.",
        ]


class _NothingExported(Exception):
    pass


def export_dataset(
    paths: Sequence[Path],
    format: str,
    target: Path,
    *,
    rater: str | None = None,
    windows: WindowOptions | None = None,
    layout: TextLayout | None = None,
    progress: Progress = no_progress,
) -> DatasetOutcome:
    """`paths` are recordings or folders of them. One that is refused is listed in the outcome, and the rest go on."""
    if format not in DATASET_FORMATS:
        raise ReviewerError(f"a dataset's format is {' or '.join(DATASET_FORMATS)}, not '{format}'")
    target = target.resolve()
    check_folder(target)
    outcome = DatasetOutcome(target)
    sources = _sources(paths, outcome)
    if any(path.resolve().is_relative_to(target) for path in sources):
        raise FileError(target, "holds recordings that are being exported; choose another folder")
    if key_folder().resolve().is_relative_to(target):
        raise FileError(target, "would hold the key to its own pseudonyms; choose another folder")

    @contextmanager
    def reviewing(path: Path, progress: Progress) -> Iterator[Review]:
        with open_recording(path, layout=layout, progress=progress) as recording:
            yield finished_review(recording, rater)

    pseudonyms, found = Pseudonyms(), []
    for number, path in enumerate(sources):
        step = part_of(lambda share: progress(_SURVEY_SHARE * share), number, len(sources))
        step(0.0)
        with _carrying_on(path, outcome), reviewing(path, step) as review:
            found.append(member_of(review, pseudonyms))
    members = _without_copies(found, outcome)

    with suppress(_NothingExported), atomic_folder(target) as draft:
        writer: BidsWriter | WindowsWriter = BidsWriter(draft, for_scorer=format == SZCORE_BIDS)
        if format == WINDOWS:
            writer = WindowsWriter(draft, members, windows or WindowOptions())
        for member, step in zip(members, _steps(members, progress), strict=True):
            step(0.0)
            with _carrying_on(member.path, outcome, draft), reviewing(member.path, no_progress) as review:
                labels = labels_of(review)
                facts = provenance_of(review, labels)
                notices = [
                    *review.recording.warnings,
                    *cautions(review),
                    *writer.add(member, review, labels, facts, step),
                ]
                outcome.exported[member] = facts
                outcome.recording_notices += [(member.path, notice) for notice in notices]
        if not outcome.exported:
            raise _NothingExported
        outcome.notices = [*writer.finish(outcome.exported), *_patient_notices(outcome)]
        progress(1.0)
        outcome.key = write_key(target, _key_rows(outcome))
    outcome.left_out.sort(key=lambda error: error.path)
    outcome.recording_notices.sort(key=lambda notice: notice[0])
    return outcome


def _sources(paths: Sequence[Path], outcome: DatasetOutcome) -> list[Path]:
    """The recordings to export. An earlier dataset inside a folder is skipped, as it holds the same ones again."""
    sources: dict[Path, Path] = {}
    for path in paths:
        with _carrying_on(path, outcome):
            for file in find_recordings([path]):
                if not any(is_dataset(path / folder) for folder in file.relative_to(path).parents[:-1]):
                    sources.setdefault(file.resolve(), file)
    return list(sources.values())


@contextmanager
def _carrying_on(path: Path, outcome: DatasetOutcome, draft: Path | None = None) -> Iterator[None]:
    """Notes a recording's failure in the outcome and goes on. A failure to write the dataset ends the export."""
    try:
        yield
    except FileError as error:
        if draft and error.path.is_relative_to(draft):
            raise
        outcome.left_out.append(error)
    except ReviewerError as error:
        outcome.left_out.append(FileError(path, str(error)))


def _without_copies(found: Sequence[Member], outcome: DatasetOutcome) -> list[Member]:
    """The members without copies, which could land on both sides of a split, in an order that hides their names."""
    kept: dict[str, Member] = {}
    for member in sorted(found, key=lambda member: -member.decision_count):
        first = kept.setdefault(member.session, member)
        if first is not member:
            refusal = FileError if member.decision_count else NothingToAdd
            outcome.left_out.append(refusal(member.path, f"it is a copy of {first.path}, which is taken instead"))
    return sorted(kept.values(), key=lambda member: (member.subject, member.session))


def _steps(members: Sequence[Member], progress: Progress) -> Iterator[Callable[[float], None]]:
    """Yields a progress callback for each recording, weighted by its length."""
    whole_s, done_s = sum(member.recorded_s for member in members), 0.0

    def report(before_s: float, own_s: float, share: float) -> None:
        progress(_SURVEY_SHARE + (1 - _SURVEY_SHARE) * (before_s + share * own_s) / whole_s)

    for member in members:
        yield partial(report, done_s, member.recorded_s)
        done_s += member.recorded_s


def _patient_notices(outcome: DatasetOutcome) -> list[str]:
    guessed = sorted(member.path.name for member in outcome.exported if member.patient_is_guessed)
    notice = (
        f"Nothing names the patient of {listed(guessed)}. Every such recording counts as another person. "
        "If that is wrong, set the patient in the worklist and export again, or one person may land in two splits."
    )
    return [notice] if guessed and len(outcome.exported) > 1 else []


def _key_rows(outcome: DatasetOutcome) -> list[list[str]]:
    rows = [["patient", "recording", "source_patient", "source_file", "source_start", "source_channels", "dataset"]]
    for member in outcome.exported:
        labels = {name: member.channels[index].label for index, name in standard_names(member.channels).items()}
        renamed = "; ".join(f"{name}: {label}" for name, label in labels.items() if name != label)
        source = [member.patient, str(member.path.absolute()), str(member.start or ""), renamed]
        rows.append([member.subject, member.session, *source, str(outcome.folder)])
    return rows


def is_dataset(folder: Path) -> bool:
    return (folder / MANIFEST).is_file()


def check_folder(target: Path) -> None:
    """Refuses all but a new folder, an empty one, and an earlier export with nothing added or changed."""
    try:
        if not target.exists():
            return
        if not target.is_dir():
            raise FileError(target, "is a file, but a dataset needs a folder")
        if not is_dataset(target):
            if any(entry.name not in _LEFT_BY_FILE_MANAGERS for entry in target.iterdir()):
                raise FileError(target, "holds files that are no dataset of ours; choose a new or empty folder")
            return
        listed = read_document(target / MANIFEST, _KIND, _VERSION).get("files")
        for name, file in _files(target):
            if not isinstance(listed, dict) or name not in listed or listed[name] != _signature(file):
                raise FileError(target, f"{name} was added or changed since the last export; choose another folder")
    except OSError as error:
        raise FileError(target, error) from error


@contextmanager
def atomic_folder(target: Path) -> Iterator[Path]:
    """Yields a folder to fill. It takes the place of `target` only if the block ends without an exception."""
    draft = draft_path(target.with_name("dataset"))
    try:
        draft.mkdir(parents=True)
        yield draft
        files = {name: _signature(file) for name, file in _files(draft)}
        write_document(draft / MANIFEST, _KIND, _VERSION, {"files": files})
        # Again, as the export may have taken hours.
        check_folder(target)
        _swap(draft, target)
    except OSError as error:
        raise FileError(target, f"cannot be written: {error.strerror or error}") from error
    except FileError as error:
        if error.path.is_relative_to(draft):
            raise FileError(target, error.cause) from error
        raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _swap(draft: Path, target: Path) -> None:
    earlier = draft.with_suffix(".old")
    try:
        if target.exists():
            target.rename(earlier)
        draft.rename(target)
    finally:
        if earlier.exists() and not target.exists():
            earlier.rename(target)
    shutil.rmtree(earlier, ignore_errors=True)


def _files(root: Path) -> Iterator[tuple[str, Path]]:
    def fail(error: OSError) -> None:
        raise error

    for folder, subfolders, names in os.walk(root, onerror=fail):
        links = [name for name in subfolders if Path(folder, name).is_symlink()]
        for file in (Path(folder, name) for name in sorted([*names, *links])):
            if file != root / MANIFEST and file.name not in _LEFT_BY_FILE_MANAGERS:
                yield file.relative_to(root).as_posix(), file


def _signature(file: Path) -> str:
    """What shows whether a file has changed. For samples it is their size, since reading them would take too long."""
    if file.suffix in _SAMPLE_SUFFIXES:
        return f"{file.stat().st_size} bytes"
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
