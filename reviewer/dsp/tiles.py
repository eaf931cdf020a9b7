"""Series computed in tiles fixed to the recording's clock, so that no value depends on who asked for it."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from reviewer.arrays import Floats
from reviewer.recording.recording import first_sample_at
from reviewer.spans import Span

# Freeing one large block teaches glibc to reuse memory of a tile's size. Otherwise it maps fresh pages for every
# temporary array, which takes a third of a scan's time.
np.empty(30 * 2**20, np.uint8)


class Tiles:
    """`compute(segment, indices)` gives the values at `length` indices along its last axis. The last few are kept."""

    def __init__(self, compute: Callable[[Span, range], Floats], length: int, keep: int = 12) -> None:
        self._length = length
        self._tile = lru_cache(maxsize=keep)(compute)

    def read(self, segment: Span, wanted: range) -> Floats:
        """The values at the `wanted` indices. Do not write to them: they may be the cached tile itself."""
        firsts = range(wanted.start - wanted.start % self._length, max(wanted.stop, wanted.start + 1), self._length)
        pieces = [
            self._tile(segment, range(first, first + self._length))[
                ..., max(0, wanted.start - first) : wanted.stop - first
            ]
            for first in firsts
        ]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=-1)

    def read_recorded(self, segment: Span, wanted: range, rows: int, sfreq: int) -> Floats:
        """A copy in single precision, for indices at `i / sfreq`. NaN outside `segment`, where nothing is computed."""
        result = np.full((rows, len(wanted)), np.nan, np.float32)
        start = max(wanted.start, first_sample_at(segment.start_s, sfreq))
        stop = min(wanted.stop, first_sample_at(segment.stop_s, sfreq))
        if start < stop:
            result[:, start - wanted.start : stop - wanted.start] = self.read(segment, range(start, stop))
        return result
