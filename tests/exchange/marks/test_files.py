"""Workbooks, XML, their limits, and the formats that are only named."""

import re
from datetime import date, datetime, time, timedelta

import pytest

from reviewer.errors import FileError
from reviewer.exchange.marks.choices import Topic
from reviewer.exchange.marks.importing import plan_import
from tests.exchange.marks.workbooks import SHEET, with_member, workbook_bytes

PLAIN = [["start", "end", "type"], [120.125, 128, "absence"]]
ENTITY = b'<!DOCTYPE x [<!ENTITY a "absence"><!ENTITY b "&a;&a;&a;">]>'


@pytest.fixture
def read(review_of, tmp_path):
    def marks_in(raw, name="marks.xlsx", **answers):
        (tmp_path / name).write_bytes(raw)
        answers = {Topic(flag): value for flag, value in answers.items()}
        return [(*mark.span, mark.kind) for mark in plan_import(review, tmp_path / name, answers=answers).added]

    review = review_of()
    return marks_in


@pytest.mark.parametrize(
    "rows",
    [
        PLAIN,
        [
            ["Night of 4 March"],
            [],
            [None, "Start", "End", "Type"],
            [None, time(23, 52, 0, 125000), time(23, 52, 8), "Absence"],
        ],
        [["Start", "Duration", "Type"], [datetime(2021, 3, 4, 23, 52, 0, 125000), timedelta(seconds=7.875), "absence"]],
        [["Date", "Start", "Duration", "Type"], [date(2021, 3, 4), time(23, 52, 0, 125000), 7.875, "absence"]],
        [["start", "end", "type", "seizure"], [120.125, 128, "absence", True], [300, 309, "absence", False]],
    ],
)
def test_a_workbooks_numbers_times_and_dates(read, rows):
    assert read(workbook_bytes(Notes=[["nothing here"]], Marks=rows)) == [(120.125, 128, "absence")]


def test_merged_cells_hold_for_each_of_their_rows(read):
    rows = [["Type", "Time"], [None, "Start", "End"], ["absence", 120, 128], [None, 300, 309]]
    marks = read(workbook_bytes(["A1:A2", "B1:C1", "A3:A1048"], Marks=rows))
    assert marks == [(120, 128, "absence"), (300, 309, "absence")]


def test_a_formula_gives_its_value_and_is_refused_without_one(read):
    raw = workbook_bytes(Marks=[["start", "end", "type", "extra"], [120, "=A2+8", "absence", "=1"]])
    with pytest.raises(FileError, match="row 2 has a formula without a value"):
        read(raw)
    calculated = with_member(raw, SHEET, lambda xml: re.sub(rb"8</f>.*?</c>", b"8</f><v>128</v></c>", xml))
    assert read(calculated) == [(120, 128, "absence")]


def test_the_only_sheet_with_marks_may_be_anothers(read):
    assert read(workbook_bytes(night=[["no seizures"]], Ben=PLAIN)) == []
    for sheets in (
        {"Anna": PLAIN[:1], "Ben": PLAIN},
        {"Anna": [["Alku", "Loppu"], [5, 9]], "Ben": PLAIN},
        {"day.edf": PLAIN},
    ):
        with pytest.raises(FileError, match="--sheet"):
            read(workbook_bytes(**sheets))


def test_of_several_sheets_the_recordings_own_is_taken_or_it_is_a_question(read):
    other = [["start", "end"], [300, 309]]
    assert read(workbook_bytes(day=other, night=PLAIN)) == [(120.125, 128, "absence")]
    with pytest.raises(FileError, match="--sheet Anna"):
        read(workbook_bytes(Anna=other, Ben=PLAIN))
    assert read(workbook_bytes(Anna=other, Ben=PLAIN), sheet="ben") == [(120.125, 128, "absence")]


@pytest.mark.parametrize(
    ("member", "change", "cause"),
    [
        (SHEET, lambda raw: ENTITY + raw, "entities"),
        ("xl/workbook.xml", lambda raw: ENTITY + raw, "entities"),
        (SHEET, lambda raw: raw + b" " * 65 * 2**20, "unpacks to over 64 MB"),
        (SHEET, lambda raw: raw.replace(b'<row r="2"', b'<row r="2000000000"'), "over 200000 rows"),
        (SHEET, lambda raw: raw[:-40], "damaged"),
    ],
)
def test_a_workbook_beyond_the_limits_is_refused(read, member, change, cause):
    with pytest.raises(FileError, match=cause):
        read(with_member(workbook_bytes(Marks=PLAIN), member, change))


@pytest.mark.parametrize(
    "text",
    [
        '<events xmlns="urn:x"><event start="120" duration="8" type="absence"/></events>',
        "<PSGAnnotation><ScoredEvents><ScoredEvent><EventType>Other|Other</EventType><EventConcept>Absence|ABS"
        "</EventConcept><Start>120</Start><Duration>8</Duration></ScoredEvent></ScoredEvents></PSGAnnotation>",
        '<?xml version="1.0" encoding="UTF-16"?>\n<annotationlist>'
        "<annotation><onset>2021-03-04T23:52:00.0000000</onset>"
        "<duration>8</duration><description>Absence</description></annotation></annotationlist>",
    ],
)
def test_events_in_xml(read, text):
    assert read(text.encode("utf-16"), "marks.xml") == [(120, 128, "absence")]


@pytest.mark.parametrize(
    ("raw", "name", "cause"),
    [
        (ENTITY + b"<x><e><start>1</start><type>&b;</type></e></x>", "a.xml", "declares XML entities"),
        (b'<!DOCTYPE x [<!ENTITY a SYSTEM "marks.txt">]><x>&a;</x>', "a.xml", "declares XML entities"),
        (b"<x>" * 50_000 + b"</x>" * 50_000, "a.xml", "none of its elements has an onset"),
        (b"<x>" + b" " * 17 * 2**20, "a.xml", "larger than 16 MB"),
        (b"<x><e>", "a.xml", "damaged XML"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "a.xls", "old Excel"),
        (b"%PDF-1.7", "a.csv", "PDF"),
        (b"MATLAB 5.0 MAT-file", "a.set", "MATLAB"),
        (b'{"events": [\n{"onset": 1,\n"duration": 2}]}', "a.json", "JSON"),
        (bytes(range(32)) * 9, "chb01_03.edf.seizures", "PhysioNet"),
        (bytes(range(32)) * 9, "a.ent", "Natus"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(read, raw, name, cause):
    with pytest.raises(FileError, match=cause):
        read(raw, name)
