from dataclasses import replace
from datetime import date

import edfio
import pytest

from reviewer import ReviewerError, open_recording, run_command
from reviewer.recording.patient import PatientDetails, details_from
from reviewer.review.patient_details import age_text, birth_date_from, correct_details, details_of, patient_line
from reviewer.review.review import Review
from tests.support import CHILD, cut_into_parts, sample, write_child_edf, write_noise_edf

STATED = PatientDetails("Test Child", "H-0042", date(2016, 5, 20), "female")


@pytest.fixture
def review(tmp_path):
    with open_recording(write_child_edf(tmp_path / "a.edf")) as recording:
        yield Review(recording, "first")


def test_the_header_gives_the_details_and_the_age_at_the_recording(review):
    assert (details_of(review), patient_line(review)) == (STATED, CHILD)


def test_an_anonymised_header_gives_nothing(tmp_path):
    with open_recording(write_noise_edf(tmp_path / "a.edf", 2, ["F3"])) as recording:
        assert patient_line(Review(recording)) == ""


def test_a_study_takes_them_from_whichever_file_has_them(tmp_path):
    def name_the_second(number, edf):
        edf.patient = edfio.Patient(name="Test_Child") if number == 1 else edfio.Patient()

    parts = cut_into_parts(
        write_noise_edf(tmp_path / "whole.edf", 30), tmp_path, [(0, 10), (10, 20)], change=name_the_second
    )
    assert run_command("study", *map(str, parts), "--out", str(tmp_path / "s.study")) == 0
    with open_recording(tmp_path / "s.study") as study:
        assert patient_line(Review(study)) == "Test Child"


def test_a_vendors_header_is_read_too():
    with open_recording(sample("formats/nihon_kohden/MB0400FU.EEG")) as recording:
        assert recording.source.patient == PatientDetails("Test_no_cap Asdf", "6416", date(2019, 1, 1), "male")


@pytest.mark.parametrize("text", ["03/04/2016", "20.05.16", "19-NOV-199", ""])
def test_a_birth_date_is_never_guessed(text):
    assert details_from("", "", text, "").birth_date is None
    if text:
        with pytest.raises(ReviewerError, match="year-month-day"):
            birth_date_from(text)


def test_only_what_is_corrected_is_stored_and_a_wrong_detail_can_be_emptied(review):
    corrected = replace(STATED, name="Other", birth_date=None)
    review.apply(correct_details(review, corrected, STATED))
    assert details_of(Review(review.recording)) == corrected and len(review.contents.settings) == 2
    review.apply(correct_details(review, STATED, corrected))
    assert not review.contents.settings
    with pytest.raises(ReviewerError, match="after the recording"):
        correct_details(review, replace(STATED, birth_date=date(2024, 3, 2)), STATED)


@pytest.mark.parametrize(
    ("day", "age"),
    [
        (date(2016, 5, 19), ""),
        (date(2016, 6, 30), "41 d"),
        (date(2018, 5, 19), "23 mo"),
        (date(2018, 5, 20), "2 y"),
        (date(2024, 5, 19), "7 y 11 mo"),
        (date(2046, 12, 1), "30 y"),
    ],
)
def test_the_age_counts_whole_months_and_years(day, age):
    assert age_text(date(2016, 5, 20), day) == age


def test_a_de_identified_export_has_neither_the_headers_details_nor_the_corrected_ones(review, tmp_path):
    review.apply(correct_details(review, replace(STATED, name="Corrected Name"), STATED))
    out = tmp_path / "out"
    assert run_command("export", str(review.recording.path), "--format", "edf", "--out", str(out / "x.edf")) == 0
    written = (out / "x.edf").read_bytes()
    assert not any(word in written for word in (b"Corrected", b"Child", b"H-0042", b"MAY-2016"))
