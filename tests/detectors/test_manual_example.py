import re
from pathlib import Path

import numpy as np
import pytest

from reviewer.detectors.model import Model
from reviewer.detectors.runner import detect
from reviewer.recording.memory import recording_from_array
from reviewer.spans import Span


def test_the_manuals_example_detector_works():
    manual = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text(encoding="utf-8")
    names = {"__name__": "builtins"}
    exec(re.search(r"```python\n(.*?)```", manual, re.S)[1], names)
    model = Model(names["DETECTOR"], names["Parameters"]())
    times_s = np.arange(100 * 128) / 128
    burst = 300 * np.sin(2 * np.pi * 3 * times_s) * ((times_s >= 40) & (times_s < 46))
    recording = recording_from_array(np.array([burst, 0 * burst]), ["Fz", "Cz"], 128)
    (event,) = detect(recording, model, chunk_s=30).events
    assert event.span == pytest.approx((40, 46), abs=0.2)
    assert model.scan(recording).evidence(Span(35, 45)).lanes[0].curves[0].values.max() > 290
