"""The time that raters have declared read, and what the consensus takes over from that."""

from collections.abc import Sequence
from itertools import combinations

from reviewer.review.records import CONSENSUS, Contents
from reviewer.spans import Span, merged, subtracted

CARRIED = "carried-"
"""Starts the id of a span that the consensus has only because two raters read it."""


def common_spans(first: Sequence[Span], second: Sequence[Span]) -> list[Span]:
    return subtracted(first, subtracted(first, second))


def read_by(contents: Contents, rater: str) -> list[Span]:
    """In order. Time that was carried over to the consensus counts only while two raters still declare it read."""
    declared = [each for each in contents.reviewed.values() if each.rater == rater]
    own = [each.span for each in declared if not each.id.startswith(CARRIED)]
    carried = [each.span for each in declared if each.id.startswith(CARRIED)]
    return merged([*own, *(common_spans(carried, read_twice(contents)) if carried and rater == CONSENSUS else ())])


def read_twice(contents: Contents) -> list[Span]:
    raters = {each.rater for each in contents.reviewed.values()} - {CONSENSUS}
    readings = [read_by(contents, rater) for rater in raters]
    return merged(span for pair in combinations(readings, 2) for span in common_spans(*pair))
