"""From a criterion that holds sample by sample to stretches."""

import numpy as np

from reviewer.arrays import Booleans


def runs_of(mask: Booleans, bridge: int = 0) -> list[tuple[int, int]]:
    """The (first, stop) indices of each run of True, joining runs at most `bridge` apart."""
    padded = np.zeros(mask.size + 2, bool)
    padded[1:-1] = mask
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    firsts, stops = edges[::2], edges[1::2]
    if bridge and firsts.size > 1:
        apart = firsts[1:] - stops[:-1] > bridge
        firsts, stops = firsts[np.append(True, apart)], stops[np.append(apart, True)]
    return list(zip(firsts.tolist(), stops.tolist(), strict=True))
