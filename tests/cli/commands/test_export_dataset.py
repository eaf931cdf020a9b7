import numpy as np
import pytest

from reviewer.cli.main import main
from tests.exchange.dataset.archive import Archive


@pytest.fixture
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    archive = Archive(tmp_path)
    archive.add("a_day1.edf", seizures=[(10, 20)])
    return archive


def run(flags):
    return main(f"export archive --out dataset {flags}".split())


def test_the_flags_shape_the_windows_and_the_key_is_named(archive, capsys, user_home):
    assert run("--format windows --window 4 --rate 64 --derivations Fp1-T3,Cz-Avg --seed 7") == 0
    assert np.load("dataset/windows.npy").shape[1:] == (2, 256)
    assert (archive.card["derivations"], archive.card["seed"]) == (["Fp1-T7", "Cz-Avg"], 7)
    (key,) = user_home.rglob("*.csv")
    assert str(key) in capsys.readouterr().out


def test_a_refusal_is_one_line_and_the_rest_is_exported(archive, capsys):
    (archive.folder / "broken.edf").write_bytes(b"no recording")
    assert run("--format bids") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "broken.edf" in line and archive.file("*_eeg.edf")


def test_several_raters_need_a_choice(archive, capsys):
    archive.review(archive.folder / "a_day1.edf", seizures=[(11, 19)], rater="second")
    assert run("--format bids") == 1
    assert "--rater" in capsys.readouterr().err and not archive.out.exists()
    assert run("--format bids --rater second") == 0
    assert [row["onset"] for row in archive.table("*_events.tsv")] == ["11.00"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--format bids --identified", "are for --format edf"),
        ("--format bids --seed 0", "are for --format windows"),
        ("--format windows --window nan", "a window lasts"),
        ("--format windows --rate 0", "rate must be"),
        ("--format windows --derivations Fp1", "not two different electrodes"),
    ],
)
def test_flags_that_cannot_apply_are_refused(archive, capsys, flags, cause):
    assert run(flags) == 1
    assert cause in capsys.readouterr().err and not archive.out.exists()
