"""Damaged lists are read or refused in one line, whatever is answered. EEG_REVIEWER_FUZZ sets the rounds."""

import os
import random
from dataclasses import replace
from datetime import time

import edfio
import pytest

from reviewer.errors import FileError
from reviewer.exchange.marks.files import propose_reading
from reviewer.exchange.marks.importing import plan_reading
from reviewer.exchange.marks.preview import preview_columns
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.exchange.marks.workbooks import SHEET, with_member, workbook_bytes

ROUNDS = int(os.environ.get("EEG_REVIEWER_FUZZ", 40))
SEEDS = [
    b"onset\tduration\teventType\trecordingDuration\n1.5\t2\tsz\t3600\n",
    b"file,Date,Start time,End time,Type\nnight.edf,04/03/2021,23:59:50,00:00:10,absence\n",
    b"start;length;note\n23:55:00;0:20;x\n12:30.5;4 s;seizure end\n",
    b"version = tse_v1.0.0\n\n0.0 12.5 bckg 1.0\n12.5 18.25 absz 1.0\n",
    b"File Name: night.edf\nNumber of Seizures in File: 1\n"
    b"Seizure Start Time: 29 seconds\nSeizure End Time: 36 seconds\n",
    b"File name: night.edf\nRegistration start time: 23.50.00\n"
    b"Seizure start time: 23.58.36\nSeizure end time: 23.59.46\n",
    b"record,onset_s,duration_s,type,state,rater,note\ndecision,1,2,absence,unsure,a,\nreviewed,0,9,,,a,\n",
    edfio.Edf([], annotations=[edfio.EdfAnnotation(30, 4, "absence@@Fp1")]).to_bytes(),
    b"patient,day,start,end,status\nnight,1,23:52:00,23:52:08,ok\nP2,2,00:05:00,00:05:06,0\n",
    b"start,end,zone\n2021-03-04T23:52:00+01:00,23:52:08+01:00,\n2021-03-05 00:05:00,,UTC+1\n",
    b"start,end,channels\n0.994444444,0.994537037,Fp1\n44260.003472222,44260.003541667,\n",
    b"Patient: A\nLog 4.3.2021\nstart,end,duration\ns,s,s\n120,128,8,artefact\n# b.edf\nDay 2\n900,906,6\n",
    b"Uhrzeit;Dauer;keep\n23.52;8;x\nnext day\n0005;6;\n",
    b"start,AM/PM,duration,unit,tz\n11:52:00,PM,1,min,CET\n2021-03-05 12:05:00,AM,6,s,Europe/Berlin\n",
    b"start_min,start_sec,end_min,end_sec,start2,end2,code\n2,0,2,8,900,906,2\n15,0,15,6,,,3\n",
    b"Recording start: 23:50\ntime type\n23:52:00-23:52:08 left sz\n00:05:00 SWD start\n00:05:06 SWD end\n",
    b"<a><file name='night.edf'><spike start='5' end='6'/><seizure start='120' end='128'/></file></a>",
    b"timestamp,duration\n1614901920.5,8\n",
    b"Date, Time, Recording onset, Duration, Annotation\n04.03.21, 23.52.00, 120.9, 8, Absence\n",
    b"number\ttype\tlatency\tduration\n1\tabsence\t481\t32\n",
    b"class\tinstance\tchannel\tstart\tstop\tmeta\nabsence\t.\t.\t2\t+8\t.\n",
    b"Creation Date:\t23:50:00 Mar 04, 2021\n\nd1 23:52:00\tSeizure onset\nd2 00:05:06\tSeizure end\n",
    b"[FileInfo]\nFile=night.edf\n[Comments]\n120.000,8.000,0,100,Seizure\n",
    b"120\t128\tFIA\tHem:L, Orig:Temp\n",
    b"1,120,8,absence\n2,900,6,chewing\n",
    b"# MNE-Annotations\n# orig_time : 2021-03-04 23:50:00\n# onset, duration, description\n400.0,5.0,absence\n",
    b"<annotationlist><annotation><onset>2021-03-04T23:52:00</onset><duration>8</duration></annotation></annotationlist>",
    b'<!DOCTYPE x [<!ENTITY a "sz">]><x><e><start>1</start><type>&a;</type></e></x>',
]
PIECES = [
    b"",
    b"-",
    b"1e308",
    b"9999",
    b":",
    b".",
    b",",
    b'"',
    b"\n",
    b"\0",
    b"\xff",
    b"#",
    b"nan",
    b" PM",
    b"+",
    b"Z",
    b"0",
    b"0001",
    b"9" * 400,
    b"\t",
    b"<",
    b"&",
    "²٣".encode(),
]


def damaged(raw, rng):
    raw = bytearray(raw)
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(len(raw) + 1)
        raw[place : place + rng.choice([0, 1, 1, 2, 9])] = rng.choice(PIECES)
    return bytes(raw)


@pytest.fixture
def spans_in(review_of, tmp_path):
    """Reads a file as it is proposed, and again after random answers."""
    recording = review_of().recording
    paused = replace(recording, segments=(Span(0, 300), Span(400, 3600)))
    reviews = [Review(each, "first") for each in (recording, paused, replace(recording, start=None))]

    def read(raw, rng):
        (path := tmp_path / "damaged").write_bytes(raw)
        review, answers, spans = rng.choice(reviews), {}, []
        for _ in range(3):
            try:
                reading = propose_reading(path, review.recording, "first", answers)
                imported = plan_reading(review, reading)
                spans += [mark.span for mark in imported.added]
                assert all(
                    isinstance(text(row), str) for text in preview_columns(recording).values() for row in imported.rows
                )
                if reading.choices:
                    choice = rng.choice(reading.questions or reading.choices)
                    answers[choice.topic] = rng.choice(list(choice.options))
                reading.settled()
            except FileError as error:
                assert "\n" not in str(error), raw
        assert all(0 <= span.start_s <= span.stop_s <= 3600 for span in spans), raw
        return spans

    return read


def test_text_xml_and_edf(spans_in):
    rng = random.Random(0)
    assert sum(bool(spans_in(damaged(rng.choice(SEEDS), rng), rng)) for _ in range(25 * ROUNDS)) > 3 * ROUNDS


def test_workbooks(spans_in):
    rng = random.Random(0)
    whole = workbook_bytes(Marks=[["start", "duration", "type"], [time(23, 52), 8, "absence"], [900, 6.5, "sz"]])
    members = [SHEET, SHEET, "xl/styles.xml", "xl/workbook.xml", "[Content_Types].xml"]
    files = [damaged(whole, rng) for _ in range(ROUNDS // 2)]
    files += [with_member(whole, rng.choice(members), lambda raw: damaged(raw, rng)) for _ in range(2 * ROUNDS)]
    assert sum(bool(spans_in(raw, rng)) for raw in files)
