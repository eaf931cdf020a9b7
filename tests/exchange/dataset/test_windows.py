import re
import runpy
import shutil
import sys
import tracemalloc
from dataclasses import replace
from pathlib import Path

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer import open_recording
from reviewer.errors import FileError
from reviewer.exchange.dataset.options import WindowOptions
from reviewer.exchange.dataset.windows import SPLITS, split_patients
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.recording.readers.edf.reader import SIMULATED_MARK, EdfSource
from reviewer.review import edits
from reviewer.simulation import simulate_recording, write_simulation
from tests.exchange.dataset.archive import reviewing
from tests.support import sample

DOC = Path(__file__).parents[3] / "docs" / "datasets.md"


def array_of(archive):
    return np.load(archive.out / "windows.npy", mmap_mode="r")


def test_only_labelled_time_gives_windows(archive):
    archive.add("a.edf", seizures=[(5, 10), (50, 51)], rejected=[(40, 44)], undecided=[(13, 16)], reviewed=[(0, 20)])
    outcome = archive.export("windows")
    rows = [(float(row["onset_s"]), row["label"], row["type"], row["span"]) for row in archive.table("windows.csv")]
    assert rows == [
        (0, "0", "background", "0"),
        (2, "0", "background", "0"),
        (5, "1", "absence", "1"),
        (7, "1", "absence", "1"),
        (10.5, "0", "background", "2"),
        (16.5, "0", "background", "3"),
        (40, "0", "rejected", "4"),
        (42, "0", "rejected", "4"),
    ]
    assert array_of(archive).shape == (8, 18, 256)
    assert archive.card["splits"]["train"] == {"patients": 1, "positive": 2, "hard negative": 2, "negative": 4}
    assert archive.card["marks_shorter_than_a_window"] == 1
    assert any("shorter than a window" in notice for _, notice in outcome.recording_notices)


@pytest.mark.parametrize("sfreq", [100, 250, 512])
def test_any_rate_gives_the_true_voltage_at_the_stated_time_without_offset_or_alias(archive, sfreq):
    def wave(times_s):
        return 100 * np.sin(2 * np.pi * 7.3 * times_s)

    times_s = np.arange(200 * sfreq) / sfreq
    too_fast = 80 * np.sin(2 * np.pi * 90 * times_s) * (sfreq > 200)
    signals = {"Fp1": wave(times_s) + too_fast + 400, "F7": -wave(times_s) / 2}
    edf = edfio.Edf([edfio.EdfSignal(x, sfreq, label=name, physical_dimension="uV") for name, x in signals.items()])
    edf.write(archive.folder / "a.edf")
    archive.review(archive.folder / "a.edf", seizures=[(100.123, 120)], reviewed=[(10, 190)])
    archive.export("windows", windows=WindowOptions(pairs=(("Fp1", "F7"),)))
    onsets_s = np.array([[float(row["onset_s"])] for row in archive.table("windows.csv")])
    np.testing.assert_allclose(array_of(archive)[:, 0], 1.5 * wave(onsets_s + np.arange(256) / 128), atol=0.5)


def test_a_missing_or_bad_channel_is_nan_and_is_named(archive):
    archive.add("a_day1.edf")
    archive.add("a_day2.edf", labels=[name for name in TEN_TWENTY if name != "Fz"])
    with reviewing(archive.add("a_day3.edf")) as review:
        channels = [replace(each, bad=each.label == "F7") for each in review.recording.channels]
        review.apply(edits.correct_channels(review, channels))
    archive.export("windows")
    names, missing = np.array(archive.card["derivations"]), [row["missing"] for row in archive.table("windows.csv")]
    assert set(missing) == {"", "Fz-Cz", "Fp1-F7 F7-T7"}
    assert [" ".join(names[np.isnan(window).any(axis=1)]) for window in array_of(archive)] == missing
    assert archive.card["recordings_without_derivation"] == {"Fz-Cz": 1, "Fp1-F7": 1, "F7-T7": 1}


@pytest.mark.parametrize(("label", "name"), [("EEG FP2-F4", "Fp2-F4"), ("Cz", "Cz"), ("my sensor", "EEG1")])
def test_a_single_channel_is_taken_as_recorded(archive, label, name):
    archive.add("a.edf", labels=[label])
    archive.export("windows")
    assert archive.card["derivations"] == [name]
    assert 15 < array_of(archive).std() < 21


def test_no_window_touches_a_gap(archive):
    path = archive.folder / "a.edf"
    shutil.copyfile(sample("formats/derived/edfplusD_10-20_two_gaps.edf"), path)
    archive.review(path)
    archive.export("windows")
    with open_recording(path) as recording:
        expected = [t for start_s, stop_s in recording.segments for t in np.arange(start_s, stop_s - 1.999, 2)]
    assert [float(row["onset_s"]) for row in archive.table("windows.csv")] == pytest.approx(expected, abs=1 / 128)
    assert np.isfinite(array_of(archive)).all()


def test_a_recording_that_fails_halfway_leaves_no_window_behind(archive, monkeypatch):
    for name in ("a_day1.edf", "c_day1.edf"):
        archive.add(name, seizures=[(10, 20)])
    archive.export("windows")
    without = archive.contents()
    failing, read = archive.add("b_day1.edf", duration_s=300), EdfSource.read_digital

    def read_until_the_disk_fails(source, indices, first, count):
        if source.files[0] == failing and first > 200 * 128 and count > 5000:
            raise FileError(failing, "input/output error")
        return read(source, indices, first, count)

    monkeypatch.setattr(EdfSource, "read_digital", read_until_the_disk_fails)
    assert [error.path for error in archive.export("windows").left_out] == [failing]
    assert archive.contents() == without


def test_the_array_is_never_in_memory(archive):
    archive.add("a.edf", duration_s=7200, sfreq=32, labels=["Fp1", "F7"])
    options = WindowOptions(10, 1024, (("Fp1", "F7"),))
    tracemalloc.start()
    archive.export("windows", windows=options)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < array_of(archive).nbytes / 2


def test_a_patient_is_in_one_split_whatever_the_number_of_days(archive):
    for patient in "abcd":
        for day in (1, 2):
            archive.add(f"{patient}_day{day}.edf", duration_s=20, seizures=[(5, 10)], labels=["Fp1", "F7"])
    outcome = archive.export("windows")
    patients = {member.session: member.path.name[0] for member in outcome.exported}
    pairs = {(patients[row["recording"]], row["split"]) for row in archive.table("windows.csv")}
    assert sorted(patient for patient, _ in pairs) == list("abcd")
    assert {split for _, split in pairs} == set(SPLITS)
    assert archive.card["cautions"] == []


@pytest.mark.parametrize(("count", "lacking"), [(1, "no validation and no test split"), (2, "no validation split")])
def test_too_few_patients_are_said_to_the_user_and_in_the_card(archive, count, lacking):
    for number in range(count):
        archive.add(f"p{number}_day1.edf", seizures=[(5, 10)])
    assert lacking in " ".join(archive.export("windows").summary)
    assert lacking in archive.file("README.md").read_text()


def test_a_split_without_a_class_is_named(archive):
    archive.add("a_day1.edf", seizures=[(5, 10)], reviewed=[])
    archive.add("b_day1.edf")
    said = " ".join(archive.export("windows").summary)
    assert "train split has no negative" in said and "test split has no positive" in said


def test_mixing_real_and_simulated_recordings_is_said(archive):
    archive.add("a_day1.edf")
    archive.add("b_day1.edf", recording=edfio.Recording(additional=[SIMULATED_MARK]))
    assert "Real and simulated recordings are mixed" in " ".join(archive.export("windows").summary)
    assert sorted(row["data"] for row in archive.table("recordings.csv")) == ["real", "simulated"]


@given(st.integers(0, 40), st.integers(0, 40), st.integers())
def test_the_split_is_seeded_near_its_shares_and_spreads_the_patients_with_events(ill, well, seed):
    patients = [f"p{number}" for number in range(ill + well)]
    splits = split_patients(patients, patients[:ill], seed)
    assert splits == split_patients(patients[::-1], patients[:ill][::-1], seed)
    assert set(splits) == set(patients)
    assert len(set(splits.values())) == min(3, len(patients))
    assert len({splits[patient] for patient in patients[:ill]}) == min(3, ill)
    assert abs(list(splits.values()).count("test") - 0.15 * len(patients)) <= 1


def test_another_seed_gives_another_split():
    patients = list("abcdefghij")
    assert split_patients(patients, patients, 0) != split_patients(patients, patients, 1)


def test_the_script_in_the_manual_learns_to_find_absences_in_a_patient_it_has_not_seen(
    archive, tmp_path, monkeypatch, capsys
):
    for seed in range(1, 6):
        simulation = simulate_recording(hours=0.1, seed=seed, sfreq=128)
        write_simulation(simulation, path := archive.folder / f"{seed}.edf")
        with reviewing(path) as review:
            for event in simulation.events:
                review.apply(edits.add(review, event.span, event.kind))
            review.apply(edits.declare_reviewed(review, review.recording.span))
            review.apply(
                edits.correct_channels(
                    review, [replace(c, bad=c.label == "Fz" and seed % 2 == 0) for c in review.recording.channels]
                )
            )
    archive.export("windows")
    assert archive.card["recordings"] == {"real": 0, "simulated": 5}

    (script,) = re.findall(r"```python\n(.*?)```", DOC.read_text(encoding="utf-8"), re.S)
    (tmp_path / "train.py").write_text(script, encoding="utf-8")
    monkeypatch.setattr(sys, "argv", ["train.py", str(archive.out)])
    runpy.run_path(str(tmp_path / "train.py"))
    printed = {name: float(value) for name, value in re.findall(r"(.+): (.+)", capsys.readouterr().out)}
    test = archive.card["splits"]["test"]
    assert printed["test windows"] == test["positive"] + test["hard negative"] + test["negative"]
    assert printed["sensitivity"] >= 0.8 and printed["precision"] >= 0.5
