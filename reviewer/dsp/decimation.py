"""Squeezing samples into pixels."""

import numpy as np

from reviewer.arrays import Floats


def peak_decimated(samples: Floats, columns: int) -> tuple[Floats, Floats]:
    """Sample positions and rows of values: the lowest and highest of each column, so that no spike is lost."""
    count = samples.shape[-1]
    if count <= 3 * columns:
        return np.arange(count, dtype=np.float64), samples
    edges = np.arange(columns) * count // columns
    low, high = (extreme.reduceat(samples, edges, axis=-1) for extreme in (np.fmin, np.fmax))
    # Drawing the extremes in the direction of travel keeps a slope one line thin.
    falling = samples[..., edges] > samples[..., np.append(edges[1:], count) - 1]
    values = np.stack([np.where(falling, high, low), np.where(falling, low, high)], axis=-1)
    positions = edges[:, None] + (count / columns - 1) * np.array([0.25, 0.75])
    return positions.ravel(), values.reshape(*samples.shape[:-1], -1)
