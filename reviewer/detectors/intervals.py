"""From a criterion that holds sample by sample to stretches."""

import numpy as np

from reviewer.arrays import Booleans


def runs_of(mask: Booleans, bridge: int = 0) -> list[tuple[int, int]]:
    """The (first, stop) indices of each run of True, joining runs at most `bridge` apart."""
    edges = np.flatnonzero(np.diff(mask.astype(np.int8), prepend=0, append=0))
    firsts, stops = edges[::2], edges[1::2]
    if firsts.size > 1:
        apart = firsts[1:] - stops[:-1] > bridge
        firsts, stops = firsts[np.append(True, apart)], stops[np.append(apart, True)]
    return list(zip(firsts.tolist(), stops.tolist(), strict=True))
