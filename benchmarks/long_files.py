"""The recordings that speed is measured on. All are simulated, and made once."""

from collections.abc import Callable
from pathlib import Path

import edfio
import numpy as np

from reviewer.files import atomic_path
from reviewer.recording.electrodes import POSITIONS
from reviewer.recording.readers.edf.header import SIGNAL_FIELD_WIDTHS, read_header
from reviewer.simulation import simulate_recording, write_simulation

_RECORDS_AT_ONCE = 600


def day(folder: Path) -> Path:
    """24 h, 21 channels, 256 Hz. Plain EDF, which the peers open fastest: they read EDF+ through before they draw."""
    return _made(folder / "day.edf", lambda path: _repeat(_simulated(folder), path, 1, with_notes=False))


def ten_days(folder: Path) -> Path:
    """That day ten times over, as EDF+ with annotations in every hour."""
    return _made(folder / "ten_days.edf", lambda path: _repeat(_simulated(folder), path, 10, with_notes=True))


def dense(folder: Path) -> Path:
    """20 minutes of noise on 128 channels at 1 kHz."""

    def write(path: Path) -> None:
        rng = np.random.default_rng(0)
        labels = [*POSITIONS, *(f"EEG {number}" for number in range(128))][:128]
        signals = [
            edfio.EdfSignal(rng.normal(0, 20, 1_200_000), 1000, label=label, physical_dimension="uV")
            for label in labels
        ]
        edfio.Edf(signals).write(path)

    return _made(folder / "dense.edf", write)


def _simulated(folder: Path) -> Path:
    return _made(folder / "simulated.edf", lambda path: write_simulation(simulate_recording(hours=24, seed=2), path))


def _made(path: Path, write: Callable[[Path], None]) -> Path:
    if not path.exists():
        with atomic_path(path) as draft:
            write(draft)
    return path


def _repeat(source: Path, target: Path, times: int, *, with_notes: bool) -> None:
    with source.open("rb") as original, target.open("wb") as copy:
        header = read_header(source, original)
        original.seek(0)
        fixed, count = bytearray(original.read(256)), len(header.signals)
        kept = count - (not with_notes)
        fixed[184:244] = f"{256 * (kept + 1):<8}{'EDF+C' * with_notes:<44}{header.record_count * times:<8}".encode()
        fixed[252:256] = f"{kept:<4}".encode()
        copy.write(fixed + b"".join(original.read(width * count)[: width * kept] for width in SIGNAL_FIELD_WIDTHS))
        notes_at = header.signals[-1].offset
        for first in range(0, header.record_count * times, _RECORDS_AT_ONCE):
            original.seek(header.data_offset + first % header.record_count * header.record_bytes)
            for second in range(first, first + _RECORDS_AT_ONCE):
                copy.write(original.read(header.record_bytes)[:notes_at])
                if with_notes:
                    hourly = "" if second % 3600 else f"+{second}\x14Hour {second // 3600}\x14"
                    copy.write(f"+{second}\x14\x14\0{hourly}".encode().ljust(header.record_bytes - notes_at, b"\0"))
