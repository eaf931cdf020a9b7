import json
import shutil
import subprocess
import sys
from dataclasses import replace

import edfio
import numpy as np
import pytest

from reviewer import open_recording
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.spans import Span
from tests.exchange.dataset.archive import reviewing
from tests.support import sample


def read_with_mne_bids(archive, pattern="*_eeg.edf"):
    import mne_bids

    return mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(archive.file(pattern)), verbose="error")


def spans_of(rows, *columns):
    return [
        (float(row["onset"]), float(row["onset"]) + float(row["duration"]), *(row[name] for name in columns))
        for row in rows
    ]


def annotations_of(raw):
    return [(each["onset"], each["onset"] + each["duration"], each["description"]) for each in raw.annotations]


def validator_errors(folder):
    command = [sys.executable, "-c", "import bids_validator_deno as v; v.cli()", folder, "--format", "json"]
    report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    return {issue["code"] for issue in report["issues"]["issues"] if issue["severity"] == "error"}


def test_the_bids_validator_accepts_every_kind_of_review_and_notices_damage(archive, monkeypatch, tmp_path):
    pytest.importorskip("bids_validator_deno")
    monkeypatch.setenv("DENO_NO_UPDATE_CHECK", "1")
    monkeypatch.setenv("DENO_DIR", str(tmp_path / "deno"))
    archive.add("a_day1.edf", seizures=[(10, 15)], rejected=[(30, 34)])
    archive.add("a_day2.edf")
    archive.add("b_day1.edf", seizures=[(10, 15)], undecided=[(20, 24)], reviewed=[(0, 30)])
    archive.add("c_day1.edf", reviewed=[], labels=["Fp1-F7", "Fp1-F7", "ECG", "X", "Photic"])
    assert len(archive.export("bids").exported) == 4
    assert validator_errors(archive.out) == set()
    next(archive.out.rglob("*_eeg.json")).write_text("{}")
    assert "SIDECAR_KEY_REQUIRED" in validator_errors(archive.out)


def test_mne_bids_reads_the_samples_seizures_types_and_bad_channels(archive):
    path = archive.add("a.edf", seizures=[(10.25, 15.5)], labels=["EEG T3-REF", "EKG", "EEG FP1-REF", "SpO2"])
    with reviewing(path) as review:
        first, *rest = review.recording.channels
        review.apply(edits.correct_channels(review, [replace(first, bad=True), *rest]))
    outcome = archive.export("bids")
    raw = read_with_mne_bids(archive)
    assert dict(zip(raw.ch_names, raw.get_channel_types(), strict=True)) == {"Fp1": "eeg", "T7": "eeg", "ECG1": "ecg"}
    assert raw.info["bads"] == ["T7"]
    original = [signal.data for signal in edfio.read_edf(path).signals]
    np.testing.assert_allclose(raw.get_data() * 1e6, [original[2], original[0], original[1]], atol=1e-6)
    assert annotations_of(raw) == [(10.25, 15.5, "sz_gen_nm")]
    assert "SpO2" in outcome.recording_notices[0][1]


def test_epilepsy2bids_reads_the_samples_and_only_seizures_are_events(archive):
    pytest.importorskip("epilepsy2bids")
    from epilepsy2bids.annotations import Annotations
    from epilepsy2bids.eeg import Eeg

    path = archive.add("a.edf", seizures=[(10, 15)], rejected=[(30, 34)])
    with reviewing(path) as review:
        review.apply(edits.add(review, Span(40, 45), "artefact"))
    archive.export("bids")
    events = Annotations.loadTsv(archive.file("*szMonitoring*_events.tsv"))
    assert events.getEvents() == [(10, 15)] and len(events.getMask(1)) == 60
    eeg = Eeg.loadEdfAutoDetectMontage(str(archive.file("*_eeg.edf")))
    t3 = Eeg.ELECTRODES_10_20.index("T3")
    np.testing.assert_allclose(eeg.data[t3], edfio.read_edf(path).get_signal("T7").data, atol=1e-6)
    assert spans_of(archive.table("*_marks.tsv"), "type", "state", "origin", "detectors") == [
        (10, 15, "absence", "accepted", "drawn", "n/a"),
        (30, 34, "absence", "rejected", "proposed", "wavelet"),
        (40, 45, "artefact", "accepted", "drawn", "n/a"),
    ]


def test_a_finished_review_without_seizures_is_one_background_row(archive):
    archive.add("a.edf", rejected=[(30, 34)])
    archive.export("bids")
    assert spans_of(archive.table("*szMonitoring*_events.tsv"), "eventType") == [(0, 60, "bckg")]


def test_an_unfinished_review_is_background_only_where_it_was_read_and_settled(archive):
    archive.add("a.edf", seizures=[(50, 55)], undecided=[(10, 14)], rejected=[(40, 44)], reviewed=[(0, 30)])
    outcome = archive.export("bids")
    assert not list(archive.out.rglob("*szMonitoring*"))
    expected = [(0, 9.5, "bckg"), (14.5, 30, "bckg"), (50, 55, "sz_gen_nm")]
    assert spans_of(archive.table("*task-unfinished*_events.tsv"), "eventType") == expected
    assert spans_of(archive.table("*_coverage.tsv"), "status") == [(0, 30, "reviewed"), (30, 60, "unreviewed")]
    assert "unfinished" in outcome.recording_notices[0][1]
    assert "Unfinished reviews here: 1" in archive.file("README.md").read_text()


def test_a_recording_that_nobody_read_has_no_background(archive):
    archive.add("a.edf", undecided=[(10, 14)], reviewed=[])
    archive.export("bids")
    assert not list(archive.out.rglob("*_events.tsv"))
    assert annotations_of(read_with_mne_bids(archive)) == [(0, 60, "BAD_unreviewed")]


@pytest.mark.parametrize("state", [State.UNDECIDED, State.UNSURE])
def test_one_open_mark_makes_a_fully_read_recording_unfinished(archive, state):
    with reviewing(archive.add("a.edf", undecided=[(10, 14)])) as review:
        review.apply(edits.decide(review, review.marks, state))
    archive.export("bids")
    assert spans_of(archive.table("*task-unfinished*_events.tsv")) == [(0, 9.5), (14.5, 60)]


@pytest.mark.parametrize(("unit", "factor"), [("mV", 1e3), ("nV", 1e-3), ("", 1)])
def test_every_unit_is_written_as_microvolts(archive, unit, factor):
    values = np.sin(np.arange(1280) / 5) * 80 / factor
    limits = (-100 / factor, 100 / factor)
    signal = edfio.EdfSignal(values, 128, label="Cz", physical_dimension=unit, physical_range=limits)
    edfio.Edf([signal]).write(archive.folder / "a.edf")
    archive.export("bids")
    np.testing.assert_allclose(read_with_mne_bids(archive).get_data()[0] * 1e6, values * factor, atol=0.01)


def test_a_range_too_wide_for_16_bits_becomes_bdf(archive):
    import mne

    values_uv = np.sin(np.arange(1280) / 5) * 20 + np.linspace(0, 200_000, 1280)
    raw = mne.io.RawArray([values_uv * 1e-6], mne.create_info(["Cz"], 128, "eeg"), verbose="error")
    raw.save(archive.folder / "a_raw.fif", fmt="double", verbose="error")
    archive.export("bids")
    np.testing.assert_allclose(read_with_mne_bids(archive, "*_eeg.bdf").get_data()[0] * 1e6, values_uv, atol=0.02)


def test_a_seizure_after_a_gap_keeps_its_time_and_its_samples(archive):
    path = archive.folder / "a.edf"
    shutil.copyfile(sample("formats/derived/edfplusD_10-20_two_gaps.edf"), path)
    with open_recording(path) as recording:
        onset_s, gaps = recording.segments[-1].start_s + 1, recording.gaps
        cz = next(index for index, channel in enumerate(recording.channels) if channel.electrode == "Cz")
        expected = recording.read(cz, onset_s, onset_s + 2)
    archive.review(path, seizures=[(onset_s, onset_s + 2)])
    archive.export("bids")
    raw = read_with_mne_bids(archive)
    assert annotations_of(raw) == [*((*gap, "BAD_ACQ_SKIP") for gap in gaps), (onset_s, onset_s + 2, "sz_gen_nm")]
    np.testing.assert_allclose(raw.get_data(["Cz"], tmin=onset_s, tmax=onset_s + 2)[0] * 1e6, expected, atol=1e-6)
    assert [span[:2] for span in spans_of(archive.table("*_coverage.tsv"), "status") if span[2] == "gap"] == list(gaps)
