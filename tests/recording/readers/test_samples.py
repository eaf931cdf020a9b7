"""Every public sample file, against the values recorded with it."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest

from reviewer.cli.main import main
from reviewer.errors import FileError
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.recording.readers.edf.reader import AnnotationsOnlyError, EdfSource
from tests.support import SAMPLES, sample

_LIST = SAMPLES / "formats/expected.json"
EXPECTED = json.loads(_LIST.read_bytes()) if _LIST.exists() else {}
REFUSED = {
    "edf/annotations_only_hypnogram.edf": "annotations but no signals",
    "edf/annotations_only_startdate_X.edf": "annotations but no signals",
    "eeglab/test_epochs_onefile.set": "epoched.*export",
    "text/mind_monitor_1Hz.csv": "Mind Monitor.*Constant",
}
READABLE = sorted(set(EXPECTED) - set(REFUSED))


@pytest.mark.parametrize("name", READABLE)
def test_description_is_as_expected(name, capsys):
    expected = EXPECTED[name]
    assert main(["info", str(sample(f"formats/{name}")), "--json"]) == 0
    output = capsys.readouterr()
    found = json.loads(output.out)
    assert output.err == ""
    assert [channel["sfreq"] for channel in found["channels"]] == pytest.approx(expected["rates_hz"])
    if all(expected["labels"]):
        assert [channel["label"] for channel in found["channels"]] == expected["labels"]
    assert found["duration_s"] == pytest.approx(expected.get("span_s", expected["duration_s"]))
    assert found["gaps"] == (expected["gaps"] or [])
    start = expected["start"] and datetime.fromisoformat(expected["start"])
    if name.endswith(".lay"):
        # The list has MNE's whole second; the file's own [SampleTimes] says 9468.360.
        start += timedelta(seconds=0.36)
    assert (found["start"] and datetime.fromisoformat(found["start"])) == start
    assert len(found["annotations"]) == expected["n_annotations"]
    notes = [(round(note["onset"], 4), round(note["duration"], 4), note["text"]) for note in found["annotations"]]
    for onset, duration, text in expected.get("first_annotations", []):
        assert (round(onset, 4), round(duration, 4), text) in notes


@pytest.mark.parametrize("name", READABLE)
def test_voltages_are_as_expected(name):
    with open_recording(sample(f"formats/{name}")) as recording:
        for probe in EXPECTED[name]["samples"]:
            stored = np.concatenate([recording.read(probe["channel"], *segment) for segment in recording.segments])
            assert stored[probe["index"]] == pytest.approx(probe["uV"], abs=1e-3)


@pytest.mark.parametrize(("name", "cause"), REFUSED.items())
def test_refusals_say_what_the_file_is(name, cause):
    with pytest.raises(FileError, match=cause):
        open_recording(sample(f"formats/{name}"))


@pytest.mark.parametrize("name", [name for name in REFUSED if name.endswith(".edf")])
def test_a_file_of_annotations_is_recognised_and_can_be_read(name):
    path = sample(f"formats/{name}")
    with pytest.raises(AnnotationsOnlyError):
        open_recording(path)
    notes = EdfSource(path).annotations()
    assert len(notes) == EXPECTED[name]["n_annotations"]
    assert all(tuple(note) in notes for note in EXPECTED[name]["first_annotations"])


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("derived/cut_mid_record.edf", "shorter"),
        ("derived/records_minus1.edf", "never closed"),
        ("derived/unit_spellings.edf", "No unit is stated for EEG F2-Ref"),
        ("derived/one_channel_physmin_eq_physmax.edf", "No voltage can be given for EEG F2-Ref"),
        ("edf/mixed_rates_12.8Hz.edf", "implausible"),
        ("brainvision/testv2.vhdr", "3 of the file's annotations lie outside"),
        ("text/muse_lsl_epoch_time.csv", "UTC"),
    ],
)
def test_doubts_are_warnings(name, warning):
    assert warning in " ".join(open_recording(sample(f"formats/{name}")).warnings)


@pytest.mark.parametrize(
    "name",
    [
        "edf/nk1100c_edfplusD_contiguous.edf",
        "edf/physionet_dotted_labels.edf",
        "derived/edfplusD_10-20_two_gaps.edf",
        "nihon_kohden/MB0400FU.EEG",
        "eeglab/test_raw_2021.set",
        "fif/mgh70_raw.fif",
        "text/muse_lsl_relative_time.csv",
    ],
)
def test_sound_files_give_no_warning(name):
    assert open_recording(sample(f"formats/{name}")).warnings == ()


def test_a_folder_lists_each_recording_once_and_nothing_else():
    folder = sample("formats")
    found = [path.relative_to(folder).as_posix() for path in find_recordings([folder])]
    assert sorted(found) == sorted(name for name in EXPECTED if "annotations_only" not in name)
