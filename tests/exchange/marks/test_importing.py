import json
from dataclasses import replace
from datetime import datetime

import edfio
import pytest

from reviewer.errors import FileError
from reviewer.exchange.marks.importing import import_marks, plan_import
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import sample


def written(review, text, encoding="utf-8"):
    path = review.recording.path.with_name("marks.csv")
    path.write_bytes(text.encode(encoding))
    return path


def read(review, path):
    return [(*mark.span, mark.kind) for mark in plan_import(review, path).added]


def expected(relative):
    return json.loads(sample("formats/expected_annotations.json").read_text())[relative]


@pytest.mark.parametrize(
    "relative",
    [
        "annotations/tuh_six_seizures.csv_bi",
        "annotations/tuh_background_only.csv_bi",
        "annotations/szcore_sample.tsv",
        "annotations/bids_bom_events.tsv",
        "annotations/bids_cbm_events.tsv",
        "derived/mne_annotations.csv",
        "derived/mne_annotations.txt",
    ],
)
def test_public_tables_give_their_times(review_of, relative):
    review = review_of(start=datetime(2020, 1, 24, 4, 5, 56))
    events = [event for event in expected(relative)["events"] if event[2] != "bckg"]
    found = read(review, sample(f"formats/{relative}"))
    assert [event[:2] for event in found] == [pytest.approx((onset, onset + length)) for onset, length, _ in events]


@pytest.mark.parametrize("name", ["tuh_style.tse", "tuh_style_per_channel.csv"])
def test_a_seizure_on_many_channels_is_one_mark(review_of, name):
    assert read(review_of(), sample(f"formats/derived/{name}")) == [(12.5, 18.25, "absence")]


@pytest.mark.parametrize("relative", ["annotations/chb01-summary.txt", "annotations/chb08-summary.txt"])
def test_a_summary_gives_this_recordings_seizures(review_of, relative):
    for name, events in expected(relative)["events_by_file"].items():
        found = read(review_of(name), sample(f"formats/{relative}"))
        assert found == [(onset, onset + length, "other seizure") for onset, length, _ in events]


def test_a_summary_must_name_the_recording(review_of):
    summary = sample("formats/annotations/chb01-summary.txt")
    assert read(review_of("chb01_01.edf"), summary) == []
    with pytest.raises(FileError, match=r"does not name night\.edf"):
        read(review_of(), summary)


@pytest.mark.parametrize("start", [datetime(2016, 1, 1, 18, 15, 44), datetime(2016, 1, 1)])
def test_sienas_seizure_that_outlasts_its_recording_is_cut_and_reported(review_of, start):
    result = import_marks(
        review_of("PN00-3.edf", 2489, start), sample("formats/annotations/siena_Seizures-list-PN00.txt")
    )
    assert [mark.span for mark in result.added] == [(765, 2489)]
    assert [mark.span for mark in result.clipped] == [(765, 4425)]


def test_a_siena_line_with_two_onsets_gives_the_electrical_one(review_of):
    review = review_of("PN06-1.edf")
    text = (
        "Seizure n 1\nFile name: PNO6-1.edf\nRegistration start time: 23.50.00\n"
        "Seizure start time: 23.59.40 (CLINICAL ONSET); 23.59.50 (ELECTRIC ONSET)\nSeizure end time: 00.00.10\n"
    )
    assert read(review, written(review, text)) == [(590, 610, "other seizure")]


@pytest.mark.parametrize(
    "text",
    [
        "onset,duration,type\n590.5,20,absence\n1200,5,seizure\n",
        "Marks of the night\n\nSTART (s);END (s);Label\n590,5;610,5;ABSENCE\n;;\n1200;1205;Seizure\nTotal;;2\n",
        "Onset [ms]\tDuration (ms)\tEvent\n590500\t20000\tabsence\n1200000\t5000\tsz\n",
        "onset_sample,duration_samples,label\n2362,80,absence\n4800,20,sz\n",
        "Start time,End time,Type\n23:59:50.5,00:00:10.5,absence\n00:10:00,00:10:05,seizure\n",
        "Start time,Duration,Type\n11:59:50.5 PM,0:20,absence\n12:10:00 AM,5 s,seizure\n",
        "Elapsed start,End,Type\n0:09:50.5,0:10:10.5,absence\n0:20:00,0:20:05,seizure\n",
        "Start,End,Type\n9:50.5,10:10.5,absence\n20:00,20:05,seizure\n",
        "Date,Start,End,Type\n04/03/2021,23:59:50.5,00:00:10.5,absence\n05/03/2021,00:10:00,00:10:05,seizure\n",
        "onset,end,type\n3/4/2021 23:59:50.5,3/5/2021 0:00:10.5,absence\n3/5/2021 0:10,3/5/2021 0:10:05,seizure\n",
        "time,annotation\n590.5,Absence start\n610.5,seizure end\n900,no seizure\n1200,Sz onset\n1205,Sz offset\n",
        "#,Start,End,Befund\n1,590.5,610.5,absence\n#2,1200,1205,seizure\n3,1300,1305,no seizure\n",
        "#\tonset\tduration\ttype\n590.5\t20\tabsence\n1200\t5\tseizure\n",
        "start,end,seizure,comment\n0,590.5,0,\n590.5,610.5,1,absence\n1200,1205,1,\n",
        "file,onset,end,type\nday.edf,1,2,sz\nNIGHT,590.5,610.5,absence\n,1200,1205,sz\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_spreadsheets_give_the_same_marks_however_they_are_written(review_of, text, encoding):
    review = review_of()
    assert read(review, written(review, text, encoding)) == [(590.5, 610.5, "absence"), (1200, 1205, "other seizure")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("onset,end\n20,10\n", "line 2: this mark ends before it starts"),
        ("onset,end\n23:58:00,23:57:00\n", "line 2: this mark ends before it starts"),
        ("onset,duration\n1O,3\n", "line 2: '1O' is not a number"),
        ("onset;duration\n1.234;3\n", "could mean 1.234 or 1234"),
        ("onset,duration\n0:20,3\n", "or minutes and seconds since the start; give --times"),
        ("10,20,absence\n", "the end or the duration; give --column 2=end"),
        ("file,onset,end\na.edf,1,2\nb.edf,1,2\n", "does not name night.edf"),
        ("", "holds no marks"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_cause(review_of, text, cause):
    review = review_of()
    with pytest.raises(FileError, match=cause):
        import_marks(review, written(review, text))
    assert not review.path.exists()


def test_over_several_days_the_order_must_settle_the_day(review_of):
    review = review_of(duration_s=26 * 3600, start=datetime(2021, 3, 4, 9), sfreq=1)
    settled = written(review, "clock onset,duration\n23:00:00,5\n10:00:00,5\n")
    assert [event[0] / 3600 for event in read(review, settled)] == [14, 25]
    with pytest.raises(FileError, match="more than once"):
        read(review, written(review, "clock onset,duration\n10:00:00,5\n"))


def test_an_import_is_one_step_and_a_second_adds_nothing_even_after_corrections(review_of):
    review = review_of()
    path = written(review, "onset,duration,type,comment\n10,5,absence,stares\n50,5,seizure?,\n70,0,Button,\n")
    import_marks(review, path, complete=True)
    assert [(mark.kind, mark.state, mark.note) for mark in review.marks] == [
        ("absence", State.ACCEPTED, "stares"),
        ("other seizure", State.UNSURE, ""),
        ("Button", State.ACCEPTED, ""),
    ]
    assert review.reviewed_spans == [(0, 3600)]
    review.undo()
    assert not review.marks and not review.reviewed_spans
    review.redo()
    review.apply(edits.move(review, review.marks[0], Span(12, 19)))
    review.apply(edits.decide(review, review.marks[2:], State.REJECTED))
    before = review.contents
    assert import_marks(review, path, complete=True).summary == "0 added, 3 already there"
    assert review.contents is before


def test_marks_that_do_not_fit_are_reported(review_of):
    recording = replace(review_of().recording, segments=(Span(0, 100), Span(200, 3700)))
    review = Review(recording, "first")
    result = import_marks(review, written(review, "onset,end\n-9,-2\n-1,5\n120,130\n90,110\n3700,3710\n"))
    assert [mark.span for mark in review.marks] == [(0, 5), (90, 110)]
    assert result.summary == "2 added, 2 outside the recording, 1 in a gap"
    assert any("3700 to 3710 s" in notice for notice in result.notices)


def test_a_row_without_an_onset_is_named(review_of):
    review = review_of()
    result = import_marks(review, written(review, "onset,duration,type\n1,2,sz\nn/a,2,sz\n"))
    assert (result.summary, result.notices[0][-4:]) == ("1 added, 1 ignored (without a time)", ": 3.")


def test_a_list_that_misses_the_recording_cannot_be_its_complete_list(review_of):
    review = review_of()
    with pytest.raises(FileError, match="all its marks lie outside"):
        import_marks(review, written(review, "onset,end\n9000,9010\n"), complete=True)


def test_the_recordings_own_annotations_import(review_of):
    notes = [edfio.EdfAnnotation(5, None, "Seizure start"), edfio.EdfAnnotation(9.5, None, "Seizure end")]
    review = review_of(annotations=notes)
    assert read(review, review.recording.path) == [(5, 9.5, "other seizure")]


@pytest.mark.parametrize(("start", "onset_s"), [(datetime(2021, 3, 5, 0, 0, 0, 250000), 630.25), (None, 30)])
def test_an_annotation_file_is_placed_by_its_own_start(review_of, tmp_path, start, onset_s):
    header = {"recording": edfio.Recording(startdate=start.date()), "starttime": start.time()} if start else {}
    edfio.Edf([], annotations=[edfio.EdfAnnotation(30, 4, "absence")], **header).write(tmp_path / "marks.any")
    assert read(review_of(), tmp_path / "marks.any") == [(onset_s, onset_s + 4, "absence")]


def test_mnes_text_counts_from_its_own_origin(review_of):
    review = review_of()
    text = "# MNE-Annotations\n# orig_time : 2021-03-04 23:49:00.500000\n# onset, duration, description\n70,4,absence\n"
    assert read(review, written(review, text)) == [(10.5, 14.5, "absence")]


@pytest.mark.parametrize(
    ("column", "cells", "states"),
    [
        ("seizure", ["no", "yes", ""], [None, "accepted", "unsure"]),
        ("seizure", ["0", "1", "?"], [None, "accepted", "unsure"]),
        ("seizure", ["0.0", "1.0", "nein"], [None, "accepted", None]),
        ("seizure", ["0", "1", "2"], ["accepted"] * 3),
        ("status", ["False positive", "Reject", "confirmed"], ["rejected", "rejected", "accepted"]),
        ("confirmed", ["no", "maybe", "yes"], ["rejected", "unsure", "accepted"]),
        ("decision", ["no", "maybe", "yes"], ["rejected", "unsure", "accepted"]),
    ],
)
def test_a_row_that_its_table_denies_is_never_accepted(review_of, column, cells, states):
    review = review_of()
    rows = "".join(f"{10 * number},5,absence,{cell}\n" for number, cell in enumerate(cells))
    import_marks(review, written(review, f"onset,duration,type,{column}\n{rows}"))
    found = {mark.span.start_s: mark.state for mark in review.marks}
    assert [found.get(onset_s) for onset_s in (0, 10, 20)] == states


def test_a_state_that_is_not_understood_is_named(review_of):
    review = review_of()
    with pytest.raises(FileError, match="'binned' is not understood; give --state"):
        import_marks(review, written(review, "onset,duration,type,status\n10,5,absence,binned\n"))


def test_a_rejection_in_the_type_is_no_seizure(review_of):
    review = review_of()
    import_marks(review, written(review, "onset,duration,type\n10,5,absence (rejected)\n"))
    assert review.marks[0].kind == "absence (rejected)"


def test_an_end_without_a_unit_has_that_of_the_onset(review_of):
    review = review_of()
    import_marks(review, written(review, "start (ms),end,type\n1000,3500,absence\n"))
    assert review.marks[0].span == (1, 3.5)
