"""What the patient did, and what the family saw."""

from datetime import datetime

import edfio
import pytest

from reviewer import ReviewerError, open_recording, open_review, run_command
from reviewer.exchange.marks.diary import plan_diary
from reviewer.recording.source import Annotation
from reviewer.review import edits
from reviewer.review.clinical import correlate_of
from reviewer.review.records import State
from reviewer.review.reported import add_to_diary, button_presses, noticed_ids, reported_events
from tests.support import proposing, write_noise_edf


@pytest.mark.parametrize(
    ("signs", "correlate"),
    [
        ((), "untested"),
        (("responsive", "word recalled"), "without signs"),
        (("responsive", "eyelid flutter"), "clinical"),
        (("word not recalled",), "clinical"),
        (("staring",), "clinical"),
    ],
)
def test_a_sign_or_a_failed_test_makes_an_event_clinical(signs, correlate):
    assert correlate_of(signs) == correlate


@pytest.mark.parametrize("signs", [("responsive", "unresponsive"), ("asleep",)])
def test_signs_that_cannot_be_are_refused(path, signs):
    with open_review(path) as review, pytest.raises(ReviewerError):
        review.set_signs(review.add(10, 15), *signs)


@pytest.mark.parametrize(("format", "name"), [("table", "m.csv"), ("mne", "m.txt"), ("edf", "m.edf")])
def test_signs_survive_an_export_and_an_import(path, tmp_path_factory, format, name):
    folder = tmp_path_factory.mktemp("elsewhere")
    with open_review(path) as review:
        review.set_signs(review.add(10, 15, note="at table"), "staring", "unresponsive")
    assert run_command("export", path, "--format", format, "--out", folder / name) == 0
    copy = write_noise_edf(folder / "copy.edf", 600, ["Fp1", "Fp2"], 32, seed=1)
    assert run_command("import", copy, folder / name) == 0
    (mark,) = open_review(copy).marks
    # A de-identified export keeps the signs, which are fixed words, but no free text.
    assert (mark.kind, mark.signs, mark.note) == (
        "absence",
        ("unresponsive", "staring"),
        "at table" * (format != "edf"),
    )


@pytest.mark.parametrize("text", ["Patient Event", "PAT EVENT 2", "Push button", "button pressed", "Patiententaster"])
def test_a_button_press_is_known_by_its_words(text):
    others = [Annotation(5, 0, each) for each in ("Event", "patient eating", "no button press", "Eyes open")]
    assert [each.span for each in button_presses([*others, Annotation(9, 0, text)], 60)] == [(9, 9)]


def reported(review):
    return [mark for mark in review.marks if mark.kind == "reported event"]


def test_a_reported_event_is_matched_to_a_discharge_or_has_no_eeg_change(review):
    review.apply(proposing((10, 15), (40, 45), (80, 85)))
    review.apply(edits.decide(review, review.marks, State.ACCEPTED))
    review.apply(add_to_diary([(50, "stared"), (52, "stared again"), (500, "dreamy"), (590, "tired")]))
    with pytest.raises(ReviewerError, match="no discharge is marked"):
        edits.decide(review, reported(review)[2:3], State.ACCEPTED)
    review.apply(edits.decide(review, reported(review), State.ACCEPTED))
    review.apply(edits.decide(review, reported(review)[2:3], State.REJECTED))
    assert [(e.verdict, e.discharge and e.discharge.span) for e in reported_events(review)] == [
        ("matched", (40, 45)),
        ("matched", (40, 45)),
        ("no EEG change", None),
        ("not judged", None),
    ]
    assert noticed_ids(review) == {review.marks[1].id}
    review.apply(edits.merge(review, [review.marks[0], reported(review)[1]]))
    assert len(noticed_ids(review)) == 2
    review.apply(edits.decide(review, review.marks[1:2], State.REJECTED))
    assert [each.verdict for each in reported_events(review)][:2] == ["not judged", "matched"]


def test_a_diary_is_shared_entered_once_and_its_entries_can_be_removed(review):
    for _ in range(2):
        review.apply(plan_diary("0:01 stared\n\n+0:05:00, dreamy", review.recording))
    assert [(mark.span.start_s, mark.note) for mark in review.seen_by("second").marks] == [
        (60, "stared"),
        (300, "dreamy"),
    ]
    review.apply(edits.remove(review, review.marks[:1]))
    assert [mark.note for mark in review.marks] == ["dreamy"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [("9:30 stared", "several days"), ("at lunch", "begin with a time"), ("01.03.2024 9:30", "write a clock time")],
)
def test_a_diarys_time_is_never_guessed(tmp_path, line, cause):
    start = datetime(2024, 3, 1, 8)
    path = write_noise_edf(
        tmp_path / "long.edf",
        30 * 3600,
        ["Cz"],
        1,
        starttime=start.time(),
        recording=edfio.Recording(startdate=start.date()),
    )
    with pytest.raises(ReviewerError, match=f"line 2.*{cause}"):
        plan_diary(f"9:30 day 2 fine\n{line}", open_recording(path))


def test_a_table_is_imported_as_a_diary_and_holds_no_seizure(path, tmp_path):
    (diary := tmp_path / "diary.csv").write_text("onset,type,note\n00:02:00,absence,at table\n")
    assert run_command("import", path, diary, "--diary") == 0
    assert [(m.span, m.kind, m.state, m.note) for m in open_review(path).marks] == [
        ((120, 120), "reported event", "undecided", "at table")
    ]
