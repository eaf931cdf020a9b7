import io

import numpy as np
import pytest
from PIL import Image, ImageColor

from reviewer.report.charts import timeline
from reviewer.report.findings import findings_of
from reviewer.report.periods import COLOURS
from tests.report.cases import review_of

BREATHING, AFTER, FLASHES, SLEEP = COLOURS


@pytest.mark.parametrize(
    "marks",
    [
        [(30, 570, SLEEP), (60, 120, BREATHING), (150, 180, FLASHES)],
        [(20, 200, BREATHING), (70, 100, FLASHES), (215, 300, SLEEP)],
        [(30, 100, BREATHING), (30, 100, FLASHES), (30, 100, SLEEP)],
    ],
)
def test_each_period_shows_for_its_whole_length_whatever_overlaps_it(tmp_path, marks):
    findings = findings_of(review_of(tmp_path / "a.edf", marks), 3.0)
    pixels = np.asarray(Image.open(io.BytesIO(timeline(findings).png)).convert("RGB"))
    under_legend = pixels[len(pixels) // 5 :]
    px_per_s = pixels.shape[1] * 162 / 180 / findings.recording.duration_s
    shown_s = {
        kind: ((under_legend == ImageColor.getrgb(colour)).all(axis=2).sum(axis=0) > 10).sum() / px_per_s
        for kind, colour in COLOURS.items()
    }
    assert shown_s == pytest.approx({AFTER: 120} | {kind: stop - start for start, stop, kind in marks}, abs=3)
