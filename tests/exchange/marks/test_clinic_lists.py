"""Lists as clinics, spreadsheets and other tools write them, one kind of trait a test."""

import io
from dataclasses import replace
from datetime import datetime, time

import edfio
import openpyxl
import pytest

from reviewer import open_review
from reviewer.errors import FileError
from reviewer.exchange.marks.choices import Topic
from reviewer.exchange.marks.files import propose_reading
from reviewer.spans import Span
from tests.exchange.marks.test_reading import ONE, TWO, check, seizures

SPRING = datetime(2021, 3, 28, 1, 50)
MORNING = datetime(2021, 3, 4, 9)


@pytest.fixture
def imports(review_of, capsys):
    """Checks a list against a recording, by default of 20 minutes from 23:50. `flags` are divided by `|`."""

    def run(text, flags, expected, **recording):
        path = review_of(**{"duration_s": 1200, "sfreq": 1} | recording).recording.path
        (marks := path.with_name("marks.csv")).write_bytes(text if isinstance(text, bytes) else text.encode())
        check(path, marks, flags.split("|") if flags else [], expected, capsys)

    return run


@pytest.mark.parametrize(
    ("name", "winter", "summer"),
    [
        ("offset", "+01:00", "+02:00"),
        ("UTC offset (h)", "+1", "+2"),
        ("utc_offset", "60", "120"),
        ("strefa", "UTC+1", "UTC+2"),
        ("Zeitzone", "MEZ", "MESZ"),
        ("tz", "Europe/Berlin", "Europe/Berlin"),
    ],
)
def test_a_column_of_zones_holds_across_summer_time(imports, name, winter, summer):
    text = f"start,duration,{name}\n2021-03-28 01:52:00,8,{winter}\n2021-03-28 03:05:00,6,{summer}\n"
    imports(text, "", TWO, start=SPRING, duration_s=7200)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("start,end\n2021-03-04 23:52:00 CET,2021-03-04 23:52:08 CET\n", ""),
        ("# time zone: UTC\nstart,duration\n2021-03-04 22:52:00,8\n", "--utc-offset=+01:00"),
        ("All times are in GMT\nstart,end\n22:52:00,22:52:08\n", "--utc-offset=+01:00"),
        ("Exported at 12:00 UTC\nstart,end,tz\n23:52:00,23:52:08,Europe/Berlin\n", ""),
    ],
)
def test_zones_beside_a_time_or_above_the_header(imports, text, flags):
    imports(text, flags, ONE)


def test_the_offset_that_most_zones_had_is_proposed(review_of, tmp_path):
    (path := tmp_path / "marks.csv").write_text("start,duration\n2021-03-28T03:05:00+02:00,6\n")
    reading = propose_reading(path, review_of(duration_s=7200, start=SPRING).recording, "first")
    assert reading.questions and seizures(reading.listing.marks) == [(900, 906)]


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("onset,Duration of seizure (s),type\n120,8,absence\n", ""),
        ("Início;Duração;Tipo\n23:52:00;8;Ausência\n", ""),
        ("Start,Einde,Type\n120,128,absence\n", ""),
        ("t_start,t_end,label\n120,128,absence\n", ""),
        ("onset,type,SWD duration\n120,absence,8\n", "--column|SWD duration=duration"),
        ("time,seconds,type\n23:52:00,8,absence\n", "--column|seconds=duration"),
        ("start,kesto,type\n120,8,absence\n", "--column|kesto=duration"),
        ("start,type,loppu\n23:52:00,absence,23:52:08\n", "--column|loppu=end"),
    ],
)
def test_an_end_or_a_duration_under_another_name_is_not_dropped(imports, text, flags):
    imports(text, flags, ONE)


@pytest.mark.parametrize(
    "text",
    [
        "time,amplitude,type,pulse\n120,150,absence,80\n",
        "onset,clock time,type\n120,23:52:00,absence\n",
        "time,seconds,type\n23:52:00,120,absence\n",
    ],
)
def test_other_numbers_beside_an_instant_raise_no_question(imports, text):
    imports(text, "", [(120, 120)])


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("file,start,end,seizure_start,seizure_end\nnight.edf,0,1200,120,128\n", "", ONE),
        ("EEG start,EEG end,seizure onset,seizure offset\n23:50:00,00:10:00,23:52:00,23:52:08\n", "", ONE),
        ("file,duration,seizure_start,seizure_end\nnight.edf,1200,120,128\n", "", ONE),
        ("start,end,type,seizure duration\n120,128,absence,8\n", "", ONE),
        ("start,end,type,seizure onset\n120,128,absence,left temporal\n", "", ONE),
        ("hour,minute,second,duration\n23,52,0,8\n0,5,0,6\n", "", TWO),
        ("start_min,start_sec,end_min,end_sec,type\n2,0,2,8,absence\n15,0,15,6,absence\n", "", TWO),
        ("onset,duration_min,duration_sec,type\n120,1,8,seizure\n900,,6,seizure\n", "", [(120, 188), (900, 906)]),
        ("onset (min),onset (s),duration (s),type\n2,120,8,absence\n15,900,6,absence\n", "", TWO),
        ("onset,duration (min),duration (s),type\n120,0.13,8,absence\n", "", ONE),
        ("file,start,end,start2,end2\nnight.edf,120,128,900,906\nother.edf,5,9,,\n", "", TWO),
        ("file,sz1_start,sz1_end,sz2_start,sz2_end\nnight.edf,120,128,900,906\n", "", TWO),
        ("start,end,start2,end2\n120,128,119,129\n", "--column|start=onset", ONE),
        ("start,end,start.1,end.1\n120,128,900,906\n", "--column|start=onset", ONE),
        ("time,type\n23:52:00-23:52:08,absence\n00:05:00 – 00:05:06,absence\n", "", TWO),
        ("time (s),type\n120-128,absence\n", "", ONE),
    ],
)
def test_times_that_are_spread_over_columns_or_share_one(imports, text, flags, expected):
    imports(text, flags, expected)


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("start,AM/PM,duration\n9:02:00,AM,8\n2:00:00,PM,6\n", "", [(120, 128), (18000, 18006)]),
        ("start,end,am/pm\n2:00:00,2:00:06,pm\n", "", [(18000, 18006)]),
        ("start,end\n2:00:00 PM,2:00:06\n11:59:58,12:00:04 PM\n", "", [(10798, 10804), (18000, 18006)]),
        ("start,end\n10:00:00,10:00:08\n2:00:00,2:00:06\n", "--times|12-hour", [(3600, 3608), (18000, 18006)]),
        ("start,end\n12:59:58,1:00:04\n2:00:00,2:00:06\n", "--times|12-hour", [(14398, 14404), (18000, 18006)]),
        ("start,end\n2:00:00,2:00:06\n", "--times|elapsed", [(7200, 7206)]),
        ("start,end\n02:00:00,02:00:06\n", "", [(7200, 7206)]),
        ("start,end\n0:02:00,0:02:08\n2:00:00,2:00:06\n", "", [(120, 128), (7200, 7206)]),
        ("start,end\n52:00.0,52:08.0\n", "--times|mm:ss", [(3120, 3128)]),
    ],
)
def test_times_that_leave_out_the_half_of_the_day_or_the_hour(imports, text, flags, expected):
    imports(text, flags, expected, start=MORNING, duration_s=8 * 3600)


def workbook(header, row, formats):
    book = openpyxl.Workbook()
    book.active.append(header.split(","))
    book.active.append(row)
    for cell, number_format in zip(book.active[2], formats, strict=False):
        cell.number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("header", "row", "formats", "flags", "expected"),
    [
        ("start,duration", [time(0, 20), 8], ["h:mm:ss AM/PM"], "", [(55200, 55208)]),
        ("start,duration", [time(9, 2), 8], ["h:mm AM/PM"], "", ONE),
        ("elapsed,duration", [26 / 24, 8], ["h:mm:ss"], "", [(93600, 93608)]),
        ("start,duration,type", [120, 8, "absence"], ["General", "h:mm:ss"], "--lengths|skip", []),
        ("date,start,duration", [datetime(2021, 3, 4, 9, 2), time(9, 2), 8], [], "", ONE),
    ],
)
def test_a_workbooks_times_keep_what_their_format_says_or_hides(imports, header, row, formats, flags, expected):
    duration_s = 27 * 3600 if header.startswith("elapsed") else 20 * 3600
    imports(workbook(header, row, formats), flags, expected, start=MORNING, duration_s=duration_s)


def test_a_workbooks_night_goes_on_past_24_hours_beside_its_date(imports):
    row = [datetime(2021, 3, 4), 1 + 5 / 1440, 1 + 306 / 86400]
    imports(workbook("date,start,end", row, ["d/m/yy", "h:mm:ss", "h:mm:ss"]), "", [(900, 906)])


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("start,duration (hh:mm)\n23:52:00,00:08\n", "", [(120, 600)]),
        ("start,duration\n23:52:00,1 min 6 s\n00:05:00,6 Sek.\n", "", [(120, 186), (900, 906)]),
        ("start,duration\n120,8000 ms\n", "", ONE),
        ("start,duration\n0 days 00:02:00,0 days 00:00:08\n", "", ONE),
        ("start,duration,unit\n120,2,min\n900,6,s\n", "", [(120, 240), (900, 906)]),
        ("start,end,unit\n2,2.5,min\n", "--numbers|minutes", [(120, 150)]),
        ("Durations in minutes\nstart,duration\n23:52:00,2\n", "--durations|minutes", [(120, 240)]),
        ("start,end\n0.999953704,4.62963E-05\n", "", [(596, 604)]),
        ("start,duration\n0.9945,8\n0.9965,6\n", "--numbers|days", [(125, 133), (298, 304)]),
    ],
)
def test_a_unit_that_stands_in_a_cell_or_is_a_day(imports, text, flags, expected):
    imports(text, flags, expected)


def test_unix_times_that_a_spreadsheet_rounded_are_refused(review_of, tmp_path):
    (path := tmp_path / "marks.csv").write_text("start,duration\n1.614902E+09,8\n")
    with pytest.raises(FileError, match="rounded"):
        propose_reading(path, review_of().recording, "first").settled()


NATUS = "Exported\nPatient Name:\t{}\nCreation Date:\t23:50:00 Mar {}, 2021\n\n23:52:00\tSz onset\n23:52:08\tSz end\n"
OWN, OTHER = "<event start='120' end='128'/>", "<event start='5' end='9'/>"
TWO_NIGHTS = "1,23:52:00,23:52:08\n2,23:55:00,23:55:06\n"


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        *((f"{day},start,end\n{TWO_NIGHTS}", "--day|1") for day in ("EEG day", "day_index", "Aufnahmetag", "päivä")),
        (f"nuit,start,end\n{TWO_NIGHTS}", "--rows|nuit=1"),
        ("datetime,start,end\n2021-03-04,23:52:00,23:52:08\n2021-03-05,23:55:00,23:55:06\n", ""),
        ("start,end,type,Patientenname\n120,128,sz,Anna\n300,309,sz,Ben\n", "--rows|Patientenname=Anna"),
        ("start,end,type,dosya\n120,128,sz,1041\n300,309,sz,2077\n", "--rows|dosya=1041"),
        ("eeg_id,start,end\nother,120,128\n", "--rows|eeg_id=other"),
        ("title,start,end,type\nnight,120,128,sz\nother,300,309,sz\n", ""),
        ("Recording start: 23:45:00\nstart,end\n120,128\n", "--rows|title=all"),
        ("Recording start: 23:50:00\nstart,end\n120,128\n", ""),
        ("Recording start: 23:45:00\nstart,end\n23:52:00,23:52:08\n", ""),
        (NATUS.format("Anna Berg", "14"), "--rows|title=all"),
        (NATUS.format("Ben Holm", "04"), "--rows|title=all"),
        (NATUS.format("Berg, Anna", "04"), ""),
        (f"<a><file name='night.edf'>{OWN}</file><file name='b.edf'>{OTHER}</file></a>", ""),
        (f"<a><child><id>P1</id>{OWN}</child><child><id>P2</id>{OTHER}</child></a>", "--rows|child id=P1"),
    ],
)
def test_more_ways_to_name_another_patient_or_day(imports, text, flags):
    imports(text, flags, ONE, patient=edfio.Patient(name="Anna_Berg"))


def test_a_list_that_goes_on_into_the_next_days_same_hours_is_asked_about(imports):
    text = "clock time,duration\n10:00:00,8\n23:00:00,8\n03:00:00,8\n11:00:00,8\n"
    imports(text, "--day|1", [(3600, 3608), (50400, 50408), (64800, 64808)], start=MORNING, duration_s=22 * 3600)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("start,end,type\n120,128,Comment/absence\n", ""),
        ("start,end,type\n120,128,Left temporal seizure\n", "--word|Left temporal seizure=seizure"),
        ("start,end,type\n120,128,crise d'absence\n", "--word|crise d'absence=absence"),
        ("start,end,type\n120,128,sz\n5,9,absence of alpha\n15,19,seizure button\n25,29,post-ictal slowing\n", ""),
        ("start,end,type\n120,128,sz\n5,5,seizure medication given\n", ""),
        ("time,event\n120,Anfallsbeginn\n128,Anfallsende\n", ""),
        ("time,event\n120,Seizure\n128,Seizure end\n", ""),
        ("time,event,phase\n120,Seizure,start\n128,Seizure,end\n", ""),
        ("time,event\n120,Seizure electrical onset\n123,Seizure clinical onset\n128,Seizure end\n", ""),
        ("start,end,type,description\n120,128,User,absence\n5,9,System,Impedance\n", "--column|description=type"),
        ("start,end,type,annotation\n120,128,User,sz\n5,9,System,x\n15,19,System,y\n", "--column|annotation=type"),
        ("<a><spike start='5' end='6'/><spike start='8' end='9'/><seizure start='120' end='128'/></a>", ""),
    ],
)
def test_a_seizure_is_not_hidden_among_other_words(imports, text, flags):
    imports(text, flags, ONE)


def test_an_end_long_after_an_instant_is_not_its_end(imports):
    imports("time,event\n120,Seizure\n125,Seizure\n900,Seizure end\n", "", [(120, 120), (125, 125)])


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("start,end,code\n120,128,2\n300,309,3\n", "--other-words|ignore|--word|2=absence"),
        ("start,end,event_id\n5,9,3\n120,128,2\n300,309,3\n", "--other-words|ignore|--word|2=absence"),
        ("start,end,pattern\n120,128,3 Hz\n300,309,chewing\n", "--other-words|ignore|--word|3 Hz=absence"),
        ("start   end   type\n120   128   absence\n300   308   absence of alpha\n400 401 seizure button\n", ""),
        ('"start" "end" "type"\n"1" 120 128 "absence"\n', ""),
        ("no,start,duration\n1,120,8\nMean,510,7\n", ""),
        ("start,duration\n120,8\nTotal: 1,8\n", ""),
    ],
)
def test_a_row_that_is_something_else_is_no_seizure(imports, text, flags):
    imports(text, flags, ONE)


@pytest.mark.parametrize("words", ["seizure (functional)", "absence (simulated)", "Anfall (kein EEG-Korrelat)"])
def test_more_remarks_that_take_a_seizure_back(imports, words):
    imports(f"start,end,type\n120,128,{words}\n", "--state|*=unsure", ONE)


PROFUSION = "<ScoredEvent>{}<Name>{}</Name><Start>{}</Start><Duration>8</Duration></ScoredEvent>"


@pytest.mark.parametrize(
    "text",
    [
        "start,end,type,comment\n120,128,absence,Fp1\n900,906,absence,FP2\n",
        "Unnamed: 0,start,end,type\n3,120,128,absence\n17,900,906,absence\n",
        "Position,Time,Event,Duration\nSupine,23:52:00,Seizure,8\nLeft,00:05:00,Seizure,6\n",
        "<CMPStudyConfig>"
        + PROFUSION.format("", "Seizure", 120)
        + PROFUSION.format("<LowestSpO2>90</LowestSpO2>", "SpO2 desaturation", 20)
        + PROFUSION.format("<LowestSpO2>93</LowestSpO2>", "SpO2 desaturation", 220)
        + PROFUSION.format("", "Seizure", 900).replace(">8<", ">6<")
        + "</CMPStudyConfig>",
    ],
)
def test_ordinary_columns_raise_no_question(imports, text):
    imports(text, "", TWO)


@pytest.mark.parametrize("name", ["lead", "Ch", "Derivation"])
def test_channels_under_other_names_are_kept(review_of, tmp_path, name):
    (path := tmp_path / "marks.csv").write_text(f"start,end,type,{name}\n120,128,absence,Fp1\n")
    assert propose_reading(path, review_of().recording, "first").settled().marks[0].channels == ("Fp1",)


@pytest.mark.parametrize(
    "text",
    [
        "onset,duration,description\n55.0,3.0,absence\n",
        ",onset,duration,description\n0,2021-03-04 23:50:55,3.0,absence\n",
        "onset;duration;description\n2021-03-04 23:50:55;3;absence\n",
    ],
)
def test_mnes_table_saved_by_another_program_is_asked_about_pauses(review_of, tmp_path, text):
    paused = replace(review_of(duration_s=60).recording, segments=(Span(0, 30), Span(50, 80)))
    (path := tmp_path / "marks.csv").write_text(text)
    with pytest.raises(FileError, match="--pauses closed"):
        propose_reading(path, paused, "first").settled()
    for answer, expected in (("closed", (75, 78)), ("included", (55, 58))):
        reading = propose_reading(path, paused, "first", {Topic("pauses"): answer})
        assert seizures(reading.settled().marks) == [expected]


def test_seconds_that_put_a_seizure_in_a_pause_are_asked_about(review_of, tmp_path):
    paused = replace(review_of(duration_s=60).recording, segments=(Span(0, 30), Span(50, 80)))
    (path := tmp_path / "marks.csv").write_text("start,end,type\n40,45,absence\n55,58,absence\n")
    reading = propose_reading(path, paused, "first")
    assert reading.questions and seizures(reading.listing.marks) == [(60, 65), (75, 78)]


@pytest.mark.parametrize(
    ("rows", "flags", "expected"),
    [
        ("120,EEG onset\n123,Clinical onset\n126,Clinical end\n128,EEG end\n", "--word|EEG onset=seizure", ONE),
        ("120,Left sz start\n128,Left sz end\n", "--word|Left sz start=seizure", ONE),
        ("120,EEG start\n128,EEG stop\n", "", []),
    ],
)
def test_a_start_and_an_end_in_unknown_words_are_one_event(imports, rows, flags, expected):
    others = "|--other-words|seizure" * bool(flags)
    imports(f"time,event\n{rows}", flags + others, expected)


def test_only_words_that_come_in_pairs_are_edges(review_of, tmp_path):
    (path := tmp_path / "marks.csv").write_text("time,event\n120,SWD start\n128,SWD end\n300,stopped talking\n")
    recording = review_of().recording
    for answers, expected in (
        ({Topic("word", "SWD start"): "absence"}, ONE),
        ({Topic("other-words"): "seizure"}, [*ONE, (300, 300)]),
    ):
        assert sorted(seizures(propose_reading(path, recording, "first", answers).settled().marks)) == expected


def test_a_number_as_the_end_of_a_time_of_day_is_asked_about(imports):
    imports("start,end,type\n23:52:00,130,seizure\n", "--column|end=duration", [(120, 250)])


def test_hours_of_several_days_are_not_taken_for_a_time_of_day_unasked(imports):
    imports(workbook("start,end,type", [120, 128, "absence"], ["h:mm:ss"] * 2), "--times|elapsed", [])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("onset\tduration\teventType\trecordingDuration\n0.00\t1200.00\tbckg\t1200.00\n", []),
        ("onset\tduration\teventType\trecordingDuration\n23.55\t8.00\tsz\t1200.00\n", [(23.55, 31.55)]),
        ("start,end,type\n0.00,1200.00,bckg\n", []),
    ],
)
def test_a_tools_seconds_are_no_times_of_day_around_midnight(imports, text, expected):
    imports(text, "", expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("type\tlatency\tinit_index\turevent\nabsence\t121\t1\t1\n", [(120, 120)]),
        ("onset\tduration\ttrial_type\tpeak\n120\t8\tsz\t1210\n900\t6\tsz\t9020\n", TWO),
    ],
)
def test_a_tools_further_numbers_raise_no_question(imports, text, expected):
    imports(text, "", expected)


@pytest.mark.parametrize(
    "text",
    [
        "onset,duration,type\n120,8,absence\n900,25,6,5,absence\n",
        "onset,duration\n120,8\n900,25,6\n",
        "type,start,end\nabsence,23:52:00,23:52:08\nabsence,00:05:00,5,00:05:06,5\n",
    ],
)
def test_decimal_commas_that_split_a_row_are_refused_by_line(review_of, tmp_path, text):
    (marks := tmp_path / "marks.csv").write_text(text)
    with pytest.raises(FileError, match=r"line 3 .* decimal comma"):
        propose_reading(marks, review_of().recording, "a")


def test_commas_in_a_remark_are_no_decimal_commas(imports):
    imports("onset,duration,type,note\n120,8,absence,stared, 3,4 blinks\n900,6,absence,,\n", "", TWO)


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("onset,duration,stage\n120,30,N2\n300,60,W\n", "--other-words=ignore", []),
        ("onset,duration,state\n120,30,awake\n300,30,asleep\n", "--other-words=ignore", []),
        ("onset,duration,sleep stage\n120,8,N2\n900,6,W\n", "", TWO),
        ("onset,duration\n120,30\n300,60\n", "", [(120, 150), (300, 360)]),
    ],
)
def test_epochs_with_a_stage_of_sleep_are_no_seizures(imports, text, flags, expected):
    imports(text, flags, expected)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("time,duration,type,nap\n23:52:00,8,absence,1\n00:05:00,6,absence,1\n00:07:00,6,absence,2\n", "--rows=nap=1"),
        ("No,onset,duration,type\n7,120,8,absence\n7,900,6,absence\n9,100,6,absence\n", "--rows=No=7"),
        ("No,onset,duration,channel\n1,120,8,Fp1\n1,120,8,Fp2\n2,900,6,Fp1\n2,900,6,Fp2\n", ""),
        ("onset,duration,type,grade\n120,8,absence,3\n120,8,absence,3\n900,6,absence,1\n", ""),
    ],
)
def test_numbers_that_count_up_in_runs_may_be_days_or_patients(imports, text, flags):
    imports(text, flags, TWO)


def test_a_row_that_its_own_probability_denies_is_asked_about(imports, tmp_path):
    imports("onset,duration,probability\n120,8,0.98\n900,6,0.02\n", "--state=probability under 0.5=rejected", TWO)
    with open_review(tmp_path / "night.edf") as review:
        assert [mark.state for mark in review.marks] == ["accepted", "rejected"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [("video", [(120, 120), (180, 180)]), ("lights", [(120, 120), (180, 180)]), ("on/off", [(120, 180)])],
)
def test_something_else_that_is_on_or_off_joins_no_seizures(imports, name, expected):
    imports(f"time,event,{name}\n120,absence,on\n180,absence,off\n", "", expected)


@pytest.mark.parametrize("number_format", [r"[$-F400]h:mm:ss\ AM/PM", r"[$-x-systime]h:mm:ss\ AM/PM"])
@pytest.mark.parametrize("onset", [time(0, 2), time(9, 2)])
def test_excels_plain_format_of_times_says_neither_am_nor_pm(imports, number_format, onset):
    imports(workbook("start,duration", [onset, 8], [number_format]), "", ONE, start=MORNING)


@pytest.mark.parametrize("name", ["Severity", "grade", "count", "cluster", "Dose (mg)", "frame"])
def test_a_rising_grade_or_measure_is_no_patients_number(imports, name):
    first, second = (1000, 1500) if name in ("Dose (mg)", "frame") else (1, 2)
    rows = f"120,8,absence,{first}\n300,5,absence,{first}\n900,6,absence,{second}\n"
    imports(f"onset,duration,type,{name}\n{rows}", "", [(120, 128), (300, 305), (900, 906)])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time,code,event\n120,3,absence\n900,4,eyes open\n", [(120, 120)]),
        ("onset,sample,type\n10,160,absence\n20,320,absence\n", [(10, 10), (20, 20)]),
        ("onset,duration,type,sample_start,sample_end\n120,8,absence,1200,1280\n900,6,absence,9000,9060\n", TWO),
        ("onset,duration,type,Peak amp\n120,8,absence,1200\n900,6,absence,1100\n", TWO),
    ],
)
def test_codes_samples_and_amplitudes_are_neither_lengths_nor_patients(imports, text, expected):
    imports(text, "", expected)


def test_the_recordings_own_element_in_xml_is_no_mark(review_of, tmp_path):
    text = "<a><recording start='0' end='60'/><seizure start='20' end='28'/><seizure start='40' end='46'/></a>"
    (path := tmp_path / "marks.xml").write_text(text)
    marks = propose_reading(path, review_of(duration_s=60).recording, "first").settled().marks
    assert [mark.span for mark in marks] == [(20, 28), (40, 46)]
