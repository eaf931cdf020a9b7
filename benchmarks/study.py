"""A week of hourly files beside one of them, in the real window: `python -m benchmarks.study FOLDER`.

It writes 6.5 GB of simulated EEG into the folder, and needs what `benchmarks.speed` needs.
"""

import sys
import time
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.common import markdown_table, print_tables
from benchmarks.speed import reviewer
from reviewer.recording.opening import open_recording
from reviewer.review.studies.making import make_study
from reviewer.simulation import simulate_recording, write_simulation

HOURS = 168


def week(folder: Path) -> tuple[Path, Path]:
    """One hour by itself, and a study of that hour under 168 start times."""
    hour, study = folder / "alone" / "hour.edf", folder / "week" / "week.study"
    if not study.exists():
        write_simulation(simulate_recording(hours=1, seed=1), hour)
        raw, parts = bytearray(hour.read_bytes()), [study.with_name(f"{number}.edf") for number in range(HOURS)]
        study.parent.mkdir(exist_ok=True)
        for number, part in enumerate(parts):
            start = datetime(2024, 3, 1) + timedelta(hours=number)
            raw[88:184] = f"{f'Startdate {start:%d}-MAR-2024 X X simulated':80}{start:%d.%m.%y%H.%M.%S}".encode()
            part.write_bytes(raw)
        make_study(study, parts)
    return hour, study


def table(folder: Path) -> str:
    rows = []
    for name, path in zip(("One file", f"{HOURS} files"), week(folder), strict=True):
        began = time.perf_counter()
        open_recording(path).close()
        opening_s = time.perf_counter() - began
        with reviewer(path) as program:
            program.wait_until_idle()
            paging = program.page("Right", 60)
            figures = (f"{paging.cpu_ms:.0f} ms", f"{paging.p95_ms:.0f} ms", f"{program.peak_mb:.0f} MB")
            rows.append((name, f"{opening_s:.2f} s", f"{program.launch_s:.1f} s", *figures))
    return markdown_table(
        ("", "`open_recording`", "First page", "Processor a page", "Key to pixels, p95", "Memory"), rows
    )


if __name__ == "__main__":
    sys.exit(print_tables([lambda: table(Path(sys.argv[1]))]))
