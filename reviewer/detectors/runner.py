"""Runs a detector over a recording in chunks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from reviewer.detectors.contract import Event, Scan
from reviewer.detectors.model import Model
from reviewer.progress import Progress, no_progress
from reviewer.recording.recording import Recording
from reviewer.spans import Span, hull, merged, subtracted

CHUNK_S = 600.0
_LONGEST_CHUNK_S = 3600.0
_SEAM_S = 0.1
"""The two parts of a cut event each end on a sample, so they may not quite touch."""


@dataclass(frozen=True)
class Detection:
    model: Model
    events: tuple[Event, ...]
    notes: tuple[str, ...]


def detect(
    recording: Recording,
    model: Model,
    *,
    progress: Progress = no_progress,
    chunk_s: float = CHUNK_S,
    on_found: Callable[[Sequence[Event]], None] | None = None,
) -> Detection:
    """The events do not depend on `chunk_s`, and none crosses a gap.

    `on_found` gets the same events in batches, in time order, each as soon as it is final.
    """
    scan = model.scan(recording)
    events: list[Event] = []
    done_s = 0.0
    for segment in recording.segments:
        held: list[Event] = []
        for reached_s, candidates in _chunks(scan, segment, chunk_s):
            found = sorted((event for event in candidates if not event.dropped_by), key=lambda event: event.span)
            if held and found and found[0].span.start_s <= held[0].span.stop_s + _SEAM_S:
                # Only activity that outlasts the longest chunk is ever cut.
                found[0] = replace(held[0], span=hull([held.pop().span, found[0].span]))
            found = held + found
            may_go_on = found and reached_s < segment.stop_s and found[-1].span.stop_s + _SEAM_S >= reached_s
            held = [found.pop()] if may_go_on else []
            events += found
            if found and on_found:
                on_found(found)
            progress((done_s + reached_s - segment.start_s) / recording.recorded_s)
        done_s += segment.duration_s
    return Detection(model, tuple(events), scan.notes)


def _chunks(scan: Scan, segment: Span, chunk_s: float) -> Iterator[tuple[float, list[Event]]]:
    """Each chunk ends at a quiet moment, well clear of any candidate, and the next one starts there."""
    start_s = segment.start_s
    length_s = chunk_s = max(chunk_s, 4 * scan.settle_s)
    while start_s < segment.stop_s:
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
                    length_s *= 2
                    yield start_s, []  # A chance to cancel.
                    continue
                cut_s = _widest_pause_s(candidates, window, scan.settle_s)
        yield cut_s, [event for event in candidates if event.span.start_s < cut_s]
        start_s, length_s = cut_s, chunk_s


def _widest_pause_s(candidates: list[Event], window: Span, settle_s: float) -> float:
    """Where to cut a chunk that is busy throughout: between two candidates, failing that at its end."""
    pauses = subtracted([Span(window.middle_s, window.stop_s - 2 * settle_s)], (event.span for event in candidates))
    widest = max(pauses, key=lambda pause: pause.duration_s, default=None)
    return widest.middle_s if widest and widest.duration_s > _SEAM_S else window.stop_s
