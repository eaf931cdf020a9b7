"""Micromed, ANT and EGI, which need the extra `vendors`; and the formats that are only recognised."""

import json
import re
import shutil
import struct
import sys
from datetime import datetime, timedelta, timezone

import mne
import numpy as np
import pytest

from reviewer import open_recording, open_review
from reviewer.cli.main import main
from reviewer.dsp.montages import best_montage
from reviewer.errors import FileError
from reviewer.exchange.edf.exporting import write_edf
from reviewer.recording.electrodes import POSITIONS, TEN_TWENTY
from reviewer.recording.fingerprint import fingerprint
from reviewer.recording.opening import find_recordings
from reviewer.recording.readers.ant import library
from reviewer.recording.readers.egi.nets import electrodes_of_net
from reviewer.spans import Span
from tests.support import copy_of_sample, sample

TRC, CNT = "vendor/micromed/File_micromed_1.TRC", "vendor/ant_cnt/test_CA_208_start_stop.cnt"
MFF, EEG = "vendor/egi_mff/test_egi_multiepoch_paused.mff", "vendor/nihon_kohden/DA00100E.EEG"
LABCOD, NOTE, TRONCA, EVENT_A = 1152, 83072, 92672, 357290


def stored(recording, index):
    return np.concatenate([recording.read(index, *segment) for segment in recording.segments])


def patch(path, changes):
    with path.open("r+b") as file:
        for position, content in changes.items():
            file.seek(position)
            file.write(content)


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


@pytest.mark.parametrize("name", [TRC, CNT, MFF, EEG])
def test_each_sample_reads_as_its_list_says(name):
    expected = json.loads(sample("vendor/expected.json").read_bytes())[name.removeprefix("vendor/")]
    with open_recording(sample(name)) as recording:
        assert [channel.label for channel in recording.channels] == expected["labels"]
        assert [channel.sfreq for channel in recording.channels] == expected["rates_hz"]
        assert recording.start == datetime.fromisoformat(expected["start"])
        assert recording.recorded_s == pytest.approx(expected["duration_s"])
        # The list has ANT's pauses from its export, whose markers are a sample early.
        slack_s = 0.0011 if name == CNT else 1e-6
        assert recording.duration_s == pytest.approx(expected["span_s"], abs=slack_s)
        assert list(recording.gaps) == [pytest.approx(gap, abs=slack_s) for gap in expected["gaps"]]
        assert len(recording.annotations) == expected["n_annotations"]
        for (onset_s, length_s, text), listed in zip(
            recording.annotations, expected["first_annotations"], strict=False
        ):
            closed_s = sum(gap.duration_s for gap in recording.gaps if gap.stop_s <= onset_s + 1e-6)
            assert [round(onset_s - closed_s, 6), length_s, text] == listed
        for probe in expected["samples"]:
            assert stored(recording, probe["channel"])[probe["index"]] == pytest.approx(probe["uV"], rel=2e-7, abs=1e-3)
        assert best_montage(recording.channels).chains


@pytest.mark.parametrize(("name", "module"), [(TRC, "neo"), (CNT, "antio"), (MFF, "mffpy")])
def test_without_the_extra_the_refusal_says_what_to_install(monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(FileError, match=r"\[vendors\]"):
        open_recording(sample(name))


def test_a_search_lists_each_recording_once():
    found = [path.suffix for path in find_recordings([sample("vendor")])]
    assert found == [".cnt", ".vhdr", ".mff", ".TRC", ".EDF", ".EEG"]


def test_micromed_agrees_with_neo_in_every_sample():
    from neo.rawio import MicromedRawIO

    neo = MicromedRawIO(str(sample(TRC)))
    neo.parse_header()
    expected = neo.rescale_signal_raw_to_float(neo.get_analogsignal_chunk(), "float64").T
    recording = open_recording(sample(TRC))
    np.testing.assert_allclose(recording.read_many(range(64), 0, 4), expected, atol=1e-9)
    assert "440 of the file's annotations lie outside" in recording.warnings[0]


def test_micromed_pauses_notes_references_and_foreign_labels(tmp_path):
    path, whole = copy_of_sample(TRC, tmp_path), open_recording(sample(TRC))
    second, third = (LABCOD + 128 * code for code in struct.unpack_from("<2H", path.read_bytes(), 642))
    changes = {
        TRONCA: struct.pack("<4I", 2560, 0, 25600, 512),
        NOTE: struct.pack("<I40sI40s", 256, "Глаза открыты".encode("cp1251"), 768, "Приступ".encode("cp1251")),
        second + 8: b"Cz\0",
        third + 2: "ЭКГ\0".encode("cp1251"),
        third + 34: struct.pack("<h", 1),
        EVENT_A + 64: struct.pack("<2I", 100, 200),
        64: b"Petrova".ljust(22) + b"Anna".ljust(20),
    }
    patch(path, changes)
    recording = open_recording(path)
    assert (recording.start, recording.gaps) == (whole.start + timedelta(seconds=10), ((2, 90),))
    assert {(1, 0, "Глаза открыты"), (91, 0, "Приступ")} < set(recording.annotations)
    assert [channel.reference for channel in recording.channels[:2]] == ["", "Cz"]
    assert (recording.channels[2].label, recording.source.patient.name) == ("ЭКГ", "Anna Petrova")
    np.testing.assert_allclose(stored(recording, 2), 1000 * stored(whole, 2))
    assert "event A or B" in " ".join(recording.warnings) and fingerprint(recording) == fingerprint(whole)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({175: b"\3"}, "older"),
        ({150: b"\1"}, "compressed"),
        ({138: b"\xff" * 4}, "damaged"),
        ({142: b"\xff\xff"}, "4096"),
    ],
)
def test_micromed_files_beyond_what_can_be_read_are_refused(tmp_path, changes, cause):
    patch(path := copy_of_sample(TRC, tmp_path), changes)
    with pytest.raises(FileError, match=cause):
        open_recording(path)


def test_ant_agrees_with_its_export_and_pauses_where_the_signal_jumps():
    recording, export = open_recording(sample(CNT)), open_recording(sample(CNT).with_suffix(".vhdr"))
    for index in (0, 40, 87):
        np.testing.assert_allclose(stored(recording, index), stored(export, index), atol=0.01)
    steps = np.abs(np.diff([stored(recording, index) for index in range(10)])).mean(axis=0)
    assert sorted(np.argsort(steps)[-2:] + 1) == [3828, 7656]
    assert [round(1000 * segment.duration_s) for segment in recording.segments] == [3828, 3828, 3431]
    assert (recording.channels[0].reference, recording.channels[-1].kind, recording.warnings) == ("CPz", "other", ())


def test_ant_without_its_companions_says_that_the_pauses_are_lost(tmp_path):
    (folder := tmp_path / "Müller").mkdir()
    recording = open_recording(shutil.copyfile(sample(CNT), folder / "A.CNT"))
    assert (
        recording.gaps == () and "was paused, but A.seg" in recording.warnings[0] and "A.evt" in recording.warnings[1]
    )


@pytest.mark.parametrize("names", [("a.EVT", "a.seg"), ("A.evt", "a.seg"), ("a.evt", "a.SEG"), ("a.evt",)])
def test_ant_never_loses_notes_in_silence(tmp_path, names):
    for name in ("a.cnt", *names):
        shutil.copyfile(sample(CNT).with_suffix(name[1:].lower()), tmp_path / name)
    with open_recording(tmp_path / "a.cnt") as recording:
        assert len(recording.annotations) == 6 or "notes" in " ".join(recording.warnings).lower()


def test_ant_opens_under_a_patients_name_in_any_script(tmp_path):
    for suffix in (".cnt", ".evt", ".seg"):
        shutil.copyfile(sample(CNT).with_suffix(suffix), tmp_path / f"Núñez 脑电{suffix}")
    with open_recording(tmp_path / "Núñez 脑电.cnt") as named, open_recording(sample(CNT)) as plain:
        assert (named.annotations, named.segments) == (plain.annotations, plain.segments)
        np.testing.assert_array_equal(named.read(0, 0, 1), plain.read(0, 0, 1))


def test_ant_is_read_on_after_its_library_has_crashed():
    recording = open_recording(sample(CNT))
    before = recording.read(0, 0, 1)
    library.helper()._process.kill()
    library.helper()._process.wait()
    np.testing.assert_array_equal(recording.read(0, 0, 1), before)


def test_mff_agrees_with_mne_and_keeps_its_local_time():
    recording, raw = open_recording(sample(MFF)), mne.io.read_raw_egi(sample(MFF), verbose="error")
    ours = recording.read_many([256, 0, 100], 0.5, 13)
    theirs = raw.get_data([256, 0, 100], 125, 3250) * 1e6
    np.testing.assert_allclose(np.nan_to_num(ours), theirs, rtol=2e-7)
    assert recording.zone == timezone(timedelta(hours=-4)) and recording.source.patient.number == "epoch_pause"
    assert {channel.electrode for channel in recording.channels} == {None, *TEN_TWENTY}


@pytest.mark.parametrize(("size", "montage"), [(32, "32"), (64, "65_1.0"), (128, "129"), (256, "257")])
def test_the_sensors_of_each_net_lie_where_their_names_say(size, montage):
    places = list(mne.channels.make_standard_montage(f"GSN-HydroCel-{montage}").get_positions()["ch_pos"].values())
    named = {name: places[number - 1] for number, name in electrodes_of_net(f"HydroCel GSN {size} 1.0").items()}
    assert set(named) == set(TEN_TWENTY)
    for name, (x, y, _) in named.items():
        mirror = re.sub(r"\d$", lambda digit: str(int(digit[0]) + (1 if int(digit[0]) % 2 else -1)), name)
        assert named[mirror][:2] == pytest.approx((-x, y), abs=1e-3) and np.sign(round(x, 3)) == np.sign(
            POSITIONS[name][0]
        )
    for chain in ("Fp1 F7 T7 P7 O1", "Fp1 F3 C3 P3 O1", "Fz Cz Pz"):
        assert (np.diff([named[name][1] for name in chain.split()]) < 0).all()
    for chain in ("F7 F3 Fz", "T7 C3 Cz", "P7 P3 Pz"):
        assert (np.diff([named[name][0] for name in chain.split()]) > 0).all()


def test_an_mff_is_one_recording_with_its_review_beside_it(tmp_path):
    folder = copy_of_sample(MFF, tmp_path)
    assert find_recordings([folder, folder / "signal1.bin", tmp_path]) == [folder]
    assert main(["detect", f"{folder}/", "--detector", "spikewave"]) == 0
    open_review(folder / "info.xml").add(2, 5)
    assert [path.name for path in tmp_path.glob("**/*.sqlite")] == [f"{folder.name}.review.sqlite"]
    edit(folder / "subject.xml", "epoch_pause", "removed")
    assert (2, 5) in [mark.span for mark in open_review(folder.rename(tmp_path / "renamed.MFF")).marks]


def test_mff_brings_the_heart_and_a_persons_marks(tmp_path):
    from mffpy.header_block import HeaderBlock

    folder = copy_of_sample(MFF, tmp_path)
    with (folder / "signal2.bin").open("wb") as file:
        HeaderBlock(8 * 3497, 2, 3497, 250).write(file)
        file.write(np.arange(2 * 3497, dtype="<f4").tobytes())
    edit(shutil.copyfile(folder / "info1.xml", folder / "info2.xml"), "<EEG>", "<PNSData/><EEG>")
    edit(folder / "info2.xml", "GCAL", "ICAL")
    sensors = "".join(f"<sensor><name>{name}</name><unit>uV</unit></sensor>" for name in ("ECG", "Belt"))
    (folder / "pnsSet.xml").write_text(
        f'<PNSSet xmlns="http://www.egi.com/pnsSet_mff"><sensors>{sensors}</sensors></PNSSet>'
    )
    (folder / "Events_User Markup.xml").write_text(
        '<eventTrack xmlns="http://www.egi.com/event_mff"><trackType>EVNT</trackType><event>'
        "<beginTime>2018-07-30T14:47:04.021673+00:00</beginTime><duration>2500000</duration>"
        "<code>comm</code><label>staring</label></event></eventTrack>"
    )
    recording = open_recording(folder)
    assert [(channel.label, channel.kind) for channel in recording.channels[257:]] == [
        ("ECG", "ECG"),
        ("Belt", "other"),
    ]
    np.testing.assert_array_equal(stored(recording, 258), [*range(3497, 2 * 3497), np.nan])
    assert (3, 2.5, "comm staring") in recording.annotations


def test_an_mff_that_was_cut_short_or_has_another_net_says_so(tmp_path):
    folder = copy_of_sample(MFF, tmp_path)
    with (folder / "signal1.bin").open("r+b") as file:
        file.truncate(3_000_000)
    edit(folder / "sensorLayout.xml", "HydroCel GSN 256 1.0", "Geodesic Sensor Net 256 2.1")
    recording = open_recording(folder)
    assert recording.duration_s == 8.66 and not any(channel.electrode for channel in recording.channels)
    assert "cut short" in recording.warnings[0] and "10-20 places" in recording.warnings[1]


def test_nihon_kohden_comments_are_not_left_out_in_silence(tmp_path):
    path = copy_of_sample(EEG, tmp_path)
    assert "comments" not in " ".join(open_recording(path).warnings)
    patch(path.with_suffix(".CMT"), {1065: b"seizure".ljust(560, b"\0")})
    assert "comments in DA00100E.CMT" in open_recording(path).warnings[0]


def test_a_nihon_kohden_file_far_larger_than_its_samples_is_never_opened_in_silence(tmp_path):
    path = copy_of_sample(EEG, tmp_path)
    patch(path, {90_000: b"\1"})
    assert "of the file lies beyond them" in open_recording(path).warnings[0]
    patch(path, {5_000_000: b"\1"})
    with pytest.raises(FileError, match=r"last 2\.0 s, but 99% .* export it as EDF\+"):
        open_recording(path)


@pytest.mark.parametrize(
    ("names", "maker"),
    [
        ("a.eeg a.erd a.ent", "Natus"),
        ("a.e", "Nicolet"),
        ("a.ezdata a.flex", "Cadwell"),
        ("study.sdy EEGData.rda", "Compumedics"),
        ("a.dat a.dap a.rs3", "Curry"),
        ("a.cdt a.cdt.dpa", "Curry"),
    ],
)
def test_other_makers_files_and_folders_are_named_with_what_to_export(tmp_path, names, maker):
    paths = [tmp_path / name for name in names.split()]
    for path in paths:
        path.write_bytes(bytes(range(256)))
    for path in (*paths, tmp_path):
        with pytest.raises(FileError, match=rf"{maker}.*export it as EDF\+"):
            open_recording(path)


@pytest.mark.parametrize("name", ["marks.csv", "marks.txt"])
@pytest.mark.parametrize(("relative", "onset_s", "true_s"), [(MFF, 2.0, 2.0), (CNT, 5.0, 13.708)])
def test_marks_made_in_mne_keep_their_place(tmp_path, relative, onset_s, true_s, name):
    """MNE gives EGI's start in UTC and fills its pauses, but closes those of ANT."""
    path = copy_of_sample(relative, tmp_path)
    raw = (mne.io.read_raw_egi if relative == MFF else mne.io.read_raw_ant)(sample(relative), verbose="error")
    raw.set_annotations(mne.Annotations([onset_s], [1.5], ["absence"])).annotations.save(tmp_path / name)
    # Times to the microsecond are also how the first release wrote them, so that CSV is asked about.
    answer = ["--pauses", "closed"] if (relative, name) == (CNT, "marks.csv") else []
    assert main(["import", str(path), str(tmp_path / name), *answer]) == 0
    assert [mark.span for mark in open_review(path).marks] == [pytest.approx((true_s, true_s + 1.5))]


def test_an_export_of_a_net_keeps_its_electrodes(tmp_path):
    write_edf(recording := open_recording(sample(MFF)), [], tmp_path / "a.edf", span=Span(0, 1))
    exported = open_recording(tmp_path / "a.edf").channels
    assert [(each.kind, each.electrode) for each in exported] == [(e.kind, e.electrode) for e in recording.channels]


@pytest.mark.parametrize("inside", ["", "signal1.bin"])
def test_an_mff_that_lost_its_ending_is_told_to_get_it_back(tmp_path, inside):
    folder = copy_of_sample(MFF, tmp_path).rename(tmp_path / "night")
    with pytest.raises(FileError, match=r"EGI.* in \.mff"):
        open_recording(folder / inside)
