"""Real pylsl, in processes that see no network but their own loopback."""

import json
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest

from benchmarks import loopback
from reviewer import open_recording
from tests.live.streams import stored

SCRIPT = [sys.executable, Path(__file__).with_name("with_real_lsl.py")]


def run(folder, *words):
    """The finished process, and each chunk's time of day and samples."""
    if not any(metadata.distributions(name="pylsl")):
        pytest.skip("pylsl is not installed")
    if not loopback.namespace():
        pytest.skip(loopback.NO_NAMESPACE)
    command = [*loopback.namespace(), *SCRIPT, "record", folder, *words]
    done = subprocess.run(command, env=loopback.environment(), capture_output=True, text=True, timeout=400)
    assert (folder / "out.bdf").exists(), done.stderr
    return done, [json.loads(line) for line in (folder / "sent.jsonl").read_text().splitlines()]


@pytest.mark.parametrize(("source_id", "ending"), [("Muse01", "SIGINT"), ("", "SIGTERM"), ("random", "SIGTERM")])
def test_a_sender_that_is_stopped_and_started_gives_its_samples_and_a_true_gap(tmp_path, source_id, ending):
    done, chunks = run(tmp_path, source_id, ending, "401", "350")
    assert (done.returncode, done.stdout) == (0, f"{tmp_path / 'out.bdf'}: 2.9 s recorded, with 1 gap\n")
    assert all(line.startswith("eeg-reviewer: ") for line in done.stderr.splitlines())
    began_s, resumed_s = chunks[0][0], chunks[37][0] - chunks[0][0]
    with open_recording(tmp_path / "out.bdf") as recording:
        read = stored(recording)
        assert [(channel.label, channel.unit) for channel in recording.channels][1] == ("AF7", "µV")
        assert recording.warnings == () and recording.start.timestamp() == pytest.approx(began_s, abs=0.25)
        assert recording.gaps == (pytest.approx((401 / 256, resumed_s), abs=1 / 256),)
        assert [note.text for note in recording.annotations] == ["run of 401", "run of 350"]
        assert [note.onset - 5 / 256 for note in recording.annotations] == pytest.approx([0, resumed_s], abs=0.02)
    assert np.abs(read[~np.isnan(read[:, 0])] - np.vstack([samples for _, samples in chunks])).max() < 0.016


def test_a_kill_loses_at_most_the_last_second(tmp_path):
    done, chunks = run(tmp_path, "Muse01", "SIGKILL", "100000")
    sent = np.vstack([samples for _, samples in chunks])
    with open_recording(tmp_path / "out.bdf") as recording:
        read = stored(recording)[: len(sent)]
    assert done.returncode == 9 and len(sent) - len(read) <= 256 < len(read)
    assert np.abs(read - sent[: len(read)]).max() < 0.016
