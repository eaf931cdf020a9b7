"""What is peculiar to Windows. EEG_REVIEWER_SHARE names a network folder that may be written to."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from reviewer.cli.main import run_command
from reviewer.recording.opening import open_recording
from reviewer.review.records import State
from reviewer.review.review import Review
from tests.support import GrowingCopy

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


def command(*words, python=sys.executable):
    done = subprocess.run([python, "-m", "reviewer", *words], input=b"", capture_output=True)
    return done.stdout.decode("utf-8"), done.stderr.decode("utf-8")


def accepted(path):
    with open_recording(path) as recording:
        return Review(recording).marks_in_state(State.ACCEPTED)


def detect_and_accept(user, path):
    user.open(path)
    user.press("Ctrl+R")
    user.settle()
    user.press("A")


@pytest.fixture(params=["accents", "long", "extended", "network"])
def folder(request, tmp_path):
    if request.param != "network":
        below = {"accents": "Žofie Núñez 脑电 #1 50%", "long": "\\".join(["ward" * 15] * 5), "extended": "ward"}
        path = Path("\\\\?\\" * (request.param == "extended") + str(tmp_path), below[request.param])
        try:
            path.mkdir(parents=True)
        except OSError:
            pytest.skip("this Windows does not allow long paths")
        yield path
    elif share := os.environ.get("EEG_REVIEWER_SHARE"):
        with tempfile.TemporaryDirectory(dir=share + "\\", ignore_cleanup_errors=True) as made:
            yield Path(made)
    else:
        pytest.skip("EEG_REVIEWER_SHARE is not set")


def test_a_recording_is_reviewed_exported_and_reported_in_any_folder(folder, user, simulated):
    path = Path(shutil.copy(simulated, folder))
    detect_and_accept(user, path)
    assert len(accepted(path)) == 1
    assert run_command("export", path, "--format", "edf", "--clip", 0, 10, "--out", folder / "clip é.edf") == 0
    assert run_command("report", folder / "ch*.edf", "--out", folder / "report é.pdf") == 0
    with open_recording(folder / "clip é.edf") as clip:
        assert clip.duration_s == 10
    assert (folder / "report é.pdf").read_bytes().startswith(b"%PDF")


def test_wildcards_reach_the_worker_processes_and_pipes_carry_utf_8(simulated, tmp_path):
    shutil.copy(simulated, tmp_path / "脑电 é.edf")
    said = "".join(command("detect", tmp_path / "*.edf", "--out", tmp_path / "found"))
    assert sorted(path.name for path in tmp_path.glob("found/*.tsv")) == ["child_events.tsv", "脑电 é_events.tsv"]
    assert "脑电 é.edf" in said
    assert "Žofie*.edf" in command("detect", tmp_path / "Žofie*.edf")[1]


def test_a_command_runs_where_there_is_no_console(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert run_command("simulate", "--hours", 0.01, "--out", tmp_path / "a.edf") == 0


def test_a_file_that_is_open_in_another_program_is_named_and_kept(simulated, tmp_path, capsys):
    (target := tmp_path / "marks.csv").write_text("earlier")
    with target.open():
        assert run_command("export", simulated, "--format", "table", "--out", target) == 1
    assert "marks.csv: is open in a program" in capsys.readouterr().err
    assert target.read_text() == "earlier" and not list(tmp_path.glob(".*"))


def test_a_recording_can_be_renamed_once_the_window_has_moved_on_and_keeps_its_review(user, simulated):
    other = Path(shutil.copy(simulated, simulated.with_name("other.edf")))
    detect_and_accept(user, simulated)
    user.open(other)
    assert len(accepted(simulated.rename(simulated.with_name("renamed.edf")))) == 1


def test_a_recording_that_grew_in_the_window_can_be_renamed_once_it_has_moved_on(user, simulated):
    growing = GrowingCopy(simulated, simulated.with_name("live.edf"), 30)
    user.open(growing.path)
    for seconds in (40, 50):
        growing.grow_to(seconds)
        user.wait_for(lambda seconds=seconds: user.session.recording.duration_s == seconds)
    user.settle()
    user.open(simulated)
    growing.path.rename(growing.path.with_name("done.edf"))


def test_another_program_works_on_the_review_that_the_window_has_open(user, simulated, tmp_path):
    detect_and_accept(user, simulated)
    (tmp_path / "more.tsv").write_text("onset\tduration\teventType\n350\t4\tsz\n")
    command("import", simulated, tmp_path / "more.tsv")
    user.press("A")
    assert len(accepted(simulated)) == 3
