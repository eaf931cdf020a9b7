"""The channels and events files that BIDS keeps beside a recording."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from reviewer.errors import FileError
from reviewer.recording.channels import Channel, microvolts_per, with_stated_type
from reviewer.recording.readers.pauses import include_pauses, past_pauses
from reviewer.recording.recording import Recording
from reviewer.recording.source import Annotation
from reviewer.text.lists import listed
from reviewer.text.table import Cell, name_key, read_table
from reviewer.text.values import MISSING, decimal_mark, is_number, read_number

_BIDS_NAME = re.compile(r"(sub-[0-9a-zA-Z+]+(?:_[a-z]+-[0-9a-zA-Z+]+)*)_(?:eeg|ieeg|meg)")
_EVENT_TEXTS = ("trialtype", "eventtype", "value")


def with_sidecars(recording: Recording) -> Recording:
    """The recording with its BIDS channels and events files applied, if any. A damaged one only gives a warning."""
    name = _BIDS_NAME.fullmatch(recording.path.stem)
    if name is None:
        return recording
    warnings = list(recording.file_warnings)
    for kind in ("channels", "events"):
        sidecar = _sidecar(recording.path, set(name[1].split("_")), kind)
        if sidecar is None:
            continue
        recording.source.files += (sidecar,)
        try:
            if kind == "channels":
                recording = recording.with_channels(_described(recording.channels, sidecar, warnings))
            else:
                recording = replace(recording, sidecar_annotations=_events(sidecar, recording, warnings))
        except FileError as error:
            warnings.append(f"{sidecar.name} is left out: {error.cause}.")
    return replace(recording, file_warnings=tuple(warnings))


def _sidecar(path: Path, entities: set[str], kind: str) -> Path | None:
    """The nearest, most specific sidecar of a kind. In a dataset, a file higher up serves all that match its name."""
    folders = list(path.absolute().parents)[:4]
    depth = next((n for n, folder in enumerate(folders) if (folder / "dataset_description.json").is_file()), 0)
    for folder in folders[: depth + 1]:
        fitting = [file for file in folder.glob(f"*_{kind}.tsv") if set(file.name.split("_")[:-1]) <= entities]
        if fitting:
            return max(fitting, key=lambda file: (file.name.count("_"), file.name))
    return None


def _records(path: Path, required: str) -> list[dict[str, Cell]]:
    """The rows by column, without the cells that hold no value."""
    found = read_table(path).below_header(lambda cells: required in map(name_key, cells))
    if found is None:
        raise FileError(path, f"it has no '{required}' column")
    header, rows = found
    keys = [name_key(name) for name in header.cells]
    return [
        {key: Cell(row.line, text) for key, text in zip(keys, row.cells, strict=False) if text.lower() not in MISSING}
        for row in rows
    ]


def _described(channels: Sequence[Channel], path: Path, warnings: list[str]) -> list[Channel]:
    rows = [{key: cell.text for key, cell in record.items()} for record in _records(path, "name")]
    by_name = {name_key(row.get("name", "")): row for row in rows}
    described, unlisted, disputed = [], [], []
    for channel in channels:
        row = by_name.get(name_key(channel.label))
        if row is None:
            unlisted.append(channel.label)
            row = {}
        unit = row.get("units", "")
        own_scale, scale = microvolts_per(channel.stated_unit), microvolts_per(unit)
        if own_scale and scale and own_scale != scale:
            disputed.append(channel.label)
        bad = channel.bad or row.get("status", "").lower() == "bad"
        typed = with_stated_type(channel, row.get("type", ""))
        described.append(replace(typed, stated_unit=channel.stated_unit if own_scale or not unit else unit, bad=bad))
    if unlisted:
        warnings.append(f"{path.name} does not list {listed(unlisted)}.")
    if disputed:
        warnings.append(f"{path.name} gives another unit for {listed(disputed)}; the recording's own is used.")
    return described


def _events(path: Path, recording: Recording, warnings: list[str]) -> tuple[Annotation, ...]:
    records = _records(path, "onset")
    timed = [record for record in records if "onset" in record and is_number(record["onset"].text)]
    if len(timed) < len(records):
        warnings.append(f"{len(records) - len(timed)} events in {path.name} have no onset and are left out.")
    mark = decimal_mark((record[key].text for record in timed for key in ("onset", "duration") if key in record), "\t")
    events = tuple(
        Annotation(
            read_number(path, record["onset"], mark),
            max(0.0, read_number(path, record["duration"], mark)) if "duration" in record else 0.0,
            next((record[key].text for key in _EVENT_TEXTS if key in record), "event"),
        )
        for record in timed
    )
    if not recording.gaps or not events:
        return events

    def number(record: dict[str, Cell], key: str) -> float | None:
        return read_number(path, record[key], ".") if key in record and is_number(record[key].text) else None

    samples = [number(record, "sample") for record in timed]
    included = include_pauses(events, recording, samples, number(timed[0], "recordingduration"))
    moved = events if included else tuple(past_pauses(events, recording))
    if included is None and any(event.onset + event.duration > recording.gaps[0].start_s for event in events):
        warnings.append(f"The times in {path.name} were taken to leave the pauses out, as MNE-BIDS writes them.")
    return moved
