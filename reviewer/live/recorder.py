"""Takes a stream into a file until it is told to stop."""

from collections import deque
from collections.abc import Callable
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import numpy as np

from reviewer.arrays import Booleans, Floats, Integers
from reviewer.clock import duration_text, elapsed_text
from reviewer.errors import FileError
from reviewer.live.growing_file import BYTES_PER_SAMPLE, GrowingFile, check_target, record_shape
from reviewer.live.scales import Scales
from reviewer.live.stream import Connect, Delivery, Notice, Stream
from reviewer.live.timeline import Placed, Timeline
from reviewer.progress import Cancelled
from reviewer.recording.edf_bytes import FileHeader
from reviewer.recording.readers.edf.padding import STREAMED_MARK
from reviewer.recording.readers.edf.reader import SIMULATED_MARK
from reviewer.text.lists import listed

_FIRST_S = 0.2
"""The ranges are chosen from this much of the signal."""
_SILENT_AFTER_S = 2.0
_NOTE_EVERY_S = 10.0
_MOST_WAITING_MARKERS = 5000
CLIPPED, NO_VALUE = "Clipped", "No value"


class Recorder:
    """`run` may have a thread of its own. Other threads may call `stop`, and read the public attributes."""

    def __init__(self, path: Path, tell: Callable[[Notice], object] = lambda _notice: None) -> None:
        """`tell` gets what the user should know, on the thread of `run`."""
        check_target(path)
        self.path = path
        self.is_silent = True
        """Whether no samples are coming."""
        self.is_stopping = False
        self._tell = tell
        self._file: GrowingFile | None = None
        self._first: list[Placed] = []
        self._origin = 0
        self._markers: deque[tuple[float, str, float]] = deque(maxlen=_MOST_WAITING_MARKERS)
        self._noted_s: dict[str, Floats] = {}
        self._arrived_s: float | None = None
        self._told_drift_s = 0.5

    @property
    def recorded_s(self) -> float:
        """How much is in the file, without the gaps."""
        return self._file.recorded_s if self._file else 0.0

    @property
    def summary(self) -> str:
        gaps = self._file.gap_count if self._file else 0
        return f"{duration_text(self.recorded_s)} recorded, with {gaps or 'no'} {'gap' if gaps == 1 else 'gaps'}"

    def stop(self) -> None:
        self.is_stopping = True

    def run(self, connect: Connect) -> None:
        try:
            with closing(connect(lambda: self.is_stopping)) as stream:
                self._record(stream)
        except Cancelled:
            pass
        if not self.recorded_s:
            raise FileError(self.path, "was not written, as no samples came")

    def _record(self, stream: Stream) -> None:
        self._stream = stream
        self._per_record, self._record_s = record_shape(stream.description.sfreq, len(stream.description.channels))
        self._sfreq = self._per_record / self._record_s
        self._timeline = Timeline(self._sfreq, len(stream.description.channels))
        try:
            is_last = False
            while not is_last:
                # One more pull after the stop fetches what had arrived by then.
                is_last = self.is_stopping
                if (delivery := stream.pull()) is None:
                    break
                self._take(delivery)
            self._store(self._timeline.flush(), final=True)
            self._place_markers()
            if self._file:
                self._file.finish()
                if dropped := self._file.dropped_notes:
                    self._tell(Notice(f"Markers came faster than the file can hold them, and {dropped} were left out."))
        finally:
            if self._file:
                self._file.close()

    def _take(self, delivery: Delivery) -> None:
        placed = self._timeline.add(delivery.samples, delivery.stamps_s, delivery.now_s)
        self._markers.extend((stamp_s, text, delivery.now_s) for stamp_s, text in delivery.markers if text.strip())
        self._store(placed)
        if not self._timeline.is_holding:
            self._place_markers()
        for notice in delivery.notices:
            self._tell(notice)
        self._watch_silence(delivery)
        if abs(drift_s := self._timeline.drift_s) >= 2 * self._told_drift_s and self._file and placed:
            self._told_drift_s = abs(drift_s)
            text = f"Times here are {abs(drift_s):.1f} s {'behind' if drift_s > 0 else 'ahead of'} the sender's clock"
            self._file.note((placed[-1][0][-1] - self._origin) / self._sfreq, text)
            self._tell(Notice(f"{text}: the device does not keep to its stated {self._sfreq:g} Hz."))

    def _watch_silence(self, delivery: Delivery) -> None:
        if delivery.stamps_s.size:
            if self.is_silent and self._arrived_s is not None:
                self._tell(
                    Notice(f"The signal is back after {duration_text(delivery.now_s - self._arrived_s)}.", warns=False)
                )
            self.is_silent, self._arrived_s = False, delivery.now_s
        elif not self.is_silent and delivery.now_s - (self._arrived_s or 0.0) > _SILENT_AFTER_S:
            self.is_silent = True
            self._tell(Notice("The signal has stopped. Recording goes on when it is back.", warns=False))

    def _place_markers(self) -> None:
        while self._file and self._markers:
            stamp_s, text, arrived_s = self._markers.popleft()
            self._file.note(max(0.0, self._timeline.time_of(stamp_s, arrived_s) - self._origin / self._sfreq), text)

    def _store(self, placed: list[Placed], *, final: bool = False) -> None:
        # Some senders fill a dropout with rows of NaN.
        masks = (~np.isnan(samples).all(axis=1) for _, samples in placed)
        placed = [(at[real], rows[real]) for (at, rows), real in zip(placed, masks, strict=True) if real.any()]
        if self._file is None:
            self._first += placed
            count = sum(places.size for places, _ in self._first)
            if count < (1 if final else _FIRST_S * self._sfreq):
                return
            placed, self._first = self._first, []
            self._file = self._begin(placed)
        for places, samples in placed:
            places = places - self._origin
            digital, clipped, missing = self._scales.digital(samples)
            self._note_faults(CLIPPED, places, clipped)
            self._note_faults(NO_VALUE, places, missing)
            self._file.append(places, digital)

    def _begin(self, first: list[Placed]) -> GrowingFile:
        description, start = self._stream.description, self._stream.start
        width = BYTES_PER_SAMPLE[self.path.suffix.lower()]
        self._origin = int(first[0][0][0])
        self._scales = Scales(description.channels, np.vstack([rows for _, rows in first]), width, self._per_record)
        for notice in self._scales.notices:
            self._tell(notice)
        header = FileHeader(
            start and start + timedelta(seconds=self._origin / self._sfreq),
            self._scales.headers,
            self._record_s,
            bytes_per_sample=width,
            remarks=f"{STREAMED_MARK} {SIMULATED_MARK}" if description.simulated else STREAMED_MARK,
        )
        return GrowingFile(self.path, header)

    def _note_faults(self, fault: str, places: Integers, where: Booleans) -> None:
        """Annotates the file every few seconds while it lasts, and tells the user once."""
        if not where.any() or self._file is None:
            return
        is_first = fault not in self._noted_s
        noted_s = self._noted_s.setdefault(fault, np.full(where.shape[1], -np.inf))
        due = where & (places[:, np.newaxis] / self._sfreq >= noted_s + _NOTE_EVERY_S)
        if not due.any():
            return
        at_s = float(places[due.any(axis=1)][0]) / self._sfreq
        noted_s[due.any(axis=0)] = at_s
        names = listed([self._scales.labels[index] for index in np.flatnonzero(due.any(axis=0))])
        self._file.note(at_s, f"{fault}: {names}")
        if is_first:
            cause = f"No number came for {names}, so the last one is repeated"
            if fault == CLIPPED:
                advice = " (a .bdf file has a far wider one)" if self.path.suffix.lower() == ".edf" else ""
                cause = f"The values of {names} are clipped to the file's range{advice}"
            self._tell(Notice(f"{cause}, first at {elapsed_text(at_s)}. Such places are annotated '{fault}'."))
