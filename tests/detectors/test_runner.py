import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.detectors.contract import Detector, Event, Evidence, Scan
from reviewer.detectors.model import Model
from reviewer.detectors.runner import detect
from reviewer.progress import Cancelled
from reviewer.recording.memory import recording_from_array
from reviewer.spans import Span, merged

SEGMENTS = [Span(0, 700), Span(710, 1500)]


class Planted(Scan):
    """Finds the spans it was given, on a grid of samples, and drops those that it sees for under 2 s."""

    notes = ("Planted.",)

    def __init__(self, spans):
        self.spans = spans
        self.windows = []

    def candidates(self, segment, window):
        assert window == window.clipped(segment)
        self.windows.append(window)
        sampled = Span(np.ceil(window.start_s * 64) / 64, window.stop_s)
        seen = [span.clipped(sampled) for span in self.spans if span.overlap_s(sampled)]
        return [Event(span, "absence", 1.0, dropped_by="short" if span.duration_s < 2 else "") for span in seen[::-1]]

    def evidence(self, window):
        return Evidence(())


def run(scan, segments=SEGMENTS, **options):
    recording = recording_from_array(np.zeros((1, 1)), ["Fz"], 1, segments=segments)
    return detect(recording, Model(Detector("planted", "", "", 1, {}, lambda *_: scan), None), **options)


def spans_of(detection):
    return [event.span for event in detection.events]


@given(st.lists(st.tuples(st.integers(0, 1500), st.integers(1, 90)), max_size=40), st.floats(1, 2000))
def test_any_chunk_size_gives_each_event_once_whole_and_inside_its_segment(planted, chunk_s):
    spans = merged(Span(start, start + length) for start, length in planted)
    pieces = [span.clipped(segment) for segment in SEGMENTS for span in spans]
    assert spans_of(run(Planted(spans), chunk_s=chunk_s)) == [span for span in pieces if span.duration_s >= 2]


def test_hours_of_unbroken_activity_are_one_event_and_never_one_window():
    scan = Planted([Span(100.3, 30000)])
    assert spans_of(run(scan, [Span(0.0, 40000)])) == scan.spans
    assert max(window.duration_s for window in scan.windows) < 7200


@pytest.mark.parametrize("chunk_s", [100, 600, 777])
def test_hours_without_a_quiet_moment_lose_no_event(chunk_s):
    spans = [Span(start, start + 3) for start in range(2, 20000, 4)]
    assert spans_of(run(Planted(spans), [Span(0, 20010)], chunk_s=chunk_s)) == spans


@pytest.mark.parametrize("spans", [[Span(10, 15), Span(590, 610), Span(39990, 40000)], [Span(5, 9), Span(100, 30000)]])
def test_events_are_handed_over_whole_and_in_order_as_they_are_found(spans):
    batches, shares = [], [0]
    detection = run(
        Planted(spans),
        [Span(0.0, 40000)],
        progress=shares.append,
        on_found=lambda batch: batches.append((shares[-1], batch)),
    )
    assert [event for _, batch in batches for event in batch] == list(detection.events)
    assert spans_of(detection) == spans
    assert batches[0][0] == 0


def test_progress_rises_to_one_and_the_notes_are_passed_on():
    shares = []
    assert run(Planted([]), progress=shares.append, chunk_s=100).notes == ("Planted.",)
    assert shares == sorted(shares)
    assert (len(shares) > 10, shares[-1]) == (True, 1)


@pytest.mark.parametrize("spans", [[], [Span(0, 700)]])
def test_cancelling_stops_after_one_chunk(spans):
    def cancel(_share):
        raise Cancelled

    scan = Planted(spans)
    with pytest.raises(Cancelled):
        run(scan, progress=cancel, chunk_s=100)
    assert len(scan.windows) == 1
