import gc
import shutil

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from reviewer.gui.app import application
from reviewer.simulation import simulate_recording, write_simulation
from tests.gui.driver import Driver


@pytest.fixture(scope="session")
def qapp():
    return application()


@pytest.fixture
def user(qtbot, monkeypatch):
    """Someone at a fresh 1366 x 768 window."""
    # As in the application: garbage is collected on the GUI thread only.
    gc.disable()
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
