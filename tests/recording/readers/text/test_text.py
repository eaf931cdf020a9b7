import json
import pickle
import re
from datetime import datetime, timedelta

import numpy as np
import pytest

from reviewer.cli.main import main
from reviewer.errors import FileError, ReviewerError
from reviewer.progress import Cancelled
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.recording.readers.text import rows as text_rows
from reviewer.recording.readers.text.layout import LayoutNeeded, TextLayout
from reviewer.recording.readers.text.reader import preview_text
from tests.support import sample

VALUES = np.random.default_rng(0).normal(0, 30, (2000, 4)).round(2)
MUSE = "timestamps,TP9,AF7,AF8,TP10"
GENERIC = "Time (s),Fp1 (uV),F7 (uV),T3 (uV),T5 (uV)"
START = datetime(2021, 3, 25, 23, 59, 58)


def table(header, times=None, separator=","):
    rows = [[f"{value:.2f}" for value in row] for row in VALUES]
    if times is not None:
        rows = [[time if isinstance(time, str) else f"{time:.3f}", *row] for time, row in zip(times, rows, strict=True)]
    return "\n".join(filter(None, [header, *map(separator.join, rows)])) + "\n"


def steady(sfreq=256):
    return np.arange(len(VALUES)) / sfreq


@pytest.fixture
def path(tmp_path):
    return tmp_path / "eeg.csv"


@pytest.fixture
def opened(path):
    def write_and_open(text, encoding="utf-8", **layout):
        path.write_bytes(text.encode(encoding))
        return open_recording(path, layout=TextLayout(**layout) if layout else None)

    return write_and_open


@pytest.fixture(params=[2**20, 1999], ids=["whole", "in pieces"])
def any_chunk_size(request, monkeypatch):
    monkeypatch.setattr(text_rows, "_CHUNK_BYTES", request.param)


def stored(recording):
    return np.hstack([recording.read_many(range(len(recording.channels)), *part) for part in recording.segments]).T


SPELLINGS = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "comma, space and decimal commas": lambda text: text.replace(",", ", ").replace(".", ","),
    "full-width": lambda text: text.replace("(", "（").replace(")", "）").replace(".", "．"),
    "spaces": lambda text: text.replace(",", "   "),
    "quotes": lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines()),
    "windows": lambda text: text.replace("\n", "\r\n"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "upper case": str.upper,
    "unicode minus": lambda text: text.replace("-", "−"),
    "title": lambda text: "Night of 25 March, ward 3\n2021\n\n,,,,\n" + text,
    "empty rows and comments": lambda text: text.replace("0\n", "0\n\n,,,,\n# note\n"),
    "repeated header": lambda text: text.replace("00\n", f"00\n{GENERIC}\n"),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "no last line end": str.rstrip,
    "commented header": lambda text: "# " + text,
    "row of units": lambda text: text.replace(GENERIC, "Time,Fp1,F7,T3,T5\ns,uV,uV,uV,uV"),
}


@pytest.mark.usefixtures("any_chunk_size")
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_spelling_of_a_table_does_not_change_the_recording(opened, spelling):
    recording = opened(SPELLINGS[spelling](table(GENERIC, steady())))
    assert [(channel.electrode, channel.sfreq) for channel in recording.channels] == [
        (name, 256) for name in ("Fp1", "F7", "T7", "P7")
    ]
    np.testing.assert_array_equal(stored(recording), VALUES)
    assert (recording.gaps, recording.warnings) == ((), ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_the_encoding_does_not_change_the_recording(opened, encoding):
    np.testing.assert_array_equal(stored(opened(table(GENERIC.replace("u", "µ"), steady()), encoding)), VALUES)


@pytest.mark.usefixtures("any_chunk_size")
@pytest.mark.parametrize(
    "pattern", ["%Y-%m-%d %H:%M:%S.%f", "%d.%m.%Y %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p", "%T.%f"]
)
def test_dates_and_times_of_day_run_on_past_midnight(opened, pattern):
    recording = opened(table(GENERIC, [f"{START + timedelta(seconds=time):{pattern}}" for time in steady()]))
    assert (recording.channels[0].sfreq, recording.gaps) == (256, ())
    assert recording.start == (START if "%Y" in pattern else None)


def test_an_ambiguous_date_is_refused_by_line_and_value(opened):
    with pytest.raises(FileError, match=r"line 2: '01/02/2021 .*could mean"):
        opened(table(GENERIC, [f"01/02/2021 10:00:{time:06.3f}" for time in steady()]))


@pytest.mark.parametrize(
    ("name", "times", "sfreq"),
    [("time (ms)", steady() * 1e3, 256), ("timestamp", (16e8 + steady()) * 1e3, 256), ("t", steady(173.61), 173.61)],
)
def test_the_rate_is_that_of_the_whole_span(opened, name, times, sfreq):
    recording = opened(table(GENERIC.replace("Time (s)", name), times))
    assert recording.channels[0].sfreq == pytest.approx(sfreq, abs=0.01)


@pytest.mark.usefixtures("any_chunk_size")
def test_a_pause_in_a_muse_file_is_a_gap_and_later_markers_keep_their_time(opened):
    times = 16e8 + steady() + np.where(np.arange(2000) >= 1024, 60, 0)
    lines = table(f"{MUSE},Marker0", times).splitlines()
    text = "\n".join([lines[0], *(f"{line},{2 * (n == 1280)}" for n, line in enumerate(lines[1:]))])
    recording = opened(text)
    assert (recording.gaps, recording.annotations) == (((4, 64),), ((65, 0, "2"),))
    np.testing.assert_array_equal(stored(recording), VALUES)


def test_a_stall_that_is_made_up_is_no_gap(opened):
    times = steady()
    times[500:756] = times[756]
    recording = opened(table(MUSE, times))
    assert (recording.channels[0].sfreq, recording.gaps) == (256, ())


def test_a_steady_clock_shows_even_a_short_loss(opened):
    recording = opened(table(GENERIC, steady(200) + np.where(np.arange(2000) >= 1000, 0.1, 0)))
    assert (recording.channels[0].sfreq, recording.gaps) == (200, ((5, 5.1),))


@pytest.mark.parametrize(
    ("times", "warning"),
    [
        (steady(230), "off by up to 0.9 s"),
        (steady() % 4, "runs backwards"),
        (steady(3), "ignored"),
    ],
)
def test_a_clock_that_disagrees_is_reported(opened, times, warning):
    recording = opened(table(GENERIC, times), sfreq=256)
    assert recording.duration_s == 2000 / 256
    assert warning in recording.warnings[0]


def test_mind_monitor_at_full_rate_opens_without_its_band_powers_and_event_rows(opened):
    lines = ["TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,Battery,Elements"]
    for number, row in enumerate(VALUES):
        stamp = (START + timedelta(seconds=number // 12 * 12 / 256)).isoformat(" ", "milliseconds")
        lines += [f"{stamp},,,,,,,/Marker/1"] * (number in (0, 512))
        lines.append(f"{stamp},0.3,{','.join(map(str, row))},90")
    recording = opened("\n".join(lines))
    assert [channel.electrode for channel in recording.channels] == ["TP9", "AF7", "AF8", "TP10"]
    assert (recording.start, recording.annotations) == (START, ((0, 0, "/Marker/1"), (2, 0, "/Marker/1")))
    np.testing.assert_array_equal(stored(recording), VALUES)


@pytest.mark.parametrize("tail", ["", ", 0.1, 0.2, 0.3", ", 0.1, 0.2, 0.3, 18:51:{:06.3f}"])
def test_old_openbci_files_without_a_channel_count_open(opened, tail):
    rows = [f"{n % 201}, {', '.join(map(str, row))}{tail.format(n / 200)}" for n, row in enumerate(VALUES)]
    recording = opened("\n".join(["%OpenBCI Raw EEG Data", "%", "%Sample Rate = 200.0 Hz", *rows]))
    assert recording.duration_s == 10
    np.testing.assert_array_equal(stored(recording), VALUES)


def test_openbci_channels_can_be_named_and_the_suggestion_changes_nothing_else():
    path = sample("formats/text/openbci_v6.txt")
    start = open_recording(path).start
    names = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "-")
    open_recording(path, layout=TextLayout(channels=names))
    recording = open_recording(path, layout=preview_text(path).suggested)
    assert (tuple(channel.electrode for channel in recording.channels), recording.start) == (names[:-1], start)


def test_what_is_missing_is_asked_with_a_preview_and_a_suggestion_that_opens(opened, path):
    with pytest.raises(LayoutNeeded, match=r"--unit .*--channels") as asked:
        opened(table("", steady(200), " "))
    preview = pickle.loads(pickle.dumps(asked.value)).preview
    assert (preview.missing, preview.rows[1][0], len(preview.columns)) == (("unit", "channels"), "0.005", 5)
    assert preview.suggested == TextLayout(200, "µV", ("time", "Channel 1", "Channel 2", "Channel 3", "Channel 4"))
    np.testing.assert_array_equal(stored(open_recording(path, layout=preview.suggested)), VALUES)


@pytest.mark.parametrize(
    ("text", "missing"),
    [
        (table(""), ("sfreq", "unit", "channels")),
        (table("0,1,2,3"), ("sfreq", "unit", "channels")),
        (table("Fp1,F7,T3,T5"), ("sfreq", "unit")),
        (table("# Sampling rate: 256 Hz\nFp1,F7,T3,T5"), ("unit",)),
        (table("# fs = 256, unit: uV"), ("channels",)),
        (table(GENERIC.replace("Time (s)", "time"), steady() * 1000), ("sfreq",)),
        (table(GENERIC, steady() // 1), ("sfreq",)),
        (table(",Fp1,F7,T3,T5", map(str, range(2000))), ("sfreq", "unit")),
    ],
    ids=range(8),
)
def test_nothing_is_guessed(opened, text, missing):
    with pytest.raises(LayoutNeeded) as asked:
        opened(text)
    assert asked.value.preview.missing == missing
    recording = opened(text, sfreq=256, unit="mV")
    assert recording.duration_s == 2000 / 256
    np.testing.assert_allclose(stored(recording), VALUES * 1000)


@pytest.mark.parametrize("header", ["", "Cz\n"])
@pytest.mark.parametrize("mark", ".,")
def test_a_single_column_opens(opened, header, mark):
    text = header + "".join(f"{value:g}\n".replace(".", mark) for value in VALUES[:, 0])
    np.testing.assert_array_equal(stored(opened(text, sfreq=173.61, unit="uV")), VALUES[:, :1])


def test_the_flags_answer_once_and_the_answer_follows_a_renamed_file(path, capsys):
    path.write_text(table(""))
    assert main(["info", str(path)]) == 1
    assert "--sfreq" in capsys.readouterr().err
    assert main(["info", str(path), "--sfreq", "100", "--unit", "uV", "--channels", "Fp1, -, T3, ECG"]) == 0
    capsys.readouterr()
    assert main(["info", str(path.rename(path.with_name("other.txt"))), "--json", "--sfreq", "200"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert ([channel["label"] for channel in found["channels"]], found["duration_s"]) == (["Fp1", "T3", "ECG"], 10)


@pytest.mark.parametrize(
    "layout", [{"sfreq": 0}, {"sfreq": np.nan}, {"unit": "kg"}, {"channels": ("a", "")}, {"channels": ("a", "b")}]
)
def test_an_impossible_answer_is_refused_and_not_remembered(opened, path, layout):
    with pytest.raises(ReviewerError, match=r"must be|empty|2 channel names"):
        opened(table(GENERIC, steady()), **layout)
    assert len(open_recording(path).channels) == 4


def test_conversion_happens_once_and_again_when_the_file_changes(path, user_home):
    path.write_text(table(GENERIC, steady()))
    shares = []
    open_recording(path, progress=shares.append).close()
    assert shares[-1] == 1
    shares.clear()
    np.testing.assert_array_equal(stored(open_recording(path, progress=shares.append)), VALUES)
    assert shares == []
    path.write_text(path.read_text()[:-2] + "0\n")
    assert stored(open_recording(path))[-1, -1] != VALUES[-1, -1]
    (cache,) = user_home.rglob("*.samples")
    cache.write_bytes(b"damaged")
    assert stored(open_recording(path)).shape == VALUES.shape


def test_a_cancelled_conversion_leaves_nothing(path, user_home):
    def cancel(_share):
        raise Cancelled

    path.write_text(table(GENERIC, steady()))
    with pytest.raises(Cancelled):
        open_recording(path, progress=cancel)
    assert not [file for file in user_home.rglob("*") if file.is_file()]


def test_missing_values_a_footer_and_a_cut_last_line_are_reported(opened):
    recording = opened(table(GENERIC, steady()) + "7.813,,NaN,1,2\nEnd of file\n7.817,1")
    assert np.isnan(stored(recording)[-1]).tolist() == [True, True, False, False]
    assert [warning[:14] for warning in recording.warnings] == ["The last line ", "Text among the", "Values that ar"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(GENERIC, steady()) + "7.813,1,2,x3,4\n", "line 2002: 'x3' is not a number"),
        (table(GENERIC, steady()) + "7.813,1,2,3,4,5\n", "line 2002 has 6 cells"),
        (table(GENERIC, steady()).replace("0.004,", "#DIV/0!,", 1), "line 3: '#DIV/0!' is not a number"),
        (re.sub(r"-([\d.]+)\n", r"(\1)\n", table(GENERIC, steady())), "is not a number"),
        ("onset,duration,type\n1,2,absence\n5,2,absence\n", "holds marks"),
        ("Dear colleague,\nsee page 3.\n", "no table of samples"),
        ("1," * 5000 + "\n", "one row for each sample"),
        ("1" * 10**6, "line of over"),
        (table(GENERIC, steady()) * 9 + "1" * 10**6, "line 18010 is over"),
    ],
    ids=range(9),
)
def test_refusals_name_the_cause(opened, text, cause):
    with pytest.raises(FileError, match=cause):
        opened(text)


def test_a_folder_lists_tables_of_samples_but_no_other_tables(tmp_path, path):
    path.write_text(table("Fp1,F7,T3,T5"))
    (tmp_path / "hypnogram.txt").write_text("1\n2\n3\n" * 300)
    (tmp_path / "marks.csv").write_text(table("onset,duration,confidence,score"))
    (tmp_path / "electrodes.tsv").write_text(table("name\tw\tx\ty\tz", (f"E{n}" for n in range(2000)), "\t"))
    assert find_recordings([tmp_path]) == [path]


@pytest.mark.parametrize(
    ("notes", "sfreq"),
    [
        ("Sampling rate: 1,000 Hz", 1000),
        ("Sampling rate: 1.024 Hz", 1024),
        ("Sampling rate: 2 048 Hz", 2048),
        ("Sampling rate: 256.000 Hz", 256),
        ("Sampling rate: 1.024 kHz", 1024),
        ("Sampling rate: 2.56e+02", 256),
        ("Sampling rate: 250 S/s", 250),
        ("Rate: 256\n# Line freq: 60", 256),
        ("Data rate: 200, heart rate: 72", 200),
    ],
)
def test_a_stated_rate_is_read_in_any_spelling(opened, notes, sfreq):
    assert opened(table(f"# {notes}\nFp1,F7,T3,T5"), unit="uV").channels[0].sfreq == sfreq


@pytest.mark.parametrize(
    ("notes", "missing"),
    [
        ("Notch frequency: 50 Hz, unit: uV", "sfreq"),
        ("Heart rate: 72, unit: uV", "sfreq"),
        ("Sampling: 20 ms, unit: uV", "sfreq"),
        ("fs = 4, unit: uV", "sfreq"),
        ("fs = 256, ECG in mV, EEG in uV", "unit"),
        ("fs = 256, units: uV, uV, uV, mV", "unit"),
    ],
)
def test_another_frequency_or_one_of_several_units_is_not_taken_for_the_answer(opened, notes, missing):
    with pytest.raises(LayoutNeeded) as asked:
        opened(table(f"# {notes}\nFp1,F7,T3,T5"))
    assert asked.value.preview.missing == (missing,)


def test_the_clock_keeps_the_unit_in_its_name_above_a_row_of_units(opened):
    assert opened(table("Time (ms),Fp1,F7,T3,T5\n,uV,uV,uV,uV", steady(250) * 1000)).channels[0].sfreq == 250
