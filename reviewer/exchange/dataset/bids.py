"""Writes a BIDS dataset: de-identified EDF+ or BDF+, SzCORE events, and what each review found and left unread."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from reviewer.errors import ReviewerError
from reviewer.exchange.cells import tsv_text
from reviewer.exchange.dataset.card import Exported, write_card
from reviewer.exchange.dataset.channel_names import standard_mark_channels, standard_names
from reviewer.exchange.dataset.members import Member, NothingToAdd, Provenance, origin_of
from reviewer.exchange.dataset.options import BIDS, SZCORE_BIDS
from reviewer.exchange.edf.exporting import (
    LONGEST_FILL_S,
    filled_spans,
    header_of,
    safe_kind,
    stream_records,
    without_identity,
)
from reviewer.exchange.edf.samples import UNCALIBRATED, Samples, keeps_integers, lay_out
from reviewer.exchange.marks import szcore
from reviewer.exchange.marks.szcore import PlainEvent, seconds_text
from reviewer.exchange.marks.words import BACKGROUND, code_of
from reviewer.files import write_text
from reviewer.kinds import is_seizure
from reviewer.learning.labels import Labels
from reviewer.progress import Progress, part_of
from reviewer.recording.channels import MICROVOLT, Channel, ChannelKind, microvolts_per
from reviewer.recording.edf_bytes import SignalHeader
from reviewer.recording.electrodes import ELECTRODES
from reviewer.recording.readers.edf.padding import NO_DATA
from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span, subtracted, total_s
from reviewer.text.lists import listed
from reviewer.version import __version__

# SzCORE's tools take all unmarked time for background, so an unfinished review may not go under SzCORE's task name.
_FINISHED, _UNFINISHED = "szMonitoring", "unfinished"
_TASKS = {
    _FINISHED: "Seizure monitoring. All of it was reviewed: whatever is not marked is no seizure.",
    _UNFINISHED: "Seizure monitoring whose review is unfinished: time without an event is unknown, not background.",
}
_EVENT_COLUMNS = {
    "eventType": {"Description": "A seizure type of SzCORE (sz...), or bckg for reviewed time without a seizure."},
    "confidence": {"Description": "Not given: every seizure was accepted by a rater."},
    "channels": {"Description": "The electrodes or derivations that the rater named, if any."},
    "dateTime": {"Description": "Withheld."},
    "recordingDuration": {"Description": "The length of the recording, gaps included.", "Units": "s"},
    "trial_type": {"Description": "The same as eventType."},
}
UNKNOWN = "n/a"
UNREVIEWED = "BAD_unreviewed"
"""MNE leaves out whatever is annotated BAD."""


class WrittenSamples(NamedTuple):
    path: Path
    duration_s: float
    channels: list[Channel]
    """The channels as they were written to the file."""
    notices: list[str]


class BidsWriter:
    """SzCORE's scorer takes every table below a subject for events, and all unmarked time for background.

    So a dataset `for_scorer` has its tables of channels elsewhere, and no unfinished review.
    """

    def __init__(self, root: Path, *, for_scorer: bool = False) -> None:
        self._root, self._for_scorer = root, for_scorer
        self._reviews = root / "derivatives" / "review"

    def add(self, member: Member, review: Review, labels: Labels, facts: Provenance, progress: Progress) -> list[str]:
        if self._for_scorer and not facts.is_finished:
            raise NothingToAdd(
                member.path, "its review is unfinished, and the scorer takes unmarked time for background"
            )
        # The samples come first and apart, so that a recording that fails leaves no folder behind.
        samples = write_samples(review.recording, annotations_of(review), self._root / "samples", progress)
        task = _FINISHED if facts.is_finished else _UNFINISHED
        stem = Path(member.subject, member.session, "eeg", f"{member.subject}_{member.session}_task-{task}_run-01")
        _write_json(self._root / f"{stem}_eeg.json", _sidecar(task, samples, bool(review.recording.gaps)))
        samples.path.rename(self._root / f"{stem}_eeg{samples.path.suffix}")
        tables = self._reviews if self._for_scorer else self._root
        write_text(tables / f"{stem}_channels.tsv", channels_text(samples.channels))

        events = seizures_of(review)
        if not facts.is_finished:
            events += settled_background(review, labels)
        elif not events:
            events = [PlainEvent(Span(0.0, samples.duration_s), BACKGROUND)]
        if events:
            write_text(self._root / f"{stem}_events.tsv", events_text(events, samples.duration_s))
            _write_json(self._root / f"{stem}_events.json", _EVENT_COLUMNS)
        write_text(self._reviews / f"{stem}_marks.tsv", marks_text(review))
        write_text(self._reviews / f"{stem}_coverage.tsv", coverage_text(review, samples.duration_s))
        unfinished = f"Its review is unfinished, so it is filed as task-{task}: unmarked time in it is not background."
        return samples.notices if facts.is_finished else [unfinished, *samples.notices]

    def finish(self, exported: Exported) -> list[str]:
        description = {
            "Name": "Reviewed EEG with seizure annotations",
            "BIDSVersion": "1.10.0",
            "DatasetType": "raw",
            "GeneratedBy": [{"Name": "EEG Reviewer", "Version": __version__}],
        }
        _write_json(self._root / "dataset_description.json", description)
        subjects = sorted({member.subject for member in exported})
        write_text(self._root / "participants.tsv", tsv_text([cell] for cell in ["participant_id", *subjects]))
        write_card(self._root, self._reviews, exported, BIDS, {"layout": SZCORE_BIDS} if self._for_scorer else {})
        return []


def _sidecar(task: str, samples: WrittenSamples, has_gaps: bool) -> dict[str, Any]:
    kinds = [channel.kind for channel in samples.channels]
    return {
        "TaskName": task,
        "TaskDescription": _TASKS[task],
        "SamplingFrequency": max(channel.sfreq for channel in samples.channels),
        "EEGReference": _reference(samples.channels),
        "PowerLineFrequency": UNKNOWN,
        "SoftwareFilters": UNKNOWN,
        "RecordingDuration": round(samples.duration_s, 6),
        "RecordingType": "discontinuous" if has_gaps else "continuous",
        **{f"{kind}ChannelCount": kinds.count(kind) for kind in ChannelKind if kind is not ChannelKind.OTHER},
    }


def _reference(channels: Sequence[Channel]) -> str:
    references = {channel.reference for channel in channels if channel.electrode}
    if not any(references):
        return UNKNOWN
    if len(references) == 1 and references <= set(ELECTRODES):
        return references.pop()
    return "The second part of each channel's name"


def _write_json(path: Path, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(content, indent=2) + "\n")


def seizures_of(review: Review) -> list[PlainEvent]:
    seizures = (mark for mark in review.marks_in_state(State.ACCEPTED) if is_seizure(mark.kind))
    return [PlainEvent(mark.span, mark.kind, None, standard_mark_channels(mark.channels)) for mark in seizures]


def settled_background(review: Review, labels: Labels) -> list[PlainEvent]:
    """The reviewed spans known to hold no seizure, as background events for an unfinished review."""
    spans = subtracted([*labels.negatives, *labels.hard_negatives], review.unreviewed_spans)
    return [PlainEvent(span, BACKGROUND) for span in spans]


def annotations_of(review: Review) -> list[Annotation]:
    """The seizures and the unreviewed spans as annotations, for those who open the samples without the tables."""
    seizures = [(event.span, code_of(event.kind)) for event in seizures_of(review)]
    unread = [(span, UNREVIEWED) for span in subtracted(review.unreviewed_spans, (span for span, _ in seizures))]
    return [Annotation(span.start_s, round(span.duration_s, 6), text) for span, text in [*seizures, *unread]]


def events_text(events: Sequence[PlainEvent], duration_s: float) -> str:
    """The events file: SzCORE's columns, and the type once more under the name that MNE-BIDS reads."""
    rows = szcore.szcore_rows(sorted(events, key=lambda event: event.span), duration_s, None)
    kind = szcore.COLUMNS.index("eventType")
    return tsv_text([[*szcore.COLUMNS, "trial_type"], *([*row, row[kind]] for row in rows)])


def marks_text(review: Review) -> str:
    rows = [
        [
            *_times(mark.span),
            safe_kind(mark.kind),
            mark.state,
            origin_of(mark),
            ",".join(mark.detectors) or UNKNOWN,
            ",".join(mark.signs) or UNKNOWN,
        ]
        for mark in review.marks
    ]
    return tsv_text([["onset", "duration", "type", "state", "origin", "detectors", "signs"], *rows])


def coverage_text(review: Review, duration_s: float) -> str:
    """A table that gives every moment of the file one status: reviewed, unreviewed or gap."""
    spans = [
        *((span, "reviewed") for span in review.reviewed_spans),
        *((span, "unreviewed") for span in review.unreviewed_spans),
        *((span, "gap") for span in subtracted([Span(0.0, duration_s)], review.recording.segments)),
    ]
    rows = [[*_times(span), status] for span, status in sorted(spans) if span.duration_s > 1e-5]
    return tsv_text([["onset", "duration", "status"], *rows])


def channels_text(channels: Sequence[Channel]) -> str:
    rows = [
        [
            channel.label,
            channel.kind,
            "uV" if channel.unit == MICROVOLT else UNKNOWN,
            f"{channel.sfreq:.10g}",
            "bad" if channel.bad or channel.unit != MICROVOLT else "good",
        ]
        for channel in channels
    ]
    return tsv_text([["name", "type", "units", "sampling_frequency", "status"], *rows])


def _times(span: Span) -> list[str]:
    return [seconds_text(span.start_s), seconds_text(span.duration_s)]


def write_samples(
    recording: Recording, annotations: Sequence[Annotation], stem: Path, progress: Progress
) -> WrittenSamples:
    """Writes the samples in µV with standard names and no free text: as EDF+, or BDF+ if 16 bits would lose detail."""
    names = standard_names(recording.channels)
    if not any(channel.kind is ChannelKind.EEG for channel in recording.channels):
        raise ReviewerError("it has no EEG channel")
    if total_s(recording.gaps) > LONGEST_FILL_S:
        raise ReviewerError("its gaps add up to more than a day, which BIDS readers would need filled with samples")
    layout = lay_out(recording, recording.span, keep_gaps=False)
    width = 3 if isinstance(recording.source, EdfSource) and not keeps_integers(recording, 2) else 2
    passes = 1 if keeps_integers(recording, width) else 2
    samples = Samples(recording, layout, width, part_of(progress, 0, passes), list(names))
    if samples.are_coarse and width == 2:
        width, passes = 3, 4
        samples = Samples(recording, layout, width, part_of(progress, 2, passes), list(names))

    header = without_identity(header_of(recording, layout, samples, width))
    signals = tuple(map(_in_microvolts, header.signals, names.values()))
    header = replace(header, signals=signals, start=header.start and header.start.replace(microsecond=0))
    empty = [Annotation(span.start_s, span.duration_s, NO_DATA) for span in filled_spans(recording, layout)]
    path = stem.with_suffix(".bdf" if width == 3 else ".edf")
    stream_records(path, header, layout, samples, [*annotations, *empty], part_of(progress, passes - 1, passes))

    channels = [
        replace(recording.channels[index], label=signal.label, stated_unit=signal.unit)
        for index, signal in zip(names, signals, strict=True)
    ]
    others = [channel.label for index, channel in enumerate(recording.channels) if index not in names]
    notices = [f"Only EEG, EOG, EMG and ECG are exported, so not {listed(others)}."] if others else []
    return WrittenSamples(path, layout.span.duration_s, channels, [*samples.notices, *notices])


def _in_microvolts(signal: SignalHeader, name: str) -> SignalHeader:
    """The signal renamed and in µV: epilepsy2bids takes every number for µV, and MNE a blank or rare unit for volts."""
    factor = microvolts_per(signal.unit or MICROVOLT)
    if factor is None:
        return replace(signal, label=name, unit=UNCALIBRATED)
    low, high = signal.physical_range
    return replace(signal, label=name, unit=MICROVOLT, physical_range=(low * factor, high * factor))
