"""Notices that a recording has grown, and opens it anew."""

from contextlib import suppress
from dataclasses import replace

from reviewer.errors import FileError
from reviewer.recording.fingerprint import ReplacedRecordingError, began_as, fingerprint, sample_bytes
from reviewer.recording.readers.edf.header import is_about_length
from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.readers.opening import open_file
from reviewer.recording.recording import Recording
from reviewer.recording.study.reader import StudySource, parts_of, read_study


class Growth:
    """For one thread at a time. An earlier `Recording` stays usable, and closes once nothing refers to it."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.problem = ""
        """Why the file could not be read at the last look."""
        self._size = sample_bytes(recording)
        self._fingerprint = fingerprint(recording, self._size)
        # Other formats can be slow to read again, so they are left alone until they change.
        self._seen = None if isinstance(recording.source, EdfSource) else self._state()

    def look(self) -> Recording | None:
        """The recording as it is now, if it has become longer. A file that is out of reach has not."""
        state = self._state()
        if state == self._seen:
            return None
        try:
            grown = self._reopened()
            is_ours = began_as(grown, self._fingerprint, self._size)
        except (FileError, OSError) as error:
            self.problem = error.cause if isinstance(error, FileError) else str(error.strerror)
            return None
        self._seen, self.problem = state, ""
        if not is_ours:
            raise ReplacedRecordingError(grown.path)
        if grown.duration_s <= self.recording.duration_s + 1e-6 and len(parts_of(grown)) == len(
            parts_of(self.recording)
        ):
            return None
        self.recording = replace(grown, file_warnings=tuple(w for w in grown.file_warnings if not is_about_length(w)))
        return self.recording

    def _reopened(self) -> Recording:
        path, source = self.recording.path, self.recording.source
        return read_study(path, earlier=source) if isinstance(source, StudySource) else open_file(path, growing=True)

    def _state(self) -> object:
        files = [part.described.source.files[0] for part in parts_of(self.recording)[-2:]]
        sizes = []
        for file in (*files, self.recording.path, self.recording.source.files[0]):
            with suppress(OSError):
                sizes.append(file.stat().st_size)
        return sizes
