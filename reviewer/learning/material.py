"""The reviewed recordings that a detector is retrained on."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer.errors import FileError, ReviewerError
from reviewer.kinds import is_epileptiform
from reviewer.learning.labels import Labels, labels_of
from reviewer.progress import Progress, no_progress
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.recording.recording import Recording
from reviewer.review.notices import cautions
from reviewer.review.patients import patient_of
from reviewer.review.records import CONSENSUS
from reviewer.review.review import Review, finished_review
from reviewer.spans import Span, subtracted

_CLEAR_OF_MARKS_S = 3.0


@dataclass(frozen=True, eq=False)
class Labelled:
    recording: Recording
    fingerprint: str
    patient: str
    rater: str
    labels: Labels
    reviewed: tuple[Span, ...]
    marked: tuple[Span, ...] = ()
    """Every mark of an event, whether decided or not."""

    @classmethod
    def of(cls, review: Review) -> "Labelled":
        identity = (review.location.identity.fingerprint, patient_of(review), review.rater)
        marked = tuple(mark.span for mark in review.marks if mark.proposals or is_epileptiform(mark.kind))
        return cls(review.recording, *identity, labels_of(review), tuple(review.reviewed_spans), marked)

    @property
    def unlabelled(self) -> list[Span]:
        """The time well clear of any mark that nobody has read. Most of it is normal, but not all."""
        events = (*self.marked, *self.labels.positive_spans, *self.labels.hard_negatives)
        taken = [*self.reviewed, *self.labels.negatives, *(span.padded(_CLEAR_OF_MARKS_S) for span in events)]
        return subtracted(self.recording.segments, taken)


@dataclass(frozen=True)
class Material:
    recordings: tuple[Labelled, ...]
    notices: tuple[str, ...] = ()
    """A sentence for each recording that was left out."""

    def of_one_patient(self) -> "Material":
        """All as the first one's patient."""
        same = (replace(source, patient=self.recordings[0].patient) for source in self.recordings)
        return replace(self, recordings=tuple(same))


@contextmanager
def opened_material(
    paths: Sequence[Path],
    *,
    review_of: Callable[[Recording], Review] = finished_review,
    patient: str | None = None,
    layout: TextLayout | None = None,
    progress: Progress = no_progress,
) -> Iterator[Material]:
    """The labelled recordings among `paths`, each once. A file that is named must open; one in a folder need not."""
    files = find_recordings(paths)
    found: dict[str, Labelled] = {}
    patients: set[str] = set()
    notices = []
    with ExitStack() as kept:
        for number, file in enumerate(files):
            progress(number / len(files))
            with ExitStack() as closing:
                try:
                    review = review_of(closing.enter_context(open_recording(file, layout=layout)))
                    labelled = Labelled.of(review)
                except ReviewerError as error:
                    if file in paths:
                        raise
                    notices.append(left_out(file, error))
                    continue
                patients.add(labelled.patient)
                if patient not in (None, labelled.patient) or not labelled.labels.known:
                    continue
                if twin := found.get(labelled.fingerprint):
                    notices.append(f"{file.name} was left out: it is a copy of {twin.recording.path.name}.")
                    continue
                found[labelled.fingerprint] = labelled
                notices += (f"{file.name}: {caution}" for caution in cautions(review))
                kept.enter_context(closing.pop_all())
        if patient is not None and patient not in patients:
            raise ReviewerError(f"no recording here is of '{patient}'; the patients are {', '.join(sorted(patients))}")
        yield Material(tuple(found.values()), tuple(notices))


def left_out(file: Path, error: ReviewerError) -> str:
    return f"{file.name} was left out: {(error.cause if isinstance(error, FileError) else str(error)).rstrip('.')}."


def patient_folder(path: Path) -> Path:
    """Where a recording's other days are looked for: its own folder, or in a BIDS tree its subject's."""
    folders = list(path.absolute().parents)
    return next((folder for folder in folders[:3] if folder.name.startswith("sub-")), folders[0])


def review_beside(open_review: Review, recording: Recording) -> Review:
    """For someone at work on `open_review`: the consensus where there is one, else their own decisions.

    A blind rater gets only their own.
    """
    review = Review(recording, open_review.rater, blind=open_review.blind)
    if review.path == open_review.path:
        return open_review.seen_by(open_review.output_raters[0])
    is_own = review.blind or (review.rater in review.raters and CONSENSUS not in review.raters)
    return review if is_own else finished_review(recording)
