from pathlib import Path

from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.review.worklist import Stage, WorklistItem, next_unfinished, read_item
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf


def test_a_recording_is_finished_only_when_all_is_decided_and_read(tmp_path):
    path = write_noise_edf(tmp_path / "a.edf", labels=("Fp1", "T3"))
    assert read_item(path).stage is Stage.NOT_DETECTED
    assert list(tmp_path.iterdir()) == [path]
    review = Review(open_recording(path))
    review.apply(proposing((10, 15), (20, 25)))
    assert (read_item(path).stage, read_item(path).undecided) == (Stage.UNDECIDED, 2)
    review.apply(edits.decide(review, review.marks, State.ACCEPTED))
    review.apply(edits.declare_reviewed(review, Span(0, 119.9)))
    assert (read_item(path).stage, read_item(path).reviewed_percent) == (Stage.TO_READ, 99)
    review.apply(edits.declare_reviewed(review, Span(0, 120)))
    assert (read_item(path).stage, read_item(path).seizures) == (Stage.FINISHED, 2)


def test_a_blind_rater_is_not_told_how_many_marks_others_drew(tmp_path):
    review = Review(open_recording(write_noise_edf(tmp_path / "a.edf", labels=("Fp1", "T3"))), "a")
    review.apply(edits.add(review, Span(10, 15), "absence"))
    assert [read_item(tmp_path / "a.edf", "b", blind=blind).undecided for blind in (False, True)] == [1, 0]


def test_the_next_recording_skips_finished_and_unreadable_ones_and_goes_round():
    first, last = WorklistItem(Path("a"), undecided=1), WorklistItem(Path("d"), recorded_s=1)
    items = [
        first,
        WorklistItem(Path("b"), recorded_s=1, reviewed_s=1),
        WorklistItem(Path("c"), problem="damaged"),
        last,
    ]
    assert [next_unfinished(items, after) for after in (None, first.path, last.path)] == [first, last, first]
    assert next_unfinished(items[:3], first.path) is None
