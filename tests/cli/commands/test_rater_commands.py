import json
import shutil

from reviewer.cli.main import main
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.records import CONSENSUS, State
from reviewer.review.review import Review, finished_review
from reviewer.spans import Span
from tests.support import write_noise_edf


def reviewed(path, rater, *spans):
    review = Review(open_recording(path), rater)
    for span in spans:
        review.apply(edits.add(review, Span(*span), "absence"))
    review.apply(edits.declare_reviewed(review, review.recording.span))
    return review


def test_two_machines_reviews_are_merged_compared_and_made_a_consensus(tmp_path, capsys):
    here = write_noise_edf(tmp_path / "here.edf", labels=("Fp1", "T3"))
    ours = reviewed(here, "a", (10, 15), (30, 35))
    theirs = reviewed(shutil.copyfile(here, tmp_path / "there.edf"), "b", (10, 15.5))
    assert main(["agreement", str(here)]) == 1
    assert "two raters" in capsys.readouterr().err

    assert main(["merge", str(here), str(tmp_path / "gone"), str(theirs.path), str(theirs.path)]) == 1
    printed = capsys.readouterr()
    assert "1 added" in printed.out and "nothing new" in printed.out and "gone: no such file" in printed.err

    assert main(["agreement", str(here), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["pairs"][0]["f1"], result["files"][0]["unsettled"]) == (2 / 3, 1)
    assert CONSENSUS not in Review(ours.recording).raters

    assert main(["agreement", str(here), "--consensus"]) == 0
    assert "1 to settle" in capsys.readouterr().out
    assert [mark.span for mark in finished_review(ours.recording).marks_in_state(State.ACCEPTED)] == [(10, 15.25)]


def test_the_worklist_is_by_patient_takes_a_correction_and_names_what_it_cannot_read(tmp_path, capsys):
    for seed, name in enumerate(("p1_day1", "p2_day1", "stray")):
        write_noise_edf(tmp_path / f"{name}.edf", labels=("Fp1", "T3"), seed=seed)
    reviewed(tmp_path / "p2_day1.edf", "a", (10, 15))
    assert main(["worklist", str(tmp_path / "stray.edf"), "--set-patient", "p1"]) == 0
    assert "0 of 1 recordings finished" in capsys.readouterr().out

    (tmp_path / "broken.edf").write_text("?")
    assert main(["worklist", str(tmp_path), "--rater", "a", "--json"]) == 1
    printed = capsys.readouterr()
    assert [(item["patient"], item["stage"]) for item in json.loads(printed.out)] == [
        ("p1", "not detected"),
        ("p1", "not detected"),
        ("p2", "finished"),
        ("", "unreadable"),
    ]
    assert "broken.edf" in printed.err
