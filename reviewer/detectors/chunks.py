"""Cuts a segment into chunks at quiet moments, so that no event depends on the cuts."""

from collections.abc import Iterator

from reviewer.detectors.contract import Event, Scan
from reviewer.spans import Span, merged, subtracted

SEAM_S = 0.1
"""The two parts of a cut event each end on a sample, so they may not quite touch."""
_LONGEST_CHUNK_S = 3600.0

Chunk = tuple[float, list[Event]]
"""Where a chunk ends, and the events proposed in it, in time order."""


def chunks(scan: Scan, segment: Span, part: Span, chunk_s: float) -> Iterator[Chunk]:
    """From the start of `part` to its end or a little beyond.

    Each chunk ends at a quiet moment, well clear of any candidate, and the next one starts there.
    """
    start_s = part.start_s
    length_s = chunk_s = max(chunk_s, 4 * scan.settle_s)
    while start_s < part.stop_s:
        if length_s == chunk_s:
            length_s = min(chunk_s, part.stop_s - start_s + 8 * scan.settle_s)
        window = Span(start_s, min(start_s + length_s, segment.stop_s))
        candidates = scan.candidates(segment, window)
        cut_s = window.stop_s
        if window.stop_s < segment.stop_s:
            cut_s -= 2 * scan.settle_s
            for busy in merged(event.span.padded(scan.settle_s) for event in candidates):
                if busy.start_s < cut_s < busy.stop_s:
                    cut_s = busy.start_s
            if cut_s < start_s + 1:
                if length_s < _LONGEST_CHUNK_S:
                    length_s = 2 * max(length_s, chunk_s)
                    yield start_s, []  # A chance to cancel.
                    continue
                cut_s = _widest_pause_s(candidates, window, scan.settle_s)
        proposed = (event for event in candidates if event.span.start_s < cut_s and not event.dropped_by)
        yield cut_s, sorted(proposed, key=lambda event: event.span)
        start_s, length_s = cut_s, chunk_s


def _widest_pause_s(candidates: list[Event], window: Span, settle_s: float) -> float:
    """Where to cut a chunk that is busy throughout: between two candidates, failing that at its end."""
    pauses = subtracted([Span(window.middle_s, window.stop_s - 2 * settle_s)], (event.span for event in candidates))
    widest = max(pauses, key=lambda pause: pause.duration_s, default=None)
    return widest.middle_s if widest and widest.duration_s > SEAM_S else window.stop_s
