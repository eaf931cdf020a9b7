"""A mark's channels in the formats that can only name channels which the recording has."""

from collections.abc import Iterable

from reviewer.exchange.marks.listing import LINK
from reviewer.recording.channels import read_label
from reviewer.recording.recording import Recording
from reviewer.review.marks import Mark
from reviewer.text.lists import listed


def labels_of(names: Iterable[str], recording: Recording) -> list[str]:
    """The recording's labels for these names: `EEG FP1-REF` for `Fp1`. A name that it lacks is left out."""
    return list(dict.fromkeys(filter(None, (_label(name, recording) for name in names))))


def linked(text: str, labels: Iterable[str]) -> list[str]:
    """An EDF+ annotation's text, once for each channel that it is about."""
    return [f"{text}{LINK}{label}" for label in labels] or [text]


def unnamed_notices(marks: Iterable[Mark], recording: Recording) -> list[str]:
    names = dict.fromkeys(name for mark in marks for name in mark.channels)
    lost = [name for name in names if not _label(name, recording)]
    notice = f"This format names only the recording's own channels, so not {listed(lost)}. The full table has them."
    return [notice] if lost else []


def _label(name: str, recording: Recording) -> str:
    _, electrode, reference = read_label(name)
    same = [channel for channel in recording.channels if channel.label.casefold() == name.casefold()]
    same += [
        each for each in recording.channels if electrode and (each.electrode, each.reference) == (electrode, reference)
    ]
    return same[0].label if same else ""
