"""An EDF+ or BDF+ file that grows by short records, and is a whole file after each."""

import errno
import math
import os
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from reviewer.arrays import Integers
from reviewer.clock import duration_text
from reviewer.errors import FileError
from reviewer.files import is_writable
from reviewer.recording.edf_bytes import MAX_RECORD_BYTES, FileHeader, cut_text, encoded_text, number_field, timed_list
from reviewer.recording.readers.edf.padding import NO_DATA

BYTES_PER_SAMPLE = {".edf": 2, ".bdf": 3}
_SHORTEST_RECORD_S, _LONGEST_RECORD_S = 0.045, 0.25
_ANNOTATION_BYTES = 120
_COUNT_OFFSET = 236
_MOST_RECORDS = 99_999_999
_MOST_WAITING_NOTES = 5000
_MOST_NOTE_BYTES = 2000
_SYNC_EVERY_S = 0.5
_EXISTS = "exists already, and a recording never replaces a file; choose another name"


def check_target(path: Path) -> None:
    """Refuses at once what would otherwise fail only when the first samples have come."""
    if path.suffix.lower() not in BYTES_PER_SAMPLE:
        raise FileError(path, "a recording is written as EDF+ or BDF+, so the name must end in .edf or .bdf")
    try:
        # Not `exists`, which on Windows says nothing of a name that is not allowed.
        with suppress(FileNotFoundError, NotADirectoryError):
            path.lstat()
            raise FileError(path, _EXISTS)
        if not path.absolute().parent.is_dir():
            raise FileError(path, "its folder does not exist")
        if not is_writable(path.absolute().parent):
            raise FileError(path, "its folder is read-only")
    except OSError as error:
        raise FileError(path, error) from error


def record_shape(sfreq: float, channel_count: int = 1) -> tuple[int, float]:
    """The samples and the seconds of a record: the shortest that gives the rate exactly, or else most nearly."""
    fitting = max(1, (MAX_RECORD_BYTES - _ANNOTATION_BYTES) // (max(BYTES_PER_SAMPLE.values()) * channel_count))
    fewest = min(math.ceil(_SHORTEST_RECORD_S * sfreq), max(1, fitting // 2))
    counts = range(fewest, min(fewest + 1000, fitting, max(fewest, math.floor(_LONGEST_RECORD_S * sfreq))) + 1)
    shapes = ((count, float(number_field(count / sfreq))) for count in counts)
    return min(shapes, key=lambda shape: abs(shape[0] / shape[1] - sfreq))


class GrowingFile:
    """It is made with its first record. A record is never changed; the header's count follows the records."""

    def __init__(self, path: Path, header: FileHeader) -> None:
        self.path = path
        self.record_count = self.sample_count = self.gap_count = self.dropped_notes = 0
        self._header = replace(header, discontinuous=True, record_count=0)
        self._per_record = header.signals[0].samples_per_record
        self._sfreq = self._per_record / header.record_s
        self._places: Integers = np.empty(0, np.int64)
        self._samples: Integers = np.empty((0, len(header.signals)), "<i4")
        self._last_sample = np.zeros((1, len(header.signals)), "<i4")
        self._end = 0
        """The place after the last record."""
        self._notes: deque[tuple[float, bytes]] = deque()
        self._header_bytes = 256 * (len(header.signals) + 2)
        self._record_bytes = len(header.signals) * self._per_record * header.bytes_per_sample + _ANNOTATION_BYTES
        self._descriptor: int | None = None
        self._synced_s = time.monotonic()

    @property
    def recorded_s(self) -> float:
        return self.sample_count / self._sfreq

    def note(self, onset_s: float, text: str) -> None:
        """It goes into the next record with room."""
        if len(self._notes) < _MOST_WAITING_NOTES:
            self._notes.append((onset_s, encoded_text(text)[:_MOST_NOTE_BYTES].decode(errors="ignore").encode()))
        else:
            self.dropped_notes += 1

    def append(self, places: Integers, samples: Integers) -> None:
        """Writes the records that these samples complete. `places` count samples from the first, gaps included."""
        places, samples = np.concatenate([self._places, places]), np.concatenate([self._samples, samples])
        records, first = [], 0
        while count := self._next_count(places[first : first + self._per_record + 1]):
            records.append((self._record(int(places[first]), samples[first : first + count]), count))
            first += count
        self._places, self._samples = places[first:], samples[first:]
        self._write(records)

    def finish(self) -> None:
        """Writes the last samples, and records of mere padding for any notes that still wait."""
        records = []
        if self._places.size:
            records.append((self._record(int(self._places[0]), self._samples), len(self._samples)))
            self._places, self._samples = self._places[:0], self._samples[:0]
        while self._notes and self._end:
            records.append((self._record(self._end, self._samples), 0))
        self._write(records)

    def close(self) -> None:
        if self._descriptor is None:
            return
        # Some programs refuse a file that is marked as having pauses.
        header = replace(self._header, record_count=self.record_count, discontinuous=self.gap_count > 0)
        try:
            self._write_at(0, header.to_bytes(_ANNOTATION_BYTES))
            os.fsync(self._descriptor)
        except OSError as error:
            raise self._failure(error) from error
        finally:
            self._release()

    def _next_count(self, places: Integers) -> int:
        """How many of these samples go into the next record; 0 while that is not known.

        Records may not overlap. So a dropout that ends inside the record in which it began is put at that record's end.
        """
        if not places.size:
            return 0
        if places[-1] - places[0] >= places.size:
            # A reader finds padding by the pause after its record, and takes a millisecond for rounding.
            beyond = places[0] + self._per_record + max(1, math.ceil(0.002 * self._sfreq))
            cuts = np.flatnonzero((np.diff(places) > 1) & (places[1:] >= beyond))
            if cuts.size:
                return int(cuts[0]) + 1
        return self._per_record if places.size >= self._per_record else 0

    def _record(self, place: int, samples: Integers) -> bytes:
        fraction_s = self._header.fraction_s
        notes = timed_list(fraction_s + place / self._sfreq)
        if len(samples):
            self._last_sample = samples[-1:]
        if lacking := self._per_record - len(samples):
            onset_s = fraction_s + (place + len(samples)) / self._sfreq
            notes += timed_list(onset_s, lacking / self._sfreq, NO_DATA.encode())
            samples = np.concatenate([samples, self._last_sample.repeat(lacking, axis=0)])
        notes += self._waiting_notes(_ANNOTATION_BYTES - len(notes))
        self.gap_count += place > self._end
        self._end = place + self._per_record
        wide = np.ascontiguousarray(samples.T, "<i4").view(np.uint8).reshape(-1, 4)
        return wide[:, : self._header.bytes_per_sample].tobytes() + notes.ljust(_ANNOTATION_BYTES, b"\0")

    def _waiting_notes(self, room: int) -> bytes:
        taken = b""
        while self._notes:
            onset_s, text = self._notes[0]
            at_s = onset_s + self._header.fraction_s
            if len(whole := timed_list(at_s, 0.0, text)) <= room - len(taken):
                taken += whole
                self._notes.popleft()
            elif taken:
                break
            else:
                piece, rest = cut_text(text, room - len(timed_list(at_s)))
                self._notes[0] = onset_s, rest
                return timed_list(at_s, 0.0, piece)
        return taken

    def _write(self, records: list[tuple[bytes, int]]) -> None:
        """Each record comes with its number of real samples."""
        if not records:
            return
        count = self.record_count + len(records)
        if count > _MOST_RECORDS:
            raise FileError(self.path, "holds as many records as EDF allows; record the rest into another file")
        data = b"".join(record for record, _ in records)
        try:
            if self._descriptor is None:
                flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
                self._descriptor = os.open(self.path, flags, 0o666)
                self._write_at(0, replace(self._header, record_count=count).to_bytes(_ANNOTATION_BYTES) + data)
            else:
                self._write_at(self._header_bytes + self.record_count * self._record_bytes, data)
            self._count(records)
            if time.monotonic() - self._synced_s >= _SYNC_EVERY_S:
                os.fsync(self._descriptor)
                self._synced_s = time.monotonic()
        except FileExistsError as error:
            raise FileError(self.path, _EXISTS) from error
        except OSError as error:
            self._keep_whole_records(records[len(records) - (count - self.record_count) :])
            raise self._failure(error) from error

    def _count(self, records: list[tuple[bytes, int]]) -> None:
        self.record_count += len(records)
        self.sample_count += sum(real for _, real in records)
        self._write_at(_COUNT_OFFSET, str(self.record_count).ljust(8).encode())

    def _keep_whole_records(self, tried: list[tuple[bytes, int]]) -> None:
        """After a write has failed midway."""
        if self._descriptor is None:
            return
        with suppress(OSError):
            whole = max(0, os.fstat(self._descriptor).st_size - self._header_bytes) // self._record_bytes
            os.ftruncate(self._descriptor, self._header_bytes + whole * self._record_bytes)
            self._count(tried[: whole - self.record_count])
        self._release()
        if not self.record_count:
            with suppress(OSError):
                self.path.unlink()

    def _write_at(self, position: int, data: bytes) -> None:
        assert self._descriptor is not None
        os.lseek(self._descriptor, position, os.SEEK_SET)
        rest = memoryview(data)
        while rest:
            rest = rest[os.write(self._descriptor, rest) :]

    def _release(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            with suppress(OSError):
                os.close(descriptor)

    def _failure(self, error: OSError) -> FileError:
        cause = "the disk is full" if error.errno == errno.ENOSPC else f"cannot be written: {error.strerror or error}"
        kept = f"the {duration_text(self.recorded_s)} before that are kept" if self.record_count else "nothing is kept"
        return FileError(self.path, f"{cause}; the recording has stopped, and {kept}")
