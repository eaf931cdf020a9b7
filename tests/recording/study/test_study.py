"""Several files as one recording, against the file that they were cut from."""

import json
import shutil
from datetime import datetime

import edfio
import numpy as np
import pytest

from reviewer import ReviewerError, TextLayout, open_recording, open_review, run_command
from reviewer.dsp.derivations import AVERAGE, Deriver, read_derivations
from reviewer.recording.opening import find_recordings
from reviewer.review.studies.making import make_study
from reviewer.video.finding import find_clips
from tests.support import cut_into_parts, sample, write_noise_edf

THIRDS = [(0, 20), (20, 45), (45, 60)]
LABELS = ["Fp1", "Fp2", "C3", "C4", "O1", "O2"]


@pytest.fixture
def whole(tmp_path_factory):
    return write_noise_edf(tmp_path_factory.mktemp("whole") / "whole.edf", 60, LABELS)


def study_of(parts):
    make_study(path := parts[0].with_name("stay.study"), parts[::-1])
    return open_recording(path)


def everything(recording):
    return recording.read_many(range(len(recording.channels)), 0, recording.duration_s)


def test_files_that_join_are_one_stretch_in_the_order_of_their_clocks(whole, tmp_path):
    study = study_of(cut_into_parts(whole, tmp_path, THIRDS))
    assert (study.start, study.segments, study.warnings) == (datetime(2024, 3, 1, 23, 55), ((0, 60),), ())
    np.testing.assert_array_equal(everything(study), everything(open_recording(whole)))
    np.testing.assert_array_equal(study.read(2, 19.9, 45.1), open_recording(whole).read(2, 19.9, 45.1))


def test_a_pause_is_a_gap_and_annotations_keep_their_time(whole, tmp_path):
    def note(number, edf):
        edf.set_annotations([edfio.EdfAnnotation(2, None, f"part {number}")])

    study = study_of(cut_into_parts(whole, tmp_path, [(0, 20), (31, 60)], change=note))
    expected = everything(open_recording(whole))
    expected[:, 20 * 128 : 31 * 128] = np.nan
    np.testing.assert_array_equal(everything(study), expected)
    assert (study.gaps, study.annotations) == (((20, 31),), ((2, 0, "part 0"), (33, 0, "part 1")))


def test_channels_are_matched_by_electrode_whatever_their_order_spelling_or_unit(whole, tmp_path, capsys):
    def change(number, edf):
        if number == 1:
            signals = [
                edfio.EdfSignal(s.data / 1000, 128, label=f"EEG {s.label.upper()}-Ref", physical_dimension="mV")
                for s in edf.signals[::-1]
                if s.label != "C3"
            ]
            return edfio.Edf(signals, recording=edf.recording, starttime=edf.starttime)

    study = study_of(cut_into_parts(whole, tmp_path, THIRDS, change=change))
    expected = everything(open_recording(whole))
    expected[2, 20 * 128 : 45 * 128] = np.nan
    np.testing.assert_allclose(everything(study), expected, atol=0.01)
    assert study.warnings == ("C3 is blank in a.edf, where it was not recorded.",)
    assert run_command("export", study.path, "--format", "edf", "--out", tmp_path / "all.edf") == 0
    assert "Where C3 was not recorded" in capsys.readouterr().err
    (averaged,) = read_derivations(study, [Deriver(study.channels).derive("Fp1", AVERAGE)], range(60 * 128))
    np.testing.assert_allclose(averaged, expected[0] - np.nanmean(expected, axis=0), atol=0.02)


@pytest.mark.parametrize("rates", [(200, 256), (256, 100)])
def test_a_part_of_another_rate_is_interpolated_to_the_true_signal(tmp_path, rates):
    def signal(times_s):
        return 800 + 100 * np.sin(2 * np.pi * 11 * times_s)

    for number, rate in enumerate(rates):
        values = signal(10 * number + np.arange(10 * rate) / rate)
        edfio.Edf(
            [edfio.EdfSignal(values, rate, label="Cz", physical_dimension="uV")],
            recording=edfio.Recording(startdate=datetime(2024, 3, 1).date()),
            starttime=datetime(2024, 3, 1, 9, 0, 10 * number).time(),
        ).write(tmp_path / f"{number}.edf")
    study = study_of([tmp_path / "0.edf", tmp_path / "1.edf"])
    times_s = np.arange(20 * 256) / 256
    inner = (np.abs(times_s - 10) > 0.1) & (times_s > 0.1) & (times_s < 19.9)
    np.testing.assert_allclose(study.read(0, 0, 20)[inner], signal(times_s)[inner], atol=0.3)
    np.testing.assert_allclose(study.read(0, 3.3, 14.4), study.read(0, 0, 20)[845:3687], atol=1e-9)


def another_patient(number, edf):
    edf.patient = edfio.Patient(code="p2" if number == 1 else "p1")


def without_a_date(number, edf):
    if number == 1:
        edf.anonymize()


def against_the_ears(number, edf):
    for index, signal in enumerate(edf.signals if number == 1 else ()):
        signal.label += f"-A{index % 2 + 1}"


@pytest.mark.parametrize(
    ("cuts_s", "change", "cause"),
    [
        ([(0, 20), (18, 45)], lambda *_: None, "a.edf: overlaps c.edf by 2.0 s"),
        (THIRDS, another_patient, "a.edf: is another patient's than c.edf"),
        (THIRDS, against_the_ears, "a.edf: has its electrodes against other references"),
        (THIRDS, without_a_date, "a.edf: the date of its start is unknown"),
    ],
)
def test_files_that_do_not_belong_together_are_refused_by_name(whole, tmp_path, capsys, cuts_s, change, cause):
    parts = cut_into_parts(whole, tmp_path, cuts_s, change=change)
    assert run_command("study", *parts, "--out", tmp_path / "stay.study") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and not (tmp_path / "stay.study").exists()


def test_a_part_that_is_missing_or_replaced_is_named_and_a_renamed_one_can_be_put_back(whole, tmp_path):
    parts = cut_into_parts(whole, tmp_path, THIRDS)
    path = study_of(parts).path
    renamed = parts[1].rename(tmp_path / "renamed.edf")
    with pytest.raises(ReviewerError, match=r"a\.edf is missing"):
        open_recording(path)
    shutil.copyfile(parts[2], parts[1])
    with pytest.raises(ReviewerError, match=r"a\.edf has been replaced"):
        open_recording(path)
    parts[1].unlink()
    make_study(path, [renamed])
    assert open_recording(path).segments == ((0, 60),)


def test_a_folder_lists_the_study_for_its_parts_and_can_be_moved(whole, tmp_path):
    (folder := tmp_path / "ward").mkdir()
    study_of(cut_into_parts(whole, folder, THIRDS))
    moved = folder.rename(tmp_path / "archive")
    assert find_recordings([moved]) == [moved / "stay.study"]
    assert open_recording(moved / "stay.study").duration_s == 60


def test_each_parts_video_lies_on_the_studys_clock(whole, tmp_path):
    study = study_of(cut_into_parts(whole, tmp_path, THIRDS))
    for name in ("a.mp4", "2024-03-01_23-55-50.mp4"):
        (tmp_path / name).touch()
    assert [(clip.path.name, clip.start_s) for clip in find_clips(study).clips] == [
        ("a.mp4", 20),
        ("2024-03-01_23-55-50.mp4", 50),
    ]


def marks_of(path):
    assert run_command("detect", path) == 0
    with open_review(path) as review:
        return [(mark.span, mark.kind) for mark in review.marks]


def test_a_real_file_cut_over_midnight_and_through_seizures_gives_the_same_ten_marks(tmp_path, capsys):
    whole = shutil.copyfile(sample("eeg/spliced/mgh_50s_day1.edf"), tmp_path / "whole.edf")
    study = study_of(cut_into_parts(whole, tmp_path, [(0, 164), (164, 385), (385, 600)])).path
    assert len(found := marks_of(study)) == 10 and found == marks_of(whole)
    with open_review(study) as review:
        review.decide("accepted", *review.marks)
    for words in (
        ("report", study, "--out", tmp_path / "r.html"),
        ("snapshot", study, "--at", 160, "--out", tmp_path / "p.png"),
        ("export", study, "--format", "edf", "--out", tmp_path / "clip.edf", "--clip", 150, 180),
        ("export", study, "--format", "bids", "--out", tmp_path / "bids"),
        ("worklist", study),
    ):
        assert run_command(*words) == 0
    np.testing.assert_allclose(
        open_recording(tmp_path / "clip.edf").read(0, 0, 30), open_recording(whole).read(0, 150, 180), atol=0.05
    )
    capsys.readouterr()
    run_command("info", study, "--json")
    assert [part["onset"] for part in json.loads(capsys.readouterr().out)["parts"]] == [0, 164, 385]


@pytest.mark.parametrize("lost", ["F3", "Fz", "Fp1"])
def test_a_channel_that_is_lost_midway_hides_no_real_absence(tmp_path, lost):
    def drop(number, edf):
        edf.drop_signals([label for label in edf.labels if number == 1 and label.casefold() == lost.casefold()])

    parts = cut_into_parts(
        sample("eeg/spliced/mgh_50s_day1.edf"), tmp_path, [(0, 164), (164, 385), (385, 600)], change=drop
    )
    study = study_of(parts)
    assert "is blank in a.edf" in study.warnings[0] and len(marks_of(study.path)) == 10


@pytest.mark.parametrize("true_rate", [255.95, 256.05])
def test_a_wearables_files_join_although_its_clock_drifts(tmp_path, true_rate):
    count, rng = 256 * 100, np.random.default_rng(0)
    for number in range(2):
        rows = (
            f"{1.7e9 + n / true_rate:.4f},{rng.normal(0, 20):.2f}\n"
            for n in range(number * count, (number + 1) * count)
        )
        (tmp_path / f"{number}.csv").write_text("timestamps,AF7\n" + "".join(rows))
    make_study(study := tmp_path / "day.study", sorted(tmp_path.glob("*.csv")), layout=TextLayout(256, "uV"))
    assert open_recording(study).segments == ((0, 200),)


def test_the_first_parts_reference_is_not_taken_for_that_of_a_later_part(tmp_path):
    paths = []
    for number, labels in enumerate((["Fz-Cz", "Pz-Cz"], ["Fz", "Pz", "Cz"])):
        start = datetime(2021, 6, 1, 9, number)
        dated = {"recording": edfio.Recording(startdate=start.date()), "starttime": start.time()}
        paths.append(write_noise_edf(tmp_path / f"{number}.edf", 60, labels, seed=number, **dated))
    make_study(tmp_path / "a.study", paths)
    study, later = open_recording(tmp_path / "a.study"), open_recording(paths[1])
    shown = read_derivations(study, [Deriver(study.channels).derive("Fz", "Cz")], range(60 * 128, 61 * 128))
    np.testing.assert_allclose(shown[0], later.read(0, 0, 1) - later.read(2, 0, 1))
