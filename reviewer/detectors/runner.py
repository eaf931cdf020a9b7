"""Runs a detector over a recording in chunks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from threadpoolctl import ThreadpoolController

from reviewer.detectors.chunks import SEAM_S, Chunk, chunks
from reviewer.detectors.contract import Event, Scan
from reviewer.detectors.model import Model
from reviewer.detectors.other_cores import OtherCores, core_count
from reviewer.progress import Progress, no_progress
from reviewer.recording.recording import Recording
from reviewer.spans import Span, hull

CHUNK_S = 600.0


@dataclass(frozen=True)
class Detection:
    model: Model
    events: tuple[Event, ...]
    notes: tuple[str, ...]
    scanned: tuple[Span, ...] = ()
    """What there was of the recording."""


def detect(
    recording: Recording,
    model: Model,
    *,
    progress: Progress = no_progress,
    chunk_s: float = CHUNK_S,
    on_found: Callable[[Sequence[Event]], None] | None = None,
    cores: int | None = None,
) -> Detection:
    """The events depend neither on `chunk_s` nor on `cores`, which by default are all, and none crosses a gap.

    `on_found` gets the same events in batches, in time order, each as soon as it is final.
    """
    scan = model.scan(recording)
    events: list[Event] = []
    done_s = 0.0
    # The linear algebra library's own threads gain nothing on such small arrays, and spin on the other cores.
    with OtherCores(recording, model, chunk_s, cores or core_count()) as others, _thread_pools().limit(limits=1):

        def report(segment: Span, reached_s: float) -> None:
            scanned_s = done_s + reached_s - segment.start_s + others.done_beyond_s(reached_s)
            progress(min(1.0, scanned_s / recording.recorded_s))

        for segment in recording.segments:
            held: list[Event] = []
            for reached_s, found in _shared_chunks(scan, segment, chunk_s, others, partial(report, segment)):
                if held and found and found[0].span.start_s <= held[0].span.stop_s + SEAM_S:
                    # Only activity that outlasts the longest chunk is ever cut.
                    found[0] = replace(held[0], span=hull([held.pop().span, found[0].span]))
                found = held + found
                may_go_on = found and reached_s < segment.stop_s and found[-1].span.stop_s + SEAM_S >= reached_s
                held = [found.pop()] if may_go_on else []
                events += found
                if found and on_found:
                    on_found(found)
                report(segment, reached_s)
            done_s += segment.duration_s
    return Detection(model, tuple(events), tuple(dict.fromkeys([*scan.notes, *others.notes])), recording.segments)


def _shared_chunks(
    scan: Scan, segment: Span, chunk_s: float, others: OtherCores, report: Callable[[float], None]
) -> Iterator[Chunk]:
    """The segment's chunks, each from another core if one has taken it on."""
    reached_s, own = segment.start_s, chunks(scan, segment, segment, chunk_s)
    while reached_s < segment.stop_s:
        if theirs := others.chunk_from(segment, reached_s, partial(report, reached_s)):
            own = chunks(scan, segment, Span(theirs[0], segment.stop_s), chunk_s)
        reached_s, found = theirs or next(own)
        yield reached_s, found


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
