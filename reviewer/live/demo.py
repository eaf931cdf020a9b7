"""A stream that needs no device: the simulator's EEG, at the pace of the clock."""

import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from reviewer.errors import FileError
from reviewer.files import unused_path, user_data_path
from reviewer.kinds import ABSENCE
from reviewer.live.stream import Delivery, Description, StreamChannel
from reviewer.simulation import simulate_recording

_HOURS, _SEED = 0.5, 1
FIRST_ABSENCE_S = 15.0
_PULL_S = 0.04
_KEPT_S = 7 * 86400


def new_demo_path() -> Path:
    """A free name in the user's data folder. Live demos that nothing has touched for a week are removed."""
    folder = user_data_path("demo", "live")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(folder, error) from error
    for old in folder.glob("live-demo-*.edf"):
        with suppress(OSError):
            files = list(folder.glob(f"{old.stem}.*"))
            if all(time.time() - file.stat().st_mtime > _KEPT_S for file in files):
                for file in files:
                    file.unlink()
    return unused_path(folder, f"live-demo-{datetime.now():%Y%m%d-%H%M%S}", ".edf")


class DemoStream:
    """Begins shortly before an absence, and ends with the simulation."""

    def __init__(self) -> None:
        simulation = simulate_recording(hours=_HOURS, seed=_SEED)
        self._recording = recording = simulation.recording
        sfreq = recording.channels[0].sfreq
        channels = tuple(StreamChannel(channel.label, channel.unit) for channel in recording.channels)
        self.description = Description(sfreq, channels, simulated=True)
        onsets_s = (span.start_s for span, kind in simulation.events if kind == ABSENCE)
        self._first = round(next(s - FIRST_ABSENCE_S for s in onsets_s if s >= FIRST_ABSENCE_S) * sfreq)
        self._next, self._stop = self._first, round(recording.duration_s * sfreq)
        self.start: datetime | None = datetime.now()
        self._began_s = time.monotonic()

    def pull(self) -> Delivery | None:
        if self._next >= self._stop:
            return None
        time.sleep(_PULL_S)
        now_s, sfreq = time.monotonic(), self.description.sfreq
        wanted = range(self._next, min(self._stop, self._first + round((now_s - self._began_s) * sfreq)))
        self._next = wanted.stop
        samples = self._recording.read_samples(range(len(self.description.channels)), wanted)
        return Delivery(samples.T, np.arange(wanted.start, wanted.stop) / sfreq, now_s)

    def close(self) -> None:
        self._recording.close()
