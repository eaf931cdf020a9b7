import re

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from reviewer.detectors.intervals import runs_of


@given(st.text("01", max_size=40), st.integers(0, 4))
def test_runs_are_those_that_a_regular_expression_finds(text, bridge):
    expected = [found.span() for found in re.finditer(f"1(?:0{{0,{bridge}}}1)*", text)]
    assert runs_of(np.array([digit == "1" for digit in text], bool), bridge) == expected
