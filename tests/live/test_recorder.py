import errno
import gc
import os
import sys

import edfio
import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer import open_recording, run_command
from reviewer.errors import FileError
from reviewer.live.growing_file import record_shape
from reviewer.live.recorder import Recorder
from reviewer.live.stream import Delivery, StreamChannel
from reviewer.recording.readers.edf.reader import rejoined
from tests.live.streams import MUSE, START, Scripted, deliveries, noise, record, stored
from tests.support import pyedflib_or_skip

HALF_STEP_UV = {".edf": 0.0501, ".bdf": 0.0157}
SUFFIXES = pytest.mark.parametrize("suffix", list(HALF_STEP_UV))


def steadily(samples, sfreq=256, **options):
    return deliveries(samples, 1000 + np.arange(len(samples)) / sfreq, **options)


@SUFFIXES
def test_other_libraries_read_a_muse_as_it_was_sent(tmp_path, suffix):
    path, sent = tmp_path / f"a{suffix}", noise(12 * 100) + 800
    assert record(path, steadily(sent, markers=[(1002.5, "eyes closed µ")])) == []
    with pyedflib_or_skip().EdfReader(str(path)) as file:
        assert file.getSignalLabels() == [channel.label for channel in MUSE]
        assert (file.getPhysicalDimension(0), file.getSampleFrequency(0)) == ("uV", 256)
        assert np.abs(file.readSignal(3) - sent[:, 3]).max() < HALF_STEP_UV[suffix]
    raw = mne.io.read_raw(path, verbose="error")
    assert np.abs(raw.get_data().T * 1e6 - sent).max() < HALF_STEP_UV[suffix]
    assert (raw.annotations.onset.tolist(), *raw.annotations.description) == ([2.5], "eyes closed µ")
    with open_recording(path) as recording:
        assert (recording.start, recording.warnings, recording.channels[1].electrode) == (START, (), "AF7")


@SUFFIXES
def test_dropouts_off_a_records_boundary_lose_no_sample_and_invent_none(tmp_path, suffix):
    places = np.r_[0:1001, 1500:1505, 2000:2777]
    path, sent = tmp_path / f"a{suffix}", noise(places.size)
    record(path, deliveries(sent, 50 + places / 256))
    with open_recording(path) as recording:
        read = stored(recording)
        assert np.allclose(recording.gaps, np.array([(1001, 1500), (1505, 2000)]) / 256, atol=1e-6)
        assert (recording.annotations, recording.warnings) == ((), ())
    assert np.array_equal(np.flatnonzero(~np.isnan(read[:, 0])), places) and len(read) == 2777
    assert np.abs(read[places] - sent).max() < HALF_STEP_UV[suffix]
    other = (edfio.read_edf if suffix == ".edf" else edfio.read_bdf)(path)
    assert other.reserved.endswith("+D")
    padding = [(round(note.onset * 256), round(note.duration * 256)) for note in other.annotations]
    assert padding == [(1001, 7), (1505, 7), (2777, 3)]


@given(
    st.lists(st.tuples(st.integers(1, 60), st.integers(1, 40)), max_size=8),
    st.sampled_from([125, 256, 2000]),
    st.integers(1, 300),
)
def test_any_dropouts_keep_every_sample_in_order_and_within_a_record_of_its_time(tmp_path_factory, runs, sfreq, size):
    is_sent = np.concatenate([np.ones(4 * sfreq + 1), *(np.r_[np.zeros(lost), np.ones(kept)] for kept, lost in runs)])
    places, path = np.flatnonzero(is_sent), tmp_path_factory.mktemp("any") / "a.bdf"
    sent = noise(places.size)
    sent_with_nan = np.full((is_sent.size, 5), np.nan)
    sent_with_nan[places] = sent
    record(path, steadily(sent_with_nan, sfreq, size=size), sfreq)
    with open_recording(path) as recording:
        read = stored(recording)
    found = np.flatnonzero(~np.isnan(read[:, 0]))
    assert np.abs(read[found] - sent).max() < HALF_STEP_UV[".bdf"]
    assert np.abs(found - places).max() <= record_shape(sfreq)[0] + 0.002 * sfreq


def test_a_muses_lost_packets_are_gaps_to_the_sample(tmp_path):
    places = np.r_[0:1200, 1212:1224, 1248:2400]
    record(tmp_path / "a.edf", deliveries(noise(places.size), places / 256))
    with open_recording(tmp_path / "a.edf") as recording:
        assert np.array_equal(np.flatnonzero(~np.isnan(stored(recording)[:, 0])), places)


def test_a_clip_of_a_recorded_file_holds_the_same_samples(tmp_path):
    places = np.r_[0:1001, 1536:2777]
    record(tmp_path / "a.bdf", deliveries(noise(places.size), places / 256))
    assert run_command("export", tmp_path / "a.bdf", "--format", "edf", "--out", tmp_path / "clip.bdf") == 0
    with open_recording(tmp_path / "a.bdf") as whole, open_recording(tmp_path / "clip.bdf") as clip:
        assert np.array_equal(stored(clip)[places], stored(whole)[places])


@pytest.mark.parametrize("sfreq", [1, 10, 52, 125, 128, 200, 220, 250, 256, 300, 500, 512, 1000, 2048, 16000])
def test_usual_rates_are_exact_in_short_records(sfreq):
    count, record_s = record_shape(sfreq)
    assert count / record_s == sfreq and record_s <= max(0.25, 1 / sfreq)


def test_an_odd_rate_strays_by_under_a_second_a_day():
    count, record_s = record_shape(255.9173)
    assert abs(count / record_s / 255.9173 - 1) * 86400 < 1


def test_an_openbci_board_is_kept_from_rail_to_rail_in_bdf(tmp_path):
    sent = noise(2500, 8) + np.linspace(-90_000, 90_000, 8)
    sent[0], sent[1000:1100, 2], sent[1500:, 3] = 0, 187_500, -187_500
    notices = record(tmp_path / "a.bdf", steadily(sent, 250), 250, (StreamChannel(type="EEG"),) * 8)
    with open_recording(tmp_path / "a.bdf") as recording:
        assert np.abs(stored(recording) - sent).max() < HALF_STEP_UV[".bdf"]
        assert [(channel.label, channel.electrode) for channel in recording.channels][2] == ("Ch 3", None)
        assert "No unit is stated" in recording.warnings[0]
    assert len(notices) == 2 and "numbered" in notices[0] and "no unit" in notices[1]


def test_edf_follows_a_large_offset_and_never_clips_in_silence(tmp_path):
    sent = noise(256 * 30) + np.array([40_000, -75_000, 0, 0, 0])
    sent[256 * 5 : 256 * 17, 0], sent[256 * 7, 2] = 187_500, np.inf
    notices = record(tmp_path / "a.edf", steadily(sent))
    with open_recording(tmp_path / "a.edf") as recording:
        assert np.abs(stored(recording) - sent)[sent < 100_000].max() < 0.251
        notes = [(round(note.onset, 3), note.text) for note in recording.annotations]
    assert notes == [(5, "Clipped: TP9"), (7, "Clipped: AF8"), (15, "Clipped: TP9")]
    assert len(notices) == 2 and all(".bdf" in notice for notice in notices) and "0:00:05" in notices[1]


@SUFFIXES
@pytest.mark.parametrize(
    ("unit", "per_uv", "written"),
    [
        *(("volts", 1e-6, "V"), ("mV", 1e-3, "mV"), ("0", 1e-6, "V"), ("-6", 1, "uV")),
        *(("", 1e-6, ""), ("", 1e-3, ""), ("microvolts", 1e-6, "uV"), ("V", 1, "V"), ("counts", 40, "counts")),
    ],
)
def test_the_signal_survives_any_unit_stated_or_not(tmp_path, suffix, unit, per_uv, written):
    path, sent = tmp_path / f"a{suffix}", noise(1200, 1) * per_uv
    sent[600] = 1000 * per_uv if unit != "counts" else 0
    record(path, steadily(sent), channels=(StreamChannel("Cz", unit, "EEG"),))
    with pyedflib_or_skip().EdfReader(str(path)) as file:
        assert file.getPhysicalDimension(0) == written
        assert np.abs(file.readSignal(0) - sent[:, 0]).max() < 0.051 * per_uv


def test_counters_stay_whole_and_movement_keeps_its_detail(tmp_path):
    sent = np.c_[np.arange(1200), 1 + noise(1200, 1) / 3000]
    record(tmp_path / "a.edf", steadily(sent), channels=(StreamChannel("Counter"), StreamChannel("Accel X", "g")))
    with open_recording(tmp_path / "a.edf") as recording:
        assert np.array_equal(stored(recording)[:, 0], sent[:, 0])
        assert np.abs(stored(recording)[:, 1] - sent[:, 1]).max() < 0.004


def test_labels_that_edf_cannot_hold_are_changed_and_told(tmp_path):
    channels = tuple(StreamChannel(label, "uV") for label in ("Stirn über dem linken Auge", "EDF Annotations"))
    (notice,) = record(tmp_path / "a.edf", steadily(noise(600, 2)), channels=channels)
    with open_recording(tmp_path / "a.edf") as recording:
        assert [channel.label for channel in recording.channels] == ["Stirn uber dem l", "EDF Annotation"]
    assert "Stirn über" in notice


def test_a_channel_without_a_number_is_held_and_annotated(tmp_path):
    sent = noise(1200)
    sent[512:524, 1] = np.nan
    (notice,) = record(tmp_path / "a.bdf", steadily(sent))
    with open_recording(tmp_path / "a.bdf") as recording:
        assert np.allclose(stored(recording)[512:524, 1], sent[511, 1], atol=0.02)
        assert recording.annotations == ((2, 0, "No value: AF7"),)
    assert "AF7" in notice


def test_every_marker_is_kept_at_its_time(tmp_path):
    places = np.r_[0:1001, 2560:3001]
    markers = [(0.05, "first"), *((2 + n / 1000, f"burst {n}") for n in range(40)), (6, "in the\x14gap")]
    markers += [(10.1, "back"), (11.7, "長" * 200), (13, "after the end")]
    record(
        tmp_path / "a.bdf", deliveries(noise(places.size), 70 + places / 256, markers=[(70 + s, t) for s, t in markers])
    )
    with open_recording(tmp_path / "a.bdf") as recording:
        notes = rejoined(recording.annotations)
        assert len(stored(recording)) == 3001
    assert [note.text for note in notes] == [text.replace("\x14", " ") for _, text in markers]
    assert np.allclose([note.onset for note in notes], [at_s for at_s, _ in markers], atol=1e-6)


def test_under_drift_a_marker_stays_on_its_sample_and_the_drift_is_told(tmp_path):
    stamps_s = np.arange(256 * 150) / 256 * 1.01
    script = deliveries(noise(stamps_s.size), stamps_s, 64, [(stamps_s[256 * 140], "here")])
    (notice,) = record(tmp_path / "a.bdf", script)
    with open_recording(tmp_path / "a.bdf") as recording:
        drift, marker = recording.annotations
        assert (recording.gaps, marker.onset) == ((), pytest.approx(140, abs=0.015))
    assert "1.0 s behind" in drift.text and drift.text in notice


def test_a_marker_on_another_clock_is_put_where_it_arrived(tmp_path):
    script = list(steadily(noise(1200), size=64))
    script[7] = script[7]._replace(markers=((1.7e9, "unix"),))
    record(tmp_path / "a.bdf", script)
    with open_recording(tmp_path / "a.bdf") as recording:
        assert recording.annotations[0].onset == pytest.approx(2, abs=0.01)


def test_the_growing_file_is_whole_up_to_date_and_only_appended_to(tmp_path):
    path, places = tmp_path / "a.bdf", np.r_[0:301, 900:1300]
    sent, versions = noise(places.size), [b""]

    def watched():
        for number, delivery in enumerate(deliveries(sent, places / 256, 7), 1):
            yield delivery
            if (count := min(7 * number, len(sent))) > 64:
                with open_recording(path) as recording:
                    assert recording.warnings == () and 0 <= count / 256 - recording.recorded_s < 0.4
                versions.append(path.read_bytes()[256:])

    record(path, watched())
    assert len(versions) > 80 and all(path.read_bytes()[256:].startswith(version) for version in versions)


def test_the_user_is_told_when_the_signal_stops_and_returns(tmp_path):
    silence = [Delivery(noise(0), np.empty(0), 1003.0 + second) for second in range(5)]
    script = [*steadily(noise(512)), *silence, *deliveries(noise(512), 1010 + np.arange(512) / 256)]
    stopped, back = record(tmp_path / "a.edf", script)
    assert "has stopped" in stopped and "back after 8.0 s" in back


def test_an_existing_file_is_never_replaced(tmp_path):
    path = tmp_path / "a.edf"
    recorder = Recorder(path)
    path.write_bytes(b"made meanwhile")
    for attempt in (lambda: Recorder(path), lambda: recorder.run(lambda _: Scripted(steadily(noise(512))))):
        with pytest.raises(FileError, match="exists already"):
            attempt()
    assert path.read_bytes() == b"made meanwhile"


IMPOSSIBLE = ("a?.edf", " name") if os.name == "nt" else ("a" * 300 + ".edf", "long")


@pytest.mark.parametrize(("name", "cause"), [("a.txt", r"\.edf or \.bdf"), ("nowhere/a.edf", "folder"), IMPOSSIBLE])
def test_a_name_that_cannot_work_is_refused_before_anything_is_searched(tmp_path, name, cause):
    with pytest.raises(FileError, match=cause):
        Recorder(tmp_path / name)


def test_without_samples_no_file_is_left_and_a_single_one_is_kept(tmp_path):
    with pytest.raises(FileError, match="no samples came"):
        record(tmp_path / "a.edf", [])
    assert not list(tmp_path.iterdir())
    record(tmp_path / "a.edf", steadily(noise(1)))
    with open_recording(tmp_path / "a.edf") as recording:
        assert np.allclose(stored(recording), noise(1), atol=0.051)


@pytest.mark.parametrize("room", [1000, 20_001])
def test_a_full_disk_ends_with_a_whole_file_and_says_so(tmp_path, monkeypatch, room):
    def write(descriptor, data, real=os.write):
        if (left := room - os.lseek(descriptor, 0, os.SEEK_CUR)) <= 0:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(descriptor, data[:left])

    path, sent = tmp_path / "a.edf", noise(2560)
    with monkeypatch.context() as patch, pytest.raises(FileError, match="the disk is full") as refusal:
        patch.setattr(os, "write", write)
        record(path, steadily(sent, size=100))
    if room == 1000:
        assert "nothing is kept" in str(refusal.value) and not path.exists()
        return
    with open_recording(path) as recording:
        assert recording.warnings == () and np.allclose(stored(recording), sent[:900], atol=0.051)
    assert "the 3.5 s before that are kept" in str(refusal.value)


def test_nothing_piles_up_with_time_gaps_or_markers(tmp_path):
    blocks, sent = [], noise(250)

    def script():
        for second in range(1200):
            if second in (200, 1199):
                gc.collect()
                blocks.append(sys.getallocatedblocks())
            at_s = second * 1.5
            yield Delivery(sent, at_s + np.arange(250) / 256, at_s + 1, ((at_s, "tick"),))

    record(tmp_path / "a.edf", script())
    assert blocks[1] - blocks[0] < 200


@pytest.mark.parametrize(("sfreq", "channels"), [(2048, 256), (10_000, 128), (1000, 1024)])
def test_the_records_of_a_large_stream_stay_within_the_recommended_size(sfreq, channels):
    count, record_s = record_shape(sfreq, channels)
    assert 3 * count * channels + 120 <= 61_440 and count / record_s == pytest.approx(sfreq)
