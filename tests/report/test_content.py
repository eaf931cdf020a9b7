import csv
import io
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import takewhile

import numpy as np
import pytest

from reviewer import ReviewerError
from reviewer.dsp.montages import Row
from reviewer.dsp.pages import Trace
from reviewer.recording.moments import moment_text
from reviewer.report import blocks
from reviewer.report.charts import Sheet
from reviewer.report.content import document_of, notices_of
from reviewer.report.course import course_blocks, course_of
from reviewer.report.examples import draw_traces
from reviewer.report.phrases import start_text
from reviewer.report.request import Request, patients_of
from reviewer.report.settings import ReportSettings, keep_settings, kept_settings, medication_notes
from reviewer.report.writing import csv_of
from reviewer.review import edits
from reviewer.review.handover import take_up
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.review.settings import DETAIL, SEIZURE_LENGTH, change_settings
from reviewer.spans import Span
from tests.report.cases import EVENING, night, observed, review_of

pytestmark = pytest.mark.usefixtures("unpainted")


def document(*reviews, **asked):
    return document_of(patients_of(reviews, Request(**asked)), Request(**asked))


def of_kind(document, kind):
    return [block for block in document.blocks if isinstance(block, kind)]


def facts(document):
    return dict(row for block in of_kind(document, blocks.Facts) for row in block.rows)


def visit(folder, name, start, absences, **options):
    marks = [(20 * n, 20 * n + 6, "absence") for n in range(absences)]
    return review_of(folder / f"{name}.edf", marks, start=start, **options)


def test_the_night_is_worded_with_the_numbers_worked_out_on_paper(tmp_path):
    report = document(night(tmp_path))
    title, notice, numbers = report.blocks[:3]
    assert "Research software" in title.subtitle
    assert notice.title == "Unfinished review" and "Unfinished review" in report.footer
    assert "1 mark undecided, 1 mark unsure, 45 min of 3 h not declared reviewed" in notice.text
    assert [number.value for number in numbers.numbers] == ["5", "1.7", "0.50 %", "25.0 s", "1"]
    expected = {
        "Duration": "shortest 3.0 s, median 9.0 s, longest 25.0 s",
        "20 s or more": "1 (no. 2)",
        "Time to the first": "10 min, at 4 Mar 22:40:00",
        "Frequency at onset": "3.0 Hz",
        "Frequency at the end": "3.0 Hz",
        "Onset below 2.5 Hz": "none",
        "Short discharges": "2 under 3 s, 3.5 s in all",
        "Hyperventilation": "1 absence (no. 1)\nduring 3 min, 4 Mar 22:39:00 to 4 Mar 22:42:00",
        "Photic stimulation": "1 absence (no. 5)\nduring 1 min, 5 Mar 00:59:50 to 5 Mar 01:00:50",
        "Recorded": "3 h; 1 gap of 30 min left out",
        "Reviewed by": "first",
        "Declared reviewed": "2 h 15 min of 3 h (75 %)",
    }
    assert {label: facts(report)[label] for label in expected} == expected
    apart, absences = of_kind(report, blocks.Table)
    assert apart.rows[0][:3] == ["5 Mar 01:16:40", "1 min", "generalized motor tonic-clonic"]
    assert [row[1] for row in absences.rows][2:4] == ["4 Mar 23:44:57", "5 Mar 00:26:40"]
    plates = of_kind(report, blocks.Plate)
    assert [plate.title.partition(":")[0] for plate in plates] == [
        "Absence 1, the first",
        "Absence 2, the longest",
        "Absence 5, of median length",
        "Other seizure 1",
    ]
    # 70 Hz is above this recording's Nyquist frequency.
    assert "Low-frequency filter 1 Hz, high-frequency filter off" in plates[0].picture.caption


def test_a_finished_review_without_seizures_says_so_and_warns_of_nothing(tmp_path):
    report = document(review_of(tmp_path / "a.edf"))
    assert not of_kind(report, blocks.Notice) and not of_kind(report, blocks.Plate)
    assert facts(report)["Absences"] == "No spike-wave of 3 s or more was accepted."


def test_slow_spike_wave_is_pointed_out(tmp_path):
    report = document(review_of(tmp_path / "a.edf", [(10, 20, "absence")], hz=2.0))
    assert facts(report)["Onset below 2.5 Hz"] == "1 (no. 1), which suggests atypical absence"


def test_simulated_data_is_named_at_the_top_and_on_every_page(tmp_path):
    report = document(Review(replace(review_of(tmp_path / "a.edf").recording, simulated=True), "first"))
    assert report.blocks[1].title == "Simulated data" and "Simulated data" in report.footer


def test_a_removed_date_is_not_printed_as_1985(tmp_path):
    recording = review_of(tmp_path / "a.edf", start=datetime(1985, 1, 1, 23, 55)).recording
    assert (start_text(recording), moment_text(recording, 400)) == ("date unknown, 23:55", "day 2 00:01:40")


def test_a_negative_wave_is_drawn_upward_and_as_tall_as_the_scale_bar_says():
    row, axes = Row("Fz", None, 0), Sheet(100, 100).axes(10, 10, 80, 80)
    draw_traces(axes, [row], {row: Trace(np.arange(3.0), np.array([0.0, -100.0, 0.0]))}, 100.0)
    (rest, peak, _), ends = (line.get_transform().transform(line.get_xydata())[:, 1] for line in axes.lines)
    assert axes.texts[0].get_text() == "100 µV"
    assert peak - rest == pytest.approx(np.ptp(ends))


def test_the_course_is_by_date_per_recorded_time_with_one_days_files_together(tmp_path):
    reviews = [
        visit(tmp_path, "kid_day3", datetime(2021, 5, 1, 9), 1, segments=[(0, 300), (900, 1200)], finished=False),
        visit(tmp_path, "kid_day1", datetime(2021, 3, 1, 9), 3),
        visit(tmp_path, "kid_day2", datetime(2021, 3, 1, 14), 2),
        visit(tmp_path, "kid_day4", None, 4),
    ]
    reviews[0].apply(keep_settings(reviews[0], ReportSettings(3, "Better.", "2021-03-10 drug 250 mg\ndrug 500 mg")))
    reviews[1].apply(keep_settings(reviews[1], ReportSettings(10, "Untreated.", "2021-03-10 drug 250 mg")))
    (patient,) = patients_of(reviews, Request())
    points = [(p.label, p.load.per_hour, p.load.burden, p.is_finished) for p in course_of(patient)]
    assert points == [("1 Mar 2021", 15, 0.025, True), ("1 May 2021", 6, 0.01, False)]
    assert [note.day for note in patient.medication] == [date(2021, 3, 10), date(2021, 5, 1)]
    report = document(*reviews)
    caption = of_kind(report, blocks.Picture)[0].caption
    assert all(words in caption for words in ("unknown date are not drawn (1)", "less than 20 h", "unfinished"))
    assert [p.text for p in of_kind(report, blocks.Paragraph) if not p.faint] == ["Better.", "Untreated."]


def test_different_patients_are_reported_apart_unless_the_reader_says_they_are_one(tmp_path):
    reviews = [visit(tmp_path, name, datetime(2021, month, 1), 1) for month, name in ((1, "p1_day1"), (2, "p2_day1"))]
    apart, together = document(*reviews), document(*reviews, same_patient=True)
    assert apart.blocks[1].title == "Different patients"
    assert [title.text for title in of_kind(apart, blocks.Title)[1:]] == ["Patient p1", "Patient p2"]
    assert together.blocks[1].title == "Taken as one patient"
    assert together.blocks[2].numbers[0].label == "1 Jan 2021: absences"
    with pytest.raises(ReviewerError, match="one patient's"):
        patients_of(reviews, Request(medication="drug"))


def test_time_that_is_in_two_recordings_never_passes_unremarked(tmp_path):
    starts = [datetime(2021, 1, 1, 9, minute) for minute in (0, 10, 15)]
    first, second, third = (visit(tmp_path, f"kid_day{n}", start, 0) for n, start in enumerate(starts))
    assert not notices_of(patients_of([first, second], Request()))
    assert [notice.title for notice in notices_of(patients_of([second, third], Request()))] == ["Recordings overlap"]
    with pytest.raises(ReviewerError, match="count twice"):
        patients_of([first, first.seen_by()], Request())


@pytest.mark.parametrize("line", ["03/04/2021 drug", "3.4.2021 drug", "2021-02-30 drug", "2021-02-03"])
def test_a_medication_date_is_never_guessed(line):
    with pytest.raises(ReviewerError):
        medication_notes(line)


def test_a_dosing_scheme_is_no_date():
    assert medication_notes("1-0-1 drug\n\n2021-3-4: more") == [(None, "1-0-1 drug"), (date(2021, 3, 4), "more")]


@pytest.mark.parametrize("stored", ["text", [], -1])
def test_unusable_kept_settings_give_the_usual_threshold(tmp_path, stored):
    review = review_of(tmp_path / "a.edf")
    review.apply(change_settings("Change", {SEIZURE_LENGTH: stored}))
    assert patients_of([review], Request())[0].findings[0].seizure_s == 3


def test_each_type_of_spike_wave_is_counted_and_named(tmp_path):
    marks = [(10, 16, "absence"), (30, 36, "polyspike-wave"), (50, 58, "slow spike-wave"), (70, 76, "polyspike-wave")]
    report = document(review_of(tmp_path / "a.edf", [*marks, (90, 92, "polyspike-wave")]))
    expected = {"Typical spike-wave": "1 (no. 1)", "Polyspike-wave": "2 (no. 2, 4)", "Slow spike-wave": "1 (no. 3)"}
    assert expected.items() <= facts(report).items()
    assert [row[-1] for row in of_kind(report, blocks.Table)[0].rows] == ["", *(kind for *_, kind in marks[1:])]


def test_no_absences_is_never_said_of_dead_electrodes_without_a_warning(tmp_path, monkeypatch):
    review = review_of(tmp_path / "a.edf")
    assert facts(document(review))["Usable"] == "10 min of 10 min (100 %)"
    assert not of_kind(document(review), blocks.Notice)

    dead = review_of(tmp_path / "b.edf")
    read = dead.recording.source.read
    monkeypatch.setattr(
        dead.recording.source, "read", lambda rows, first, count: read(rows, first, count) * (first < 3000)
    )
    report = document(dead)
    assert facts(report)["Usable"] == "2 min of 10 min (20 %); 8 min flat"
    assert facts(report)["Absences"].endswith("Usable EEG: 2 min of 10 min (20 %).")
    assert "Leads often unusable" not in facts(report)
    assert [notice.title for notice in of_kind(report, blocks.Notice)] == ["Unusable EEG"]


def key_numbers(document):
    """Those before the second title."""
    opening = takewhile(lambda block: not isinstance(block, blocks.Title), document.blocks[1:])
    return {n.label: (n.value, n.detail) for b in opening if isinstance(b, blocks.KeyNumbers) for n in b.numbers}


@pytest.mark.parametrize("start", [datetime(2021, 3, 1, 9), datetime(2021, 3, 1, 23, 55), datetime(1985, 1, 1, 9)])
def test_consecutive_files_are_one_count_and_no_course(tmp_path, start):
    reviews = [visit(tmp_path, f"kid_part{n}", start + timedelta(minutes=10 * n), 10) for n in (0, 1)]
    report = document(*reviews)
    numbers = key_numbers(report)
    assert (numbers["Absences"][0], numbers["Per hour"]) == ("20", ("60.0", "in 20 min recorded"))
    assert "24 h" not in str(report.blocks) and len(of_kind(report, blocks.Picture)) == 4


def test_an_event_cut_by_the_end_of_a_file_counts_once_with_its_whole_length(tmp_path):
    marks = [(0, 2, "short discharge"), (50, 55, "absence")]
    second = review_of(tmp_path / "kid_part2.edf", marks, start=EVENING + timedelta(minutes=10))
    first = review_of(tmp_path / "kid_part1.edf", [(598, 600, "short discharge")])
    (patient,) = patients_of([second, first], Request())
    counted = [[(e.category, e.number, e.duration_s) for e in each.events] for each in patient.findings]
    assert counted == [[("absence", 1, 4)], [("absence", 1, 5)]]


@pytest.mark.parametrize(
    ("hours", "unit", "rates"), [(19, "per hour", ("0.29", "0.11")), (20, "per 24 h", ("6.9", "2.4"))]
)
def test_visits_are_compared_by_the_day_only_if_each_lasted_about_one(tmp_path, hours, unit, rates):
    reviews = [visit(tmp_path, f"kid_day{n}", datetime(2021, n, 1, 9), count) for n, count in ((1, 6), (2, 2))]
    (patient,) = patients_of(reviews, Request())
    longer = [
        replace(each, review=Review(replace(each.recording, segments=(Span(0, 3600 * length),))))
        for each, length in zip(patient.findings, (21, hours), strict=True)
    ]
    numbers = next(course_blocks(replace(patient, findings=tuple(longer)))).numbers
    assert [(n.label, n.value) for n in numbers[1::2]] == [
        (f"1 Jan 2021: {unit}", rates[0]),
        (f"1 Feb 2021: {unit}", rates[1]),
    ]
    assert [(n.value, n.detail.split(",")[0]) for n in numbers[::2]] == [("6", "in 21 h"), ("2", f"in {hours} h")]


def test_signs_and_what_was_noticed_are_counted(tmp_path):
    review = observed(tmp_path)
    report = document(review)
    numbers = {label: value for label, (value, _) in key_numbers(report).items()}
    expected = {"Absences": "4", "Clinical absences": "2", "Discharges without signs": "1", "Untested discharges": "1"}
    assert numbers.items() >= (expected | {"Noticed": "1 of 4", "No EEG change": "1 of 3"}).items()
    assert facts(report)["Clinical absences"] == "2 (no. 1, 4)"
    assert facts(report)["Reported events"] == "3: 1 matched to a discharge, 1 with no EEG change, 1 not judged"
    judged = [row[-1] for row in of_kind(report, blocks.Table)[-1].rows]
    assert judged == ["absence 1 at 22:30:10, 6.0 s", "no EEG change", "not judged"]
    assert [row[2] for row in of_kind(report, blocks.Table)[-1].rows] == ["stared", "dropped a cup", "blinked"]
    assert facts(report)["Detectors run"] == "none"
    rows = list(csv.DictReader(io.StringIO(csv_of(patients_of([review], Request())))))
    assert [(row["correlate"], row["signs"], row["noticed"]) for row in rows] == [
        ("clinical", "unresponsive, staring", "yes"),
        ("without signs", "responsive", "no"),
        ("untested", "", "no"),
        ("clinical", "jerks", "no"),
    ]


def test_a_button_press_that_nobody_judged_is_pointed_out_and_leaves_a_finished_review_finished(tmp_path):
    report = document(review_of(tmp_path / "a.edf", annotations=[(50, 0, "Patient button")]))
    assert [notice.title for notice in of_kind(report, blocks.Notice)] == ["Reported events"]


def test_without_signs_reported_events_or_words_there_are_no_empty_sections(tmp_path):
    report = document(visit(tmp_path, "a", EVENING, 1))
    headings = [heading.text for heading in of_kind(report, blocks.Heading)]
    assert headings == ["Findings", "Timeline", "Recording and review", "Every absence"]
    assert len(of_kind(report, blocks.KeyNumbers)) == 1


def test_an_event_after_hyperventilation_is_labelled_but_not_during_it(tmp_path):
    review = review_of(tmp_path / "a.edf", [(10, 100, "hyperventilation"), (150, 155, "absence")])
    assert facts(document(review))["After hyperventilation"].startswith("1 absence (no. 1)\nduring 2 min")
    (row,) = csv.DictReader(io.StringIO(csv_of(patients_of([review], Request()))))
    assert (row["during"], row["after_hyperventilation"]) == ("", "yes")


def test_the_screener_is_named_and_each_raters_words_stay_their_own(tmp_path):
    first = visit(tmp_path, "a", EVENING, 1)
    first.apply(keep_settings(first, ReportSettings(indication="Staring", impression="Mine")))
    blind = Review(first.recording, "second", blind=True)
    assert kept_settings(blind) == ReportSettings(indication="Staring") and "Mine" not in str(document(blind).blocks)
    second = Review(first.recording, "second")
    second.apply(take_up(second, ["first"]))
    second.apply(edits.decide(second, second.marks, State.ACCEPTED))
    report = document(second)
    assert (facts(report)["Screened by"], facts(report)["Confirmed by"]) == ("first", "second")
    assert "Mine" not in str(report.blocks)


def test_recordings_pooled_by_their_names_but_of_different_people_are_pointed_out(tmp_path):
    reviews = [visit(tmp_path, f"kid_day{n}", datetime(2021, n, 1), 0) for n in (1, 2)]
    for review, name in zip(reviews, ("One Child", "Other Child"), strict=True):
        review.apply(change_settings("Correct", {DETAIL + "name": name}))
    report = document(*reviews)
    assert report.blocks[1].title == "The patient's details differ"
    assert [title.patient for title in of_kind(report, blocks.Title)[1:]] == ["One Child", "Other Child"]


def test_one_dead_lead_is_named(tmp_path, monkeypatch):
    review = review_of(tmp_path / "a.edf")
    read = review.recording.source.read
    monkeypatch.setattr(review.recording.source, "read", lambda rows, *place: read(rows, *place) * np.c_[rows])
    assert facts(document(review))["Leads often unusable"] == "F3 for 10 min"
