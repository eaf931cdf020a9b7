import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from reviewer.errors import ReviewerError
from reviewer.learning.scoring import DEFAULT_RULES, SZCORE_RULES, Match, pooled, score_events
from reviewer.spans import Span, merged

TEN_ABSENCES = [Span(60.0 * number, 60.0 * number + 8) for number in range(1, 11)]
SPANS = st.lists(
    st.builds(lambda start, length: Span(start, start + length), st.floats(0, 600), st.floats(0.2, 40)), max_size=20
)


def test_measures_of_a_case_worked_by_hand():
    reference = [Span(10, 20), Span(100, 110), Span(200, 205)]
    hypothesis = [Span(500, 503), Span(106, 113), Span(11, 19), Span(97, 104)]
    score = score_events(reference, hypothesis, 1800)
    assert score.matches == (Match(Span(10, 20), Span(11, 19), 8), Match(Span(100, 110), Span(97, 113), 8))
    assert (score.missed, score.false) == ((Span(200, 205),), (Span(500, 503),))
    assert score.measures() == pytest.approx(
        {"reference": 3, "found": 2, "missed": 1, "false": 1, "recorded_s": 1800}
        | {"sensitivity": 2 / 3, "precision": 2 / 3, "f1": 2 / 3, "false_per_hour": 2, "overlap": 0.8}
        | {"onset_error_s": 2, "offset_error_s": 2, "specificity": 1 - 9 / 1775, "perr": 9 / 1800}
    )


def test_one_of_ten_absences_is_perfect_only_under_the_szcore_rules():
    assert score_events(TEN_ABSENCES, TEN_ABSENCES[:1], 3600).sensitivity == 0.1
    assert score_events(TEN_ABSENCES[:4], TEN_ABSENCES[:1], 3600, SZCORE_RULES).f1 == 1


@pytest.mark.parametrize(
    ("mark", "found"), [(Span(7, 9), 0), (Span(7, 9.2), 1), (Span(21.8, 25), 1), (Span(22, 25), 0)]
)
def test_slack_is_one_second_before_and_two_after(mark, found):
    score = score_events([Span(10, 20)], [mark], 60)
    assert (score.found_count, score.false_count) == (found, 1 - found)


def test_a_long_seizure_is_split_only_under_the_szcore_rules():
    assert score_events([Span(0, 700)], [Span(0, 10)], 3600).sensitivity == 1
    assert score_events([Span(0, 700)], [Span(0, 10)], 3600, SZCORE_RULES).missed == (Span(300, 600), Span(600, 700))


def test_an_event_inside_another_does_not_shorten_it():
    assert score_events([Span(10, 50), Span(12, 13)], [Span(40, 45)], 60).found_count == 1


def test_a_mark_of_no_length_still_counts():
    score = score_events([Span(10, 20), Span(40, 40)], [Span(15.01, 15.02), Span(40, 40)], 60)
    assert (score.found_count, score.false_count) == (2, 0)


def test_events_after_a_gap_count_and_the_rate_is_per_recorded_hour():
    score = score_events([Span(9000, 9010)], [Span(9001, 9009), Span(9500, 9505)], 1800)
    assert (score.found_count, score.false_per_hour) == (1, 2)


def test_a_neighbours_mark_does_not_spoil_the_bounds():
    events = [Span(10, 20), Span(21.5, 30)]
    score = score_events(events, events, 60)
    assert (score.onset_error_s, score.offset_error_s, score.overlap) == (0, 0, 1)


def test_measures_without_a_basis_are_null_in_json():
    measures = json.loads(json.dumps(score_events([], [], 0).measures(), allow_nan=False))
    assert {name for name, value in measures.items() if value == 0} == {
        *("reference", "found", "missed", "false", "recorded_s")
    }
    assert set(measures.values()) == {0, None}


def test_pooling_adds_counts_rather_than_averaging_rates():
    total = pooled([score_events(TEN_ABSENCES, TEN_ABSENCES, 900), score_events([Span(1, 5)], [Span(50, 55)], 6300)])
    assert (total.sensitivity, total.false_per_hour) == (10 / 11, 0.5)


@pytest.mark.parametrize("span", [Span(5, 1), Span(0, 1e12), Span(math.nan, 1), Span(0, math.nan)])
def test_impossible_events_are_refused(span):
    with pytest.raises(ReviewerError, match="an event"):
        score_events([], [span], 60)


@given(SPANS, SPANS, st.sampled_from([DEFAULT_RULES, SZCORE_RULES]))
def test_the_listed_events_add_up_to_the_counts_of_timescoring(reference, hypothesis, rules):
    settings = EventScoring.Parameters() if rules is SZCORE_RULES else EventScoring.Parameters(1, 2, 0, 1e9, 1)
    theirs = EventScoring(Annotation(merged(reference), 1, 800), Annotation(merged(hypothesis), 1, 800), settings)
    ours = score_events(reference, hypothesis, 800, rules)
    assert (ours.reference_count, ours.found_count, ours.false_count) == (theirs.refTrue, theirs.tp, theirs.fp)


def test_specificity_and_perr_count_false_marks_and_overlong_ones_by_the_second():
    score = pooled([score_events([Span(10, 30)], [Span(12, 32), Span(60, 66)], 100)] * 2)
    assert (score.specificity, score.perr) == (pytest.approx(1 - 8 / 80), pytest.approx(8 / 100))
