import pytest

from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from tests.support import write_noise_edf


@pytest.fixture
def path(tmp_path):
    return write_noise_edf(tmp_path / "night.edf", 600, ["Fp1", "Fp2"], 32)


@pytest.fixture
def review(path):
    return Review(open_recording(path), "first")
