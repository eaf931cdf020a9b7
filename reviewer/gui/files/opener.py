"""Opens recordings beside the GUI thread. Until one has opened, the window stays as it was."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt

from reviewer.errors import ReviewerError
from reviewer.gui.exchange.actions import import_file
from reviewer.gui.files.start_screen import StartScreen
from reviewer.gui.shell.context import Context, Lasting
from reviewer.gui.shell.jobs import Job
from reviewer.gui.shell.widgets import ask, sentence
from reviewer.progress import Progress
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.edf.reader import AnnotationsOnlyError
from reviewer.recording.readers.text.layout import LayoutNeeded, TextLayout, TextPreview
from reviewer.review.review import Review
from reviewer.review.store import backups, location
from reviewer.review.store.database import DamagedStoreError, ForeignStoreError
from reviewer.review.store.location import Location

T = TypeVar("T")
_RECENT_COUNT = 12


class Opener(Lasting):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._job: Job | None = None
        self.start_screen = StartScreen(context.trigger, self.open)
        self.start_screen.show_recent(self.recent)

    @property
    def recent(self) -> list[Path]:
        return [Path(str(path)) for path in self._context.preferences.get("recent", list[str]())]

    @property
    def folder(self) -> Path:
        """Where file dialogs start."""
        return self.recent[0].parent if self.recent else Path.home()

    def remember(self, recent: list[str]) -> None:
        self._context.preferences.set(recent=recent)
        self.start_screen.show_recent(self.recent)

    def open(self, path: Path, layout: TextLayout | None = None) -> None:
        """For a file that the user has just picked, which ends any typing."""
        if self._context.has_recording:
            self._context.workspace.focus_page()
        self.open_when_free(path, layout)

    def open_when_free(self, path: Path, layout: TextLayout | None = None) -> None:
        self.start(f"Opening {path.name[:20]}", partial(self._load, path.absolute(), layout))

    def start(self, label: str, load: Callable[[Progress], Review]) -> None:
        if self._job:
            self._job.cancel()
        self._job = self._context.jobs.start(
            label, load, partial(self._after_typing, self._show), partial(self._after_typing, self._refused)
        )

    def ask_layout(self, path: Path, preview: TextPreview) -> None:
        from reviewer.gui.files.layout_dialog import TextLayoutDialog

        TextLayoutDialog(self._context.widget, path, preview, partial(self.open, path)).open()

    def _after_typing(self, handle: Callable[[T], None], outcome: T) -> None:
        """If the window changed in the middle of a sentence, the rest of it would run as commands."""
        job = self._job
        if self._context.is_typing:
            self._context.say("The recording opens when you have finished typing: press Enter or Esc.")
        self._context.when_free(lambda: handle(outcome) if job is self._job else None)

    def _load(self, path: Path, layout: TextLayout | None, progress: Progress) -> Review:
        recording = open_recording(path, layout=layout, progress=progress)
        try:
            review = Review(recording, self._context.rater)
        except (DamagedStoreError, ForeignStoreError) as error:
            with recording:
                raise _StoreTrouble(error, path, location.locate(recording)) from error
        # Worked out here, off the GUI thread; both are kept.
        _ = review.marks, review.recording.warnings
        return review

    def _show(self, review: Review) -> None:
        review.rater = self._context.rater
        path = review.recording.path
        recent = [str(each) for each in dict.fromkeys([path, *self.recent])]
        self.remember(recent[:_RECENT_COUNT])
        self._context.show_review(review)

    def _refused(self, error: ReviewerError) -> None:
        context = self._context
        if isinstance(error, LayoutNeeded):
            self.ask_layout(error.path, error.preview)
        elif isinstance(error, AnnotationsOnlyError) and context.has_recording:
            text = f"{error.path.name} holds annotations but no signals."
            ask(
                context.widget,
                "Annotations only",
                text,
                {"Import them as marks": partial(import_file, context, error.path)},
            )
        elif isinstance(error, _StoreTrouble):
            self._offer_recovery(error)
        else:
            context.refuse(error)

    def _offer_recovery(self, trouble: "_StoreTrouble") -> None:
        choices: dict[str, Callable[[Location], Path | None]] = {}
        name = trouble.cause.path.name
        if isinstance(trouble.cause, ForeignStoreError):
            text = (
                f"{name} was made for a recording with other samples than {trouble.path.name} has now. "
                "Use it only if this is the same recording, since made longer or repaired."
            )
            choices["It is the same recording"] = location.rebind
        else:
            text = f"{name} is damaged and cannot be read."
        if backup := backups.latest_sound(trouble.where.store):
            choices[f"Restore the backup of {backups.time_of(backup.path):%Y-%m-%d %H:%M}"] = location.restore_backup
        choices["Start a new review"] = location.set_aside

        def recover(how: Callable[[Location], Path | None]) -> None:
            try:
                aside = how(trouble.where)
            except ReviewerError as error:
                self._context.refuse(error)
                return
            self.open(trouble.path)
            if aside:
                told = partial(self._context.say, f"The old review is kept as {aside.name}.")
                self._context.opened.connect(told, Qt.ConnectionType.SingleShotConnection)

        self._context.banners.show_message("refusal", sentence(trouble.cause), alarm=True)
        text += "\n\nThe file is never overwritten: a review that is replaced is kept under another name."
        ask(
            self._context.widget,
            "The review cannot be opened",
            text,
            {k: partial(recover, how) for k, how in choices.items()},
        )


class _StoreTrouble(ReviewerError):
    def __init__(self, cause: DamagedStoreError | ForeignStoreError, path: Path, where: Location) -> None:
        super().__init__(str(cause))
        self.cause, self.path, self.where = cause, path, where
