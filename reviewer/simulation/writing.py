"""A simulation as an EDF+ file."""

import errno
from pathlib import Path

import numpy as np

from reviewer.files import atomic_path
from reviewer.progress import Progress, no_progress
from reviewer.recording.readers.edf.reader import SIMULATED_MARK, read_edf
from reviewer.simulation.background import BLOCK_S
from reviewer.simulation.simulator import FULL_SCALE_UV, Simulation

_FULL_SCALE = 32767
_WRITE_FAILED = "the disk is full or no longer there"


def write_simulation(simulation: Simulation, path: Path, progress: Progress = no_progress) -> None:
    """In steps of 0.1 µV, a block at a time. The events are not in the file."""
    import pyedflib

    recording = simulation.recording
    indices = range(len(recording.channels))
    sfreq = round(recording.channels[0].sfreq)
    scale = {
        "dimension": "uV",
        "sample_frequency": sfreq,
        "physical_min": -FULL_SCALE_UV,
        "physical_max": FULL_SCALE_UV,
        "digital_min": -_FULL_SCALE,
        "digital_max": _FULL_SCALE,
    }
    with atomic_path(path) as draft:
        # The system says why a file cannot be made; the library does not.
        draft.touch()
        with pyedflib.EdfWriter(str(draft), len(indices), pyedflib.FILETYPE_EDFPLUS) as writer:
            writer.setSignalHeaders([{"label": channel.label, **scale} for channel in recording.channels])
            writer.setStartdatetime(recording.start)
            writer.setPatientCode(f"SIM{simulation.patient.anatomy_seed}"[:20])
            writer.setRecordingAdditional(SIMULATED_MARK)
            for onset_s, duration_s, text in recording.annotations:
                writer.writeAnnotation(onset_s, duration_s or -1, text)
            for start_s in range(0, round(recording.duration_s), BLOCK_S):
                samples_uv = recording.read_many(indices, start_s, start_s + BLOCK_S)
                digital = np.rint(samples_uv * (_FULL_SCALE / FULL_SCALE_UV)).astype(np.int16)
                for record in digital.reshape(len(indices), -1, sfreq).swapaxes(0, 1):
                    if writer.blockWriteDigitalShortSamples(record.ravel()) < 0:
                        raise OSError(errno.EIO, _WRITE_FAILED)
                progress(min(1.0, (start_s + BLOCK_S) / recording.duration_s))
        # The library does not report a failure of its last writes.
        with read_edf(draft) as written:
            if written.duration_s < recording.duration_s:
                raise OSError(errno.EIO, _WRITE_FAILED)
