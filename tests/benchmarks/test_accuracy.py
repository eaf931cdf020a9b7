from benchmarks.accuracy import FOLDERS, _rate, _share, main
from tests.support import write_noise_edf


def test_the_table_counts_misses_and_refusals_for_each_preset(tmp_path, monkeypatch, capsys):
    for name in FOLDERS:
        folder = tmp_path / "eeg" / name
        folder.mkdir(parents=True)
        write_noise_edf(folder / "a.edf", 60, ["ECG"] if name == "swd" else ["F3", "F4", "C3", "C4"])
        kind = "bckg" if name in ("background", "mimics", "everyday") else "sz"
        (folder / "a_events.tsv").write_text(f"onset\tduration\teventType\n10\t5\t{kind}\n")
    monkeypatch.setenv("EEG_REVIEWER_SAMPLES", str(tmp_path))
    assert main(["--detector", "wilson"]) == 0
    lines = capsys.readouterr().out.splitlines()
    cells = "0/1, 0 false, 1 refused | 0/1, 0 false | 0/1, 0 false | " + "0 false (0.0/h) | " * 3 + "n/a"
    assert lines[-2:] == [f"| `wilson` | {preset} | {cells} |" for preset in ("default", "published")]
    assert "| `spliced` | 1 | 1 min | 1 |" in lines


def test_intervals_are_those_of_the_textbook_tables():
    assert _share(5, 5) == ["5 of 5", "48% to 100%"]
    assert _rate(0, 3600) == ["0 in 1.0 h", "0.00 to 3.69 an hour"]
    assert _rate(10, 36000) == ["10 in 10.0 h", "0.48 to 1.84 an hour"]


def test_without_the_collection_it_says_how_to_point_at_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("EEG_REVIEWER_SAMPLES", str(tmp_path))
    assert main([]) == 1
    assert "EEG_REVIEWER_SAMPLES" in capsys.readouterr().err
