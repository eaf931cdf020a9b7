from datetime import datetime

import pytest

from reviewer.exchange.marks.szcore import PlainEvent, read_szcore, szcore_text
from reviewer.exchange.marks.words import CODES
from reviewer.spans import Span
from tests.support import sample


def written(tmp_path, events, start=None):
    path = tmp_path / "a_events.tsv"
    path.write_text(szcore_text(events, 600.0, start), encoding="utf-8")
    return path


def test_the_codes_are_those_of_the_standard():
    assert sorted(CODES) == sorted(pytest.importorskip("epilepsy2bids.annotations").SeizureType.__members__)


@pytest.mark.parametrize("start", [None, datetime(2021, 3, 4, 23, 59, 58, 500000)])
def test_epilepsy2bids_reads_the_seizures_and_nothing_else(tmp_path, start):
    events = [
        PlainEvent(Span(30, 31), "artefact"),
        PlainEvent(Span(100.125, 110.5), "sz_foc_ia_madeup", 0.5, ("Fp1-F7", '="x\t')),
        PlainEvent(Span(21.1, 45.7), "absence"),
    ]
    theirs = pytest.importorskip("epilepsy2bids.annotations").Annotations.loadTsv(written(tmp_path, events, start))
    assert theirs.getEvents() == [pytest.approx((21.1, 45.7)), pytest.approx((100.125, 110.5))]
    assert [event["eventType"].value for event in theirs.events] == ["sz_gen_nm", "sz_foc_ia"]
    assert theirs.events[1]["channels"] == ["Fp1-F7", "x"]
    assert theirs.events[0]["dateTime"] == (start.replace(microsecond=0) if start else "n/a")


def test_a_recording_without_seizures_is_one_background_row(tmp_path):
    path = written(tmp_path, [PlainEvent(Span(1, 2), "short discharge")])
    assert path.read_text().splitlines()[1:] == ["0.00\t600.00\tbckg\tn/a\tn/a\tn/a\t600.00"]
    assert read_szcore(path) == ([], 600.0)


def test_finer_codes_survive_a_round_trip(tmp_path):
    kinds = ["absence", "other seizure", "sz_gen_nm_typical", "sz_gen_m_tonicClonic"]
    events = [PlainEvent(Span(n + 0.125, n + 0.75), kind, 0.25, ("C3", "C4")) for n, kind in enumerate(kinds)]
    assert read_szcore(written(tmp_path, events)).events == events


def test_bids_events_in_plain_words_have_their_types(tmp_path):
    (tmp_path / "a.tsv").write_text("onset\tduration\ttrial_type\n1\t2\tSeizure\n5\tn/a\tbutton\n")
    assert [event[:2] for event in read_szcore(tmp_path / "a.tsv").events] == [
        ((1, 3), "other seizure"),
        ((5, 5), "button"),
    ]


def test_the_public_sample_reads():
    events, duration_s = read_szcore(sample("formats/annotations/szcore_sample.tsv"))
    assert [event.span for event in events] == [(36.89, 237.21), (304.56, 425.7), (1023.45, 1047.59)]
    assert duration_s == 3600
