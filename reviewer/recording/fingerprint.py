"""Tells one recording from another, whatever it is called."""

import hashlib
from pathlib import Path

from reviewer.errors import FileError
from reviewer.recording.recording import Recording

_PROBES = 64
_PROBE_BYTES = 4096


def fingerprint(recording: Recording, size: int | None = None, probes: int = _PROBES) -> str:
    """A hash of the size and of 64 evenly spread blocks of the stored samples, or of their first `size` bytes.

    Reviews keep it, so it may never change. It takes bytes rather than decoded values, which a better reader
    could alter, and skips the header, so that removing a patient's name does not orphan the review.
    """
    source, size = recording.source, sample_bytes(recording) if size is None else size
    digest = hashlib.sha256(f"{source.salt}{size}".encode())
    try:
        with source.files[0].open("rb") as file:
            for probe in range(probes):
                file.seek(source.data_offset + max(0, size - _PROBE_BYTES) * probe // (probes - 1))
                digest.update(file.read(min(_PROBE_BYTES, max(0, size))))
    except OSError as error:
        raise FileError(source.files[0], error) from error
    return digest.hexdigest()[:32]


def began_as(recording: Recording, known: str, size: int, probes: int = _PROBES) -> bool:
    """Whether the recording had the fingerprint `known` at `size` bytes of samples. It may have grown since."""
    return 0 < size <= sample_bytes(recording) and fingerprint(recording, size, probes) == known


def sample_bytes(recording: Recording) -> int:
    """The size of the file that holds the samples, without its header."""
    source = recording.source
    if not source.files:
        raise FileError(recording.path, "is not stored in a file, so it cannot have a review")
    try:
        return source.files[0].stat().st_size - source.data_offset
    except OSError as error:
        raise FileError(source.files[0], error) from error


class ReplacedRecordingError(FileError):
    """The file holds other samples than it did when it was opened."""

    def __init__(
        self,
        path: Path,
        cause: str = "was replaced by another recording while it was open; nothing is saved until you open it again",
    ) -> None:
        super().__init__(path, cause)


class SampleWatch:
    """Notices when the file of an open recording is replaced by another. A file may grow, or be out of reach."""

    def __init__(self, recording: Recording, expected: str, size: int) -> None:
        self._recording, self._expected, self._size = recording, expected, size
        self._checked = self._status()

    def check(self) -> None:
        status = self._status()
        if status is None or status == self._checked:
            return
        if fingerprint(self._recording, self._size) != self._expected:
            raise ReplacedRecordingError(self._recording.path)
        self._checked = status

    def _status(self) -> tuple[int, ...] | None:
        try:
            status = self._recording.source.files[0].stat()
        except OSError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
