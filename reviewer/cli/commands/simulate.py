"""Write a simulated EDF+ recording, with its known seizures beside it."""

import argparse
from pathlib import Path

from reviewer.cli.terminal import progress_line
from reviewer.clock import duration_text
from reviewer.errors import FileError
from reviewer.exchange.marks.szcore import SUFFIX, PlainEvent, write_szcore
from reviewer.kinds import is_seizure
from reviewer.recording.opening import RECORDING_SUFFIXES, open_recording
from reviewer.recording.readers.format import beside
from reviewer.simulation import simulate_recording, write_simulation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hours", type=float, default=1.0, metavar="H", help="its length (default: 1)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="chooses the patient and the day (default: 0)")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="the .edf file to write")


def run(arguments: argparse.Namespace) -> int:
    path: Path = arguments.out
    _check_target(path)
    truth = path.with_name(path.stem + SUFFIX)
    _check_truth(truth, path)
    simulation = simulate_recording(hours=arguments.hours, seed=arguments.seed)
    with progress_line("Simulating") as progress:
        write_simulation(simulation, path, progress)
    seizures = [PlainEvent(span, kind) for span, kind in simulation.events if is_seizure(kind)]
    write_szcore(truth, seizures, simulation.recording)
    print(f"{path}: {duration_text(simulation.recording.duration_s)} of simulated EEG")
    print(f"{truth}: {len(seizures)} {'absence' if len(seizures) == 1 else 'absences'}")
    return 0


def _check_target(path: Path) -> None:
    """Refuses a target that may be a patient's recording, so that a typing error cannot replace it."""
    if path.suffix.lower() != ".edf":
        raise FileError(path, "the simulator writes EDF+, so the name must end in .edf")
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return
    try:
        with open_recording(path) as existing:
            replaceable = existing.simulated
    except FileError:
        replaceable = False
    if not replaceable:
        raise FileError(path, "exists and is not a simulated recording; choose another name")


def _check_truth(truth: Path, path: Path) -> None:
    """Refuses to replace the labels of a recording that has the same stem in another format."""
    others = (path.stem + suffix for suffix in RECORDING_SUFFIXES if suffix != ".edf")
    if truth.exists() and (owner := beside(path, *others)):
        raise FileError(truth, f"may hold the labels of {owner.name}, and would be replaced; choose another name")
