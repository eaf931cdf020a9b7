import pytest

from reviewer.cli.main import main
from reviewer.exchange.marks.szcore import read_szcore
from reviewer.kinds import ABSENCE
from reviewer.simulation import simulate_recording
from tests.support import write_noise_edf


def simulate(path, hours="0.05"):
    return main(["simulate", "--hours", hours, "--seed", "3", "--out", str(path)])


def test_the_known_seizures_are_written_beside_the_file(tmp_path):
    assert simulate(tmp_path / "day.edf") == 0
    truth = read_szcore(tmp_path / "day_events.tsv")
    expected = [span for span, kind in simulate_recording(hours=0.05, seed=3).events if kind == ABSENCE]
    assert expected and [event.span for event in truth.events] == expected
    assert truth.duration_s == 180


def test_the_same_seed_gives_the_same_bytes_and_may_replace_its_own_file(tmp_path):
    path = tmp_path / "day.edf"
    simulate(path)
    first = path.read_bytes()
    assert simulate(path) == 0
    assert path.read_bytes() == first


def test_a_real_recording_is_never_replaced(tmp_path, capsys):
    path = write_noise_edf(tmp_path / "patient.edf", 5)
    before = path.read_bytes()
    assert simulate(path) == 1
    assert path.read_bytes() == before
    assert "not a simulated recording" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "hours"), [("day.bdf", "0.01"), ("day.edf", "-1"), ("day.edf", "inf")])
def test_a_refusal_is_one_line_and_writes_nothing(tmp_path, capsys, name, hours):
    assert simulate(tmp_path / name, hours) == 1
    assert capsys.readouterr().err.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_the_labels_of_a_namesake_in_another_format_are_not_replaced(tmp_path):
    write_noise_edf(tmp_path / "day.rec", 5)
    (tmp_path / "day_events.tsv").write_text("labels")
    assert simulate(tmp_path / "day.edf") == 1
    assert (tmp_path / "day_events.tsv").read_text() == "labels"
