"""EDF's records are equally long, but a stream stops anywhere. Our recorder pads the last record before a pause and
says so in an annotation. Reading leaves that padding out, so that the pause begins after the last real sample.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence

from reviewer.spans import Span

STREAMED_MARK = "streamed"
"""The word in the header's recording field by which the recorder's files are known."""
NO_DATA = "BAD_ACQ_SKIP"
"""MNE's name for a stretch in which nothing was recorded."""


class Padding:
    """Where the real samples lie in a file whose signals all have one rate."""

    def __init__(
        self, segments: Sequence[Span], record_s: float, per_record: int, padded_s: Callable[[int], float]
    ) -> None:
        """`segments` are of whole records, and `padded_s` gives the length of the padding in one record."""
        self.segments: list[Span] = []
        self._real_before, self._stored_before = [0], []
        first = 0
        for segment in segments:
            stop = first + round(segment.duration_s / record_s)
            real = (stop - first) * per_record
            for record in reversed(range(first, stop)):
                padded = min(per_record, round(padded_s(record) / record_s * per_record))
                real -= padded
                if padded < per_record:
                    break
            if real:
                self.segments.append(Span(segment.start_s, round(segment.start_s + real * record_s / per_record, 9)))
                self._stored_before.append(first * per_record)
                self._real_before.append(self._real_before[-1] + real)
            first = stop

    def stored(self, first: int, count: int) -> Iterator[tuple[int, int]]:
        """The first stored sample and the count of each piece that holds these real samples."""
        stop, number = first + count, bisect_right(self._real_before, first) - 1
        while first < stop:
            length = min(stop, self._real_before[number + 1]) - first
            yield self._stored_before[number] + first - self._real_before[number], length
            first, number = first + length, number + 1
