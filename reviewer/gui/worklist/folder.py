"""Reads and detects on the folder being worked through. It belongs to the window, and outlives each recording."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, Signal

from reviewer.errors import FileError
from reviewer.gui.shell.context import Context, Lasting
from reviewer.gui.shell.jobs import Job, Jobs
from reviewer.gui.shell.state.detector_choice import DetectorChoice
from reviewer.gui.worklist.state import FolderItems, Viewer
from reviewer.progress import Progress, no_progress, part_of
from reviewer.recording.opening import find_recordings
from reviewer.review.worklist import WorklistItem, item_of, read_item

if TYPE_CHECKING:
    from reviewer.batch.running import Outcome
    from reviewer.detectors.model import Model
    from reviewer.review.review import Review


class Worklist(QObject, Lasting):
    changed = Signal()
    _item_read = Signal(object, object)

    def __init__(self, context: Context) -> None:
        super().__init__(context.widget)
        self._context = context
        self._known = FolderItems()
        self.jobs = Jobs(self)
        self.failures: dict[Path, str] = {}
        """Why the last detection failed, by recording."""
        self._reading: Job | None = None
        self._detecting: Job | None = None
        self.jobs.refused.connect(context.refuse)
        self._item_read.connect(self._take)
        context.widget.installEventFilter(self)

    @property
    def items(self) -> list[WorklistItem]:
        return self._known.items

    @property
    def folder(self) -> Path | None:
        return self._known.folder

    @property
    def open_path(self) -> Path | None:
        return self._context.session.recording.path if self._context.has_recording else None

    @property
    def is_current(self) -> bool:
        """Whether the whole folder has been read, for the present rater."""
        return self._known.is_whole and self._known.viewer == self._present_viewer()

    @property
    def is_detecting(self) -> bool:
        return self._detecting in self.jobs.running

    def read(self, folder: Path, then: Callable[[], object] = lambda: None) -> None:
        """Reads the folder in the background, listing each recording as soon as it has been read."""
        viewer = self._present_viewer()
        if self._reading:
            self._reading.cancel()
        self._known.begin(folder, viewer)

        def work(progress: Progress) -> list[Path]:
            if not folder.is_dir():
                raise FileError(folder, "this folder is not there")
            paths = find_recordings([folder])
            for number, path in enumerate(paths):
                progress(number / len(paths))
                self.reread(path, part_of(progress, number, len(paths)))
            return paths

        def finish(paths: Sequence[Path]) -> None:
            self._known.finish(paths)
            self.changed.emit()
            then()

        self._reading = self.jobs.start("Reading", work, finish)
        self.changed.emit()

    def detect(self) -> None:
        """Runs the chosen detectors on every recording where they have not yet run with their present settings."""
        from reviewer.batch.running import detect_all

        preferences = self._context.preferences
        names = DetectorChoice(preferences).names
        paths = [item.path for item in self.items if not item.problem]
        self.failures, viewer = {}, self._present_viewer()

        def models_of(review: "Review") -> list["Model"]:
            seen = review.seen_by(viewer.rater)
            seen.blind = viewer.is_blind
            return list(map(DetectorChoice(preferences, seen).model, names))

        def work(progress: Progress) -> Sequence["Outcome"]:
            return detect_all(
                paths,
                (),
                progress=progress,
                on_outcome=lambda each: self.reread(each.path),
                models_of=models_of,
            )

        def finish(outcomes: Sequence["Outcome"]) -> None:
            self.failures = {outcome.path: outcome.failure.cause for outcome in outcomes if outcome.failure}
            self.changed.emit()
            self._context.say(f"Detection is done for {len(outcomes) - len(self.failures)} of {len(outcomes)}.")

        self._detecting = self.jobs.start("Detecting", work, finish)

    def reread(self, path: Path, progress: Progress = no_progress) -> None:
        """Reads one recording's entry again. It may be called from any thread."""
        rater, blind = viewer = self._known.viewer
        self._item_read.emit(viewer, read_item(path, rater, blind=blind, progress=progress))

    def follow_open_recording(self) -> None:
        review = self._context.session.review
        if self.open_path in self._known.by_path and (review.rater, review.blind) == self._known.viewer:
            self._take(self._known.viewer, item_of(review))

    def follow_rater(self) -> None:
        if self.folder and self._known.viewer != self._present_viewer():
            self.read(self.folder)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Close:
            self.jobs.cancel_all(wait=True)
        return False

    def _take(self, viewer: Viewer, item: WorklistItem) -> None:
        if self._known.take(viewer, item):
            self.changed.emit()

    def _present_viewer(self) -> Viewer:
        return Viewer(self._context.rater, self._context.preferences.get("blind", False))
