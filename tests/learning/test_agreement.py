import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from reviewer.learning.agreement import agreements, pooled
from reviewer.recording.opening import open_recording
from reviewer.review.records import Decision, Edit, ReviewedSpan, State
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import write_noise_edf


def reviewed(path, **raters):
    """Each rater is a pair: their marks as (start, stop, state), and the span that they read."""
    review = Review(open_recording(write_noise_edf(path, labels=("Fp1", "T3"))))
    for rater, (marks, read) in raters.items():
        records = [Decision(f"{rater}{a}", rater, state, Span(a, b), "absence") for a, b, state in marks]
        review.apply(Edit("Review", (*records, *([ReviewedSpan(rater, rater, Span(*read))] if read else []))))
    return review


def accepted(*spans):
    return [(*span, State.ACCEPTED) for span in spans]


@pytest.mark.parametrize("seed", range(4))
def test_kappa_equals_scikit_learns_on_the_time_that_both_read_also_when_pooled(tmp_path, seed):
    rng, times_s = np.random.default_rng(seed), np.arange(1200) / 10 + 0.05
    parts, labels = [], []
    for name in ("one.edf", "two.edf"):
        first, second = (np.sort(rng.choice(1200, 12, replace=False)).reshape(-1, 2) / 10 for _ in range(2))
        review = reviewed(tmp_path / name, a=(accepted(*first), (0, 90)), b=(accepted(*second), (20, 120)))
        a, b = (((times_s > spans[:, :1]) & (times_s < spans[:, 1:])).any(axis=0) for spans in (first, second))
        common = (a | (times_s < 90)) & (b | (times_s > 20))
        parts += agreements(review)
        labels.append((a[common], b[common]))
        assert parts[-1].kappa == pytest.approx(cohen_kappa_score(*labels[-1]))
    assert pooled(parts)[0].kappa == pytest.approx(cohen_kappa_score(*np.hstack(labels)))


def test_events_count_only_where_both_have_judged(tmp_path):
    first = accepted((10, 15), (20, 25), (30, 35), (40, 45), (100, 105), (110, 115))
    second = [*accepted((10.5, 16), (19.9, 25), (50, 55)), (40, 45, State.UNSURE), (110, 115, State.REJECTED)]
    (pair,) = agreements(reviewed(tmp_path / "a.edf", a=(first, (0, 120)), b=(second, (0, 60))))
    assert (len(pair.matches), pair.only_first, pair.only_second, pair.common_s) == (2, 2, 1, 60)
    assert (pair.f1, pair.onset_difference_s, pair.offset_difference_s) == pytest.approx((4 / 7, 0.3, 0.5))


def test_one_long_mark_matches_only_one_of_two_short_ones_whoever_made_it(tmp_path):
    long, short = (accepted((10, 30)), (0, 120)), (accepted((10, 15), (18, 30)), (0, 120))
    one, other = agreements(reviewed(tmp_path / "a.edf", a=long, b=short, c=long))[::2]
    assert one.f1 == other.f1 == pytest.approx(2 / 3)
    assert one.onset_difference_s == other.onset_difference_s == 8


def test_no_figure_is_given_where_nothing_stands_behind_it(tmp_path):
    (pair,) = agreements(reviewed(tmp_path / "a.edf", a=(accepted((10, 15)), None), b=([], (60, 120))))
    assert (pair.common_s, pair.f1, pair.kappa, pair.onset_difference_s) == (0, None, None, None)
