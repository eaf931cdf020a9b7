"""The formats in which a review leaves the program. The window's menu and the command line both read this table."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from reviewer.clock import duration_text
from reviewer.errors import FileError
from reviewer.exchange.edf.exporting import write_annotations_file, write_edf
from reviewer.exchange.marks import szcore
from reviewer.exchange.marks.channels import labels_of, linked, unnamed_notices
from reviewer.exchange.marks.full_table import write_table
from reviewer.exchange.marks.mne_annotations import MneAnnotation, start_in_mne, write_mne_csv, write_mne_txt
from reviewer.exchange.marks.words import label_of
from reviewer.exchange.targets import check_target, distinct_stems
from reviewer.files import atomic_path, unused_path
from reviewer.kinds import is_seizure
from reviewer.progress import Progress, no_progress
from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.source import Annotation
from reviewer.recording.study.reader import parts_of
from reviewer.review.clinical import note_with_signs
from reviewer.review.notices import cautions
from reviewer.review.records import State, id_for
from reviewer.review.review import Review
from reviewer.review.studies.moving import review_of_part
from reviewer.spans import Span, total_s


@dataclass(frozen=True)
class ClipOptions:
    """The user's choices for an export that holds samples."""

    span: Span | None = None
    """None for the whole recording."""
    identified: bool = False
    keep_gaps: bool = False
    link_channels: bool = False
    """Also for EDF+ without samples. A mark is then written once for each of its channels, as `absence@@Fp1`."""


@dataclass(frozen=True)
class Export:
    """What a writer is asked for."""

    review: Review
    target: Path
    clip: ClipOptions
    progress: Progress


@dataclass(frozen=True)
class ExportFormat:
    name: str
    title: str
    suffix: str
    """What follows the recording's stem in a file's name."""
    write: Callable[[Export], list[str]]
    """Writes the file and returns notices for the user. Call it through `export_review`."""
    holds_samples: bool = False
    holds_everything: bool = False
    """True if it holds every rater and every state, rather than one rater's accepted marks."""

    @property
    def is_edf(self) -> bool:
        return self.suffix.endswith(".edf")


def export_review(
    review: Review,
    format: ExportFormat,
    target: Path,
    clip: ClipOptions | None = None,
    *,
    progress: Progress = no_progress,
) -> list[str]:
    """Writes one file, whole or not at all. Returns what the user should know about it."""
    clip = clip or ClipOptions()
    clip = clip if format.holds_samples else ClipOptions(link_channels=clip.link_channels)
    check_target(target, (review.recording.path, *review.recording.source.files))
    notices = format.write(Export(review, target, clip, progress))
    return notices if format.holds_everything else [*unfinished_notices(review, clip.span), *notices]


def export_parts(
    review: Review, format: ExportFormat, folder: Path, *, link_channels: bool = False, progress: Progress = no_progress
) -> list[str]:
    """Writes a study's marks as one file for each part, named after it and in its own time."""
    parts = parts_of(review.recording)
    stems = distinct_stems([part.path for part in parts])
    targets = [folder / f"{stems[part.path]}{format.suffix}" for part in parts]
    for target in targets:
        check_target(target, review.recording.source.files)
    notices = [] if format.holds_everything else unfinished_notices(review)
    for number, (part, target) in enumerate(zip(parts, targets, strict=True)):
        progress(number / len(parts))
        own = review_of_part(review, part)
        with own.recording:
            export = Export(own, target, ClipOptions(link_channels=link_channels), no_progress)
            notices += (f"{part.path.name}: {each}" for each in format.write(export))
    accepted = review.marks_in_state(State.ACCEPTED)
    if cut := sum(sum(mark.span.overlap_s(part.span) > 1e-6 for part in parts) > 1 for mark in accepted):
        notices.append(f"Marks that reach across two files are in both, cut at the join: {cut}.")
    return notices


def suggested_name(review: Review, format: ExportFormat, clip: ClipOptions | None = None) -> str:
    """A file name for the export. For de-identified samples it contains nothing of the recording's name."""
    recording, clip = review.recording, clip or ClipOptions()
    if not format.holds_samples:
        return recording.path.stem + format.suffix
    code = id_for("export", review.location.identity.fingerprint)[:10]
    stem = f"{recording.path.stem}_marked" if clip.identified else f"eeg-{code}"
    part = f"_{clip.span.start_s:.0f}-{clip.span.stop_s:.0f}s" if clip.span else ""
    is_wide = isinstance(recording.source, EdfSource) and recording.source.header.bytes_per_sample == 3
    return stem + part + (".bdf" if is_wide else format.suffix)


def unfinished_notices(review: Review, span: Span | None = None) -> list[str]:
    """Warnings that the accepted marks may be incomplete, because the review is unfinished."""
    span = span or review.recording.span
    states = Counter(
        mark.state for mark in review.marks if mark.span.start_s <= span.stop_s and span.start_s <= mark.span.stop_s
    )
    notices = []
    if open_ones := [f"{states[state]} {state}" for state in (State.UNDECIDED, State.UNSURE) if states[state]]:
        notices.append(f"The review is unfinished. Marks left out: {' and '.join(open_ones)}.")
    notices += cautions(review)
    recorded = [segment.clipped(span) for segment in review.recording.segments]
    if unread_s := total_s(unread.clipped(span) for unread in review.unreviewed_spans):
        share = f"{duration_text(unread_s)} of {duration_text(total_s(recorded))}"
        unread = share if review.reviewed_spans else "The recording"
        notices.append(f"{unread} is not declared reviewed, so having no mark there does not mean having no seizure.")
    return notices


def _annotations(review: Review) -> list[MneAnnotation]:
    return [
        MneAnnotation(
            mark.span.start_s,
            round(mark.span.duration_s, 6),
            label_of(mark.kind, note_with_signs(mark.note, mark.signs)),
            labels_of(mark.channels, review.recording),
        )
        for mark in review.marks_in_state(State.ACCEPTED)
    ]


def _channel_notices(review: Review) -> list[str]:
    return unnamed_notices(review.marks_in_state(State.ACCEPTED), review.recording)


def _keep_unjudged_labels(review: Review, target: Path) -> list[str]:
    """A dataset's own events file lies beside its recording. It is copied unless the review has judged all it lists."""
    if not target.is_file() or not target.parent.samefile(review.recording.path.absolute().parent):
        return []
    decided = [mark.span.padded(1e-3) for mark in review.marks if mark.state is not State.UNDECIDED]
    with suppress(FileError):
        listed = (event.span.padded(1e-3) for event in szcore.read_szcore(target).events)
        if all(any(span.overlap_s(each) for each in decided) for span in listed):
            return []
    copy = unused_path(target.parent, target.name, ".bak")
    with atomic_path(copy) as draft:
        draft.write_bytes(target.read_bytes())
    return [f"{target.name} held events that are not in the review, so it was kept as {copy.name}."]


def _szcore(export: Export) -> list[str]:
    kept = _keep_unjudged_labels(export.review, export.target)
    marks = export.review.marks_in_state(State.ACCEPTED)
    szcore.write_szcore(
        export.target,
        (szcore.PlainEvent(mark.span, mark.kind, None, mark.channels) for mark in marks),
        export.review.recording,
    )
    others = Counter(mark.kind for mark in marks if not is_seizure(mark.kind))
    listing = ", ".join(f"{count} {kind}" for kind, count in others.most_common(5)) + " and more" * (len(others) > 5)
    notices = {
        f"SzCORE holds only seizures. Accepted marks left out: {listing}. The full table has them.": others,
        "SzCORE has no place for what the patient did. The other formats have it.": any(mark.signs for mark in marks),
    }
    return kept + [notice for notice, applies in notices.items() if applies]


def _table(export: Export) -> list[str]:
    write_table(export.review, export.target)
    return []


def _mne(export: Export) -> list[str]:
    # MNE knows its two formats by their suffix.
    if export.target.suffix.lower() == ".txt":
        return _mne_txt(export)
    notices = write_mne_csv(export.target, _annotations(export.review), start_in_mne(export.review.recording))
    return notices + _mne_notices(export.review)


def _mne_txt(export: Export) -> list[str]:
    return write_mne_txt(export.target, _annotations(export.review)) + _mne_notices(export.review)


def _mne_notices(review: Review) -> list[str]:
    notice = "These times include the recording's gaps, which MNE closes; use them with the recording exported as EDF+."
    return [notice] * bool(review.recording.gaps) + _channel_notices(review)


def _link_notices(export: Export) -> list[str]:
    if export.clip.link_channels:
        return _channel_notices(export.review)
    notice = "The marks' channels are left out unless they are linked (--link-channels)."
    return [notice] * any(mark.channels for mark in export.review.marks_in_state(State.ACCEPTED))


def _edf_annotations(export: Export) -> list[str]:
    review = export.review
    annotations = [
        Annotation(onset_s, length_s, each)
        for onset_s, length_s, text, labels in _annotations(review)
        for each in linked(text, labels if export.clip.link_channels else ())
    ]
    return write_annotations_file(export.target, annotations, review.recording.start) + _link_notices(export)


def _edf(export: Export) -> list[str]:
    review, clip = export.review, export.clip
    return _link_notices(export) + write_edf(
        review.recording,
        review.marks_in_state(State.ACCEPTED),
        export.target,
        span=clip.span,
        identified=clip.identified,
        keep_gaps=clip.keep_gaps,
        link_channels=clip.link_channels,
        progress=export.progress,
    )


FORMATS = {
    format.name: format
    for format in (
        ExportFormat("szcore", "Seizures as SzCORE events", szcore.SUFFIX, _szcore),
        ExportFormat("table", "Every proposal and decision as a table", "_review.csv", _table, holds_everything=True),
        ExportFormat("mne", "Marks as MNE annotations (CSV)", "_annotations.csv", _mne),
        ExportFormat("mne-txt", "Marks as MNE annotations (text)", "_annotations.txt", _mne_txt),
        ExportFormat("edf-annotations", "Marks as EDF+ annotations", "_annotations.edf", _edf_annotations),
        ExportFormat("edf", "Recording or clip as EDF+ with its marks", ".edf", _edf, holds_samples=True),
    )
}
