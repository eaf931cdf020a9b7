from datetime import datetime

import edfio
import pytest

from reviewer import open_recording
from reviewer.review.review import Review
from tests.support import write_noise_edf

EVENING = datetime(2021, 3, 4, 23, 50)


@pytest.fixture
def review_of(tmp_path):
    """Makes a small recording, by default one that runs over midnight, and gives its review."""
    opened = []

    def make(name="night.edf", duration_s=3600, start=EVENING, rater="first", sfreq=4, **edf_options):
        options = {"recording": edfio.Recording(startdate=start.date()), "starttime": start.time(), "annotations": []}
        path = write_noise_edf(tmp_path / name, duration_s, ["Fp1", "Fp2"], sfreq, **options | edf_options)
        opened.append(open_recording(path))
        return Review(opened[-1], rater)

    yield make
    for recording in opened:
        recording.close()
