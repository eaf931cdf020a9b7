"""Which few lines stand for the montage in a thumbnail."""

import re
from collections.abc import Sequence

from reviewer.dsp.montages import Row
from reviewer.recording.channels import ChannelKind
from reviewer.recording.electrodes import POSITIONS

_MOST_ROWS = 6
_PLACES = ((-0.4, 0.75), (-0.95, 0.0), (-0.4, -0.75))
"""Frontal, temporal and posterior, over the left hemisphere."""


def thumbnail_rows(shown: Sequence[Row]) -> list[Row]:
    """From front to back, each left line above its twin on the right, so that no side is favoured."""
    made = [row for row in shown if row.derivation]
    rows = [row for row in made if row.kind is ChannelKind.EEG and not row.bad] or made
    if len(rows) <= _MOST_ROWS:
        return rows
    pairs = [
        (left, right)
        for left in rows
        if left.side == "left" and left.electrodes and left.electrodes[0] in POSITIONS
        for right in rows
        if right.side == "right" and _without_side(left) == _without_side(right)
    ]
    if not pairs:
        return [rows[number * (len(rows) - 1) // (_MOST_ROWS - 1)] for number in range(_MOST_ROWS)]
    chosen: list[Row] = []
    for place in _PLACES:
        free = [pair for pair in pairs if pair[0] not in chosen]
        chosen += min(free, key=lambda pair: _distance(pair[0], place), default=())
    return chosen


def _without_side(row: Row) -> frozenset[str]:
    """The electrodes with each even number made the odd one below it. A shared reference such as A1 stays alike."""
    return frozenset(re.sub(r"\d+$", lambda match: str((int(match[0]) - 1) | 1), name) for name in row.electrodes)


def _distance(row: Row, place: tuple[float, float]) -> float:
    points = [complex(*POSITIONS[name]) for name in row.electrodes if name in POSITIONS and name != "Cz"]
    return abs(sum(points) / len(points) - complex(*place))
