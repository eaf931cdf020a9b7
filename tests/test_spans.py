from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from reviewer.spans import Span, hull, merged, subtracted, total_s

SPAN = st.builds(lambda start, length: Span(start, start + length), st.integers(-20, 60), st.integers(0, 20))
SPANS = st.lists(SPAN, max_size=8)


def seconds(*spans):
    return {second for span in spans for second in range(int(span.start_s), int(span.stop_s))}


@given(SPANS)
def test_merging_keeps_the_time_covered_and_counts_it_once(spans):
    assert seconds(*merged(spans)) == seconds(*spans)
    assert total_s(spans) == len(seconds(*spans))


@given(SPANS, st.integers(0, 5))
def test_merged_spans_are_in_order_and_further_apart_than_asked(spans, within_s):
    result = merged(spans, within_s)
    assert all(after.start_s - before.stop_s > within_s for before, after in pairwise(result))
    assert seconds(*result) >= seconds(*spans)


@given(SPANS, SPANS)
def test_subtraction_is_the_difference_of_sets(spans, holes):
    result = subtracted(spans, holes)
    assert seconds(*result) == seconds(*spans) - seconds(*holes)
    assert all(before.start_s < before.stop_s < after.start_s for before, after in pairwise(result))


@given(SPAN, SPAN)
def test_clipping_and_overlap_are_the_intersection_of_sets(span, limits):
    shared = seconds(span) & seconds(limits)
    assert seconds(span.clipped(limits)) == shared
    assert span.clipped(limits).duration_s == span.overlap_s(limits) == len(shared)


def test_the_hull_reaches_the_end_of_a_span_that_holds_the_later_ones():
    assert hull([Span(5, 6), Span(1, 30), Span(10, 12)]) == Span(1, 30)
