"""The layouts for SzCORE's scorer, szcore-evaluation."""

import json

import edfio
import pytest

from reviewer import run_command
from reviewer.exchange.marks.importing import import_marks
from reviewer.simulation import simulate_recording, write_simulation
from tests.exchange.dataset.archive import reviewing


@pytest.fixture
def scored(archive, tmp_path):
    """A dataset and its detections. One of the reference's seizures is nowhere to be seen."""
    simulation = simulate_recording(hours=0.1, seed=1, sfreq=128)
    write_simulation(simulation, tmp_path / "whole.edf")
    edf = edfio.read_edf(tmp_path / "whole.edf")
    # The recording ends within a second, where the scorer's two masks could come to differ in length.
    edf.update_data_record_duration(0.5)
    edf.slice_between_seconds(0, 359.5)
    edf.write(path := archive.folder / "a.edf")
    assert run_command("detect", path) == 0
    with reviewing(path) as review:
        found = [tuple(mark.span) for mark in review.marks if mark.kind == "absence"]
    assert found
    for store in archive.folder.glob("*.sqlite"):
        store.unlink()
    archive.review(path, seizures=found)
    archive.add("b.edf", seizures=[(10, 15)])
    archive.add("c.edf", reviewed=[])
    outcome = archive.export("szcore-bids")
    assert outcome.succeeded and [error.path.name for error in outcome.left_out] == ["c.edf"]
    assert run_command("detect", archive.out, "--out", tmp_path / "found", "--bids") == 0
    return archive.out, tmp_path / "found"


def test_every_table_below_a_subject_is_events_with_a_partner_of_its_length(scored):
    annotations = pytest.importorskip("epilepsy2bids.annotations")
    reference, hypothesis = scored
    tables = [table.relative_to(reference) for table in reference.glob("sub-*/**/*.tsv")]
    lengths = [[len(annotations.Annotations.loadTsv(root / table).getMask(1)) for root in scored] for table in tables]
    assert len(lengths) == 2 and all(first == second for first, second in lengths)
    assert len(list(hypothesis.rglob("*.tsv"))) == len(list(reference.glob("derivatives/**/*_channels.tsv"))) == 2


def test_the_scorer_gives_our_figures(scored, tmp_path, capsys):
    evaluate = pytest.importorskip("szcore_evaluation.evaluate")
    theirs = evaluate.evaluate_dataset(*scored, tmp_path / "scores.json", avg_per_subject=False)["event_results"]
    capsys.readouterr()
    assert run_command("score", *scored, "--szcore", "--json") == 0
    ours = json.loads(capsys.readouterr().out)
    assert 0 < theirs["sensitivity"] < 1
    assert [theirs[name] for name in ("sensitivity", "precision", "f1")] == pytest.approx(
        [ours[name] for name in ("sensitivity", "precision", "f1")]
    )


def test_bids_names_need_a_dataset(archive, tmp_path, capsys):
    assert run_command("detect", archive.add("a.edf"), "--out", tmp_path / "found", "--bids") == 1
    assert "is not in a BIDS dataset" in capsys.readouterr().err


def test_a_dataset_has_a_marks_electrodes_but_no_free_text(archive, tmp_path):
    (tmp_path / "marks.csv").write_text('start,end,type,channels\n5,9,absence,"EEG T3-REF, FP1-F7, Anna"\n')
    with reviewing(archive.add("a.edf")) as review:
        import_marks(review, tmp_path / "marks.csv")
    archive.export("bids")
    assert [row["channels"] for row in archive.table("*_events.tsv")] == ["T7,Fp1-F7"]
