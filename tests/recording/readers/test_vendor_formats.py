"""Changed copies of the public samples, for what the samples themselves do not show."""

import gzip
import shutil
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import mne
import numpy as np
import pytest

from reviewer.errors import FileError
from reviewer.recording.opening import find_recordings, open_recording
from tests.recording.readers.edf_bytes import signal, write_ramps
from tests.support import sample

PERSYST = "sub-pt1_ses-02_task-monitor_acq-ecog_run-01_clip2"


@pytest.fixture
def copied(tmp_path):
    def copy(pattern):
        folder, _, names = pattern.partition("/")
        for file in sample(f"formats/{folder}").glob(names):
            shutil.copyfile(file, tmp_path / file.name)
        return tmp_path

    return copy


def edit(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


def stored(recording):
    everything = range(len(recording.channels))
    return np.hstack([recording.read_many(everything, *segment) for segment in recording.segments])


@pytest.mark.parametrize(
    "name",
    [
        "brainvision/testv2.vhdr",
        "brainvision/test_old_layout_latin1_software_filter.vhdr",
        "eeglab/test_raw_chanloc.set",
        "fif/mgh70_raw.fif",
        "nihon_kohden/MB0400FU.EEG",
        f"persyst/{PERSYST}.lay",
    ],
)
def test_windows_read_from_threads_agree_with_mne(name):
    path = sample(f"formats/{name}")
    reader = mne.io.read_raw_nihon if name.endswith(".EEG") else mne.io.read_raw
    expected_uv = reader(path, verbose="error").get_data() * 1e6
    recording = open_recording(path)
    order = [*reversed(range(len(recording.channels))), 3]
    edges_s = np.linspace(0, recording.duration_s, 12)
    with ThreadPoolExecutor(4) as pool:
        windows = list(pool.map(lambda n: recording.read_many(order, *edges_s[n : n + 2]), range(11)))
    np.testing.assert_allclose(np.hstack(windows), expected_uv[order], rtol=1e-5, atol=1e-3)


def test_mne_prints_nothing():
    names = [
        "brainvision/test.vhdr",
        "eeglab/test_raw_chanloc.set",
        "nicolet/test_nicolet_raw.data",
        "gdf/test_1ch.gdf",
    ]
    code = "import sys, reviewer; [reviewer.open_recording(path).read(0, 0, 1) for path in sys.argv[1:]]"
    paths = [sample(f"formats/{name}") for name in names]
    result = subprocess.run([sys.executable, "-c", code, *paths], capture_output=True, check=True)
    assert result.stdout + result.stderr == b""


@pytest.mark.parametrize(
    ("companion", "files"),
    [
        ("brainvision/test.eeg", [".eeg", ".vhdr", ".vmrk"]),
        ("eeglab/test_raw_chanloc.fdt", [".fdt", ".set"]),
        ("nicolet/test_nicolet_raw.head", [".data", ".head"]),
        ("nihon_kohden/MB0400FU.LOG", [".EEG", ".21E", ".LOG", ".PNT", ".CMT"]),
        (f"persyst/{PERSYST}.dat", [".dat", ".lay"]),
    ],
)
def test_a_companion_opens_its_recording_which_lists_its_files_samples_first(companion, files):
    assert [file.suffix for file in open_recording(sample(f"formats/{companion}")).source.files] == files


@pytest.mark.parametrize(
    ("pattern", "main"),
    [("brainvision/test.*", ".vhdr"), ("eeglab/*chanloc*", ".set"), ("persyst/*", ".lay"), ("nihon_kohden/*", ".eeg")],
)
def test_renamed_companions_are_found_by_their_stem(copied, pattern, main):
    folder = copied(pattern)
    before = open_recording(*find_recordings([folder]))
    expected = stored(before), before.annotations, [channel.label for channel in before.channels]
    before.close()
    for file in list(folder.iterdir()):
        file.rename(folder / f"Müller{file.suffix.lower()}")
    assert find_recordings([folder]) == [folder / f"Müller{main}"]
    after = open_recording(folder / f"Müller{main}")
    np.testing.assert_array_equal(stored(after), expected[0])
    assert (after.annotations, [channel.label for channel in after.channels]) == expected[1:]


@pytest.mark.parametrize(
    ("pattern", "named"),
    [
        ("brainvision/test.vhdr", "test.eeg"),
        ("brainvision/test.eeg", "test.vhdr"),
        ("eeglab/*chanloc.set", "test_raw_chanloc.fdt"),
        ("persyst/*.lay", "clip2.dat"),
        ("nicolet/*.data", "test_nicolet_raw.head"),
    ],
)
def test_a_missing_companion_is_named(copied, pattern, named):
    with pytest.raises(FileError, match=named):
        open_recording(*copied(pattern).iterdir())


@pytest.mark.parametrize(
    ("pattern", "suffix"), [("eeglab/*chanloc*", "fdt"), ("nicolet/*", "data"), ("nihon_kohden/*", "EEG")]
)
def test_a_copy_that_stopped_half_way_opens_with_a_warning(copied, pattern, suffix):
    (samples,) = copied(pattern).glob(f"*.{suffix}")
    before = stored(open_recording(samples))
    samples.write_bytes(samples.read_bytes()[: samples.stat().st_size // 2])
    recording = open_recording(samples)
    after = stored(recording)
    assert after.shape[1] == pytest.approx(before.shape[1] / 2, rel=0.05)
    np.testing.assert_array_equal(after, before[:, : after.shape[1]])
    assert "shorter" in recording.warnings[0]


@pytest.mark.parametrize("suffix", [".fif", ".set", ".gdf", ".vhdr", ".lay", ".eeg", ".bin", ".trc", ".cnt", ".mff"])
def test_noise_under_any_extension_is_refused_in_one_line(tmp_path, suffix):
    (tmp_path / f"a{suffix}").write_bytes(np.random.default_rng(0).bytes(5000))
    with pytest.raises(FileError, match=r"^[^\n]*$"):
        open_recording(tmp_path / f"a{suffix}")


@pytest.mark.parametrize(("name", "maker"), [("a.e", "Nicolet"), ("a.cnt", "Neuroscan")])
def test_formats_without_a_reader_say_what_to_export(tmp_path, name, maker):
    (tmp_path / name).write_bytes(bytes(500))
    with pytest.raises(FileError, match=f"{maker}.*export it as EDF"):
        open_recording(tmp_path / name)


def test_edf_is_known_by_its_content(tmp_path):
    assert open_recording(write_ramps(tmp_path / "a.eeg", [0, 1])).duration_s == 2


def test_brainvision_keeps_the_units_of_other_signals():
    path = sample("formats/brainvision/test.vhdr")
    recording = open_recording(path)
    first_frame = np.fromfile(path.with_suffix(".eeg"), "<i2", 32)
    assert [channel.unit for channel in recording.channels[27:]] == ["µS", "ARU", "uS", "S", "C"]
    np.testing.assert_allclose(stored(recording)[:, 0], first_frame * 0.5)


def test_a_brainvision_pause_is_a_gap_and_later_markers_move(copied):
    folder = copied("brainvision/test.*")
    before = stored(open_recording(folder / "test.vhdr"))
    resumption = b"Mk98=New Segment,,4001,1,0,20131113161507794232\nMk99=Comment,caf\xe9\\1 noir,3501,1000,0\nMk8="
    edit(folder / "test.vmrk", b"Mk8=", resumption)
    recording = open_recording(folder / "test.vhdr")
    assert recording.gaps == ((4, 64),)
    assert {(3.5, 61, "Comment/café, noir"), (64.935, 0.001, "Stimulus/S253")} <= set(recording.annotations)
    np.testing.assert_array_equal(stored(recording), before)


def test_brainvision_text_samples_are_read_and_are_no_recording_of_their_own(tmp_path):
    (tmp_path / "a.txt").write_text("Fp1 Fp2\n" + "".join(f"{n},5 {-n},25\n" for n in range(400)))
    (tmp_path / "b.vhdr").write_text(
        "[Common Infos]\nDataFile=a.txt\nDataFormat=ASCII\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
        "SamplingInterval=5000\n[ASCII Infos]\nDecimalSymbol=,\nSkipLines=1\n[Channel Infos]\n"
        "Ch1=Fp1,,\nCh2=Fp1,,2,mV\n"
    )
    assert stored(open_recording(*find_recordings([tmp_path])))[:, 3] == pytest.approx([3.5, -6500])


def test_the_hidden_last_channel_of_an_ahdr_file_is_left_out(copied):
    folder = copied("brainvision/test.*")
    expected = stored(open_recording(folder / "test.vhdr"))[:31]
    edit(folder / "test.vhdr", b"NumberOfChannels=32", b"NumberOfChannels=31")
    np.testing.assert_array_equal(stored(open_recording((folder / "test.vhdr").rename(folder / "test.ahdr"))), expected)


def test_compressed_fif_opens(tmp_path):
    path = sample("formats/fif/mgh70_raw.fif")
    (tmp_path / "a.fif.gz").write_bytes(gzip.compress(path.read_bytes(), 1))
    np.testing.assert_array_equal(stored(open_recording(*find_recordings([tmp_path]))), stored(open_recording(path)))


def test_persyst_sample_times_give_gaps_across_midnight(copied):
    path = copied("persyst/*") / f"{PERSYST}.lay"
    edit(path, b"0=9468.360", b"0=86390.5\n200=86391.501\n400=10.5")
    edit(path, b"02:37:48", b"23:59:50")
    recording = open_recording(path)
    assert recording.start == datetime(2014, 12, 19, 23, 59, 50, 500000)
    assert recording.gaps == ((2, 20),)
    assert recording.annotations[-1] == (21.73, 0.504, "Clip1")


def test_a_persyst_layout_beside_another_makers_file_is_no_recording(tmp_path):
    (tmp_path / "a.lay").write_text("[FileInfo]\nFile=C:\\EEG\\a.edf\nFileType=EDF\n")
    assert find_recordings([tmp_path, write_ramps(tmp_path / "a.edf", [0])]) == [tmp_path / "a.edf"]
    with pytest.raises(FileError, match="open that file"):
        open_recording(tmp_path / "a.lay")


def test_nihon_kohden_agrees_with_the_makers_own_edf_export():
    native = open_recording(sample("formats/nihon_kohden/MB0400FU.EEG"))
    export = open_recording(sample("formats/edf/nk1100c_edfplusD_contiguous.edf"))
    np.testing.assert_allclose(stored(native)[:23], stored(export)[:23], atol=0.02)
    np.testing.assert_allclose(stored(native)[23:], stored(export)[23:], rtol=1e-4)


def test_nihon_kohden_blocks_keep_their_own_times(copied):
    folder = copied("nihon_kohden/*")
    once = stored(open_recording(folder / "MB0400FU.EEG"))
    content = bytearray((folder / "MB0400FU.EEG").read_bytes())
    second = content[0x17FE:]
    second[0x18] = 0x05
    content[0x411] = 2
    struct.pack_into("<I", content, 0x412 + 20, len(content))
    (folder / "MB0400FU.EEG").write_bytes(content + second)
    edit(folder / "MB0400FU.LOG", b"000001(190403160017)", b"000030(190403160517)")
    recording = open_recording(folder / "MB0400FU.EEG")
    assert recording.segments == ((0, 29), (300, 329))
    assert recording.annotations[-1] == (301.14, 0, "A1+A2 OFF")
    np.testing.assert_array_equal(stored(recording), np.hstack([once, once]))


def test_nihon_kohden_alone_warns_that_its_names_are_assumed(copied):
    recording = open_recording(*copied("nihon_kohden/*.EEG").iterdir())
    assert "MB0400FU.21E is missing" in recording.warnings[0]


def test_the_stub_of_an_extended_nihon_kohden_file_is_not_shown_as_the_recording(copied):
    (path,) = copied("nihon_kohden/*.EEG").iterdir()
    path.write_bytes(path.read_bytes() + b"\0EEG-1200A V01.00")
    with pytest.raises(FileError, match="EEG-1200"):
        open_recording(path)


def test_fif_brings_types_units_bad_channels_skips_and_all_its_parts(tmp_path):
    info = mne.create_info(["Fp1", "X1", "MEG 1", "STI 014"], 100, ["eeg", "ecg", "mag", "stim"])
    info["bads"] = ["Fp1"]
    ramp = np.arange(150_000)
    raw = mne.io.RawArray(ramp * np.array([[1e-6], [1e-6], [1e-15], [1]]), info, first_samp=500, verbose="error")
    raw.set_annotations(mne.Annotations([10, 30], [5, 1], ["BAD_ACQ_SKIP", "absence"]))
    raw.save(tmp_path / "night.fif", split_size="2MB", verbose="error")
    mne.write_events(tmp_path / "night-eve.fif", np.array([[1, 0, 1]]))
    recording = open_recording(*find_recordings([tmp_path]))
    assert [file.name for file in recording.source.files[:3]] == ["night.fif", "night-1.fif", "night-2.fif"]
    assert [(channel.kind, channel.unit, channel.bad) for channel in recording.channels] == [
        ("EEG", "µV", True),
        ("ECG", "µV", False),
        ("other", "T", False),
        ("other", "", False),
    ]
    assert recording.gaps == ((10, 15),)
    assert recording.annotations[-1] == (30, 1, "absence")
    np.testing.assert_allclose(recording.read_many(range(4), 1400, 1401)[:, 0], [14e4, 14e4, 14e-11, 14e4], rtol=1e-6)
    assert recording.file_warnings == ()


def test_gdf_units_that_mne_does_not_scale_are_scaled(copied):
    path = copied("gdf/*") / "test_1ch.gdf"
    in_millivolts = stored(open_recording(path))
    content = bytearray(path.read_bytes())
    struct.pack_into("<H", content, 256 + 102, 4276)
    path.write_bytes(content)
    np.testing.assert_allclose(stored(open_recording(path)), in_millivolts / 1e6)


def write_sidecars(folder, stem):
    (folder / f"{stem}_channels.tsv").write_text(
        "name\ttype\tunits\tstatus\nFp1\tEEG\tV\tbad\nX1\tECG\tmV\tgood\nC3\tSEEG\tn/a\tn/a\n"
    )
    (folder / f"{stem}_events.tsv").write_text(
        "onset\tduration\ttrial_type\tvalue\n0.5\tn/a\town\t1\n1.25\t0.5\tn/a\t7\n", encoding="utf-8-sig"
    )


def write_three_channels(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_ramps(path, [0, 1], [signal(), signal("X1", unit=""), signal("C3")], {0: b"+0.5\x14own\x14\0"})


@pytest.mark.parametrize(("folder", "stem"), [("sub-01/eeg", "sub-01_task-rest"), (".", "task-rest")])
def test_a_bids_recording_brings_its_channels_and_events(tmp_path, folder, stem):
    path = write_three_channels(tmp_path / "sub-01/eeg/sub-01_task-rest_eeg.edf")
    (tmp_path / "dataset_description.json").write_text("{}")
    write_sidecars(tmp_path / folder, stem)
    recording = open_recording(*find_recordings([tmp_path]))
    described = [(channel.kind, channel.electrode, channel.bad) for channel in recording.channels]
    assert described == [("EEG", "Fp1", True), ("ECG", None, False), ("EEG", None, False)]
    assert stored(recording)[:, 1].tolist() == [1, 1000, 1]
    assert "another unit for Fp1" in recording.warnings[0]
    assert recording.annotations == ((0.5, 0, "own"), (1.25, 0.5, "7"))
    assert (recording.source.files[0], len(recording.source.files)) == (path, 3)


@pytest.mark.parametrize(("name", "stem"), [("x", "x"), ("x_eeg", "x"), ("sub-01_run-1_eeg", "sub-01_run-10")])
def test_tables_of_other_names_are_not_pulled_in(tmp_path, name, stem):
    write_sidecars(tmp_path, stem)
    recording = open_recording(write_three_channels(tmp_path / f"{name}.edf"))
    assert (len(recording.annotations), recording.channels[0].bad) == (1, False)


def test_a_damaged_sidecar_is_a_warning(tmp_path):
    (tmp_path / "sub-01_events.tsv").write_bytes(bytes(range(256)))
    recording = open_recording(write_three_channels(tmp_path / "sub-01_eeg.edf"))
    assert "sub-01_events.tsv is left out" in recording.warnings[0]
