import numpy as np
from scipy.fft import next_fast_len

from reviewer.dsp.spectral import bridged, fast_length


def test_fast_lengths_are_those_of_scipy():
    minimums = [*range(1, 2000), 86400 * 256 + 1]
    assert [fast_length(minimum) for minimum in minimums] == [next_fast_len(m, real=True) for m in minimums]


def test_holes_are_bridged_row_by_row_in_a_copy():
    samples = np.array([[np.nan, 1, np.inf, np.nan, 7, np.nan], [np.nan] * 6, [1, 2, 3, 4, 5, 6]])
    assert bridged(samples).tolist() == [[1, 1, 3, 5, 7, 7], [0] * 6, [1, 2, 3, 4, 5, 6]]
    assert bridged(samples[0]).tolist() == [1, 1, 3, 5, 7, 7]
    assert np.isnan(samples[1]).all()
