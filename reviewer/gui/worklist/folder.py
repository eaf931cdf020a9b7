"""The folder being worked through. It belongs to the window, and outlives each recording."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, Signal

from reviewer.errors import FileError
from reviewer.gui.shell.context import Context, Lasting
from reviewer.gui.shell.jobs import Job, Jobs
from reviewer.gui.shell.state.detector_choice import DetectorChoice
from reviewer.progress import Progress, no_progress, part_of
from reviewer.recording.opening import find_recordings
from reviewer.review.worklist import WorklistItem, by_patient, item_of, read_item

if TYPE_CHECKING:
    from reviewer.batch.running import Outcome


class Worklist(QObject, Lasting):
    changed = Signal()
    _item_read = Signal(object, object)

    def __init__(self, context: Context) -> None:
        super().__init__(context.widget)
        self._context = context
        self.folder: Path | None = None
        self.jobs = Jobs(self)
        self.failures: dict[Path, str] = {}
        """Why the last detection failed, by recording."""
        self._items: dict[Path, WorklistItem] = {}
        self._viewer = ("", False)
        self._is_whole = False
        self._reading: Job | None = None
        self._detecting: Job | None = None
        self.jobs.refused.connect(context.refuse)
        self._item_read.connect(self._take)
        context.widget.installEventFilter(self)

    @property
    def items(self) -> list[WorklistItem]:
        return by_patient(self._items.values())

    @property
    def open_path(self) -> Path | None:
        return self._context.session.recording.path if self._context.has_recording else None

    @property
    def is_current(self) -> bool:
        """Whether the whole folder has been read, for the present rater."""
        return self._is_whole and self._viewer == self._present_viewer()

    @property
    def is_detecting(self) -> bool:
        return self._detecting in self.jobs.running

    def read(self, folder: Path, then: Callable[[], object] = lambda: None) -> None:
        """Reads the folder in the background, listing each recording as soon as it has been read."""
        viewer = self._present_viewer()
        if self._reading:
            self._reading.cancel()
        if (folder, viewer) != (self.folder, self._viewer):
            self._items = {}
        self.folder, self._viewer, self._is_whole = folder, viewer, False

        def work(progress: Progress) -> list[Path]:
            if not folder.is_dir():
                raise FileError(folder, "this folder is not there")
            paths = find_recordings([folder])
            for number, path in enumerate(paths):
                progress(number / len(paths))
                self.reread(path, part_of(progress, number, len(paths)))
            return paths

        def finish(paths: Sequence[Path]) -> None:
            self._items = {path: self._items[path] for path in paths if path in self._items}
            self._is_whole = True
            self.changed.emit()
            then()

        self._reading = self.jobs.start("Reading", work, finish)
        self.changed.emit()

    def detect(self) -> None:
        """Runs the chosen detectors on every recording where they have not yet run with their present settings."""
        from reviewer.batch.running import detect_all

        choice = DetectorChoice(self._context.preferences)
        paths = [item.path for item in self.items if not item.problem]
        self.failures = {}

        def work(progress: Progress) -> Sequence["Outcome"]:
            models = [choice.model(name) for name in choice.names]
            return detect_all(paths, models, progress=progress, on_outcome=lambda each: self.reread(each.path))

        def finish(outcomes: Sequence["Outcome"]) -> None:
            self.failures = {outcome.path: outcome.failure.cause for outcome in outcomes if outcome.failure}
            self.changed.emit()
            self._context.say(f"Detection is done for {len(outcomes) - len(self.failures)} of {len(outcomes)}.")

        self._detecting = self.jobs.start("Detecting", work, finish)

    def reread(self, path: Path, progress: Progress = no_progress) -> None:
        """Reads one recording's entry again. It may be called from any thread."""
        rater, blind = viewer = self._viewer
        self._item_read.emit(viewer, read_item(path, rater, blind=blind, progress=progress))

    def follow_open_recording(self) -> None:
        review = self._context.session.review
        if self.open_path in self._items and (review.rater, review.blind) == self._viewer:
            self._take(self._viewer, item_of(review))

    def follow_rater(self) -> None:
        if self.folder and self._viewer != self._present_viewer():
            self.read(self.folder)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Close:
            self.jobs.cancel_all(wait=True)
        return False

    def _take(self, viewer: tuple[str, bool], item: WorklistItem) -> None:
        is_wanted = viewer == self._viewer and self.folder and item.path.is_relative_to(self.folder)
        if is_wanted and self._items.get(item.path) != item:
            self._items[item.path] = item
            self.changed.emit()

    def _present_viewer(self) -> tuple[str, bool]:
        return self._context.rater, self._context.preferences.get("blind", False)
