import signal

import numpy as np
import pytest

from reviewer import open_recording, run_command
from tests.live.streams import install_fake_lsl, noise, stored


def test_without_pylsl_one_line_says_what_to_install(tmp_path, capsys):
    assert run_command("record", "--stream", "Muse", "--out", tmp_path / "a.edf") == 1
    assert capsys.readouterr().err == "eeg-reviewer: recording a stream needs pylsl: pip install 'eeg-reviewer[live]'\n"
    assert not list(tmp_path.iterdir())


def test_an_existing_file_is_refused_before_any_search(tmp_path, monkeypatch, capsys):
    network = install_fake_lsl(monkeypatch)
    (tmp_path / "a.edf").touch()
    assert run_command("record", "--stream", "Muse", "--out", tmp_path / "a.edf") == 1
    assert "a.edf: exists already" in capsys.readouterr().err and network.searches == 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_closes_the_file_with_every_sample(tmp_path, monkeypatch, capsys, number):
    network, before = install_fake_lsl(monkeypatch), signal.getsignal(number)
    network.send().push(noise(1001), np.arange(1001) / 256)
    monkeypatch.setattr(network.StreamInlet, "time_correction", lambda *_: signal.raise_signal(number) or 0.0)
    assert run_command("record", "--stream", "Muse", "--out", tmp_path / "a.bdf") == 0
    assert capsys.readouterr().out.endswith("a.bdf: 3.9 s recorded, with no gaps\n")
    assert signal.getsignal(number) == before
    with open_recording(tmp_path / "a.bdf") as recording:
        assert np.abs(stored(recording) - noise(1001)).max() < 0.016
