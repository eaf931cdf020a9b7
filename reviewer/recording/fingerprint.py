"""Tells one recording from another, whatever it is called."""

import hashlib

from reviewer.errors import FileError
from reviewer.recording.recording import Recording

_PROBES = 64
_PROBE_BYTES = 4096


def fingerprint(recording: Recording) -> str:
    """A hash of the size and of 64 evenly spread blocks of the stored samples.

    Reviews keep it, so it may never change. It takes bytes rather than decoded values, which a better reader
    could alter, and skips the header, so that removing a patient's name does not orphan the review.
    """
    source = recording.source
    if not source.files:
        raise FileError(recording.path, "is not stored in a file, so it cannot have a review")
    try:
        with source.files[0].open("rb") as file:
            size = file.seek(0, 2) - source.data_offset
            digest = hashlib.sha256(str(size).encode())
            for probe in range(_PROBES):
                file.seek(source.data_offset + max(0, size - _PROBE_BYTES) * probe // (_PROBES - 1))
                digest.update(file.read(_PROBE_BYTES))
    except OSError as error:
        raise FileError(source.files[0], error) from error
    return digest.hexdigest()[:32]
