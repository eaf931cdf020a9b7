import shutil
from pathlib import Path

import pytest

from reviewer import open_recording
from reviewer.cli.main import main
from reviewer.detectors.model import stock_model, write_model
from reviewer.exchange.marks.szcore import read_szcore
from reviewer.review.review import Review
from tests.support import sample, write_noise_edf


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_noise_edf("a.edf", 30)
    Path("marks.csv").write_text("onset,duration,type\n5,4,absence\n50,4,absence\n")


def run(command):
    return main(command.split())


def spans_in(path):
    return [event.span for event in read_szcore(Path(path)).events]


def current_runs(path):
    with open_recording(path) as recording:
        return {each.detector: each.parameters for each in Review(recording).contents.current_runs()}


def test_imported_marks_export_and_what_did_not_fit_is_reported(capsys):
    assert run("import a.edf marks.csv --complete") == 0
    printed = capsys.readouterr()
    assert "1 added, 1 outside" in printed.out and "50 to 54 s" in printed.err
    assert run("export a.edf --format szcore --out a.tsv") == 0
    assert spans_in("a.tsv") == [(5, 9)]
    assert capsys.readouterr().err == ""


def test_several_raters_need_a_choice_except_for_the_table(capsys):
    run("import a.edf marks.csv --rater one")
    run("import a.edf marks.csv --rater two")
    assert run("export a.edf --format szcore --out a.tsv") == 1
    assert "--rater" in capsys.readouterr().err
    assert run("export a.edf --format szcore --out a.tsv --rater two") == 0
    assert "not declared reviewed" in capsys.readouterr().err
    run("export a.edf --format table --out all.csv")
    run("export a.edf --format table --out two.csv --rater two")
    assert [Path(name).read_text("utf-8").count("decision") for name in ("all.csv", "two.csv")] == [2, 1]


@pytest.mark.parametrize(("format", "pattern"), [("szcore", "*/a_events.tsv"), ("edf", "eeg-*.edf")])
def test_namesakes_export_side_by_side_past_a_bad_file(format, pattern):
    for name in ("in/p1", "in/p2"):
        Path(name).mkdir(parents=True)
        shutil.copy("a.edf", name)
    Path("in/bad.edf").write_text("bad")
    assert run(f"export in --format {format} --out out") == 1
    assert len(list(Path("out").glob(pattern))) == 2


def test_a_clip_counts_its_marks_from_its_own_start():
    run("import a.edf marks.csv")
    assert run("export a.edf --format edf --clip 6 12.5 --out clip.edf") == 0
    with open_recording("clip.edf") as clip:
        assert (clip.duration_s, clip.annotations) == (6.5, ((0, 3, "absence"),))


def test_detect_finds_a_real_absence_and_writes_nothing_else():
    shutil.copy(sample("eeg/swd/mgh_50s.edf"), "real.edf")
    assert run("detect real.edf --out out") == 0
    assert spans_in("out/real_events.tsv") == [pytest.approx((21.1, 45.7), abs=1)]
    assert not list(Path().glob("*.sqlite"))


def test_detect_takes_several_detectors_a_model_and_parameters():
    write_model(Path("model.json"), stock_model("wavelet").with_values({"bridge_s": 0.75}))
    assert run("detect a.edf --detector wavelet,wilson --model model.json --set wavelet.shortest_s=3") == 0
    runs = current_runs("a.edf")
    assert set(runs) == {"wavelet", "wilson"}
    assert (runs["wavelet"]["bridge_s"], runs["wavelet"]["shortest_s"]) == (0.75, 3)


def test_parameters_are_listed_with_their_values(capsys):
    assert run("detect --detector wavelet --set shortest_s=4 --list-parameters") == 0
    assert "shortest_s=4.0" in capsys.readouterr().out


def test_detect_lists_its_failures(capsys):
    run("detect a.edf")
    assert run("detect missing.edf a.edf") == 1
    assert "0 done, 1 up to date, 1 failed\nFailed: missing.edf" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("import a.edf missing.csv", "missing.csv"),
        ("export a.edf --format edf --out a.edf", "never written to"),
        ("export a.edf --format edf --clip 40 50 --out c.edf", "nothing was recorded"),
        ("export a.edf --format edf --clip 9 nan --out c.edf", "the earlier first"),
        ("export a.edf --format szcore --clip 1 2 --out c.tsv", "for --format edf"),
        ("detect", "name a recording"),
        ("detect a.edf --detector nothing", "no detector 'nothing'"),
        ("detect a.edf --set nothing=1", "--list-parameters"),
        ("detect a.edf --detector wavelet --set shortest_s=-1", "must be a number"),
        ("detect a.edf --out marks.csv", "names a folder"),
    ],
)
def test_a_refusal_is_one_line(capsys, command, cause):
    assert run(command) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_a_persons_word_that_there_was_no_seizure_is_not_replaced_but_a_detectors_is():
    labels = "onset\tduration\teventType\n0\t30\tbckg\n"
    Path("a_events.tsv").write_text(labels)
    assert run("detect a.edf --out .") == 1
    assert Path("a_events.tsv").read_text() == labels
    Path("a_events.tsv").unlink()
    assert run("detect a.edf --out .") == 0
    assert spans_in("a_events.tsv") == []
    assert run("detect a.edf --detector wavelet --out .") == 0


@pytest.mark.parametrize("name", ["other.csv", "other.vhdr", "other.eeg"])
def test_an_export_never_replaces_a_recording_of_any_format(capsys, name):
    Path("other.csv").write_text("Fp1,Fp2\n" + "".join(f"{n % 7}.5,{n % 31}.5\n" for n in range(400)))
    Path("other.vhdr").write_text("[Common Infos]\nDataFile=other.eeg\n")
    Path("other.eeg").write_bytes(bytes(400))
    before = Path(name).read_bytes()
    assert run(f"export a.edf --format table --out {name}") == 1
    assert "is a recording" in capsys.readouterr().err
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize("command", ["detect", "export --format szcore"])
@pytest.mark.parametrize("bad", ["empty", "loop.edf", "linked", "x" * 300], ids=lambda name: name[:8])
def test_a_bad_path_is_one_line_and_does_not_stop_the_others(capsys, command, bad):
    for folder in ("empty", "linked"):
        Path(folder).mkdir()
    try:
        Path("loop.edf").symlink_to("loop.edf")
        Path("linked/gone.edf").symlink_to("nowhere.edf")
    except OSError:
        pytest.skip("this user may not make links")
    assert run(f"{command} --out out {bad} a.edf") == 1
    (line,) = (line for line in capsys.readouterr().err.splitlines() if "a.edf" not in line)
    assert (bad if bad != "linked" else "gone.edf") in line
    assert Path("out/a_events.tsv").exists()
