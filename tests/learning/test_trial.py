from dataclasses import replace

import numpy as np
import pytest

from reviewer.learning.blocks import blocks_of
from reviewer.learning.refits.search import Strip, best_point
from reviewer.learning.refits.wavelet import objective
from reviewer.learning.scoring import score_events
from reviewer.learning.trial import run_trial
from reviewer.simulation import simulate_recording
from reviewer.spans import Span
from tests.learning.labelled import labelled, marking

HOUR = simulate_recording(hours=1, seed=0, sfreq=64).recording
EVENTS = [(100, 106), (200, 206), (300, 306)]


def test_a_fully_reviewed_recording_scores_as_timescoring_does():
    marks = [(99, 104, 0.9), (207, 209, 0.4), *((start_s, start_s + 7, 0.5) for start_s in range(400, 3500, 37))]
    trial = run_trial(marking(*marks), blocks_of([labelled(HOUR, EVENTS)]))
    score = score_events([Span(*span) for span in EVENTS], [Span(*mark[:2]) for mark in marks], 3600)
    assert (trial.found_count, len(trial.false_marks)) == (score.found_count, score.false_count)
    assert trial.false_per_hour == pytest.approx(score.false_per_hour)
    assert trial.curve() == [(0.9, 1, 0), (0.5, 1, 84), (0.4, 2, 84)]


def test_a_mark_in_unseen_time_is_not_false_and_a_repeated_rejection_has_no_hourly_rate():
    source = labelled(HOUR, EVENTS, rejected=[(2000, 2004), (2100, 2104)], reviewed=[(0, 1800)])
    trial = run_trial(marking((500, 504, 0.5), (2003, 2009, 0.5), (2106, 2110, 0.5)), blocks_of([source]))
    assert (len(trial.false_marks), trial.repeated_count, trial.rejected_count) == (2, 1, 2)
    assert trial.false_per_hour == pytest.approx(2.0)


def test_marking_everything_is_not_perfect():
    trial = run_trial(marking((0, 3600, 1.0)), blocks_of([labelled(HOUR, EVENTS)]))
    assert trial.found_count == 3
    assert len(trial.false_marks) > 20


def test_the_wavelet_objective_is_equation_6():
    patient = labelled(HOUR, [(20, 30)], reviewed=[(0, 51)])
    control = labelled(HOUR, [], reviewed=[(0, 60)], name="b", patient="control")
    blocks = [
        replace(blocks_of([source])[0], span=source.reviewed[0], labels=source.labels) for source in (patient, control)
    ]
    strip = Strip(blocks, 2)
    second = strip.firsts[1]
    tally = strip.tally([(42, 60), (80, 84), (second + 10, second + 16)])
    # 9 of 10 s overlap; 5 of 100 normal seconds marked; one false mark in the patient and one in the control.
    assert objective(tally) == pytest.approx(90 - 5 - 0.5 - 1)


def test_a_search_leaves_a_threshold_alone_unless_another_does_better():
    axes = [[1, 2, 3, 4, 5, 6, 7]]
    assert best_point(np.zeros(7), axes, [3]) == (2,)
    assert best_point(np.array([3.0, 2, 1, 0, 0, 0, 0]), axes, [3]) == (4,)
