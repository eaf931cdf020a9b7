import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from reviewer.dsp.tiles import Tiles
from reviewer.spans import Span


@given(st.integers(-30, 30), st.integers(0, 40))
def test_any_range_reads_its_own_values_from_whole_tiles(start, count):
    def compute(_segment, indices):
        assert (indices.start % 7, len(indices)) == (0, 7)
        return np.array([indices], float)

    wanted = range(start, start + count)
    assert Tiles(compute, 7).read(Span(0, 1), wanted)[0].tolist() == list(wanted)
