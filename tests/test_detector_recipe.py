"""The manual's recipe for a detector, followed to the letter in a copy of the program."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from reviewer.detectors.model import Model
from reviewer.detectors.runner import detect
from reviewer.recording.memory import recording_from_array
from reviewer.spans import Span

ROOT = Path(__file__).parents[1]
RECIPE = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"), re.S)[1]


def test_the_manuals_example_detector_works():
    names = {"__name__": "builtins"}
    exec(RECIPE, names)
    model = Model(names["DETECTOR"], names["Parameters"]())
    times_s = np.arange(100 * 128) / 128
    burst = 300 * np.sin(2 * np.pi * 3 * times_s) * ((times_s >= 40) & (times_s < 46))
    recording = recording_from_array(np.array([burst, 0 * burst]), ["Fz", "Cz"], 128)
    (event,) = detect(recording, model, chunk_s=30).events
    assert event.span == pytest.approx((40, 46), abs=0.2)
    assert model.scan(recording).evidence(Span(35, 45)).lanes[0].curves[0].values.max() > 290


def test_it_works_in_every_command_and_dialog_that_lists_detectors(tmp_path):
    for folder in ("reviewer", "resources", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    (tmp_path / "reviewer/detectors/amplitude.py").write_text(RECIPE, encoding="utf-8")
    registry = tmp_path / "reviewer/detectors/registry.py"
    registry.write_text(registry.read_text().replace('"pursuit",', '"pursuit", "amplitude",'))
    command = [sys.executable, "-m", "pytest", "-q", "tests/gui/with_recipe_detector.py"]
    result = subprocess.run(command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(tmp_path)}, capture_output=True)
    assert b"2 passed" in result.stdout, result.stdout.decode()
