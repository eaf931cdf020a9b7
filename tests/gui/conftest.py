import datetime
import gc
import shutil

import edfio
import numpy as np
import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from reviewer.gui.app import application
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.simulation import simulate_recording, write_simulation
from tests.gui.driver import Driver

SFREQ = 256
TIMES = np.arange(60 * SFREQ) / SFREQ


@pytest.fixture(scope="session")
def qapp():
    return application()


@pytest.fixture
def user(qtbot, monkeypatch):
    """Someone at a fresh 1366 x 768 window."""
    # As in the application: garbage is collected on the GUI thread only.
    gc.disable()
    # No test may reach a real printer.
    monkeypatch.setattr("reviewer.gui.report.preview.choose_printer", lambda *_arguments: None)
    driver = Driver(qtbot, monkeypatch)
    yield driver
    driver.quit()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(0)
    gc.enable()


@pytest.fixture(scope="session")
def _simulated_original(tmp_path_factory):
    simulation = simulate_recording(hours=0.1, seed=1, sfreq=128)
    path = tmp_path_factory.mktemp("simulated") / "child.edf"
    write_simulation(simulation, path)
    return path


@pytest.fixture
def simulated(_simulated_original, tmp_path):
    """Six minutes of simulated EEG with a few absences, in a folder of its own."""
    return shutil.copy(_simulated_original, tmp_path) and tmp_path / _simulated_original.name


@pytest.fixture
def known(user, tmp_path):
    """Flat, but for +70 µV at Fp1 from 2 to 2.5 s, a 3 Hz sine of ±50 µV at O2, and a heart of ±1 mV."""
    signals = dict.fromkeys(TEN_TWENTY, np.zeros(TIMES.size))
    signals |= {"Fp1": 70.0 * ((TIMES >= 2) & (TIMES < 2.5)), "O2": 50 * np.sin(2 * np.pi * 3 * TIMES)}
    signals["ECG"] = 1000 * np.sin(2 * np.pi * 5 * TIMES)
    edfio.Edf(
        [
            edfio.EdfSignal(v, SFREQ, label=k, physical_dimension="uV", physical_range=(-1100, 1100))
            for k, v in signals.items()
        ],
        starttime=datetime.time(23, 59, 30),
        annotations=[edfio.EdfAnnotation(12, None, "<b>eyes</b> open"), edfio.EdfAnnotation(40, 5, "Eyes closed")],
    ).write(tmp_path / "known.edf")
    user.open(tmp_path / "known.edf")
    return tmp_path / "known.edf"
