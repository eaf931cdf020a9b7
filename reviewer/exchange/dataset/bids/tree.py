"""A BIDS tree with SzCORE events."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from reviewer.exchange.cells import tsv_text
from reviewer.exchange.dataset.bids import tables as bids_tables
from reviewer.exchange.dataset.bids.samples import WrittenSamples, write_samples
from reviewer.exchange.dataset.bids.tables import UNKNOWN
from reviewer.exchange.dataset.card import Exported, write_card
from reviewer.exchange.dataset.members import Member, Provenance
from reviewer.exchange.marks.szcore import PlainEvent
from reviewer.exchange.marks.szcore_codes import BACKGROUND
from reviewer.files import write_text
from reviewer.learning.labels import Labels
from reviewer.progress import Progress
from reviewer.recording.channels import Channel, ChannelKind
from reviewer.recording.electrodes import ELECTRODES
from reviewer.review.review import Review
from reviewer.spans import Span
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
    "channels": {"Description": "Not given: an event applies to all channels."},
    "dateTime": {"Description": "Withheld."},
    "recordingDuration": {"Description": "The length of the recording, gaps included.", "Units": "s"},
    "trial_type": {"Description": "The same as eventType."},
}


class BidsWriter:
    def __init__(self, root: Path) -> None:
        self._root = root
        self._reviews = root / "derivatives" / "review"

    def add(self, member: Member, review: Review, labels: Labels, facts: Provenance, progress: Progress) -> list[str]:
        # The samples come first and apart, so that a recording that fails leaves no folder behind.
        samples = write_samples(review.recording, bids_tables.annotations_of(review), self._root / "samples", progress)
        task = _FINISHED if facts.is_finished else _UNFINISHED
        stem = Path(member.subject, member.session, "eeg", f"{member.subject}_{member.session}_task-{task}_run-01")
        _write_json(self._root / f"{stem}_eeg.json", _sidecar(task, samples, bool(review.recording.gaps)))
        samples.path.rename(self._root / f"{stem}_eeg{samples.path.suffix}")
        write_text(self._root / f"{stem}_channels.tsv", bids_tables.channels_text(samples.channels))

        events = bids_tables.seizures_of(review)
        if not facts.is_finished:
            events += bids_tables.settled_background(review, labels)
        elif not events:
            events = [PlainEvent(Span(0.0, samples.duration_s), BACKGROUND)]
        if events:
            write_text(self._root / f"{stem}_events.tsv", bids_tables.events_text(events, samples.duration_s))
            _write_json(self._root / f"{stem}_events.json", _EVENT_COLUMNS)
        write_text(self._reviews / f"{stem}_marks.tsv", bids_tables.marks_text(review))
        write_text(self._reviews / f"{stem}_coverage.tsv", bids_tables.coverage_text(review, samples.duration_s))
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
        write_card(self._root, self._reviews, exported, "bids", {})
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
