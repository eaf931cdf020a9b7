import pytest

from reviewer.report.periods import conditions_of, noted_in
from reviewer.review import edits
from reviewer.review.records import State
from tests.report.cases import review_of


def periods(review):
    conditions = conditions_of(review.recording, review.marks, noted_in(review.recording.annotations))
    return {each.kind: [*each.periods, *each.endless_s] for each in conditions if each.periods or each.endless_s}


@pytest.mark.parametrize(
    ("notes", "expected"),
    [
        ({100: "Asleep", 400: "Awake"}, {"sleep": [(100, 400)]}),
        ({5: "Awake", 100: "Asleep", 250: "asleep", 400: "Wakes up", 500: "Asleep"}, {"sleep": [(100, 400), 500]}),
        ({100: "Asleep", 130: "Awake", 160: "Sleep start", 200: "Awake"}, {"sleep": [(100, 130), (160, 200)]}),
        ({100: "Asleep", 200: "not awake", 300: "Awake?"}, {"sleep": [100]}),
        ({100: "HV", 280: "Post HV"}, {"hyperventilation": [(100, 280)], "after hyperventilation": [(280, 400)]}),
        (
            {10: "HV", 300: "HV start", 400: "HV stop", 450: "HV start", 550: "HV stop"},
            {"hyperventilation": [(300, 400), (450, 550), 10], "after hyperventilation": [(400, 450), (550, 600)]},
        ),
    ],
)
def test_annotations_are_paired_into_periods(tmp_path, notes, expected):
    annotations = [(time_s, 0, text) for time_s, text in notes.items()]
    assert periods(review_of(tmp_path / "a.edf", annotations=annotations)) == expected


def test_marks_are_paired_too_and_a_rejected_waking_ends_nothing(tmp_path):
    annotations = [(200, 0, "Awake"), (400, 0, "Awake")]
    review = review_of(tmp_path / "a.edf", [(100, 100.5, "sleep"), (200, 200.5, "Awake")], annotations=annotations)
    assert periods(review) == {"sleep": [(100, 200)]}
    review.apply(edits.decide(review, review.marks[1:], State.REJECTED))
    assert periods(review) == {"sleep": [(100, 400)]}
