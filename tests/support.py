"""Sample data for tests."""

import os
from pathlib import Path

import edfio
import numpy as np
import pytest

from reviewer.detectors.contract import Event
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import Detection
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.review import edits
from reviewer.spans import Span

SAMPLES = Path(os.environ.get("EEG_REVIEWER_SAMPLES", Path(__file__).parents[2] / "shared"))


def sample(relative):
    """A public sample file or folder, read in place. Skips the test where the collection is absent."""
    path = SAMPLES / relative
    if not path.exists():
        pytest.skip(f"{relative} is not here; set EEG_REVIEWER_SAMPLES to the sample collection")
    return path


def write_noise_edf(path, duration_s=120, labels=TEN_TWENTY, sfreq=128, seed=0, **edf_options):
    """An EDF file of white noise with a deviation of 20 µV."""
    rng = np.random.default_rng(seed)
    signals = [
        edfio.EdfSignal(
            rng.normal(0, 20, duration_s * sfreq),
            sfreq,
            label=label,
            physical_dimension="uV",
            physical_range=(-3000, 3000),
        )
        for label in labels
    ]
    edfio.Edf(signals, **edf_options).write(path)
    return path


def proposing(*spans, detector="wavelet", score=0.8, kind="absence"):
    """The edit that a run of `detector` makes when it finds these (start, stop) pairs."""
    events = tuple(Event(Span(*span), kind, score, ("Fp1-T3",), "It looked so.", 3.0) for span in spans)
    return edits.propose([Detection(stock_model(detector), events, ())])
