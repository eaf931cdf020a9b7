import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import edfio
import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.errors import FileError
from reviewer.recording.fingerprint import fingerprint
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.sample_file import SampleFile
from tests.recording.readers.edf_bytes import NOTES, header, notes, signal, write_ramps
from tests.support import pyedflib_or_skip, sample


def whole(recording, index=0):
    return recording.read(index, 0, recording.duration_s)


@pytest.mark.parametrize(
    "name", ["edf/physionet_dotted_labels.edf", "edf/subsecond_start_3ch.edf", "edf/sleep_psg_30s_records.edf"]
)
def test_every_sample_agrees_with_pyedflib_and_edfio(name):
    path = sample(f"formats/{name}")
    recording = open_recording(path)
    with pyedflib_or_skip().EdfReader(str(path)) as reader:
        for index, other in enumerate(edfio.read_edf(path).signals):
            np.testing.assert_allclose(whole(recording, index), other.data, atol=1e-6)
            np.testing.assert_allclose(whole(recording, index), reader.readSignal(index), atol=1e-6)


def test_24_bit_samples_agree_with_mne():
    path = sample("formats/bdf/biosemi_status.bdf")
    expected_uv = mne.io.read_raw_bdf(path, verbose="error").get_data(range(72)) * 1e6
    np.testing.assert_allclose(open_recording(path).read_many(range(72), 0, 9), expected_uv, atol=1e-6)


@given(st.lists(st.integers(0, 40_000).map(lambda ms: ms if ms > 20_000 else 0), min_size=1, max_size=40))
def test_gaps_off_the_sample_grid_lose_no_sample_and_move_none_by_half_a_step(tmp_path_factory, pauses_ms):
    onsets_s = (np.cumsum([0, *pauses_ms]) / 1000 + 2.5 * np.arange(len(pauses_ms) + 1)).round(3)
    path = tmp_path_factory.mktemp("edf") / "a.edf"
    signals = [signal("Fp1", 250), signal("Resp", 32), signal("Pulse", 1)]
    recording = open_recording(write_ramps(path, onsets_s, signals, record_s=2.5, reserved="EDF+D"))
    assert len(recording.gaps) == np.count_nonzero(pauses_ms)
    for index, per_record in enumerate((250, 32, 1)):
        sfreq = per_record / 2.5
        samples = whole(recording, index)
        places = np.flatnonzero(~np.isnan(samples))
        true_s = (onsets_s[:, None] + np.arange(per_record) / sfreq).ravel()
        assert samples[places].tolist() == list(range(len(true_s)))
        assert np.abs(places / sfreq - true_s).max() <= 0.5 / sfreq + 1e-9
        edges_s = np.linspace(0, recording.duration_s, 8)
        windows = [recording.read(index, *edges_s[n : n + 2]) for n in range(7)]
        np.testing.assert_array_equal(np.concatenate(windows), samples)


def test_annotations_after_a_gap_count_from_the_first_sample(tmp_path):
    more = {2: b"+100.75\x151.5\x14one\x14two\nlines\x14\0+101\x14caf\xe9\x14\0+101.1\x1442\x14\0"}
    recording = open_recording(write_ramps(tmp_path / "a.edf", [0.25, 1.25, 100.25], more=more, reserved="EDF+D"))
    assert recording.gaps == ((2, 100),)
    assert recording.start == datetime(2021, 3, 2, 4, 5, 6, 250000)
    assert recording.annotations == (
        (100.5, 1.5, "one"),
        (100.5, 1.5, "two\nlines"),
        (100.75, 0, "café"),
        (100.85, 0, "42"),
    )


def test_every_annotation_signal_is_read(tmp_path):
    second = b"+0.5\x14second\x14\0".ljust(120, b"\0")
    body = notes(0, b"+0.2\x14first\x14\0") + bytes(200) + second
    (tmp_path / "a.edf").write_bytes(header([NOTES, signal(), NOTES], 1) + body)
    assert [note.text for note in open_recording(tmp_path / "a.edf").annotations] == ["first", "second"]


@pytest.mark.parametrize("damaged", range(1, 9))
def test_one_damaged_time_stamp_does_not_cost_the_gap(tmp_path, damaged):
    onsets_s = [n if n < 5 else n + 60 for n in range(10)]
    onsets_s[damaged] = "?"
    recording = open_recording(write_ramps(tmp_path / "a.edf", onsets_s, reserved="EDF+D"))
    assert [gap.duration_s for gap in recording.gaps] == [60]


def test_jitter_in_a_continuous_file_is_no_gap(tmp_path):
    assert open_recording(write_ramps(tmp_path / "a.edf", [0, 1.02, 1.99, 3.03])).gaps == ()


@pytest.mark.parametrize(
    ("onsets_s", "gaps", "warning"), [([0, 1, 9], 1, "They are kept"), ([0, 0, 0], 0, "backwards")]
)
def test_time_stamps_that_contradict_the_header_are_reported(tmp_path, onsets_s, gaps, warning):
    recording = open_recording(write_ramps(tmp_path / "a.edf", onsets_s))
    assert len(recording.gaps) == gaps
    assert warning in recording.warnings[0]


@pytest.mark.parametrize(
    ("unit", "scale"),
    [
        *((micro, 1) for micro in ("uv", b"\xb5V", "µV".encode(), "μV".encode(), "μV".encode("shift_jis"))),
        *(("mV", 1e3), ("V", 1e6), ("nV", 1e-3)),
    ],
)
def test_each_channel_is_scaled_by_its_own_unit(tmp_path, unit, scale):
    recording = open_recording(write_ramps(tmp_path / "a.edf", [0], [signal(), signal("Fp2", unit=unit)]))
    assert recording.read_many([0, 1], 0, 1)[:, 7] == pytest.approx([7, 7 * scale])
    assert recording.channels[1].unit == "µV"


def test_a_minimum_above_the_maximum_inverts(tmp_path):
    path = write_ramps(tmp_path / "a.edf", [0], [signal(physical=(100, -100), digital=(-1000, 1000))])
    assert whole(open_recording(path))[10] == pytest.approx(-1)


def test_a_channel_without_calibration_is_flagged_and_blank():
    recording = open_recording(sample("formats/derived/one_channel_physmin_eq_physmax.edf"))
    assert [channel.bad for channel in recording.channels] == [False, True, False]
    assert np.isnan(whole(recording, 1)).all()


@pytest.mark.parametrize(
    ("fields", "start"),
    [
        ({"recording": "Startdate 02-MAR-1961 X X X", "date": "02.03.61"}, datetime(1961, 3, 2, 4, 5, 6)),
        ({"date": "02.03.85"}, datetime(1985, 3, 2, 4, 5, 6)),
        ({"date": " 2. 3.21", "time": " 4: 5: 6"}, datetime(2021, 3, 2, 4, 5, 6)),
        ({"date": "00.00.00"}, None),
        ({"time": "25.61.00"}, None),
        ({"date": "", "time": ""}, None),
    ],
)
def test_the_start_is_read_where_possible(tmp_path, fields, start):
    recording = open_recording(write_ramps(tmp_path / "a.edf", [0], **fields))
    assert recording.start == start
    assert bool(recording.warnings) == (start is None)


def test_a_file_longer_than_its_header_says_opens_whole(tmp_path):
    path = write_ramps(tmp_path / "Müller 患者.EDF", [0, 1])
    path.write_bytes(path.read_bytes() + bytes(200) + notes(2) + b"rest")
    recording = open_recording(path)
    assert recording.duration_s == 3
    assert "longer" in recording.warnings[0]


def test_spacers_and_repeated_labels_keep_their_places(tmp_path):
    signals = [signal("T8-P8"), signal("-", unit="", physical=(-1, 1)), signal("T8-P8", unit="mV")]
    recording = open_recording(write_ramps(tmp_path / "a.edf", [0], signals))
    assert [channel.kind for channel in recording.channels] == ["EEG", "other", "EEG"]
    assert (whole(recording, 0)[1], whole(recording, 2)[1]) == (1, 1000)


@pytest.fixture
def bytes_read(monkeypatch):
    counts, read = [], SampleFile.read
    monkeypatch.setattr(SampleFile, "read", lambda *arguments: counts.append(arguments[2]) or read(*arguments))
    return counts


def test_a_week_in_over_4_gb_opens_by_reading_almost_nothing(tmp_path, bytes_read):
    records, per_record = 7 * 24 * 120, 30 * 256
    top = header([*(signal(f"EEG {n}", per_record) for n in range(19)), NOTES], records, 30, "EDF+D")
    record_bytes = 19 * per_record * 2 + len(notes(0))
    with (tmp_path / "week.edf").open("wb") as file:
        file.write(top)
        for record in range(records):
            file.seek(len(top) + (record + 1) * record_bytes - len(notes(0)) - 2)
            file.write(np.int16(record).tobytes() + notes(record * 30 + (600.5 if record >= 20_000 else 0)))
        assert file.tell() > 2**32
    with open_recording(tmp_path / "week.edf") as recording:
        assert sum(bytes_read) < 10_000
        assert recording.gaps == ((600_000, 600_600.5),)
        assert recording.read(18, recording.duration_s - 1, recording.duration_s)[-2:].tolist() == [0, records - 1]
    (tmp_path / "week.edf").unlink()


def test_a_window_of_one_huge_record_does_not_load_the_record(tmp_path, bytes_read):
    signals = [signal("Fp1", 600_000), signal("Fp2", 600_000)]
    more = {1: b"+7000\x14late\x14\0"}
    recording = open_recording(write_ramps(tmp_path / "a.edf", [0, 6000], signals, more, record_s=6000))
    np.testing.assert_array_equal(recording.read(1, 5999, 6001), np.arange(599_900, 600_100).astype("<i2"))
    assert recording.annotations == ((7000, 0, "late"),)
    assert sum(bytes_read) < 10_000


def test_opening_imports_nothing_slow(tmp_path):
    code = (
        "import sys, reviewer; reviewer.open_recording(sys.argv[1]).warnings;"
        "print({'mne', 'scipy', 'pandas', 'edfio', 'neo', 'mffpy', 'antio'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, write_ramps(tmp_path / "a.edf", [0])]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == "set()"


def test_threads_get_their_own_windows(tmp_path):
    recording = open_recording(write_ramps(tmp_path / "a.edf", range(300)))
    with ThreadPoolExecutor(4) as pool:
        firsts = pool.map(lambda second: recording.read(0, second, second + 1)[0], range(300))
    assert list(firsts) == list(range(0, 30_000, 100))


def test_a_file_that_shrinks_while_open_is_a_refusal(tmp_path):
    path = write_ramps(tmp_path / "a.edf", range(9))
    recording = open_recording(path)
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(FileError, match="shorter"):
        whole(recording)


def test_the_fingerprint_follows_the_samples_and_not_the_name_or_header(tmp_path):
    first = fingerprint(open_recording(write_ramps(tmp_path / "a.edf", range(9))))
    assert fingerprint(open_recording(write_ramps(tmp_path / "b.edf", range(9), recording="Other"))) == first
    assert fingerprint(open_recording(write_ramps(tmp_path / "c.edf", range(1, 10)))) != first


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"<html>", "not an EDF"),
        (header([signal()], 1)[:300], "cut short"),
        (header([signal()], 1), "not one whole data record"),
        (header([signal()], 1, record_s=0) + bytes(200), "rate is unknown"),
        (header([signal()], 1, record_s="1e-9") + bytes(200), "the limit is 200000"),
        (header([signal()], 1, record_s="9e9") + bytes(200), "longer than a year"),
        (header([signal()], 1)[:252] + b"9999", "1 to 4096"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(tmp_path, content, cause):
    (tmp_path / "a.edf").write_bytes(content)
    with pytest.raises(FileError, match=cause):
        open_recording(tmp_path / "a.edf")
