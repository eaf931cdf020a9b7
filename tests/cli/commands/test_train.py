import shutil

import pytest

from benchmarks.common import reference_of
from reviewer.cli.main import main
from reviewer.detectors.model import read_model, stock_model
from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.detectors.windows.features import RHYTHM_FEATURES
from reviewer.exchange.marks.szcore import read_szcore
from reviewer.learning.scoring import score_events
from tests.support import sample, write_noise_edf


def run(*words):
    return main([str(word) for word in words])


def reviewed(folder, name, *flags):
    path = shutil.copyfile(sample(f"eeg/spliced/{name}.edf"), folder / f"{name}.edf")
    assert run("import", path, sample(f"eeg/spliced/{name}_events.tsv"), *flags) == 0
    return path


@pytest.mark.parametrize("detector", DETECTOR_NAMES)
def test_import_train_and_detect_on_another_day(tmp_path, capsys, detector):
    model, other = tmp_path / "model.json", sample("eeg/spliced/l2d_6s_day2.edf")
    assert run("train", reviewed(tmp_path, "l2d_6s_day1", "--complete"), "--detector", detector, "--out", model) == 0
    assert "Tested on 10 events and 10 min" in capsys.readouterr().out
    assert run("detect", other, "--model", model, "--out", tmp_path) == 0
    marks = [event.span for event in read_szcore(tmp_path / "l2d_6s_day2_events.tsv").events]
    score = score_events(reference_of(other), marks, 600)
    assert score.missed_count + score.false_count <= 2


def test_a_folder_is_split_by_patient_and_the_model_records_its_making(tmp_path, capsys):
    for name in ("l2d_6s_day1", "mgh_10s_day1"):
        reviewed(tmp_path, name, "--complete", "--rater", "ann")
    write_noise_edf(tmp_path / "unreviewed.edf", 5)
    (tmp_path / "broken.edf").write_bytes(b"0       cut short")
    out = tmp_path / "model.json"
    assert run("train", tmp_path, "--detector", "wilson", "--out", out, "--seed", 7) == 0
    assert "broken.edf was left out" in capsys.readouterr().err
    made = read_model(out).provenance
    assert (made["seed"], made["scores"]["split_by"]) == (7, "patient")
    listed = sorted((entry["name"], entry["rater"], entry["accepted"]) for entry in made["recordings"])
    assert listed == [("l2d_6s_day1.edf", "ann", 10), ("mgh_10s_day1.edf", "ann", 10)]
    assert run("train", tmp_path, "--detector", "wilson", "--out", out, "--patient", "mgh_10s") == 0
    assert [entry["name"] for entry in read_model(out).provenance["recordings"]] == ["mgh_10s_day1.edf"]


def test_among_several_raters_one_must_be_chosen(tmp_path, capsys):
    reviewed(tmp_path, "l2d_6s_day1", "--complete", "--rater", "ann")
    path = reviewed(tmp_path, "l2d_6s_day1", "--rater", "bob")
    words = ("train", path, "--detector", "wilson", "--out", tmp_path / "model.json")
    assert run(*words) == 1
    assert "--rater" in capsys.readouterr().err
    assert run(*words, "--rater", "bob") == 1
    assert "declare 60 s more of normal EEG reviewed" in capsys.readouterr().err
    assert not (tmp_path / "model.json").exists()
    assert run(*words, "--rater", "ann") == 0


def test_with_no_labels_one_line_says_what_is_needed(tmp_path, capsys):
    assert run("train", write_noise_edf(tmp_path / "a.edf", 5), "--out", tmp_path / "model.json") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "a.edf: too few labels to retrain spikewave: accept 1 more seizure" in line


def test_a_model_is_never_written_over_a_recording(tmp_path, capsys):
    path = write_noise_edf(tmp_path / "a.edf", 5)
    assert run("train", path, "--out", path) == 1
    assert "is not a model file" in capsys.readouterr().err


def test_a_preset_is_trained_as_it_is_published(tmp_path):
    out, path = tmp_path / "model.json", reviewed(tmp_path, "l2d_6s_day1", "--complete")
    assert run("train", path, "--detector", "svm", "--preset", "published", "--out", out) == 0
    model = read_model(out)
    assert model.parameters == stock_model("svm", "published").parameters
    assert len(set(model.fitted["features"]) - set(RHYTHM_FEATURES)) == 10
    assert run("detect", path, "--model", out, "--set", "derivation=TP7-Fp1") == 0
    assert run("train", path, "--model", out, "--preset", "published", "--out", out) == 1


def test_the_roc_is_drawn_and_never_over_another_file(tmp_path):
    path = reviewed(tmp_path, "l2d_6s_day1", "--complete")
    words = ("train", path, "--detector", "wilson", "--out", tmp_path / "model.json", "--roc")
    assert (run(*words, path), run(*words, tmp_path / "roc.png")) == (1, 0)
    assert (tmp_path / "roc.png").read_bytes().startswith(b"\x89PNG")


def test_template_answers_yes_or_no_and_score_counts_the_answers(tmp_path, capsys):
    for folder, name, answer in (("spliced", "l2d_6s_day2", "Yes"), ("background", "child_00", "No")):
        assert run("detect", sample(f"eeg/{folder}/{name}.edf"), "--detector", "template", "--out", tmp_path / "a") == 0
        assert f"in this recording? {answer}." in capsys.readouterr().err
        (tmp_path / "b").mkdir(exist_ok=True)
        shutil.copy(sample(f"eeg/{folder}/{name}_events.tsv"), tmp_path / "b")
    assert run("score", tmp_path / "b", tmp_path / "a") == 0
    assert "yes for 1 of 1 recordings with seizures, and for 0 of 1 without" in capsys.readouterr().out
