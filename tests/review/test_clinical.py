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
from reviewer.spans import Span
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


@pytest.fixture
def long_day(tmp_path):
    """30 hours from 08:00."""
    start = datetime(2024, 3, 1, 8)
    dated = edfio.Recording(startdate=start.date())
    return open_recording(
        write_noise_edf(tmp_path / "long.edf", 30 * 3600, ["Cz"], 1, starttime=start.time(), recording=dated)
    )


@pytest.mark.parametrize(
    "line",
    [
        "9:30 stared",
        "at lunch",
        "1.3.24 14:30 stared",
        "01.03 14:30",
        "2:30-2:35 pm",
        "2:30 to 2:35 pm",
        "1.50 min of staring",
        "13:30 am",
    ],
)
def test_a_diarys_time_is_never_guessed(long_day, line):
    with pytest.raises(ReviewerError, match="line 2"):
        plan_diary(f"9:30 day 2 fine\n{line}", long_day)


def test_the_usual_ways_to_write_a_time_are_read_and_two_entries_of_a_minute_are_two(long_day):
    edit = plan_diary("2:30 p.m. stared\n14.30 dropped a cup\n15h05: blank\n3:10pm - 2 blinks", long_day)
    assert [(each.span.start_s - 6 * 3600, each.reason) for each in edit.proposals] == [
        (1800, "stared"),
        (1801, "dropped a cup"),
        (3900, "blank"),
        (4200, "2 blinks"),
    ]


def test_a_match_follows_its_discharge_through_a_merge_and_a_split(review):
    review.apply(edits.add(review, Span(40, 48), "absence"))
    review.apply(add_to_diary([(55, "stared")]))
    review.apply(edits.decide(review, reported(review), State.ACCEPTED))
    review.apply(edits.add(review, Span(38, 40), "absence"))
    review.apply(edits.merge(review, review.marks[:2]))
    review.apply(edits.split(review, review.marks[0], 39))
    assert reported_events(review)[0].discharge.span == (39, 48)


def test_a_table_is_imported_as_a_diary_and_holds_no_seizure(path, tmp_path):
    (diary := tmp_path / "diary.csv").write_text("onset,type,note\n00:02:00,absence,at table\n")
    assert run_command("import", path, diary, "--diary") == 0
    assert [(m.span, m.kind, m.state, m.note) for m in open_review(path).marks] == [
        ((120, 120), "reported event", "undecided", "at table")
    ]
