"""Follows a recording that is still being made: a file that grows, or a study whose folder gets new files."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from reviewer.errors import FileError, ReviewerError
from reviewer.recording.channels import ChannelKind
from reviewer.recording.growth import Growth
from reviewer.recording.readers.opening import open_file
from reviewer.recording.recording import Recording
from reviewer.recording.study.document import read_entries, write_entries
from reviewer.recording.study.parts import Part, placed, seconds_between
from reviewer.recording.study.reader import parts_of
from reviewer.review.patients import patient_facts
from reviewer.review.review import Review
from reviewer.review.studies.members import list_members
from reviewer.review.studies.neighbours import continuing, files_beside

_LONGEST_ANONYMOUS_PAUSE_S = 300.0
SILENT_AFTER_S = 10.0
"""A recording that has not grown for this long is announced as stopped."""


class Follower:
    """For one thread at a time."""

    def __init__(self, recording: Recording, *, only_new_files: bool = False) -> None:
        """With `only_new_files`, a study gains none of the files that are in its folder already."""
        self._growth = Growth(recording)
        self._judged = set(files_beside(recording)) if only_new_files and parts_of(recording) else set[Path]()
        self.news: list[str] = []
        """Sentences about new files in a study's folder, for the caller to take out and show."""

    @property
    def problem(self) -> str:
        return self._growth.problem

    def look(self) -> Recording | None:
        """The recording as it is now, if it has become longer."""
        grown = self._growth.look()
        if parts_of(self._growth.recording) and self._add_new_files(self._growth.recording):
            grown = self._growth.look() or grown
            with suppress(FileError):
                list_members(Review(self._growth.recording))
        return grown

    def _add_new_files(self, study: Recording) -> bool:
        new = [file for file in files_beside(study) if file not in self._judged and _is_readable(file)]
        if not new:
            return False
        self._judged.update(new)
        parts = parts_of(study)
        later = [part for part in continuing(study, new) if _may_join_unasked(parts, part)]
        try:
            if later and {entry.path for entry in read_entries(study.path)} <= {p.path for p in (*parts, *later)}:
                write_entries(study.path, [part.entry for part in placed([*parts, *later])])
        except FileError:
            later = []
        taken = {part.path for part in later}
        self.news += (
            f"{file.name} has joined the study."
            if file in taken
            else f"{file.name} is new in the folder but not plainly this study's, so it is not followed."
            for file in new
        )
        return bool(later)


def is_flat(recording: Recording) -> bool:
    """Whether no EEG channel has moved in the last seconds, as when the amplifier is unplugged but still sends."""
    since_s = max(recording.segments[-1].start_s, recording.duration_s - SILENT_AFTER_S)
    indices = [index for index, channel in enumerate(recording.channels) if channel.kind is ChannelKind.EEG]
    if not indices or recording.duration_s - since_s < SILENT_AFTER_S / 2:
        return False
    channels = (recording.read(index, since_s, recording.duration_s) for index in indices)
    return not any(np.ptp(known) > 0 for values in channels if (known := values[np.isfinite(values)]).size)


def _may_join_unasked(parts: Sequence[Part], new: Part) -> bool:
    """After a pause the headers must name the same patient. An earlier file would move the clock, so it never may."""
    first, last = parts[0].described, parts[-1].described
    pause_s = seconds_between(last, new.described) - last.duration_s
    named = patient_facts(last).keys() & patient_facts(new.described).keys() - {"sex"}
    return seconds_between(first, new.described) > 0 and (bool(named) or pause_s <= _LONGEST_ANONYMOUS_PAUSE_S)


def _is_readable(file: Path) -> bool:
    """A file that has only just been begun is not, and is tried again."""
    with suppress(ReviewerError), open_file(file):
        return True
    return False
