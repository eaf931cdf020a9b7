"""Follows a recording that is still being made: a file that grows, or a study whose folder gets new files."""

from contextlib import suppress
from pathlib import Path

from reviewer.errors import FileError, ReviewerError
from reviewer.recording.growth import Growth
from reviewer.recording.readers.opening import open_file
from reviewer.recording.recording import Recording
from reviewer.recording.study.document import read_entries, write_entries
from reviewer.recording.study.parts import Part, placed, seconds_between
from reviewer.recording.study.reader import parts_of
from reviewer.review.studies.neighbours import continuing, files_beside

SILENT_AFTER_S = 10.0
"""A recording that has not grown for this long is announced as stopped."""


class Follower:
    """For one thread at a time."""

    def __init__(self, recording: Recording, *, only_new_files: bool = False) -> None:
        """With `only_new_files`, a study gains none of the files that are in its folder already."""
        self._growth = Growth(recording)
        self._judged = set(files_beside(recording)) if only_new_files and parts_of(recording) else set[Path]()
        self.passed_over: list[Path] = []
        """New recordings in a study's folder that do not continue it."""

    @property
    def problem(self) -> str:
        return self._growth.problem

    def look(self) -> Recording | None:
        """The recording as it is now, if it has become longer."""
        grown = self._growth.look()
        if parts_of(self._growth.recording) and self._add_new_files(self._growth.recording):
            return self._growth.look() or grown
        return grown

    def _add_new_files(self, study: Recording) -> bool:
        new = [file for file in files_beside(study) if file not in self._judged and _is_readable(file)]
        if not new:
            return False
        self._judged.update(new)
        parts = parts_of(study)
        # An earlier file would move the clock under the reader's hands.
        later: list[Part] = [p for p in continuing(study, new) if seconds_between(parts[0].described, p.described) > 0]
        try:
            if later and {entry.path for entry in read_entries(study.path)} <= {p.path for p in (*parts, *later)}:
                write_entries(study.path, [part.entry for part in placed([*parts, *later])])
        except FileError:
            later = []
        self.passed_over += [file for file in new if file not in {part.path for part in later}]
        return bool(later)


def _is_readable(file: Path) -> bool:
    """A file that has only just been begun is not, and is tried again."""
    with suppress(ReviewerError), open_file(file):
        return True
    return False
