"""The patient's own background: a low quantile of the seconds around a moment, which a discharge does not raise."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.arrays import Floats, Integers

FLAT_UV = 0.05
"""A second that deviates less is a dead or clipped channel, not a quiet brain."""


def lower_quartiles(levels: Floats, width: int, step: int) -> tuple[Floats, Integers]:
    """Of every `step`-th window of `width` values along the last axis, without NaN; and how many values each had."""
    ordered = np.sort(sliding_window_view(levels, width, axis=-1)[..., ::step, :], axis=-1)
    counts = np.isfinite(ordered).sum(axis=-1)
    return np.take_along_axis(ordered, counts[..., None] // 4, axis=-1)[..., 0], counts
