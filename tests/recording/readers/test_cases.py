"""Small files with traits that were once read wrongly."""

import json
import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from reviewer import TextLayout, open_recording, open_review
from reviewer.cli.main import main
from reviewer.detectors.channel_choice import choose_derivations, usable_channels
from reviewer.dsp.derivations import Deriver, read_derivations
from reviewer.errors import ReviewerError
from reviewer.exchange.edf.exporting import write_edf
from reviewer.files import user_data_path
from reviewer.recording.channels import ChannelKind, identify_channels
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.recording.memory import recording_from_array
from reviewer.recording.moments import time_text
from reviewer.review import edits
from reviewer.review.notices import cautions
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import copy_of_sample, sample, write_noise_edf


def case(name, **options):
    return open_recording(sample(f"cases/{name}"), **options)


def eeg_of(recording):
    return [(channel.electrode, channel.reference) for channel in usable_channels(recording.channels).values()]


def test_electrodes_on_different_ears_are_not_paired_also_after_an_export(tmp_path):
    write_edf(recording := case("ears.vhdr"), [], tmp_path / "a.edf")
    for each in (recording, open_recording(tmp_path / "a.edf")):
        assert eeg_of(each) == [("Fp1", "A1"), ("Fp2", "A2")]
        assert Deriver(each.channels).derive("Fp1", "Fp2") is None


def test_a_reference_electrode_can_be_paired():
    deriver = Deriver(case("cz.vhdr").channels)
    assert deriver.derive("Fz", "Cz").terms == ((0, 1),)
    assert deriver.derive("Fz", "Pz").terms == ((0, 1), (1, -1))


def test_a_laplacian_with_a_neighbour_on_the_other_ear_is_missing():
    recording = case("own_ear.edf")
    made = {name: line for name in TEN_TWENTY if (line := Deriver(recording.channels).derive(name, "Lap"))}
    assert not {"Fz", "Cz", "Pz", "F3", "C4", "Fp1", "O2"} & set(made) and {"T7", "T8"} <= set(made)
    # The file's ears are silent, so each line that is shown must be what one common reference would give.
    common = Deriver([replace(channel, reference="") for channel in recording.channels])
    true = read_derivations(recording, [common.derive(name, "Lap") for name in made], range(100))
    np.testing.assert_allclose(read_derivations(recording, list(made.values()), range(100)), true, atol=1e-9)
    assert Deriver(recording.channels).derive("Cz", "Avg") is None


def test_stated_offsets_bridge_the_start_of_summer_time():
    for recording in (case("spring_samples.csv"), case("spring_samples.csv")):
        assert (recording.duration_s, recording.gaps) == (10, ())
        assert (recording.start, recording.zone) == (datetime(2021, 3, 28, 1, 59, 55), timezone(timedelta(hours=1)))
        assert "forward 1 h at +0:00:05" in recording.warnings[0]
        assert [time_text(recording, time_s) for time_s in (4, 5)] == ["01:59:59", "03:00:00"]


@pytest.mark.parametrize("spelling", ["{}:00", "{}00", "{}", " {}00", " UTC{}:00"])
@pytest.mark.parametrize(("before", "after"), [(2, 1), (-4, -5)])
def test_stated_offsets_keep_a_true_pause_as_summer_time_ends(tmp_path, spelling, before, after):
    start, rows = datetime(2021, 10, 31, 2, 59, 58), ["time,Fp1 (uV)"]
    for number in (*range(200), *range(700, 900)):
        hours = before if number < 200 else after
        local = start + timedelta(seconds=number / 100, hours=hours - before)
        rows.append(f"{local:%Y-%m-%d %H:%M:%S.%f}{spelling.format(f'{hours:+03}')},{number % 17}")
    (tmp_path / "a.csv").write_text("\n".join(rows))
    recording = open_recording(tmp_path / "a.csv")
    assert (recording.start, recording.gaps, recording.duration_s) == (
        start,
        (pytest.approx((2, 7)),),
        pytest.approx(9),
    )


@pytest.mark.parametrize(("day", "is_doubted"), [("2021-03-28", True), ("2021-06-16", False)])
def test_an_hour_skipped_without_an_offset_is_pointed_out_on_the_night_of_a_change(tmp_path, day, is_doubted):
    text = sample("cases/spring_samples.csv").read_text().replace("+01:00", "").replace("+02:00", "")
    (tmp_path / "a.csv").write_text(text.replace("2021-03-28", day))
    recording = open_recording(tmp_path / "a.csv")
    assert len(recording.gaps) == 1 and ("summer time" in " ".join(recording.warnings)) == is_doubted


def test_of_an_emotiv_table_only_the_electrodes_are_eeg():
    electrodes = [(name, "") for name in ("AF3", "T7", "Pz", "T8", "AF4")]
    recording = case("emotiv_pro.csv")
    assert (eeg_of(recording), recording.annotations) == (electrodes, ((5, 0, "7"),))
    older = case("emotiv_labels_line.csv")
    assert [channel.label for channel in older.channels][1:6] == [name for name, _ in electrodes]
    assert (eeg_of(older), older.channels[1].sfreq, older.read(1, 0, 1)[0]) == (electrodes, 128, 4205.7796)


def test_an_answer_that_named_emotivs_marker_columns_still_fits():
    names = ("-", "-", "Fp1", "T7", "Pz", "T8", "Fp2", *"-" * 9)
    recording = case("emotiv_pro.csv", layout=TextLayout(128, "uV", names))
    assert [channel.label for channel in recording.channels] == list(names[2:7])
    assert recording.read(0, 0, 1)[0] == 4180.090651


def test_only_electrodes_reach_a_detector():
    recording = case("labels.edf")
    assert eeg_of(recording) == [("Fp1", ""), ("Fp2", "A1"), ("F3", ""), ("F4", "")]
    with pytest.raises(ReviewerError, match="has none"):
        choose_derivations(recording.channels[6:], [("Fp1", "T7")], detector="it", lowest_sfreq=1)


@pytest.mark.parametrize("has_header", [False, True])
def test_openbcis_row_of_zeros_is_no_sample(tmp_path, has_header):
    lines = sample("cases/openbci_v5_zero_row.txt").read_text().splitlines()
    names = [
        "Sample Index",
        *(f"EXG Channel {n}" for n in range(8)),
        *["Other"] * 13,
        "Timestamp",
        "Timestamp (Formatted)",
    ]
    (tmp_path / "a.txt").write_text("\n".join([*lines[:4], *[", ".join(names)] * has_header, *lines[4:]]))
    recording = open_recording(tmp_path / "a.txt")
    assert ([channel.sfreq for channel in recording.channels], recording.duration_s) == ([250] * 8, 4)
    assert (recording.start, recording.read(0, 0, 1)[0]) == (datetime(2021, 3, 4, 10), 22.147442)


def test_a_list_of_channels_may_begin_with_a_column_to_leave_out(capsys):
    assert main(["info", str(sample("cases/brainflow.csv")), "--channels", "-,Fp1,Fp2,-,time", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["channels"] == [{"label": label, "sfreq": 250, "unit": "µV"} for label in ("Fp1", "Fp2")]


def test_an_unnamed_column_of_unix_time_is_the_clock():
    recording = case("brainflow.csv", layout=TextLayout(unit="uV"))
    assert len(recording.channels) == 3 and recording.start == datetime(2021, 3, 4, 10)


def test_code_pages_are_detected_and_the_user_is_told():
    russian, chinese = case("code_page.edf"), open_recording(sample("vendor/nihon_kohden/DA00100E.EEG"))
    assert (russian.channels[1].label, russian.channels[1].kind) == ("ЭКГ", "ECG")
    assert russian.annotations[0].text == "Приступ" and "Cyrillic" in russian.warnings[0]
    assert chinese.annotations[0].text == "REC START 16单导 EEG" and "--code-page" in chinese.warnings[0]


def test_a_chosen_code_page_is_remembered_and_keeps_the_channels_corrections(tmp_path, capsys):
    path = shutil.copyfile(sample("cases/code_page.edf"), tmp_path / "a.edf")
    assert main(["edit", str(path), "--code-page", "1252", "channel", "ÝÊÃ", "--bad"]) == 0
    recording = open_recording(path)
    assert (recording.annotations[0].text, recording.warnings) == ("Ïðèñòóï", ())
    channel = open_review(path, layout=TextLayout(code_page="auto")).recording.channels[1]
    assert (channel.label, channel.bad) == ("ЭКГ", True)
    assert main(["edit", str(path), "channel", "ЭКГ", "--no-bad"]) == 0
    assert not open_review(path).recording.channels[1].bad
    assert main(["info", str(path), "--code-page", "utf-16"]) == 1 and "not a code page" in capsys.readouterr().err


def test_naming_an_unknown_channels_electrode_makes_it_eeg(tmp_path):
    path = write_noise_edf(tmp_path / "a.edf", 2, ["Fp1", "X1"])
    assert eeg_of(open_review(path).recording) == [("Fp1", "")]
    assert main(["edit", str(path), "channel", "X1", "--electrode", "T3"]) == 0
    assert eeg_of(open_review(path).recording) == [("Fp1", ""), ("T7", "")]
    assert main(["edit", str(path), "channel", "X1", "--type", "other"]) == 0
    assert eeg_of(open_review(path).recording) == [("Fp1", "")]


@pytest.mark.parametrize("names", [None, ("Fp1", "-", "-"), ("-", "Fp1", "-", "-")])
def test_a_table_that_the_first_release_read_without_its_clock_keeps_its_times(tmp_path, names):
    path = tmp_path / "a.csv"
    path.write_text(
        "".join(f"{n % 256}\t{n % 7}\t{1614852000 + n / 250 + 3 * (n >= 500):.3f}\t0\n" for n in range(1000))
    )
    assert open_recording(path, layout=TextLayout(250, "uV", names)).gaps == (pytest.approx((2, 5)),)
    for answer in user_data_path("layouts").glob("*.json"):
        answer.write_text(json.dumps({k: v for k, v in json.loads(answer.read_text()).items() if k != "finds_clock"}))
    for layout in (None, TextLayout(unit="mV"), None):
        assert open_recording(path, layout=layout).segments == ((0, 4),)
    assert open_recording(path, layout=TextLayout(channels=("-", "Fp1", "time", "-"))).duration_s == pytest.approx(7)


def test_a_few_samples_that_emotiv_lost_are_a_gap(tmp_path):
    rows = (f"{1614852000 + n / 128:.6f},{n % 128},{n % 9}" for n in (*range(256), *range(266, 512)))
    (tmp_path / "a.csv").write_text("\n".join(["sampling rate:eeg_128", "Timestamp,EEG.Counter,EEG.AF3", *rows]))
    assert open_recording(tmp_path / "a.csv").gaps == (pytest.approx((2, 266 / 128), abs=1e-4),)


def test_marks_made_when_the_skipped_hour_was_a_gap_are_pointed_out(tmp_path):
    path = shutil.copyfile(sample("cases/spring_samples.csv"), tmp_path / "a.csv")
    open_review(path).add(6, 8)
    recording = open_recording(path)
    assert not cautions(Review(recording))
    earlier = Review(replace(recording, segments=(Span(0, 5), Span(3605, 3610))))
    earlier.apply(edits.add(earlier, Span(3606, 3608), "absence"))
    assert "after +0:00:05 are 1 h late" in cautions(Review(recording))[0]


def test_a_marks_channel_follows_its_label_into_an_export(tmp_path):
    path = copy_of_sample("cases/ears.vhdr", tmp_path)
    (tmp_path / "list.tsv").write_text("onset\tduration\ttrial_type\tchannel\n1\t2\tabsence\tFp1\n")
    assert main(["import", str(path), str(tmp_path / "list.tsv")]) == 0
    assert main(["export", str(path), "--format", "edf", "--link-channels", "--out", str(tmp_path / "a.edf")]) == 0
    assert "absence@@Fp1-A1" in [note.text for note in open_recording(tmp_path / "a.edf").annotations]


def test_a_temporal_row_is_eeg_with_a_prefix_too_and_takes_no_other_channel_along():
    labels = [*(f"POL LAT{number}" for number in range(1, 5)), "Lateral EOG"]
    kinds = [channel.kind for channel in identify_channels(labels, [256.0] * 5, ["uV"] * 5)]
    assert kinds == [ChannelKind.EEG] * 4 + [ChannelKind.EOG]


def test_an_offset_of_one_digit_is_honoured(tmp_path):
    text = sample("cases/spring_samples.csv").read_text().replace("+01:00", " UTC+1").replace("+02:00", " UTC+2")
    (tmp_path / "a.csv").write_text(text)
    assert open_recording(tmp_path / "a.csv").segments == ((0, 10),)


def unix_table(path, first_s, beside):
    rows = (f"{first_s + n / 100:.2f},{beside(first_s + n / 100)},{n % 17}" for n in range(1000))
    path.write_text("\n".join(["timestamp,local,Fp1 (uV)", *rows]))
    return open_recording(path)


@pytest.mark.parametrize("spelling", ["%Y-%m-%dT%H:%M:%S.%f%z", "%Y-%m-%d %H:%M:%S.%f", "%H:%M:%S.%f"])
@pytest.mark.parametrize(("before", "after", "clocks"), [(1, 2, "01:59:59 03:00:00"), (2, 1, "02:59:59 02:00:00")])
def test_local_times_beside_unix_time_show_a_change_of_the_clocks(tmp_path, spelling, before, after, clocks):
    change_s = datetime(2021, 3, 28, 1, tzinfo=UTC).timestamp()

    def local(unix_s):
        zone = timezone(timedelta(hours=before if unix_s < change_s else after))
        return datetime.fromtimestamp(unix_s, zone).strftime(spelling)

    recording = unix_table(tmp_path / "a.csv", change_s - 5, local)
    assert (recording.segments, [time_text(recording, time_s) for time_s in (4, 5)]) == (((0, 10),), clocks.split())


@pytest.mark.parametrize("first_s", [1614852000, 1614852754])
@pytest.mark.parametrize("spelling", ["2021-03-04", "00:00:{:06.3f}"])
def test_a_date_or_a_stopwatch_beside_unix_time_is_no_local_time(tmp_path, first_s, spelling):
    recording = unix_table(tmp_path / "a.csv", first_s, lambda unix_s: spelling.format(unix_s - first_s))
    assert recording.start.replace(tzinfo=UTC).timestamp() == first_s and "shown in UTC" in recording.warnings[0]


@pytest.mark.parametrize(("count", "last"), [(3, "0.0"), (1, "1970-01-01 01:00:00.000")])
def test_several_rows_of_zeros_or_one_dated_1970_are_no_samples_either(tmp_path, count, last):
    lines = sample("cases/openbci_v5_zero_row.txt").read_text().splitlines()
    (tmp_path / "a.txt").write_text("\n".join([*lines[:4], *["0.0," * 23 + last] * count, *lines[5:]]))
    recording = open_recording(tmp_path / "a.txt")
    assert (recording.start, recording.duration_s) == (datetime(2021, 3, 4, 10), 4)


def test_a_column_that_the_user_names_marker_gives_a_devices_events(tmp_path):
    rows = (f"{n % 256}\t{n % 7}\t{1614852000 + n / 250:.3f}\t{3 * (n == 500)}\n" for n in range(1000))
    (tmp_path / "a.csv").write_text("".join(rows))
    recording = open_recording(tmp_path / "a.csv", layout=TextLayout(channels=("-", "Fp1", "time", "marker")))
    assert recording.annotations == ((2, 0, "3"),)


@pytest.mark.parametrize("identified", [False, True])
def test_a_channel_of_unix_time_is_only_in_an_identified_export(tmp_path, identified):
    notices = write_edf(recording := case("emotiv_pro.csv"), [], tmp_path / "a.edf", identified=identified)
    clip = open_recording(tmp_path / "a.edf")
    assert any(clip.read(index, 0, 1)[0] > 1e9 for index in range(len(clip.channels))) == identified
    assert eeg_of(clip) == eeg_of(recording) and ("tell the date" in " ".join(notices)) != identified


def test_an_export_keeps_a_reference_that_montages_need(tmp_path):
    write_edf(case("cz.vhdr"), [], tmp_path / "a.edf")
    assert Deriver(open_recording(tmp_path / "a.edf").channels).derive("Fz", "Cz").terms == ((0, 1),)


def test_an_export_keeps_the_meaning_of_labels_in_another_alphabet(tmp_path):
    labels = ["\u04213-\u04101", "Fp1-\u04101", "ЭКГ", "ЭМГ2", "ЭЭГ 7"]
    notices = write_edf(recording_from_array(np.zeros((5, 100)), labels, 100), [], tmp_path / "a.edf")
    written = [channel.label for channel in open_recording(tmp_path / "a.edf").channels]
    assert written == ["C3-A1", "Fp1-A1", "ECG", "EMG2", "EEG7"] and "5 were changed" in " ".join(notices)


def test_marks_in_a_table_of_unix_time_are_not_called_late_after_summer_time_begins(tmp_path):
    def local(unix_s):
        return f"{datetime.fromtimestamp(unix_s + 3600 * (1 + (unix_s >= 1616893200)), UTC):%H:%M:%S.%f}"

    recording = unix_table(tmp_path / "a.csv", 1616893200 - 5, local)
    earlier = Review(replace(recording, segments=(Span(0, 7200),)))
    earlier.apply(edits.add(earlier, Span(3606, 3608), "absence"))
    assert recording.wall.changes and not cautions(Review(recording))


def test_a_large_signal_that_is_no_clock_stays_in_a_de_identified_export(tmp_path):
    signals = np.array([np.sin(np.arange(400)), np.arange(400) % 50 * 1e8])
    recording = recording_from_array(signals, ["Fp1", "Pleth"], 100)
    write_edf(recording, [], tmp_path / "a.edf")
    assert [channel.label for channel in open_recording(tmp_path / "a.edf").channels] == ["Fp1", "Pleth"]
