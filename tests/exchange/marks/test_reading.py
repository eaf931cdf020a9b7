"""A list is stored as it was meant, or it raises a question whose answer makes it so."""

import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import edfio
import mne
import openpyxl
import pytest

from reviewer import open_recording, open_review, run_command
from reviewer.errors import FileError
from reviewer.exchange.edf.exporting import write_annotations_file
from reviewer.exchange.exporting import FORMATS, export_review
from reviewer.exchange.marks.choices import Topic
from reviewer.exchange.marks.files import propose_reading
from reviewer.exchange.marks.importing import plan_import
from reviewer.exchange.marks.remembered import remember, remembered_readings
from reviewer.files import user_data_path
from reviewer.kinds import is_seizure
from reviewer.recording.source import Annotation
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import cut_into_parts, sample, write_child_edf

ONE, TWO, PAUSED = [(120, 128)], [(120, 128), (900, 906)], [(60, 65), (75, 78)]


def seizures(marks):
    return [tuple(mark.span) for mark in marks if is_seizure(mark.kind)]


def check(recording, marks, flags, expected, capsys):
    """Without `flags` it must be refused with their names, and store nothing."""
    if flags:
        assert run_command("import", recording, marks) == 1
        refusal = capsys.readouterr().err
        assert refusal.count("\n") == 1 and flags[0].partition("=")[0] in refusal
        assert not list(recording.parent.glob("*.sqlite"))
    assert run_command("import", recording, marks, *flags) == 0
    with open_review(recording) as review:
        assert seizures(review.marks) == [pytest.approx(span) for span in expected]


@pytest.fixture
def cases(tmp_path):
    for file in sample("cases").iterdir():
        if file.suffix in (".edf", ".vhdr", ".vmrk", ".eeg"):
            shutil.copyfile(file, tmp_path / file.name)
    return tmp_path


@pytest.mark.parametrize(
    ("recording", "name", "flags", "expected"),
    [
        ("hour_14.edf", "day_list.csv", "--times clock", []),
        ("night.edf", "by_record_id.csv", "", ONE),
        ("night.edf", "by_patient.csv", "", ONE),
        ("night.edf", "day_column.csv", "--day 1", ONE),
        ("spring.edf", "spring.csv", "", TWO),
        ("paused.vhdr", "paused_mne.txt", "", PAUSED),
        ("paused.vhdr", "paused_mne.csv", "", PAUSED),
        ("paused.vhdr", "paused_events.tsv", "", PAUSED),
        ("night.edf", "luna_plus.annot", "", [(2, 10), (12, 32)]),
        ("night.edf", "excel_day_fraction.csv", "", TWO),
        ("night.edf", "polyman.txt", "", [(120.9, 128.9)]),
        ("night.edf", "two_onsets.csv", "", [(120, 131)]),
        ("night.edf", "hed_events.tsv", "", [(120, 180)]),
        ("night.edf", "time_comment.csv", "--other-words note", [(120, 120)]),
        ("night.edf", "emotiv_markers.csv", "", ONE),
        ("night.edf", "natus.txt", "", TWO),
        ("night.edf", "eeglab_events.txt", "", ONE),
        ("night.edf", "edfbrowser.xml", "", ONE),
        ("night.edf", "profusion.xml", "", ONE),
        ("night.edf", "persyst_comments.lay", "", ONE),
        ("night.edf", "seizeit_a1.tsv", "", ONE),
        ("night.edf", "russian_header.csv", "", ONE),
    ],
)
def test_lists_that_were_once_misread(cases, recording, name, flags, expected, capsys):
    check(cases / recording, sample(f"cases/{name}"), flags.split(), expected, capsys)


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        # Whose rows they are
        ("code,start,end\nother,300,309\nnight,120,128\n", "", ONE),
        ("Subject ID,start,end\nP1,120,128\nP2,300,309\n", "--rows|Subject ID=P1", ONE),
        ("patient,start,end\nsomeone,120,128\n", "--rows|patient=someone", ONE),
        ("patient,file,start,end\nP1,night.edf,120,128\nP1,day.edf,300,309\nP2,x.edf,5,9\n", "", ONE),
        ("kod,start,end\nA17,120,128\nB02,300,309\n", "--rows|kod=A17", ONE),
        ("id,start,end\n7,120,128\n7,900,906\n9,950,960\n", "--rows|id=7", TWO),
        ("name,start,end,type\nAnna,120,128,absence\nBen,300,309,absence\n", "--rows|name=Anna", ONE),
        ("barn,start,end,type\nAnna,120,128,sz\nAnna,900,906,sz\nBen,300,309,sz\n", "--rows|barn=Anna", TWO),
        ("visit,start,end\n1,120,128\n2,900,906\n", "--rows|visit=all", TWO),
        ("id,rater,side,Hz,start,end\n1,ab,left,3.1,120,128\n2,cd,right,2.9,900,906\n", "", TWO),
        ("start,end,type,mood,channels\n120,128,absence,calm,F3\n900,906,absence,upset,F4\n", "", TWO),
        ("hasta,start,end,type\nAli,120,128,absence\nVeli,300,309,absence\n", "--rows|hasta=Ali", ONE),
        ("Kind,start,end,type\nAnna,120,128,absence\nBen,300,309,absence\n", "--rows|Kind=Anna", ONE),
        ("numero,start,end\n4711,120,128\n5822,300,309\n", "--rows|numero=4711", ONE),
        ("start,end,dob\n120,128,2015-01-01\n300,309,2016-02-02\n", "--rows|dob=2015-01-01", ONE),
        ("key,start,end\nnight,120,128\nother,300,309\n", "", ONE),
        ("file,start,end\nP1/night.edf,120,128\nP2/night.edf,300,309\n", "--rows|file=P1/night.edf", ONE),
        ("start,end\nother.edf\n300,309\nnight.edf\n120,128\n", "", ONE),
        ("night.edf\nstart,end\n120,128\n\nother.edf\nstart,end\n300,309\n", "", ONE),
        ("start,end,type\nAnna\n120,128,absence\nBen\n300,309,absence\n", "--rows|section=Anna", ONE),
        ("File: other.edf\nstart,end\n120,128\n", "--rows|title=all", ONE),
        ("Seizures\nFile: night.edf\nstart,end\n120,128\nlunch\n900,906\nthat is all\n", "", TWO),
        ("id,start,end\nE1,120,128\nE2,200,206\nE5,300,309\nE9,900,906\n", "", sorted([*TWO, (200, 206), (300, 309)])),
        ("start,end,tech,freq,sleep,date reviewed\n120,128,A1,3Hz,N2,1.4.2021\n900,906,B2,4Hz,N3,2.4.2021\n", "", TWO),
        ("# file: other.edf\nstart,end\n120,128\n", "--rows|title=all", ONE),
        ("Seizures in other.edf\nstart,end\n120,128\n", "--rows|title=all", ONE),
        ("Seizures in night.edf, 1.4.2021\n# montage = a.txt\nstart,end\n120,128\n", "", ONE),
        ("start,end\n120,128\n# other.edf\n300,309\n", "--rows|section=top", ONE),
        ("start,end\n120,128\nPatient: Ben\n300,309\n", "--rows|section=top", ONE),
        ("start,end\n120,128\npatient went to eat\n900,906\n", "", TWO),
        ("Anna\nstart,end\n120,128\nBen\nstart,end\n300,309\n", "--rows|section=Anna", ONE),
        ("start,end,room\n120,128,3\n300,309,4\n", "--rows|room=3", ONE),
        ("line,start,end,type,camera,review date\n4,120,128,sz,c1,1.4.2021\n9,900,906,sz,c2,2.4.2021\n", "", TWO),
        # Their day
        ("Seizure log 20.03.2021\nstart,end\n23:52:00,23:52:08\n", "--rows|title=all", ONE),
        ("Printed 20.03.2021\nstart,end\n23:52:00,23:52:08\n", "", ONE),
        ("start,end\n23:52:00,23:52:08\nnext night\n23:55:00,23:55:09\n", "--rows|section=top", ONE),
        ("start,end\n04.03.2021\n23:52:00,23:52:08\n00:05:00,00:05:06\n05.03.2021\n23:55:00,23:55:09\n", "", TWO),
        ("start,end\nDonnerstag\n23:52:00,23:52:08\nFreitag\n23:55:00,23:55:09\n", "", ONE),
        ("start,end\nDay 1\n23:52:00,23:52:08\nDay 2\n23:55:00,23:55:09\n", "--day|1", ONE),
        ("Date: 2021-03-09\nstart,end\n23:52:00,23:52:08\n", "--rows|title=all", ONE),
        ("Date: 2021-03-04\nstart,end\n23:52:00,23:52:08\n", "", ONE),
        ("date,start,end\n2021-03-04,120,128\n2021-03-05,900,906\n", "", TWO),
        ("date,start,end\n2021-03-04,120,128\n2021-03-09,300,309\n", "", ONE),
        ("date,start,end\n2021-03-04,120,128\n2021-03-05,300,309\n", "--rows|date=2021-03-04", ONE),
        ("date,start,end\n2021-03-09,120,128\n", "--rows|date=all", ONE),
        ("day,start,end\n1,120,128\n2,300,309\n", "--rows|day=1", ONE),
        ("day,start,end\n1,23:52:00,23:52:08\n2,00:05:00,00:05:06\n", "", TWO),
        ("Tag,start,end\n3,23:52:00,23:52:08\n,00:05:00,00:05:06\n4,23:55:00,23:55:09\n", "--day|3", TWO),
        ("day,start,end\nThu,23:52:00,23:52:08\nFri,00:05:00,00:05:06\nFri,23:55:00,23:55:09\n", "", TWO),
        ("when,start,end\n04.03.2021,23:52:00,23:52:08\n,00:05:00,00:05:06\n05.03.2021,23:55:00,23:55:09\n", "", TWO),
        ("start,end\n23:52:00,23:52:08\n09:00:00,09:00:05\n23:55:00,23:55:09\n", "--day|1", ONE),
        ("start,end\n09:00:00,09:00:05\n23:52:00,23:52:08\n00:05:00,00:05:06\n", "", TWO),
        ("start,end\n0:02:00,0:02:08\n0:15:00,0:15:06\n", "--times|elapsed", TWO),
        ("Date,Time,Recording onset,Duration\n04.03.21,23.52.00,120,8\n05.03.21,00.05.00,900,6\n", "", TWO),
        ("Time,Onset,Duration\n23:52:00,3720,8\n", "--column|Time=onset", ONE),
        ("date,start,end\n44259,23:52:00,23:52:08\n44260,23:55:00,23:55:09\n", "", ONE),
        ("date,start,end\n4 March,23:52:00,23:52:08\n05.03.,23:55:00,23:55:09\n", "", ONE),
        ("start,end,type,dob,tag,zone,video\n23:52:00,23:52:08,sz,2015-04-01,teach,frontal,a1.mp4\n", "", ONE),
        ("start,end,signed\n23:52:00,23:52:08,2021-04-01\n", "--rows|signed=all", ONE),
        # Their unit
        ("start,end\n44259.9944444444,44259.994537037\n", "", ONE),
        ("start;end\n0,99444;0,99454\n", "", ONE),
        ("start,duration\n0.994444444,0.0000925926\n", "--numbers|days", ONE),
        ("timestamp,duration\n1614901920,8\n", "", ONE),
        ("timestamp,duration\n1614898320000,8\n", "--utc-offset=+01:00", ONE),
        ("onset,duration,type\n120,8000,absence\n", "--durations|ms", ONE),
        ("onset (ms),duration\n120000,8000\n", "--durations|ms", ONE),
        ("onset (ms),duration\n120000,8\n", "", ONE),
        ("start,end,type\n2,2.1333333333,absence\n", "--numbers|minutes", ONE),
        ("start,end,type\n120,128,absence\n200,900,absence\n", "--lengths|skip", ONE),
        ("type,latency,duration\nabsence,120,8\n", "--numbers|seconds", ONE),
        ("onset;duration\n120.000;8\n", "--decimal|point", ONE),
        ("Uhrzeit;Dauer (Sekunden)\n23.52;8\n", "--numbers|hhmm", ONE),
        ("clock time,duration\n2352,8\n0005,6\n", "--numbers|hhmm", TWO),
        ("time,duration\n23.52,8\n", "--numbers|hhmm", ONE),
        ("Beginn;Dauer in Minuten\n23:52:00;2\n", "", [(120, 240)]),
        ("start (min),duration\n2,2\n", "--durations|minutes", [(120, 240)]),
        ("start (min),duration\n2,8\n", "", ONE),
        ("start,end\n(min),(min)\n2,2.5\n", "", [(120, 150)]),
        ("start,duration\n000500,6\n", "--numbers|hhmm", [(900, 906)]),
        ("start,end,duration\n120,182,8\n", "--column|end=ignore", ONE),
        ("start,end,duration\n23:52:00,23:52:08,7.6\n00:05:00,00:05:06,6000\n", "", TWO),
        # Their zone
        ("start,end,time zone\n23:52:00,23:52:08,CET\n", "", ONE),
        ("start,duration\n2021-03-04T23:52:00Z,8\n", "", ONE),
        ("start,duration\n2021-03-04T23:52:00-05:00,8\n", "", ONE),
        ("start,duration\n2021-03-05T04:52:00Z,8\n", "--utc-offset=-05:00", ONE),
        ("start (UTC),end (UTC)\n22:52:00,22:52:08\n", "--utc-offset=+01:00", ONE),
        # Their words
        ("start,end,comment\n120,128,stares\n900,906,\n", "--other-words|seizure", TWO),
        ("start,end,Befund\n120,128,Starren\n300,309,Kauen\n", "--other-words|ignore|--word|starren=absence", ONE),
        ("seizure start,seizure end,comment\n120,128,stares\n", "", ONE),
        ("start,end,type\n120,128,Focal-onset-seizure\n300,309,Chewing artifact\n", "", ONE),
        ("start,end,type,status\n120,128,absence,1\n", "--state|1=accepted", ONE),
        (
            "time,event\n120,clinical seizure onset\n122,seizure onset\n125,seizure end\n128,clinical seizure end\n"
            "900,seizure onset\n906,seizure end\n",
            "",
            TWO,
        ),
        ("start,end,confirmed\n120,128,yes\n900,906,yes\n", "", TWO),
        ("start,end,notes\n120,128,checked\n", "", ONE),
        ("start,end,notes\n120,128,during HV\n900,906,typical\n", "", TWO),
        ("start,end,provocation\n120,128,HV\n900,906,IPS\n", "", TWO),
        ("seizure start,seizure end,comment\n120,128,asleep\n900,906,HV\n", "", TWO),
        ("start,end,seizure\n120,128,absence\n300,309,chewing\n", "", ONE),
        ("start,end,trigger\n120,128,absence\n300,309,blink\n", "--other-words|note", ONE),
        ("time,comment\n23:52:00,absence\n23:55:00,\n", "--other-words|ignore", [(120, 120)]),
        ("onset,duration,stage\n0,30,W\n30,30,N1\n", "--other-words|ignore", []),
        ("start,end,type,state\n120,128,absence,wakefulness\n900,906,absence,sleep stage 2\n", "", TWO),
        ("start,end,type,comment\n120,128,seizure,hidden by muscle artefact\n900,906,seizure,no fall\n", "", TWO),
        ("start,end\n120,128\nArtefacts:\n300,309\n", "--other-words|seizure", ONE),
        ("start,end\n120,128\nFalse alarms\n300,309\n", "--rows|section=top", ONE),
        ("False alarms\nstart,end\n120,128\n", "--rows|title=all", ONE),
        ("start,end,type\n120,128,sz\n300,309,sz,artefact\n", "--state|artefact=unsure", [*ONE, (300, 309)]),
        ("start,end,type,side,notes\n120,128,sz,unsure,no post-ictal sleep\n900,906,sz,,artefact at end\n", "", TWO),
        ("start,end,type\n120,128,absence (no stare)\n", "--word|absence (no stare)=absence", ONE),
        ("start,end,type\n120,128,absence (no response)\n900,906,seizure - not aware\n", "", TWO),
        ("start,end,type,split,MRI,notes\n120,128,sz,test,unclear,no seizure since lunch\n", "", ONE),
        # Their columns
        ("time,dose\n23:52:00,250\n", "--column|time=onset", [(120, 120)]),
        ("start,end,start,end\n120,128,900,906\n", "--column|1=onset", ONE),
        ("120.0\t128.0\tabsence\n", "--column|1=onset|--column|2=end", ONE),
        ("1,120,8,absence\n2,900,6,absence\n", "--column|2=onset|--column|3=duration", TWO),
        ("Alku,Kesto,Laji\n23:52:00,8,absence\n", "--column|alku=onset|--column|2=duration", ONE),
        ("23:52:00\tSeizure onset\n23:52:08\tSeizure end\n", "", ONE),
    ],
)
def test_other_lists_of_those_kinds(review_of, text, flags, expected, capsys):
    path = review_of(duration_s=1200).recording.path
    (marks := path.with_name("marks.csv")).write_text(text)
    check(path, marks, flags.split("|") if flags else [], expected, capsys)


@pytest.mark.parametrize(
    ("column", "first", "second", "asked", "state"),
    [
        ("comment", "", "artefact", "artefact", "rejected"),
        ("comment", "long", "chewing; not a seizure", "chewing; not a seizure", "rejected"),
        ("result", "TP", "FP", "FP", "rejected"),
        ("label", "seizure", "probably artifact", "probably artifact", "unsure"),
        ("certainty", "definite", "possible", "possible", "unsure"),
        ("comment", "no artefact", "looks like artifact", "looks like artifact", "rejected"),
        ("Kommentar", "", "Kauartefakt", "Kauartefakt", "rejected"),
        ("notes", "no response", "not a real seizure", "not a real seizure", "rejected"),
        ("notes", "ignores her name", "wrong patient", "wrong patient", "rejected"),
        ("notes", "side unclear", "not sure", "not sure", "unsure"),
        ("status,notes", "done,", "done,artefact", "artefact", "rejected"),
        ("EEG correlate", "yes", "no", "EEG correlate: no", "rejected"),
        ("keep", "x", "", "keep: empty", "rejected"),
        ("exclude", "", "x", "exclude", "rejected"),
        ("Confirmed by EEG", "yes", "no", "", "rejected"),
        ("valid", "1", "0", "", "rejected"),
        ("confirmed", "x", "", "", "unsure"),
        ("seizure", "x", "", "", "unsure"),
    ],
)
def test_a_seizure_that_its_own_row_takes_back_is_not_accepted(
    review_of, tmp_path, column, first, second, asked, state
):
    review, path = review_of(), tmp_path / "marks.csv"
    path.write_text(f"start,end,type,{column}\n120,128,seizure,{first}\n300,309,seizure,{second}\n")
    if asked:
        with pytest.raises(FileError, match=r"line 3 is given as a seizure.*--state"):
            plan_import(review, path)
    added = plan_import(review, path, answers={Topic("state", asked): state}).added
    assert [mark.state for mark in added] == ["accepted", state]


def test_an_annotation_that_takes_itself_back_is_asked_about(review_of, tmp_path):
    review, path = review_of(), tmp_path / "marks.edf"
    notes = [Annotation(120, 8, "seizure (pressed by mistake)"), Annotation(300, 9, "absence | not sure")]
    write_annotations_file(path, notes, review.recording.start)
    with pytest.raises(FileError, match=r"a mark is given as a seizure.*by mistake"):
        plan_import(review, path)
    added = plan_import(review, path, answers={Topic("state", "*"): "rejected"}).added
    assert [mark.state for mark in added] == ["rejected", "accepted"]


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("Times in minutes\nstart,end\n2,2.1\n", "--numbers minutes", [(120, 126)]),
        ("# unit: ms\nstart,end\n1200,1500\n", "--numbers ms", [(1.2, 1.5)]),
        ("Seizures in 24 hours (s)\nstart,end\n120,128\n", "", ONE),
        ("# times in s, window in ms\nstart,end\n120,128\n", "", ONE),
        ("start,end,type,witness\n120,128,sz,Ann Berg\n900,906,sz,Ben Holm\n", "", TWO),
        ("start,end,type,kind\n120,128,sz,typical\n900,906,sz,atypical\n", "", TWO),
        ("start,end,type\n120,128,absence (not witnessed)\n900,906,absence - no clinical change\n", "", TWO),
        ("start,end,class\n120,128,1\n900,906,0\n", "--column class=seizure", ONE),
        ("start,end,type,comment\n120,128,sz,night.edf\n900,906,sz,other.edf\n", "", ONE),
        ("start,end,type,comment\n120,128,sz,night.edf\n900,906,sz,stares\n", "", TWO),
        ("start,end,type,barn\n120,128,sz,Ann Berg\n900,906,sz,Ben Holm\n", "--rows barn=all", TWO),
    ],
)
def test_units_above_the_header_flags_for_types_and_owners_after_the_times(cases, capsys, text, flags, expected):
    (cases / "list.csv").write_text(text)
    check(cases / "night.edf", cases / "list.csv", flags.split(), expected, capsys)


def test_a_workbooks_struck_row_and_its_sheets_name_are_asked_about(review_of, tmp_path):
    review, workbook = review_of(), openpyxl.Workbook()
    for row in (["start", "end", "type"], [120, 128, "absence"], [300, 309, "absence"]):
        workbook.active.append(row)
    workbook.active["A3"].font, workbook.active.title = openpyxl.styles.Font(strike=True), "20.03.2021"
    workbook.save(path := tmp_path / "marks.xlsx")
    with pytest.raises(FileError, match=r"headed '20\.03\.2021'"):
        plan_import(review, path)
    answers = {Topic("rows", "title"): "all"}
    with pytest.raises(FileError, match=r"line 3 .* 'struck out'"):
        plan_import(review, path, answers=answers)
    added = plan_import(review, path, answers=answers | {Topic("state", "struck out"): "rejected"}).added
    assert [mark.state for mark in added] == ["accepted", "rejected"]


def test_a_diary_is_not_asked_about_its_doubts(review_of, tmp_path):
    (tmp_path / "diary.csv").write_text("time,type,notes\n23:52:00,seizure,not sure\n")
    assert run_command("import", review_of().recording.path, tmp_path / "diary.csv", "--diary") == 0


def read(review, text, answers=None, name="marks.csv"):
    (path := review.recording.path.with_name(name)).write_text(text)
    return seizures(plan_import(review, path, answers=answers).added)


def test_a_list_that_begins_after_the_clocks_changed_asks_unless_the_recording_has_a_zone(review_of):
    review = review_of(duration_s=7200, start=datetime(2021, 3, 28, 1, 50))
    text = "start,duration\n2021-03-28T03:05:00+02:00,6\n"
    with pytest.raises(FileError, match="--utc-offset"):
        read(review, text)
    assert read(review, text, {Topic("utc-offset"): "+01:00"}) == [(900, 906)]
    zoned = Review(replace(review.recording, zone=timezone(timedelta(hours=1))), "first")
    assert read(zoned, text) == read(zoned, "start,duration\n2021-03-28T01:05:00Z,6\n") == [(900, 906)]


def test_the_hour_that_comes_twice_in_autumn_is_told_apart(review_of):
    review = review_of(duration_s=3 * 3600, start=datetime(2021, 10, 31, 1, 50), sfreq=1)
    rows = "2021-10-31,02:30:00,02:30:05,+02:00\n2021-10-31,02:30:00,02:30:05,+01:00\n"
    assert read(review, f"date,start,end,UTC offset\n{rows}") == [(2400, 2405), (6000, 6005)]
    across = "start,end\n2021-10-31T02:59:58+02:00,2021-10-31T02:00:04+01:00\n"
    assert read(review, across) == [(4198, 4204)]


def test_utc_is_not_taken_for_local_time_where_another_zone_fits_too(review_of):
    with pytest.raises(FileError, match="in UTC"):
        read(review_of(duration_s=3 * 3600, sfreq=1), "start,duration\n2021-03-05T00:30:00Z,6\n")


def test_a_patient_with_elapsed_times_may_have_other_recordings(tmp_path):
    with open_recording(write_child_edf(tmp_path / "a.edf")) as recording:
        review = Review(recording, "first")
        assert read(review, "MRN,start,end\nH-0042,5,9\n") == [(5, 9)]
        assert read(review, "MRN,date,start,duration\nH-0042,2024-03-01,09:00:05,4\nH-7,2024-03-01,09:00:15,4\n") == [
            (5, 9)
        ]
        with pytest.raises(FileError, match="headed 'Patient: Ben Holm'"):
            read(review, "Patient: Ben Holm\nstart,end\n5,9\n")
        with pytest.raises(FileError, match="headed 'Name: Ben Holm'"):
            read(review, "Name,Ben Holm\nstart,end\n5,9\n")
        assert read(review, "Patient: H-0042 (8 y)\nstart,end\n5,9\n") == [(5, 9)]
        with pytest.raises(FileError, match="--rows barn=Test"):
            read(review, "start,end,type,barn\n5,9,sz,Test\n15,19,sz,Ben\n")
        assert read(review, "Patient: Ben Holm\nMRN,H-0042\nstart,end\n5,9\n") == [(5, 9)]
        with pytest.raises(FileError, match="--rows MRN=H-0042"):
            read(review, "MRN,start,end\nH-0042,5,9\nH-7,15,19\n")


def test_rows_that_name_a_studys_files_count_from_each_files_start(tmp_path):
    parts = cut_into_parts(write_child_edf(tmp_path / "whole.edf", 60), tmp_path, [(0, 20), (30, 60)])
    assert run_command("study", *parts, "--out", tmp_path / "all.study") == 0
    with open_recording(tmp_path / "all.study") as recording:
        text = "file,start,end\nc.edf,5,9\na.edf,5,9\nz.edf,12,15\n"
        assert read(Review(recording, "first"), text) == [(5, 9), (35, 39)]


@pytest.fixture
def paused(review_of):
    return Review(replace(review_of(duration_s=60).recording, segments=(Span(0, 30), Span(50, 80))), "first")


def test_only_lists_that_count_stored_samples_move_across_a_pause(paused):
    assert read(paused, "start,end\n55,58\n") == [(55, 58)]
    assert read(paused, "start (samples),end\n112,132\n220,232\n") == [(28, 53), (75, 78)]
    assert read(paused, "onset\tduration\ttrial_type\tsample\n55\t3\tsz\t140\n") == [(55, 58)]
    bids = "onset\tduration\ttrial_type\n55\t3\tsz\n"
    with pytest.raises(FileError, match="--pauses closed"):
        read(paused, bids)
    assert read(paused, bids, {Topic("pauses"): "closed"}) == [(75, 78)]


@pytest.mark.parametrize("name", ["mne", "mne-txt", "szcore", "table"])
def test_our_own_exports_come_back_unmoved_by_a_pause(paused, tmp_path, name):
    paused.apply(edits.add(paused, Span(55, 58), "absence"))
    export_review(paused, FORMATS[name], target := tmp_path / f"out{FORMATS[name].suffix}")
    assert seizures(plan_import(paused.seen_by("second"), target).added) == [(55, 58)]


@pytest.mark.parametrize("name", ["mne", "mne-txt"])
def test_an_export_for_mne_holds_only_the_marks_and_is_told_from_mnes_own(paused, tmp_path, name):
    paused.apply(edits.add(paused, Span(55, 58), "absence"))
    export_review(paused, FORMATS[name], target := tmp_path / f"out{FORMATS[name].suffix}")
    assert list(mne.read_annotations(target).description) == ["absence"]
    start = paused.recording.start.replace(tzinfo=UTC)
    mne.Annotations([55], [3], ["absence"], start).save(target, overwrite=True)
    assert seizures(plan_import(paused.seen_by("second"), target).added) == [(75, 78)]


def test_a_bids_sidecar_moves_across_a_pause(cases):
    shutil.copyfile(cases / "paused.vhdr", cases / "sub-01_task-a_eeg.vhdr")
    shutil.copyfile(sample("cases/paused_events.tsv"), cases / "sub-01_task-a_events.tsv")
    with open_recording(cases / "sub-01_task-a_eeg.vhdr") as recording:
        assert [each[:2] for each in recording.annotations if each.text == "absence"] == [(60, 5), (75, 3)]


@pytest.mark.parametrize("name", ["marks.csv", "marks.txt"])
@pytest.mark.parametrize("folder", ["persyst", "nicolet"])
def test_marks_from_mne_keep_their_place_where_it_drops_the_starts_fraction(tmp_path, folder, name):
    for file in sample(f"formats/{folder}").iterdir():
        (tmp_path / file.name).write_bytes(file.read_bytes().replace(b"12:00:00.000", b"12:00:00.750"))
    path = next(tmp_path.glob("*.lay" if folder == "persyst" else "*.data"))
    raw = mne.io.read_raw(path, verbose="error", **({} if folder == "persyst" else {"ch_type": "eeg"}))
    raw.set_annotations(mne.Annotations([1.0], [0.5], ["absence"])).annotations.save(tmp_path / name)
    with open_recording(path) as recording:
        assert recording.start.microsecond
        assert seizures(plan_import(Review(recording, "first"), tmp_path / name).added) == [(1.0, 1.5)]


def test_annotations_that_start_at_another_time_on_another_date_are_asked_about(review_of, tmp_path):
    start = datetime(2019, 1, 1, 23, 51)
    header = {"recording": edfio.Recording(startdate=start.date()), "starttime": start.time()}
    edfio.Edf([], annotations=[edfio.EdfAnnotation(60, 8, "absence")], **header).write(tmp_path / "marks.edf")
    with pytest.raises(FileError, match="--times elapsed"):
        plan_import(review := review_of(), tmp_path / "marks.edf")
    assert seizures(plan_import(review, tmp_path / "marks.edf", answers={Topic("times"): "clock"}).added) == ONE


def test_a_dry_run_shows_the_reading_and_its_questions_and_stores_nothing(review_of, tmp_path, capsys):
    review = review_of()
    (tmp_path / "marks.csv").write_text("Time,Comment\n23:52:00,Absence\n23:55:00,Patient eating\n")
    assert run_command("import", review.recording.path, tmp_path / "marks.csv", "--dry-run") == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "2021-03-04 23:52:00 120 accepted absence" in printed
    assert "[--column Time=onset]" in printed and "Open question: no column gives a type" in printed
    assert not review.path.exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--numbers weeks", "--numbers weeks is not possible here; choose seconds"),
        ("--column 2=finish", "is not possible here; choose onset"),
        ("--column stop=end", "names no such column"),
        ("--rows type=absence", "--column NAME=recording"),
        ("--column start=ignore", "no column is the onset"),
        ("--word absence", "takes WORDS=TYPE"),
    ],
)
def test_an_answer_that_fits_nothing_is_refused(review_of, tmp_path, capsys, flags, cause):
    review = review_of()
    (tmp_path / "marks.csv").write_text("start,end,type\n120,128,absence\n")
    assert run_command("import", review.recording.path, tmp_path / "marks.csv", *flags.split()) == 1
    assert cause in capsys.readouterr().err and not review.path.exists()


def recalled(review, first, answers, second):
    """The reading of `second` after `first` was imported in the window with these answers."""
    path = review.recording.path.with_name("marks.csv")
    path.write_text(first)
    remember(propose_reading(path, review.recording, "first", answers, remembered_readings()))
    path.write_text(second)
    return propose_reading(path, review.recording, "first", {}, remembered_readings())


def test_columns_units_and_words_are_remembered_for_their_layout_alone(review_of):
    answers = {Topic("column", "2"): "duration", Topic("numbers"): "minutes", Topic("word", "SWD"): "absence"}
    reading = recalled(review := review_of(), "1,8,SWD\n", answers, "2,8,SWD\n")
    assert seizures(reading.settled().marks) == ONE
    assert seizures(recalled(review, "1,8,SWD\n", answers, "start,end,type\n120,128,absence\n").settled().marks) == ONE


@pytest.mark.parametrize(
    ("first", "answers", "second"),
    [
        ("start,end,class\n5,9,1\n15,19,0\n", {}, "start,end,class\n120,128,sz\n300,309,sleep\n600,609,blink\n"),
        ("start,end\n2,2.1\n", {Topic("numbers"): "minutes"}, "Times in seconds\nstart,end\n120,128\n"),
        ("Times in minutes\nstart,duration\n2,0.1\n", {}, "start,duration\n120,8\n"),
        ("start,end,duration\n120,182,8\n", {Topic("column", "end"): "ignore"}, "start,end,duration\n120,128,\n"),
    ],
)
def test_an_answer_about_what_one_file_holds_is_not_applied_to_the_next(review_of, first, answers, second):
    assert seizures(recalled(review_of(), first, answers, second).settled().marks) == ONE


def test_a_remembered_column_of_ones_and_zeros_makes_no_seizures_of_other_numbers(review_of):
    first, second = "start,end,class\n5,9,1\n15,19,0\n", "start,end,class\n5,9,0\n15,19,2\n"
    assert not recalled(review := review_of(), first, {}, first).questions
    assert seizures(recalled(review, first, {}, second).settled().marks) == []


@pytest.mark.parametrize(
    ("text", "topic", "value"),
    [
        ("start,end,duration\n120,128,80\n", Topic("column", "duration"), "ignore"),
        ("patient,start,end\nP1,120,128\nP2,300,309\n", Topic("rows", "patient"), "P1"),
        ("patient,start,end\nP1,120,128\nP2,300,309\n", Topic("column", "patient"), "ignore"),
        ("kod,start,end,type\nA1,120,128,sz\nB2,300,309,sz\n", Topic("column", "kod"), "ignore"),
        ("kod,start,end,type\nA1,120,128,sz\nB2,300,309,sz\n", Topic("column", "kod"), "note"),
        ("day,start,end\n1,23:52:00,23:52:08\n2,23:55:00,23:55:08\n", Topic("day"), "2"),
        ("day,start,end\n1,23:52:00,23:52:08\n2,23:55:00,23:55:08\n", Topic("column", "day"), "ignore"),
        ("start,end\n00:02:00,00:02:08\n", Topic("times"), "elapsed"),
        ("start,end\n2021-03-04T22:52:00Z,2021-03-04T22:52:08Z\n", Topic("utc-offset"), "+01:00"),
        ("start,end,type\n120,900,absence\n", Topic("lengths"), "keep"),
    ],
)
def test_what_picks_a_patient_or_a_day_is_asked_again(review_of, text, topic, value):
    assert recalled(review_of(), text, {topic: value}, text).questions


def test_an_answer_for_all_unknown_words_is_remembered_only_for_those_words(review_of):
    review, answers, text = review_of(), {Topic("other-words"): "seizure"}, "start,end,comment\n120,128,stares\n"
    assert seizures(recalled(review, text, answers, text).settled().marks) == ONE
    assert recalled(review, text, answers, text.replace("stares", "eats")).questions


def test_the_first_format_of_remembered_readings_still_applies(review_of):
    user_data_path("mark-layouts.json").parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(Path(__file__).parents[2] / "fixtures/mark-layouts-1.json", user_data_path("mark-layouts.json"))
    review = review_of()
    (path := review.recording.path.with_name("marks.csv")).write_text("start,length,type\n2,8,SWD\n")
    assert seizures(propose_reading(path, review.recording, "a", {}, remembered_readings()).settled().marks) == ONE
