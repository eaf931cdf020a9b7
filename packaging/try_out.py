"""Uses an installed EEG Reviewer from an empty folder, so that a missing module or resource shows.

python3 packaging/try_out.py PROGRAM
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

_PATIENCE_S = 300


class Trial:
    def __init__(self, program: Sequence[str], folder: Path) -> None:
        self.program, self.folder = program, folder
        self.environment = {**os.environ, "EEG_REVIEWER_HOME": str(folder / "home"), "QT_QPA_PLATFORM": "offscreen"}

    def run(self, line: str) -> str:
        done = subprocess.run(
            [*self.program, *line.split()],
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_S,
        )
        expect(done.returncode == 0, f"`{line}` failed:\n{done.stderr}")
        return done.stdout

    def writes(self, line: str, name: str, mark: bytes) -> None:
        self.run(line)
        path = self.folder / name
        expect(path.exists() and mark in path.read_bytes(), f"`{line}` wrote no {name} that holds {mark!r}")

    def commands(self) -> None:
        expect("snapshot" in self.run("--help"), "--help does not list the commands")
        self.writes("simulate --hours 0.2 --seed 1 --out eeg/a.edf", "eeg/a_events.tsv", b"\tsz")
        shutil.copy(self.folder / "eeg" / "a.edf", self.folder / "eeg" / "b.edf")
        self.writes("detect eeg --out found", "found/b_events.tsv", b"\tsz")
        self.writes("detect eeg/a.edf --detector svm --out starter", "starter/a_events.tsv", b"onset")
        self.run("import eeg/a.edf eeg/a_events.tsv --complete")
        self.writes("train eeg/a.edf --out model.json", "model.json", b'"detector"')
        self.writes("report eeg/a.edf --out report.pdf", "report.pdf", b"%PDF")
        self.writes("report eeg/a.edf --out report.html", "report.html", b"data:image/png")
        self.writes("snapshot eeg/a.edf --at 0 --montage banana --out page.png", "page.png", b"PNG")
        (self.folder / "a.head").write_text(_NICOLET_HEADER)
        (self.folder / "a.data").write_bytes(bytes(2 * 2 * 256))
        expect(json.loads(self.run("info a.data --json"))["duration_s"] == 1, "MNE's reader gave the wrong length")

    def demo(self) -> None:
        """Its first clip is filmed only after the window has opened the recording and drawn it."""
        home, log = self.folder / "home", self.folder / "demo.log"
        with log.open("wb") as output:
            window = subprocess.Popen(
                [*self.program, "demo"], cwd=self.folder, env=self.environment, stdout=output, stderr=output
            )
        try:
            deadline = time.monotonic() + _PATIENCE_S
            while not any(home.glob("demo/demo_*.mp4")):
                is_well = window.poll() is None and not (home / "errors.log").exists() and time.monotonic() < deadline
                expect(is_well, f"the demo did not open with its video:\n{log.read_text(errors='replace')}")
                time.sleep(0.1)
            expect(not (home / "errors.log").exists(), f"the demo met an error:\n{log.read_text(errors='replace')}")
        finally:
            window.kill()
            window.wait()


# The shortest file that one of MNE's readers takes.
_NICOLET_HEADER = """elec_names=[Fp1,Fp2]
sample_freq=256
num_channels=2
num_samples=256
conversion_factor=0.1
start_ts=2024-01-01 10:00:00.000
"""


def expect(holds: bool, failure: str) -> None:
    if not holds:
        raise SystemExit(f"This installation does not work: {failure}")


def try_out(program: Sequence[str]) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        trial = Trial(program, Path(folder))
        trial.commands()
        trial.demo()
    print("The demo, detect, train, report and snapshot work.")


if __name__ == "__main__":
    if len(sys.argv) != 2 or not (found := shutil.which(sys.argv[1])):
        raise SystemExit(__doc__)
    try_out([str(Path(found).absolute())])
