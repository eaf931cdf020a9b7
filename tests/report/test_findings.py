from datetime import datetime

import pytest

from reviewer.report.events import Category
from reviewer.report.findings import findings_of
from reviewer.review import edits
from reviewer.review.records import State
from tests.report.cases import night, review_of


def lengths(findings, category=Category.ABSENCE):
    return [round(event.duration_s, 6) for event in findings.of(category)]


def test_a_night_with_a_gap_and_midnight_gives_the_numbers_worked_out_on_paper(tmp_path):
    findings = findings_of(night(tmp_path), 3.0)
    assert lengths(findings) == [12, 25, 5, 3, 9]
    assert lengths(findings, Category.SHORT) == [2.5, 1]
    assert lengths(findings, Category.OTHER) == [60]
    load = findings.load
    assert (load.per_hour, load.per_day, load.burden) == pytest.approx((5 / 3, 40, 54 / 10800))
    hours = {
        hour: (load.count, load.recorded_s / 60) for hour, load in enumerate(findings.by_hour()) if load.recorded_s
    }
    assert hours == {22: (2, 30), 23: (1, 45), 0: (1, 45), 1: (1, 60)}
    assert [event.during for event in findings.absences] == [("hyperventilation",), (), (), (), ("photic stimulation",)]
    assert findings.unread_s == 2700


def test_the_threshold_decides_whichever_way_spike_wave_was_typed(tmp_path):
    review = review_of(tmp_path / "a.edf", [(10, 12.5, "short discharge"), (1.1, 4.1, "absence"), (30, 34, "absence")])
    assert [lengths(findings_of(review, seizure_s)) for seizure_s in (2, 3, 3.5)] == [[3, 2.5, 4], [3, 4], [4]]


def test_the_halves_of_a_split_mark_are_two_events(tmp_path):
    review = review_of(tmp_path / "a.edf", [(10, 20, "absence")])
    review.apply(edits.split(review, review.marks[0], 14))
    assert lengths(findings_of(review, 3)) == [4, 6]


def test_an_event_marked_as_two_types_counts_once_as_the_longer(tmp_path):
    marks = [(10, 20, "absence"), (12, 18, "other seizure"), (100, 105, "absence"), (104, 160, "other seizure")]
    findings = findings_of(review_of(tmp_path / "a.edf", marks), 3)
    assert (lengths(findings), lengths(findings, Category.OTHER)) == ([10], [60])


def test_an_absence_without_an_end_is_not_taken_for_a_short_discharge(tmp_path):
    findings = findings_of(review_of(tmp_path / "a.edf", [(10, 10, "absence")]), 3)
    assert [event.category for event in findings.events] == [Category.UNTIMED]


@pytest.mark.parametrize("start", [None, datetime(1985, 1, 1)])
def test_without_a_clock_the_hours_run_from_the_start(tmp_path, start):
    review = review_of(tmp_path / "a.edf", [(3700, 3710, "absence")], segments=[(0, 60), (3600, 3800)], start=start)
    assert [(load.count, load.recorded_s) for load in findings_of(review, 3).by_hour()] == [(0, 60), (1, 200)]


def test_the_same_clock_hour_of_two_days_is_one(tmp_path):
    marks, segments = [(10, 20, "absence"), (86410, 86420, "absence")], [(0, 60), (86400, 86460)]
    hour = findings_of(review_of(tmp_path / "a.edf", marks, segments=segments), 3).by_hour()[22]
    assert (hour.count, hour.recorded_s) == (2, 120)


def test_markers_close_together_are_one_period_and_a_lone_one_is_none(tmp_path):
    annotations = [(100, 0, "Photic 5 Hz"), (120, 0, "Photic 10 Hz"), (140, 0, "Photic 15 Hz"), (300, 0, "HV start")]
    marks = [(130, 135, "absence"), (310, 315, "absence")]
    findings = findings_of(review_of(tmp_path / "a.edf", marks, annotations=annotations), 3)
    assert [event.during for event in findings.absences] == [("photic stimulation",), ()]
    assert findings.conditions[0].endless_s == (300,)


def test_the_raters_mark_overrules_the_annotation_under_it(tmp_path):
    marks = [(100, 150, "hyperventilation"), (120, 125, "absence"), (200, 205, "absence")]
    review = review_of(tmp_path / "a.edf", marks, annotations=[(100, 180, "Hyperventilation")])
    assert [event.during for event in findings_of(review, 3).absences] == [
        ("hyperventilation",),
        ("after hyperventilation",),
    ]
    review.apply(edits.decide(review, review.marks[:1], State.REJECTED))
    assert not any(event.during for event in findings_of(review, 3).absences)
