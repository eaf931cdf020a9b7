import io

import numpy as np
import pytest
from PIL import Image, ImageColor

from reviewer.report.charts import timeline
from reviewer.report.findings import findings_of
from reviewer.report.periods import COLOURS
from tests.report.cases import review_of


def test_no_period_hides_a_shorter_one_within_it(tmp_path):
    marks = [(30, 570, "sleep"), (60, 120, "hyperventilation"), (150, 180, "photic stimulation")]
    findings = findings_of(review_of(tmp_path / "a.edf", marks), 3.0)
    pixels = np.asarray(Image.open(io.BytesIO(timeline(findings).png)).convert("RGB"))
    middle = pixels[len(pixels) * 2 // 5]
    widths = np.array([(middle == ImageColor.getrgb(colour)).all(axis=1).sum() for colour in COLOURS.values()])
    seconds = dict(zip(COLOURS, 540 * widths / widths.sum(), strict=True))
    expected = {"hyperventilation": 60, "after hyperventilation": 90, "photic stimulation": 30, "sleep": 360}
    assert seconds == pytest.approx(expected, abs=3)
