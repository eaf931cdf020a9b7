import csv
from dataclasses import replace
from datetime import datetime
from urllib.parse import unquote

import mne
import pytest

from reviewer.detectors.contract import Event
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import Detection
from reviewer.errors import FileError
from reviewer.exchange.exporting import FORMATS, ClipOptions, export_review
from reviewer.exchange.marks.importing import import_marks
from reviewer.review import edits
from reviewer.review.records import Decision, Edit, State
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import pyedflib_or_skip

START = datetime(2021, 3, 4, 23, 50, 0, 394000)
NOTE = 'Blick starr, „Lidflattern“; 100% "sicher" #1 — 眼瞼ミオクロニー ' * 4 + "µV"
SPANS = [Span(round(1.125 + 5 * number, 6), round(3.2 + 5 * number, 6)) for number in range(700)]


@pytest.fixture
def busy(review_of):
    review = review_of(start=START)
    marks = (Decision(f"{n}", "first", State.ACCEPTED, span, "absence", f"{n} {NOTE}") for n, span in enumerate(SPANS))
    review.apply(Edit("Add", tuple(marks)))
    return review


def exported(review, name, folder):
    target = folder / f"out{FORMATS[name].suffix}"
    return target, export_review(review, FORMATS[name], target, ClipOptions(identified=True))


def assert_intact(onsets_s, durations_s, texts):
    assert list(onsets_s) == pytest.approx([span.start_s for span in SPANS], abs=1e-6)
    assert list(durations_s) == pytest.approx([span.duration_s for span in SPANS], abs=1e-6)
    assert list(texts) == [f"absence | {number} {NOTE}" for number in range(700)]


@pytest.mark.parametrize("name", ["edf-annotations", "edf"])
def test_pyedflib_reads_700_marks_with_long_notes(busy, tmp_path, name):
    with pyedflib_or_skip().EdfReader(str(exported(busy, name, tmp_path)[0])) as reader:
        assert_intact(*reader.readAnnotations())


@pytest.mark.parametrize("name", ["mne", "mne-txt", "edf-annotations", "edf"])
def test_mne_places_700_marks_with_long_notes(busy, tmp_path, name):
    target, _ = exported(busy, name, tmp_path)
    raw = mne.io.read_raw_edf(target if name == "edf" else busy.recording.path, verbose="error")
    if name != "edf":
        raw.set_annotations(mne.read_annotations(target))
    texts = map(unquote if name == "mne-txt" else str, raw.annotations.description)
    assert_intact(raw.annotations.onset, raw.annotations.duration, texts)


@pytest.mark.parametrize("name", ["edf-annotations", "edf"])
def test_a_note_beyond_pyedflibs_limit_loses_no_letter(review_of, tmp_path, name):
    review = review_of()
    review.apply(edits.add(review, Span(1, 2), "absence", note="眼" * 500))
    target, notices = exported(review, name, tmp_path)
    with pyedflib_or_skip().EdfReader(str(target)) as reader:
        assert "".join(reader.readAnnotations()[2]).replace("(continued) ", "") == "absence | " + "眼" * 500
    assert "(continued)" in notices[-1]


@pytest.mark.parametrize("name", ["marks.csv", "marks.txt"])
def test_marks_saved_by_mne_keep_their_place_in_a_recording_that_starts_mid_second(review_of, tmp_path, name):
    review = review_of(start=START)
    raw = mne.io.read_raw_edf(review.recording.path, verbose="error")
    raw.set_annotations(mne.Annotations([12.5], [4], ["absence"])).annotations.save(tmp_path / name)
    assert [mark.span for mark in import_marks(review, tmp_path / name).added] == [(12.5, 16.5)]


def test_mne_keeps_the_times_of_a_recording_without_a_start(review_of, tmp_path):
    review = Review(replace(review_of().recording, start=None), "first")
    review.apply(edits.add(review, Span(12.5, 15), "absence"))
    target, _ = exported(review, "mne", tmp_path)
    theirs = mne.read_annotations(target)
    assert (theirs.orig_time, theirs.onset[-1]) == (None, 12.5)
    assert import_marks(review, target).summary == "0 added, 1 already there, 1 ignored (background)"


@pytest.mark.parametrize("name", ["mne", "mne-txt", "edf-annotations", "edf", "table"])
def test_marks_come_back_from_every_export(review_of, tmp_path, name):
    review = review_of(start=START)
    review.apply(edits.add(review, Span(0.125, 20), "sz_gen_nm_typical", note="two\nlines, " + NOTE * 9))
    review.apply(edits.add(review, Span(700, 700), "=my type"))
    other = review.seen_by("second")
    import_marks(other, exported(review, name, tmp_path)[0])
    assert [(mark.span, mark.kind, mark.note, mark.state) for mark in other.marks] == [
        (mark.span, mark.kind, mark.note, mark.state) for mark in review.marks
    ]


@pytest.mark.parametrize("name", ["mne", "mne-txt", "edf-annotations"])
def test_mne_reads_an_export_without_marks(review_of, tmp_path, name):
    assert set(mne.read_annotations(exported(review_of(), name, tmp_path)[0]).description) <= {"recording start"}


@pytest.fixture
def halfway(review_of):
    review = review_of()
    events = tuple(Event(Span(start_s, start_s + 5), "absence", 0.75, ("Fp1",), "-why") for start_s in (10, 30, 50, 70))
    review.apply(edits.propose([Detection(stock_model("wavelet"), events, ())]))
    for mark, state in zip(review.marks, (State.ACCEPTED, State.REJECTED, State.UNSURE), strict=False):
        review.apply(edits.decide(review, [mark], state))
    review.apply(edits.move(review, review.marks[0], Span(11, 15)))
    review.apply(edits.add(review, Span(90, 95), "artefact", note='=HYPERLINK("x")'))
    review.apply(edits.declare_reviewed(review, Span(0, 1800)))
    return review


def test_the_table_holds_every_record_and_no_formula(halfway, tmp_path):
    with exported(halfway, "table", tmp_path)[0].open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["state"] for row in rows if row["record"] == "proposal"] == ["decided"] * 3 + ["undecided"]
    decisions = [row for row in rows if row["record"] == "decision"]
    assert [row["state"] for row in decisions] == ["accepted", "rejected", "unsure", "accepted"]
    assert [decisions[0][name] for name in ("onset_s", "proposed_onset_s", "detector")] == ["11.00", "10.00", "wavelet"]
    assert not any(cell.startswith(("=", "+", "-", "@")) for row in rows for cell in row.values())


def test_the_table_comes_back_with_its_states_and_reviewed_spans(halfway, review_of, tmp_path):
    fresh = review_of("copy.edf")
    import_marks(fresh, exported(halfway, "table", tmp_path)[0])
    assert [(mark.span, mark.state, mark.note) for mark in fresh.marks] == [
        (mark.span, mark.state, mark.note) for mark in halfway.marks if mark.decision
    ]
    assert fresh.reviewed_spans == [(0, 1800)]


def test_a_table_of_several_raters_is_imported_as_one_of_them(halfway, review_of, tmp_path):
    second = halfway.seen_by("second")
    second.apply(edits.add(second, Span(200, 205), "absence"))
    target, _ = exported(second, "table", tmp_path)
    assert [mark.span for mark in import_marks(review_of("b.edf", rater="second"), target).added] == [(200, 205)]
    with pytest.raises(FileError, match="several raters"):
        import_marks(review_of("c.edf", rater="third"), target)


def test_an_export_says_what_it_leaves_out(halfway, tmp_path):
    unfinished, unread, others = exported(halfway, "szcore", tmp_path)[1]
    assert "1 undecided and 1 unsure" in unfinished
    assert unread.startswith("30 min of 1 h")
    assert "1 artefact" in others


@pytest.mark.parametrize("name", FORMATS)
def test_recordings_and_reviews_are_never_replaced(halfway, review_of, tmp_path, name):
    (tmp_path / "link.csv").hardlink_to(halfway.recording.path)
    for target in (halfway.recording.path, tmp_path / "link.csv", halfway.path, review_of("other.edf").recording.path):
        before = target.read_bytes()
        with pytest.raises(FileError, match="choose another"):
            export_review(halfway, FORMATS[name], target)
        assert target.read_bytes() == before
    assert exported(halfway, name, tmp_path) == exported(halfway, name, tmp_path)


@pytest.mark.parametrize("labels", ["onset\tduration\teventType\n120\t8\tsz\n300\t0\tsz\n", "start,end\n120,128\n"])
def test_labels_beside_a_recording_are_kept_when_an_export_replaces_them(review_of, tmp_path, labels):
    review, target = review_of(), tmp_path / "night_events.tsv"
    target.write_text(labels)
    review.apply(edits.add(review, Span(121, 128), "absence"))
    assert "kept as night_events.tsv.bak" in " ".join(export_review(review, FORMATS["szcore"], target))
    assert "121" in target.read_text()
    export_review(review, FORMATS["szcore"], target)
    assert [path.read_text() for path in tmp_path.glob("*.bak")] == [labels]
