import os
import pickle
import sys
import time

import edfio
import numpy as np
import pytest

from reviewer.detectors import other_cores
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import detect
from reviewer.errors import FileError
from reviewer.processes import OWN_BUNDLE
from reviewer.progress import Cancelled
from reviewer.recording.opening import open_recording
from tests.detectors.drawn_eeg import Drawing


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """2.5 h with a seizure every 37 s, so that some lie across the cuts, and a flat stretch near the end."""
    drawing = Drawing(9000, ["Fp1"], sfreq=64)
    for start_s in range(10, 8700, 37):
        drawing.add(start_s, start_s + 12 * (start_s % 3 == 0) + 5)
    drawing.samples[:, 8800 * 64 : 8900 * 64] = 0
    path = tmp_path_factory.mktemp("long") / "long.edf"
    edfio.Edf([edfio.EdfSignal(drawing.samples[0], 64, label="Fp1", physical_dimension="uV")]).write(path)
    with open_recording(path) as opened:
        yield opened


@pytest.fixture
def started(monkeypatch):
    """The `OtherCores` of each run."""
    made, enter = [], other_cores.OtherCores.__enter__
    monkeypatch.setattr(other_cores.OtherCores, "__enter__", lambda self: made.append(self) or enter(self))
    return made


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def have_ended(others):
    return all(process.poll() is not None for process, _ in others._running)


@pytest.mark.parametrize("name", ["spikewave", "wilson"])
def test_several_cores_find_what_one_finds(recording, started, name):
    shares, batches = [], []

    def let_the_others_work(share):
        shares.append(share)
        wait_until(lambda: have_ended(started[0]))

    shared = detect(recording, stock_model(name), cores=3, progress=let_the_others_work, on_found=batches.append)
    assert started[0].done_beyond_s(0) > 5000
    assert shared == detect(recording, stock_model(name), cores=1)
    assert [event for batch in batches for event in batch] == list(shared.events)
    assert len(shared.events) > 200
    assert shares == sorted(shares) and shares[-1] == 1


def test_the_work_of_a_process_that_dies_is_done_all_the_same(recording, started, monkeypatch):
    claim = other_cores.OtherCores._claim

    def claim_and_die(self):
        self._running[0][0].kill()
        return claim(self)

    monkeypatch.setattr(other_cores.OtherCores, "_claim", claim_and_die)
    model = stock_model("wilson")
    shared = detect(recording, model, cores=2, progress=lambda _: wait_until(lambda: have_ended(started[0])))
    assert [section.by_segment for section in started[0]._sections] == [{}]
    assert shared == detect(recording, model, cores=1)


@pytest.mark.parametrize("is_ours", [True, False])
def test_of_frozen_programs_only_our_own_is_started_again(recording, monkeypatch, is_ours):
    commands = []

    def refuse(command, **_options):
        commands.append(command)
        raise OSError

    monkeypatch.setattr(other_cores.subprocess, "Popen", refuse)
    for name in ["frozen", *[OWN_BUNDLE] * is_ours]:
        monkeypatch.setattr(sys, name, True, raising=False)
    with other_cores.OtherCores(recording, stock_model("wilson"), 600, 2):
        assert commands == [[sys.executable, other_cores.SERVE_FLAG]] * is_ours


def test_cancelling_ends_the_processes(recording, started):
    def cancel(_share):
        raise Cancelled

    with pytest.raises(Cancelled):
        detect(recording, stock_model("spikewave"), cores=3, progress=cancel)
    assert len(started[0]._running) == 2 and have_ended(started[0])


@pytest.mark.skipif(os.name == "nt", reason="an open file cannot be replaced")
def test_another_process_reads_the_same_samples_and_never_a_replaced_file(recording, tmp_path):
    (path := tmp_path / "a.edf").write_bytes(recording.path.read_bytes())
    with open_recording(path) as opened:
        with pickle.loads(pickle.dumps(opened)) as copy:
            assert np.array_equal(copy.read(0, 100, 110), opened.read(0, 100, 110))
        (tmp_path / "b.edf").write_bytes(path.read_bytes())
        (tmp_path / "b.edf").replace(path)
        with pytest.raises(FileError, match="replaced"):
            pickle.loads(pickle.dumps(opened))
