import pytest

from reviewer import open_review, run_command
from reviewer.detectors.model import read_model
from reviewer.exchange.marks.szcore import read_szcore
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.review.worklist import Stage, read_item
from tests.learning.drawn_patient import FAINT, LOOKALIKES, PLAIN, write_day


def on(marks, spans):
    return [mark for mark in marks if any(map(mark.span.overlap_s, spans))]


def marks_of(path, rater="ann", *, blind=False):
    with open_recording(path) as recording:
        return Review(recording, rater, blind=blind).marks


@pytest.fixture
def day1(tmp_path):
    path = write_day(tmp_path / "kim_day1.edf", 1)
    run_command("detect", path)
    with open_review(path, rater="ann") as review:
        review.decide("accepted", *on(review.marks, PLAIN[:3]))
        review.decide("rejected", *on(review.marks, LOOKALIKES[:1]))
    return path


def test_learn_adds_the_missed_discharges_once_and_names_the_lookalikes(day1, capsys):
    before = marks_of(day1)
    assert run_command("learn", day1, "--rater", "ann", "--dry-run") == 0
    told = capsys.readouterr().out
    assert ("3 more like those you accepted" in told, marks_of(day1)) == (True, before)
    assert [mark.id in told for mark in on(before, LOOKALIKES)] == [False, True, True, True]

    assert run_command("learn", day1, "--rater", "ann") == 0
    added = [mark for mark in marks_of(day1) if mark not in before]
    assert (len(on(added, FAINT)), len(marks_of(day1)) - len(before)) == (3, 3)
    assert run_command("learn", day1, "--rater", "ann") == 0
    assert "No more like" in capsys.readouterr().out
    assert len(on(marks_of(day1, "bob"), FAINT)) == 3
    assert not on(marks_of(day1, "bob", blind=True), FAINT)


def test_what_a_rater_taught_goes_to_that_patients_next_day_and_to_nobody_else(day1, tmp_path, capsys):
    same, other = (write_day(tmp_path / name, seed) for name, seed in (("kim_day2.edf", 2), ("lee_day2.edf", 3)))
    run_command("learn", day1, "--rater", "ann")
    assert run_command("learn", same, "--rater", "bob") == run_command("learn", other, "--rater", "ann") == 1
    assert "has decided no mark" in capsys.readouterr().err
    assert run_command("learn", same, "--rater", "ann") == 0
    assert len(on(marks_of(same), PLAIN + FAINT)) == len(PLAIN + FAINT)


def test_a_trained_model_leaves_out_lookalikes_for_its_own_patient_only(day1, tmp_path, capsys):
    model = tmp_path / "model.json"
    assert run_command("train", day1, "--out", model) == 0
    assert "kim" not in read_model(model).patient

    def lookalikes_in(name, *flags):
        path = write_day(tmp_path / f"{name}.edf", 2)
        assert run_command("detect", path, "--model", model, "--out", tmp_path / "out", *flags) == 0
        events = read_szcore(tmp_path / "out" / f"{name}_events.tsv").events
        assert len(on(events, PLAIN + FAINT)) == len(PLAIN + FAINT)
        assert {event.confidence for event in events} == {None}
        return len(on(events, LOOKALIKES))

    assert lookalikes_in("kim_day2") == lookalikes_in("tuesday", "--same-patient") == 0
    told = capsys.readouterr().err
    assert ("another patient's" in told, "--keep-shipped" in told) == (False, True)
    assert lookalikes_in("kim_day3", "--keep-shipped") == len(LOOKALIKES)
    assert "--keep-shipped" not in capsys.readouterr().err
    assert lookalikes_in("lee_day2") == len(LOOKALIKES)
    assert "another patient's" in capsys.readouterr().err


@pytest.mark.parametrize("flags", [(), ("--same-patient",)])
def test_one_raters_model_leaves_a_blind_raters_queue_as_it_was(day1, tmp_path, flags):
    run_command("detect", day1, "--set", "threshold=0.99")
    run_command("detect", day1)
    before = marks_of(day1, "bob", blind=True)
    run_command("train", day1, "--out", tmp_path / "model.json")
    for more in ((), ("--keep-shipped",)):
        run_command("detect", day1, "--model", tmp_path / "model.json", *flags, *more)
        assert on(marks_of(day1, "ann", blind=True), FAINT)
        assert marks_of(day1, "bob", blind=True) == before != ()


def test_a_day_that_only_anothers_model_has_run_on_is_not_detected_for_a_blind_rater(day1, tmp_path):
    run_command("train", day1, "--out", tmp_path / "model.json")
    run_command("detect", day2 := write_day(tmp_path / "kim_day2.edf", 2), "--model", tmp_path / "model.json")
    stages = [read_item(day2, rater, blind=True).stage for rater in ("ann", "bob")]
    assert stages == [Stage.UNDECIDED, Stage.NOT_DETECTED]


def test_one_accepted_mark_is_enough_to_train_and_the_verdict_says_that_it_is_untested(tmp_path, capsys):
    path = write_day(tmp_path / "a.edf", 1)
    with open_review(path) as review:
        review.add(*PLAIN[0])
    assert run_command("train", path, "--out", tmp_path / "model.json") == 0
    assert "could not be tested" in capsys.readouterr().out
    run_command("detect", path, "--model", tmp_path / "model.json")
    assert len(on(marks_of(path), FAINT)) == 3


def test_a_refusal_says_when_the_recordings_were_taken_for_several_patients(day1, tmp_path, capsys):
    with open_review(other := write_day(tmp_path / "tuesday.edf", 2), rater="ann") as review:
        review.add(*PLAIN[0])
    assert run_command("train", day1, other, "--out", tmp_path / "model.json") == 1
    assert "2 patients" in (told := capsys.readouterr().err) and "--same-patient" in told
    assert run_command("train", day1, other, "--out", tmp_path / "model.json", "--same-patient") == 0
