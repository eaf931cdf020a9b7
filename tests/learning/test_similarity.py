from dataclasses import replace

import pytest

from reviewer.errors import ReviewerError
from reviewer.learning.similarity import SEARCH, measure_likeness, propose_similar
from reviewer.progress import Cancelled
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.simulation import simulate_recording, write_simulation
from reviewer.spans import Span
from tests.support import write_noise_edf


@pytest.fixture(scope="module")
def simulation():
    return simulate_recording(hours=0.2, seed=11, sfreq=128)


@pytest.fixture
def absences(simulation):
    return [event.span for event in simulation.events if event.kind == "absence"]


@pytest.fixture
def review(simulation, absences, tmp_path):
    write_simulation(simulation, tmp_path / "a.edf")
    review = Review(open_recording(tmp_path / "a.edf"))
    review.apply(edits.add(review, absences[0], "absence"))
    return review


def test_one_absence_finds_the_others_and_outranks_every_artefact(simulation, absences, review):
    (example,) = review.marks
    likeness = measure_likeness(review.recording, example)
    assert min(map(likeness.of, absences)) > max(likeness.of(each.span) for each in simulation.artefacts)

    review.apply(propose_similar(review, likeness))
    found = review.marks_in_state(State.UNDECIDED)
    assert len(absences) > 2
    assert all(any(mark.span == pytest.approx(span, abs=1.5) for mark in found) for span in absences[1:])
    assert all(any(mark.span.overlap_s(event.span) for event in simulation.events) for mark in found)
    run = found[0].proposals[0].run
    assert (run.detector, run.parameters["example_s"]) == (SEARCH, list(example.span))

    assert review.apply(propose_similar(review, likeness)) == []
    review.undo()
    assert review.marks == (example,)


def test_more_of_a_rejected_mark_are_not_offered_as_seizures(review):
    likeness = measure_likeness(review.recording, replace(review.marks[0], state=State.REJECTED))
    assert {proposal.kind for proposal in propose_similar(review, likeness).proposals} == {"artefact"}


def test_no_proposal_reaches_into_a_gap(absences, review):
    cut_s = round(absences[1].middle_s)
    segments = (Span(0, cut_s), Span(cut_s + 0.5, review.recording.duration_s + 0.5))
    gapped = Review(replace(review.recording, segments=segments), "other", blind=True)
    spans = [
        each.span for each in propose_similar(gapped, measure_likeness(gapped.recording, review.marks[0])).proposals
    ]
    assert any(span.stop_s == cut_s for span in spans)
    assert not any(span.overlap_s(gapped.recording.gaps[0]) for span in spans)


def test_plain_background_is_refused_as_an_example(tmp_path):
    recording = open_recording(write_noise_edf(tmp_path / "noise.edf"))
    with pytest.raises(ReviewerError, match="does not stand out"):
        measure_likeness(recording, Mark("", Span(20, 30), State.ACCEPTED, "absence"))


def test_the_search_can_be_cancelled_midway(review):
    def cancel(share):
        if 0 < share < 1:
            raise Cancelled

    with pytest.raises(Cancelled):
        measure_likeness(review.recording, review.marks[0], cancel)
