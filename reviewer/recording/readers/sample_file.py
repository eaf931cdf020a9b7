"""Reading stored samples by position, from any thread."""

import os
import threading
import weakref
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.errors import FileError
from reviewer.recording.source import Annotation, Source

READ_BYTES = 2**21
"""How much is read at a time."""


class SampleFile:
    """A file read by position. It is no memory map, since a map crashes the process when a network share drops."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = path.open("rb", buffering=0)
        self.close = weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self.size = self._file.seek(0, 2)

    def __reduce__(self) -> tuple[object, ...]:
        return _reopened, (self.path.absolute(), os.fstat(self._file.fileno()))

    def read(self, position: int, count: int) -> bytes:
        try:
            with self._lock:
                self._file.seek(position)
                raw = self._file.read(count)
                while len(raw) < count and (more := self._file.read(count - len(raw))):
                    raw += more
        except (OSError, ValueError) as error:
            raise FileError(self.path, f"can no longer be read: {error}") from error
        if len(raw) < count:
            raise FileError(self.path, "has become shorter since it was opened")
        return raw


def _reopened(path: Path, status: os.stat_result) -> SampleFile:
    file = SampleFile(path)
    if not os.path.samestat(status, os.fstat(file._file.fileno())):
        raise FileError(path, "was replaced by another file")
    return file


class SampleBlock(NamedTuple):
    """`length` samples in a row, stored from `position` on."""

    position: int
    length: int


class Blocks:
    """Several blocks, counted as one run of samples."""

    def __init__(self, blocks: Sequence[SampleBlock]) -> None:
        self._blocks = blocks
        self._firsts = [0, *accumulate(block.length for block in blocks)]

    def pieces(self, first: int, count: int, most: int) -> Iterator[tuple[int, int, slice]]:
        """For each piece of at most `most` samples: its block's position, the samples to skip there, and its place."""
        done = 0
        while done < count:
            number = bisect_right(self._firsts, first + done) - 1
            block, skipped = self._blocks[number], first + done - self._firsts[number]
            length = min(count - done, block.length - skipped, most)
            yield block.position, skipped, slice(done, done + length)
            done += length


class InterleavedSource(Source):
    """Frames of one value a channel, in blocks whose positions are bytes. A sample is `(value - zero) * gain`."""

    portable = True

    def __init__(
        self,
        file: SampleFile,
        blocks: Sequence[SampleBlock],
        dtype: str,
        gains: Sequence[float],
        annotations: Sequence[Annotation],
        zeros: Sequence[float] | None = None,
    ) -> None:
        self._file = file
        self._blocks = Blocks(blocks)
        self._frame = np.dtype((dtype, (len(gains),)))
        self._gains = np.array(gains)[:, np.newaxis]
        self._annotations = annotations
        self._zeros = np.array(zeros or [0.0] * len(gains))[:, np.newaxis]

    def read(self, indices: Sequence[int], first: int, count: int) -> Floats:
        samples = np.empty((len(indices), count))
        size = self._frame.itemsize
        for position, skipped, place in self._blocks.pieces(first, count, READ_BYTES // size):
            raw = self._file.read(position + skipped * size, (place.stop - place.start) * size)
            samples[:, place] = np.frombuffer(raw, self._frame)[:, list(indices)].T
        samples -= self._zeros[list(indices)]
        samples *= self._gains[list(indices)]
        return samples

    def annotations(self) -> Sequence[Annotation]:
        return self._annotations

    def close(self) -> None:
        self._file.close()
