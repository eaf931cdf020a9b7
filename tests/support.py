"""Sample data for tests."""

import os
import shutil
from datetime import datetime, timedelta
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


def pyedflib_or_skip():
    return pytest.importorskip("pyedflib", reason="pyEDFlib has no wheel for this Python")


def copy_of_sample(relative, folder):
    """A writable copy of a sample file with its companions, or of a folder that is one recording."""
    path = sample(relative)
    target = folder / path.name if path.is_dir() else folder
    target.mkdir(exist_ok=True)
    for file in path.iterdir() if path.is_dir() else path.parent.glob(f"{path.stem}.*"):
        if file.is_file():
            shutil.copyfile(file, target / file.name)
    return folder / path.name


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


CHILD = "Test Child · No. H-0042 · born 20 May 2016 · age 7 y 9 mo · female"


def write_child_edf(path, duration_s=30, start=datetime(2024, 3, 1, 9), **options):
    """Noise whose header names the patient `CHILD`."""
    patient = edfio.Patient(code="H-0042", name="Test_Child", sex="F", birthdate=datetime(2016, 5, 20).date())
    dated = edfio.Recording(startdate=start.date())
    return write_noise_edf(path, duration_s, patient=patient, recording=dated, starttime=start.time(), **options)


def proposing(*spans, detector="wavelet", score=0.8, kind="absence"):
    """The edit that a run of `detector` makes when it finds these (start, stop) pairs."""
    events = tuple(Event(Span(*span), kind, score, ("Fp1-T3",), "It looked so.", 3.0) for span in spans)
    return edits.propose([Detection(stock_model(detector), events, ())])


def cut_into_parts(
    whole, folder, cuts_s, start=datetime(2024, 3, 1, 23, 55), names="cab", change=lambda number, edf: None
):
    """Writes the stretches of an EDF file between the (from, to) `cuts_s` as files whose names are not in order."""
    paths = []
    for number, ((from_s, to_s), name) in enumerate(zip(cuts_s, names, strict=False)):
        moment = start + timedelta(seconds=from_s)
        source = edfio.read_edf(whole)
        source.slice_between_seconds(from_s, to_s)
        edf = edfio.Edf(source.signals, recording=edfio.Recording(startdate=moment.date()), starttime=moment.time())
        (change(number, edf) or edf).write(path := folder / f"{name}.edf")
        paths.append(path)
    return paths


class GrowingCopy:
    """An EDF file that is written bit by bit, as by a recorder that has not closed it."""

    def __init__(self, whole, path, seconds):
        raw, self.path = Path(whole).read_bytes(), path
        header_bytes = int(raw[184:192])
        self._records = raw[header_bytes:]
        self._bytes_a_second = len(self._records) / int(raw[236:244]) / float(raw[244:252])
        self._written = 0
        path.write_bytes(raw[:236] + b"-1      " + raw[244:header_bytes])
        self.grow_to(seconds)

    def grow_to(self, seconds):
        with self.path.open("ab") as file:
            self._written += file.write(self._records[self._written : round(seconds * self._bytes_a_second)])
