"""EEG_REVIEWER_KILLS sets the number of kills for each activity, and `pytest -s` shows the counts."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
@pytest.mark.parametrize(("activity", "usual_kills"), [("editing", 200), ("migrating", 30), ("recording", 30)])
def test_nothing_acknowledged_is_lost_when_the_process_is_killed(activity, usual_kills, tmp_path):
    kills = int(os.environ.get("EEG_REVIEWER_KILLS", usual_kills))
    command = [sys.executable, "-m", "tests.killing", activity, str(kills), tmp_path]
    outcome = json.loads(subprocess.run(command, cwd=Path(__file__).parents[1], stdout=subprocess.PIPE).stdout)
    print(activity, outcome)
    assert outcome["lost"] == 0
    assert outcome["acknowledged"] >= kills // 2
    assert outcome["interrupted"] > 0
