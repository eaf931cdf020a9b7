import sys
from dataclasses import replace

import pytest

from reviewer.errors import FileError
from reviewer.exchange.edf.exporting import write_annotations_file, write_edf
from reviewer.exchange.targets import check_target
from reviewer.recording.edf_bytes import AnnotationSignal, FileHeader, SignalHeader
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.edf.padding import STREAMED_MARK
from reviewer.simulation import simulate_recording, write_simulation
from tests.support import pyedflib_or_skip, write_noise_edf

SIMULATION = simulate_recording(hours=5 / 3600, seed=1)
WRITERS = {
    "samples": lambda target: write_edf(SIMULATION.recording, [], target),
    "annotations": lambda target: write_annotations_file(target, [], None),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_an_export_that_breaks_the_format_is_refused_and_replaces_nothing(write, tmp_path, monkeypatch):
    pyedflib_or_skip()
    write(target := tmp_path / "día.edf")
    earlier, to_bytes = target.read_bytes(), FileHeader.to_bytes
    monkeypatch.setattr(FileHeader, "to_bytes", lambda self, size: to_bytes(replace(self, patient="Nobody"), size))
    with pytest.raises(FileError, match=r"día.edf: was not written, as it failed the check by pyEDFlib: the file is"):
        write(target)
    assert list(tmp_path.iterdir()) == [target] and target.read_bytes() == earlier


def test_wrong_time_stamps_are_found(tmp_path, monkeypatch):
    pyedflib_or_skip()
    record = AnnotationSignal.record
    monkeypatch.setattr(AnnotationSignal, "record", lambda self, number, onset_s: record(self, number, 2 * onset_s))
    with pytest.raises(FileError, match="pyEDFlib"):
        WRITERS["samples"](tmp_path / "a.edf")


def test_more_signals_than_pyedflib_takes_are_still_exported(tmp_path):
    with open_recording(write_noise_edf(tmp_path / "a.edf", 1, [f"E{n}" for n in range(700)], 8)) as recording:
        write_edf(recording, [], tmp_path / "b.edf")
    with open_recording(tmp_path / "b.edf") as exported:
        assert len(exported.channels) == 700


def test_simulating_and_exporting_need_no_pyedflib(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyedflib", None)
    write_simulation(SIMULATION, tmp_path / "a.edf")
    with open_recording(tmp_path / "a.edf") as recording:
        write_edf(recording, [], tmp_path / "b.edf")
    with open_recording(tmp_path / "b.edf") as exported:
        assert exported.read(0, 0, 5) == pytest.approx(SIMULATION.recording.read(0, 0, 5), abs=0.051)


def test_no_export_replaces_a_recording_that_this_program_simulated_or_recorded(tmp_path):
    write_simulation(SIMULATION, tmp_path / "simulated.edf")
    header = FileHeader(None, (SignalHeader("Fz", "uV", (-1, 1), (-1, 1), "", 1),), 1.0, remarks=STREAMED_MARK)
    notes = AnnotationSignal([], header, 1.0)
    (tmp_path / "recorded.edf").write_bytes(header.to_bytes(notes.size) + bytes(2) + notes.record(0, 0))
    for name in ("simulated.edf", "recorded.edf"):
        with pytest.raises(FileError, match="is a recording"):
            check_target(tmp_path / name, [])
