import json

import pytest

from reviewer.cli.main import main


def events(path, *rows, duration="1800"):
    """Rows of onset, duration and, where it is not a seizure, type."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = ["\t".join(map(str, [*(*row, "sz")[:3], duration])) for row in rows or [(0, 1800, "bckg")]]
    path.write_text("\n".join(["onset\tduration\teventType\trecordingDuration", *lines]) + "\n")
    return path


@pytest.fixture
def score(capsys):
    def run(*words):
        status = main(["score", *map(str, words)])
        out, err = capsys.readouterr()
        return status, json.loads(out) if out and "--json" in words else out, err

    return run


def test_two_files_are_compared_whatever_their_names(tmp_path, score):
    reference = events(tmp_path / "a.tsv", (100, 10), (140, 10))
    hypothesis = events(tmp_path / "b.tsv", (101, 9), (900, 5))
    status, data, err = score(reference, hypothesis, "--json")
    assert (status, err) == (0, "")
    assert [data[name] for name in ("found", "missed", "false", "false_per_hour", "onset_error_s")] == [1, 1, 1, 2, 1]
    assert score(reference, hypothesis, "--json", "--szcore")[1]["sensitivity"] == 1
    text = " ".join(score(reference, hypothesis)[1].split())
    assert "Found: 1 of 2 False marks: 1 (2.00 an hour) Sensitivity: 50.0%" in text


def test_folders_are_paired_by_stem_and_files_without_a_partner_are_named(tmp_path, score):
    events(tmp_path / "ref/sub-1/a_events.tsv", (100, 10))
    events(tmp_path / "hyp/a_eeg_events.tsv", (100, 10))
    events(tmp_path / "ref/b_events.tsv")
    events(tmp_path / "hyp/b_events.tsv", (50, 5))
    (tmp_path / "ref/participants.tsv").write_text("participant_id\n")
    alone = [events(tmp_path / "ref/c_events.tsv", (1, 5)), events(tmp_path / "hyp/d_events.tsv", (1, 5))]
    status, data, err = score(tmp_path / "ref", tmp_path / "hyp", "--json")
    assert (status, data["reference"], data["found"], data["false_per_hour"], len(data["files"])) == (0, 1, 1, 1, 2)
    assert data["unpaired"] == list(map(str, alone))
    assert all(f"{path}: has no partner" in err for path in alone)


def test_one_file_finds_its_partner_in_a_folder(tmp_path, score):
    events(tmp_path / "ref/a_events.tsv", (100, 10))
    events(tmp_path / "ref/b_events.tsv", (500, 10))
    _, data, err = score(tmp_path / "ref", events(tmp_path / "b_events.tsv", (500, 10)), "--json")
    assert (data["f1"], err) == (1, "")


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path, score):
    for side in ("ref", "hyp"):
        events(tmp_path / side / "one/day_events.tsv", (100, 10))
        events(tmp_path / side / "two/day_events.tsv", (500, 10))
    data = score(tmp_path / "ref", tmp_path / "hyp", "--json")[1]
    assert (data["found"], data["f1"]) == (2, 1)


def test_an_unreadable_file_fails_the_command_but_not_the_other_files(tmp_path, score):
    for name in ("ref/a", "hyp/a", "ref/b"):
        events(tmp_path / f"{name}_events.tsv", (100, 10))
    (tmp_path / "hyp/b_events.tsv").write_text("something else\n")
    status, data, err = score(tmp_path / "ref", tmp_path / "hyp", "--json")
    assert (status, data["found"], err.count("\n")) == (1, 1, 1)
    assert "b_events.tsv" in err


def test_no_hourly_rate_is_given_when_one_length_is_unknown(tmp_path, score):
    for side in ("ref", "hyp"):
        events(tmp_path / side / "a_events.tsv", (100, 10))
        events(tmp_path / side / "b_events.tsv", (100, 10), duration="n/a")
    _, data, err = score(tmp_path / "ref", tmp_path / "hyp", "--json")
    assert data["false_per_hour"] is None
    assert "states no recordingDuration" in err
    assert "(n/a an hour)" in score(tmp_path / "ref", tmp_path / "hyp")[1]


def test_other_types_and_unequal_lengths_are_pointed_out(tmp_path, score):
    reference = events(tmp_path / "a.tsv", (100, 10), (300, 5, "artefact"))
    _, data, err = score(reference, events(tmp_path / "b.tsv", (100, 10), duration="600"), "--json")
    assert data["reference"] == 1
    assert "no seizure: artefact" in err
    assert "lasts 600 s" in err


@pytest.mark.parametrize(
    ("hypothesis", "message"), [("absent", "no such file"), ("empty", "holds no"), ("other", "has the name of")]
)
def test_nothing_to_compare_is_refused_in_one_line(tmp_path, score, hypothesis, message):
    events(tmp_path / "ref/a_events.tsv")
    events(tmp_path / "other/b_events.tsv")
    (tmp_path / "empty").mkdir()
    status, out, err = score(tmp_path / "ref", tmp_path / hypothesis)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err
