import os
import sys

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Test processes already fill the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def user_home(tmp_path_factory, monkeypatch):
    """Keeps every test away from the settings, reviews and caches of whoever runs it."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("EEG_REVIEWER_HOME", str(home))
    return home


@pytest.fixture(autouse=True)
def _no_real_lsl(monkeypatch):
    """pylsl would search the network. Only tests/live/test_real_lsl.py uses it, in a network of its own."""
    monkeypatch.setitem(sys.modules, "pylsl", None)


@pytest.fixture(autouse=True)
def _no_system_code_page(monkeypatch):
    """That of a Windows computer would decide how doubtful text is read."""
    monkeypatch.setattr("locale.getencoding", lambda: "utf-8")
