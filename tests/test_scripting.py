"""The public Python interface, and the command that is built on it."""

import re
import shutil
from pathlib import Path

import pytest

import reviewer
from tests.support import sample, write_noise_edf


@pytest.fixture
def path(tmp_path):
    return write_noise_edf(tmp_path / "a.edf", 60, ["X1", "F7", "F7"])


def listed(path, capsys):
    capsys.readouterr()
    assert reviewer.run_command("edit", path, "list") == 0
    return [line.split("\t") for line in capsys.readouterr().out.splitlines()[1:]]


def test_the_manuals_script_runs(tmp_path, monkeypatch):
    shutil.copyfile(sample("eeg/swd/mgh_50s.edf"), tmp_path / "night.edf")
    monkeypatch.chdir(tmp_path)
    manual = (Path(__file__).parents[1] / "docs" / "scripting.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", manual, re.S)[1], {})
    assert "sz_gen_nm" in (tmp_path / "night_events.tsv").read_text()


def test_an_old_copy_of_a_mark_does_not_undo_a_later_edit(path):
    with reviewer.open_review(path) as review:
        mark = review.add(1, 5)
        review.move(mark, 2, 6)
        review.write_note(mark, "stares")
        review.decide("unsure", mark)
        assert [(m.span, m.note, m.state) for m in review.marks] == [((2, 6), "stares", "unsure")]
        review.remove(mark)
        with pytest.raises(reviewer.ReviewerError, match="no longer"):
            review.decide("accepted", mark)


def test_the_command_makes_every_edit(path, capsys):
    def edit(*words):
        assert reviewer.run_command("edit", path, *words) == 0

    edit("add", 10, 20, "--type", "artefact")
    edit("split", listed(path, capsys)[0][0], 14)
    first, second = (row[0] for row in listed(path, capsys))
    edit("move", second, 15, 22)
    edit("decide", "rejected", first, second)
    edit("retype", "chewing", second)
    edit("note", first, "=1+1")
    edit("merge", first, second)
    assert [row[1:] for row in listed(path, capsys)] == [["10.0", "22.0", "rejected", "chewing", "n/a", "", "'=1+1"]]
    edit("remove", first)
    edit("undo")
    edit("redo")
    edit("reviewed")
    edit("unreviewed", 5, 8)
    edit("channel", "X1", "--electrode", "fp1", "--unit", "mV")
    edit("channel", 3, "--bad", "--type", "ecg")
    with reviewer.open_review(path) as review:
        assert (review.marks, review.reviewed) == ((), [(0, 5), (8, 60)])
        assert [(c.electrode, c.scale, c.kind, c.bad) for c in review.recording.channels[::2]] == [
            ("Fp1", 1000, "EEG", False),
            ("F7", 1, "ECG", True),
        ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["decide", "accepted", "abc"], "no mark has the id abc"),
        (["add", "70", "80"], "outside the recording"),
        (["channel", "F7", "--bad"], "2 channels"),
        (["channel", "0", "--bad"], "no such channel"),
        (["channel", "1", "--unit", "%"], "unit"),
        (["undo"], "nothing to undo"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause_and_stores_nothing(path, capsys, words, cause):
    assert reviewer.run_command("edit", path, *words) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "a.edf" in line and cause in line
    assert list(path.parent.iterdir()) == [path]


def test_a_wrong_flag_is_a_status_and_does_not_end_the_script():
    assert reviewer.run_command("info", "--nonsense") == 2
