import multiprocessing
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from reviewer import open_recording
from reviewer.batch import running as batch
from reviewer.batch.running import as_one_list, detect_all
from reviewer.detectors.contract import Event
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import Detection, detect
from reviewer.errors import ReviewerError
from reviewer.exchange.marks.szcore import read_szcore
from reviewer.exchange.targets import distinct_stems
from reviewer.progress import Cancelled
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.simulation.simulator import simulate_recording, write_simulation
from reviewer.spans import Span

WAVELET = [stock_model("wavelet")]


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """The bytes of a recording in which the detector finds something, and what it finds."""
    path = tmp_path_factory.mktemp("simulated") / "a.edf"
    write_simulation(simulate_recording(hours=0.1, seed=1, sfreq=128), path)
    with open_recording(path) as recording:
        spans = [event.span for event in detect(recording, WAVELET[0]).events if event.kind == "absence"]
    assert spans
    return path.read_bytes(), [pytest.approx(span, abs=1e-5) for span in spans]


def copies(simulated, folder, count):
    paths = [folder / f"{number}.edf" for number in range(count)]
    for path in paths:
        path.write_bytes(simulated[0])
    return paths


def found_in(path):
    return [event.span for event in read_szcore(path).events]


def test_a_batch_outlives_a_bad_file_and_a_dead_worker(simulated, tmp_path):
    paths = copies(simulated, tmp_path, 4)
    paths[1].write_text("not a recording")
    others, killed = set(multiprocessing.active_children()), []

    def kill_a_worker(_share):
        if not killed and (workers := set(multiprocessing.active_children()) - others):
            killed.append(workers.pop())
            killed[0].kill()

    outcomes = detect_all(paths, WAVELET, progress=kill_a_worker)
    assert killed and [bool(outcome.failure) for outcome in outcomes] == [False, True, False, False]
    for path in (paths[0], *paths[2:]):
        with open_recording(path) as recording:
            review = Review(recording)
        assert [mark.span for mark in review.marks if mark.kind == "absence"] == simulated[1]
        assert review.undo_label is None
    assert set(multiprocessing.active_children()) == others


def test_a_file_that_kills_every_worker_fails_alone(simulated, tmp_path):
    others = set(multiprocessing.active_children())

    def kill_every_worker(_share):
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()

    paths = copies(simulated, tmp_path, 2)
    detect_all(paths[:1], WAVELET)
    first, second = detect_all(paths, WAVELET, progress=kill_every_worker)
    assert first.was_current
    assert "died twice" in second.failure.cause


def test_cancelling_keeps_finished_files_and_stops_the_workers(simulated, tmp_path, monkeypatch):
    monkeypatch.setattr(batch, "core_count", lambda: 1)
    paths, out, others = copies(simulated, tmp_path, 2), tmp_path / "out", multiprocessing.active_children()

    def cancel_after_the_first(_share):
        if out.exists():
            raise Cancelled

    with pytest.raises(Cancelled):
        detect_all(paths, WAVELET, out=out, progress=cancel_after_the_first)
    assert multiprocessing.active_children() == others
    assert [detect_all([path], WAVELET, out=out)[0].was_current for path in paths] == [True, False]


@pytest.mark.parametrize("to_files", [False, True])
def test_finished_work_is_redone_only_when_what_it_depends_on_changes(simulated, tmp_path, to_files):
    paths, out = copies(simulated, tmp_path, 1), tmp_path / "out" if to_files else None

    def runs(models=WAVELET):
        (outcome,) = detect_all(paths, models, out=out)
        assert outcome.failure is None
        return not outcome.was_current

    assert [runs(), runs()] == [True, False]
    assert [runs([stock_model("wavelet", "published")]), runs(), runs()] == [True, True, False]
    assert runs([stock_model("wilson")])
    assert runs() == to_files
    with open_recording(paths[0]) as recording:
        review = Review(recording)
        review.apply(edits.correct_channels(review, [replace(each, stated_unit="nV") for each in recording.channels]))
    assert [runs(), runs()] == [True, False]
    os.utime(paths[0], (1e9, 1e9))
    assert [runs(), runs()] == [True, False]
    if to_files:
        assert found_in(out / "0_events.tsv") == []
        (out / "0_events.tsv").write_text("cut short")
        assert runs()


def test_out_writes_only_events_files_even_beside_a_damaged_review(simulated, tmp_path):
    paths = copies(simulated, tmp_path, 1)
    (tmp_path / "0.edf.review.sqlite").write_text("damaged")
    (outcome,) = detect_all(paths, WAVELET, out=tmp_path / "out")
    assert "no channel corrections" in outcome.notes[0]
    assert found_in(tmp_path / "out/0_events.tsv") == simulated[1]
    assert sorted(path.name for path in tmp_path.rglob("*.*")) == ["0.edf", "0.edf.review.sqlite", "0_events.tsv"]
    assert detect_all(paths, WAVELET)[0].failure


def test_labels_beside_a_recording_are_not_replaced(simulated, tmp_path):
    paths = copies(simulated, tmp_path, 1)
    (tmp_path / "0_events.tsv").write_text("onset\tduration\teventType\n1\t2\tsz\n")
    assert "no detector made" in detect_all(paths, WAVELET, out=tmp_path)[0].failure.cause
    assert found_in(tmp_path / "0_events.tsv") == [(1, 3)]


def test_overlapping_events_of_several_detectors_are_one():
    first = (Event(Span(1, 5), "absence", 0.5, ("C3",)), Event(Span(20, 21), "short discharge", 0.9))
    second = (Event(Span(4, 9), "other seizure", 0.7, ("C4",)), Event(Span(9, 12), "absence", 0.1))
    assert as_one_list([Detection(WAVELET[0], events, ()) for events in (first, second)]) == [
        ((1, 9), "other seizure", None, ("C3", "C4")),
        ((9, 12), "absence", None, ()),
    ]


def test_files_of_one_stem_get_different_names(tmp_path):
    paths = [tmp_path / name for name in ("p1/a.edf", "p2/A.edf", "p2/a.bdf", "p2/b.edf")]
    assert [stem.as_posix() for stem in distinct_stems(paths).values()] == ["p1/a", "p2/A_edf", "p2/a_bdf", "b"]


def test_dask_gives_the_local_results_though_a_worker_is_killed(simulated, tmp_path):
    distributed = pytest.importorskip("distributed")
    paths = copies(simulated, tmp_path, 8)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=0, silence_logs=50, **options) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
        command += ["--nthreads=1", "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        workers = [
            subprocess.Popen([*command, f"--local-directory={tmp_path}"], stderr=subprocess.DEVNULL) for _ in "ab"
        ]
        try:
            cluster.wait_for_workers(2, timeout=120)
            outcomes = detect_all(
                paths,
                WAVELET,
                out=tmp_path / "dask",
                scheduler=cluster.scheduler_address,
                on_outcome=lambda _: workers[0].kill(),
            )
            assert [worker.poll() is None for worker in workers] == [False, True]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert not any(outcome.failure for outcome in outcomes)
    detect_all(paths[:1], WAVELET, out=tmp_path / "local")
    local = (tmp_path / "local/0_events.tsv").read_text()
    assert [path.read_text() for path in (tmp_path / "dask").iterdir()] == [local] * 8


def test_without_dask_the_refusal_says_what_to_install(simulated, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ReviewerError, match="pip install"):
        detect_all(copies(simulated, tmp_path, 1), WAVELET, scheduler="unused")
