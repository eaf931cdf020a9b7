from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.learning.blocks import blocks_of, thinned
from reviewer.learning.splits import BY_BLOCK, BY_PATIENT, BY_RECORDING, Needs, missing_labels, split
from reviewer.simulation import simulate_recording
from reviewer.spans import total_s
from tests.learning.labelled import labelled

DAY = simulate_recording(hours=24, seed=0, sfreq=64).recording
EVENTS = [(100, 106), (200, 206), (300, 306)]


def split_of(sources, seed=0):
    blocks = blocks_of(sources)
    return split(blocks, set(blocks), Needs(3.0), np.random.default_rng(seed))


@given(st.lists(st.tuples(st.floats(0.6, 200), st.floats(0.5, 30), st.booleans()), max_size=12))
def test_blocks_hold_every_label_once_and_cut_no_mark(steps):
    events, rejected, time_s = [], [], 0.0
    for pause_s, length_s, accepted in steps:
        (events if accepted else rejected).append((time_s + pause_s, time_s := time_s + pause_s + length_s))
    source = labelled(DAY, events, rejected=rejected, reviewed=[(0, 700)])
    blocks = blocks_of([source])
    assert [span for block in blocks for span in block.labels.positive_spans] == events
    assert [span for block in blocks for span in block.labels.hard_negatives] == rejected
    assert sum(total_s(block.labels.negatives) for block in blocks) == pytest.approx(total_s(source.labels.negatives))
    assert all(first.span.stop_s <= second.span.start_s for first, second in pairwise(blocks))


@pytest.mark.parametrize(
    ("owners", "expected", "group"),
    [("aab", BY_PATIENT, "patient"), ("aa", BY_RECORDING, "fingerprint"), ("a", BY_BLOCK, None)],
)
def test_the_split_is_by_patient_else_by_recording_else_by_block(owners, expected, group):
    sources = [labelled(DAY, EVENTS, reviewed=[(0, 400)], name=str(n), patient=p) for n, p in enumerate(owners)]
    by, folds = split_of(sources)
    assert by == expected
    for fold in folds:
        trained, tested = ({getattr(b.source, group) if group else b for b in side} for side in fold)
        assert trained
        assert not trained & tested
    assert sum(len(block.labels.positives) for fold in folds for block in fold.test) == 3 * len(owners)


def test_a_patient_is_not_held_out_when_that_leaves_too_little_to_learn_from():
    sources = [
        labelled(DAY, own, reviewed=[(0, 400)], name=p, patient=p) for p, own in (("a", EVENTS), ("b", EVENTS[:1]))
    ]
    assert split_of(sources).by == BY_BLOCK


@pytest.mark.parametrize("seed", range(3))
def test_the_fewest_labels_leave_every_fold_enough(seed):
    rejected = [(400, 404), (500, 501), (600, 601), (700, 704), (800, 801), (900, 901), (1000, 1004)]
    for fold in split_of([labelled(DAY, EVENTS, rejected=rejected, reviewed=[])], seed).folds:
        assert sum(block.has_event(3.0) for block in fold.training) >= 2
        assert sum(block.has_normal(3.0) for block in fold.training) >= 2


def test_thinning_never_drops_a_rejection():
    rejected = [(start_s, start_s + 4) for start_s in range(1000, 80_000, 400)]
    kept = thinned(blocks_of([labelled(DAY, EVENTS, rejected=rejected)]), 0)
    assert [span for block in kept for span in block.labels.hard_negatives] == rejected
    assert total_s(block.span for block in kept) < 4 * 3600


def test_doing_what_the_refusal_asks_is_enough():
    def missing(events, **others):
        return missing_labels(blocks_of([labelled(DAY, events, **others)]), Needs(3.0))

    assert missing([*EVENTS[:2], (400, 401)], rejected=[(500, 504)], reviewed=[]) == (
        "accept 1 more seizure of 3 s or longer, and reject 2 more false marks of 3 s or longer "
        "or declare 60 s more of normal EEG reviewed"
    )
    assert not missing(EVENTS, rejected=[(500, 504), (600, 604), (700, 704)], reviewed=[])
    assert not missing(EVENTS, reviewed=[(0, 60)])
