"""Live detection in the window: events enter the queue as they end, and are stored when the signal stops."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from reviewer.clock import elapsed_text
from reviewer.detectors.live import BUFFER_S, Announcement, LiveDetection
from reviewer.detectors.runner import Detection, detect
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.jobs import Job
from reviewer.progress import Progress
from reviewer.recording.recording import Recording
from reviewer.review import edits

_SOURCE = "live"


class LiveDetectors(QObject):
    announced = Signal(object)
    """An `Announcement` about the last half minute."""
    failed = Signal(object)

    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace)
        self._session = session = context.session
        self._job: Job | None = None
        self._is_live = self._must_store = False
        self._reset()
        session.detectors_changed.connect(self._start_anew)
        session.recording_changed.connect(self._start_anew)
        context.workspace.closing.connect(self._store_as_found)

    def _reset(self) -> None:
        self._detections: list[LiveDetection] = []
        self._seen: Recording | None = None
        self._found: list[Detection] = []
        self._run_ids: list[str] = []
        self._stored_counts: list[int] = []

    def go_on(self) -> None:
        """Looks at whatever is new. While it is busy, that waits."""
        self._is_live, session = True, self._session
        recording, must_store = session.recording, self._must_store
        if self._job in session.jobs.running or (recording is self._seen and not must_store):
            return
        self._seen, self._must_store = recording, False
        work = partial(self._work, self._detections, recording, must_store)
        self._job = session.jobs.start("", work, self._take, self.failed.emit)
        self._job.ended = self.go_on

    def store(self) -> None:
        """Ends running events, and stores a run over the whole recording, as the Detect button would make it."""
        self._must_store = True
        self.go_on()

    def _start_anew(self) -> None:
        if self._is_live:
            if self._job:
                self._job.cancel()
            self._reset()
            self._session.show_arriving(_SOURCE, ())
            self.go_on()

    def _work(
        self, detections: list[LiveDetection], recording: Recording, is_over: bool, progress: Progress
    ) -> tuple[list[Announcement], list[Detection], list[Detection]]:
        choice = self._session.detectors
        detections[:] = detections or [LiveDetection(choice.model(name)) for name in choice.names]
        news = [each for live in detections for each in live.update(recording, is_over=is_over, progress=progress)]
        recent = [each for each in news if each.event.span.stop_s > recording.duration_s - BUFFER_S]
        whole = [detect(recording, live.model, progress=progress) for live in detections if is_over]
        return recent, [live.detection for live in detections], whole

    def _take(self, outcome: tuple[Sequence[Announcement], list[Detection], list[Detection]]) -> None:
        news, found, whole = outcome
        session, has_more = self._session, _counts(found) != _counts(self._found)
        self._found = found
        self._run_ids = self._run_ids or [edits.new_id() for _ in found]
        self._stored_counts = self._stored_counts or [0] * len(found)
        for announcement in news:
            self.announced.emit(announcement)
        if whole:
            session.set_arriving(_SOURCE, ())
            session.apply(edits.propose(whole), undoable=False)
            self._stored_counts = _counts(found)
        if whole or has_more:
            runs = map(edits.run_of, found, self._run_ids)
            proposals = zip(
                map(edits.proposals_of, runs, (each.events for each in found)), self._stored_counts, strict=True
            )
            session.show_arriving(_SOURCE, [each for own, stored in proposals for each in own[stored:]])

    def _store_as_found(self) -> None:
        """On closing there is no time to go through the recording again, so the live events are the run."""
        if self._seen and _counts(self._found) != self._stored_counts:
            note = f"Detected live, up to {elapsed_text(self._seen.duration_s)}."
            found = [replace(each, notes=(*each.notes, note)) for each in self._found]
            with self._session.attempt():
                self._session.set_arriving(_SOURCE, ())
                self._session.apply(edits.propose(found, self._run_ids), undoable=False)


def _counts(detections: Sequence[Detection]) -> list[int]:
    return [len(detection.events) for detection in detections]
