"""The main window: menus, messages, and either the start screen or one recording's workspace."""

from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from PySide6.QtCore import QByteArray, Qt, QTimer, QUrl, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDesktopServices, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QStackedWidget, QWidget

from reviewer.errors import FileError, ReviewerError
from reviewer.gui.shell.banners import SAVED, Banners
from reviewer.gui.shell.context import Action, Context, Lasting
from reviewer.gui.shell.jobs import Jobs
from reviewer.gui.shell.menus import Menus
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.status import StatusBar
from reviewer.gui.shell.theme import LIGHT, THEMES
from reviewer.gui.shell.widgets import column, sentence
from reviewer.gui.shell.workspace import Workspace
from reviewer.preferences import Preferences
from reviewer.progress import Progress
from reviewer.recording.source import Source
from reviewer.review.rater_names import local_rater
from reviewer.review.review import Review

T = TypeVar("T")
TITLE = "EEG Reviewer"
_VIEWABLE = (".pdf", ".html", ".png")


class Window(QMainWindow):
    """Features get it as a `Context`, which describes its public members."""

    opened = Signal()
    dropped = Signal(object)

    def __init__(self, features: Sequence[ModuleType]) -> None:
        """A feature may have `ACTIONS`, `start(context)` to run once, and `attach(context)` for each recording."""
        super().__init__()
        self.widget: QWidget = self
        self.table: list[Action] = [action for feature in features for action in getattr(feature, "ACTIONS", ())]
        self._features = features
        self._parts: dict[object, Any] = {}
        self.preferences = Preferences()
        self.apply_theme()
        self._workspace: Workspace | None = None
        self._unused: list[Source] = []
        """Closed in the window, but kept open while a file is still being written from them."""
        self._write_failed = False
        self._saved_message: tuple[str, int] | None = None
        """Its text, and how many actions had been run when it appeared."""
        self.actions_run = 0
        self.quit_checks: list[Callable[[], bool]] = []
        self.jobs = Jobs(self)
        self.jobs.refused.connect(self.refuse)
        self.banners = Banners()
        self._stack = QStackedWidget()
        self._stack.addWidget(home := QWidget())
        self.home = home
        self.setCentralWidget(central := QWidget())
        column(central, self.banners, self._stack, margin=0).setStretch(1, 1)
        self.status = StatusBar(self.jobs)
        self.setStatusBar(self.status)
        self.menus = Menus(self, self.menuBar())
        self._heading: QWidget | None = None
        self._call_features("start")
        self.setWindowTitle(TITLE)
        self.setAcceptDrops(True)
        if not self.restoreGeometry(QByteArray.fromBase64(self.preferences.get("geometry", "").encode())):
            self.resize(self.screen().availableSize())
            self.setWindowState(Qt.WindowState.WindowMaximized)

    @property
    def has_recording(self) -> bool:
        return self._workspace is not None

    @property
    def workspace(self) -> Workspace:
        assert self._workspace is not None
        return self._workspace

    @property
    def session(self) -> Session:
        return self.workspace.session

    @property
    def is_typing(self) -> bool:
        return isinstance(self.focusWidget(), QLineEdit) or QApplication.activeModalWidget() is not None

    @property
    def rater(self) -> str:
        return local_rater(self.preferences)

    def when_free(self, call: Callable[[], object]) -> None:
        if self.is_typing:
            QTimer.singleShot(100, self, lambda: self.when_free(call))
        else:
            call()

    def write_file(
        self,
        label: str,
        target: Path,
        work: Callable[[Progress], Sequence[str]],
        saved: Callable[[], object] | None = None,
    ) -> None:
        def done(notices: Sequence[str]) -> None:
            choices = {"Open": lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(target))}
            text = " ".join((f"Saved as {target}.", *notices))
            self.banners.show_message(SAVED, text, choices=choices if target.suffix.lower() in _VIEWABLE else None)
            self._saved_message = (text, self.actions_run)
            if saved:
                saved()

        def failed(error: ReviewerError) -> None:
            self._write_failed = True
            self.banners.show_message(SAVED, f"{target.name} was not saved. {sentence(error)}", alarm=True)

        self.banners.dismiss(SAVED)
        job = self.jobs.start(label, work, done, failed)
        job.writes_file, job.ended = True, self._close_unused

    def part(self, kind: Callable[[Context], T]) -> T:
        if kind not in self._parts:
            self._parts[kind] = kind(self)
        part: T = self._parts[kind]
        return part

    def entry(self, action_id: str) -> QAction:
        return self.menus[action_id]

    def trigger(self, action_id: str) -> None:
        self.menus[action_id].trigger()

    def perform(self, run: Callable[[Context], object]) -> None:
        self.actions_run += 1
        self.banners.dismiss("hint")
        if self._workspace:
            self._workspace.settling.emit()
        try:
            run(self)
        except ReviewerError as error:
            self.refuse(error)
        if self._workspace:
            self._workspace.acted.emit()

    def add_to_status_bar(self, widget: QWidget) -> None:
        self.status.insertPermanentWidget(0, widget)

    def add_to_menu_bar(self, widget: QWidget) -> None:
        if self.menuBar().isNativeMenuBar():
            self.workspace.setMenuWidget(widget)
            return
        widget.setParent(self.menuBar())
        self._heading = widget
        self._place_heading()
        self.workspace.closing.connect(widget.hide)
        self.workspace.closing.connect(widget.deleteLater)

    def say(self, text: str) -> None:
        self.status.say(text)

    def refuse(self, error: ReviewerError) -> None:
        """Trouble with a file stays until it is dismissed or an edit is saved; a hint goes with the next action."""
        is_trouble = isinstance(error, FileError)
        self.banners.show_message("refusal" if is_trouble else "hint", sentence(error), alarm=is_trouble)

    def show_title(self) -> None:
        recording = self.session.recording
        # Qt takes [*] in a title for its own placeholder unless it is doubled.
        name = "Recording" if self.session.hides_patient else recording.path.name.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}{' (simulated)' if recording.simulated else ''} – {TITLE}")

    def apply_theme(self) -> None:
        theme = THEMES.get(self.preferences.get("theme", ""), LIGHT)
        if QApplication.palette() != (palette := theme.palette()):
            QApplication.styleHints().setColorScheme(Qt.ColorScheme.Light if theme is LIGHT else Qt.ColorScheme.Dark)
            QApplication.setPalette(palette)
            # Widgets under a style sheet keep the old colours until it is set again.
            for widget in QApplication.allWidgets():
                if sheet := widget.styleSheet():
                    widget.setStyleSheet(sheet)

    def show_review(self, review: Review) -> None:
        self.close_recording()
        session = Session(review, self.preferences, self.jobs, self)
        workspace = self._workspace = Workspace(session)
        session.said.connect(self.say)
        session.warned.connect(lambda text: self.banners.show_message("warned", text))
        session.refused.connect(self.refuse)
        session.edited.connect(lambda: self.banners.dismiss("refusal", "hint"))
        workspace.ready.connect(self._first_page_drawn)
        workspace.resize(self._stack.size())
        self.status.follow(session)
        self.menus.update()
        self._call_features("attach")
        workspace.lay_out()
        self._stack.setCurrentIndex(self._stack.addWidget(workspace))
        workspace.focus_page()

    def close_recording(self) -> None:
        cancelled = [job.label for job in self.jobs.running if job.label and not (job.writes_file or job.cancelled)]
        self.banners.dismiss(*(key for key in self.banners.texts if key not in self.banners.lasting))
        match self._saved_message:
            case (text, actions_run) if actions_run < self.actions_run and text == self.banners.texts.get(SAVED):
                # It has been seen, and must not stand above the next patient's EEG.
                self.banners.dismiss(SAVED)
        if workspace := self._workspace:
            workspace.finish()
            if workspace.unsaved_text:
                self._write_failed = True
                text = f"This note in {self.session.recording.path.name} was not saved: {workspace.unsaved_text}"
                self.banners.show_message(SAVED, text, alarm=True)
            self.jobs.cancel_all(wait=True)
            self._workspace = self._heading = None
            self._parts = {kind: part for kind, part in self._parts.items() if isinstance(part, Lasting)}
            self._stack.removeWidget(workspace)
            workspace.deleteLater()
            workspace.session.blockSignals(True)
            recording = workspace.session.review.original_recording
            self._unused += (recording.source, *workspace.session.outgrown)
            self._close_unused()
            if cancelled:
                text = f"Not finished, since {recording.path.name} was closed: {', '.join(cancelled)}."
                self.banners.show_message("hint", text)
        self.status.follow(None)
        self.setWindowTitle(TITLE)
        self.menus.update()

    def closeEvent(self, event: QCloseEvent) -> None:
        """If a file or a note could not be saved just now, the window stays open to say so."""
        if not all(may_quit() for may_quit in self.quit_checks):
            event.ignore()
            return
        self._write_failed = False
        while writing := self.jobs.writing:
            self.say(f"{writing[0].label}. The window closes when that is done.")
            writing[0].thread.join(0.05)
            QApplication.processEvents()
        self.preferences.set(geometry=bytes(self.saveGeometry().toBase64().data()).decode())
        self.close_recording()
        self.jobs.cancel_all(wait=True)
        event.setAccepted(not self._write_failed)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_heading()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        for url in [url for url in event.mimeData().urls() if url.isLocalFile()][:1]:
            self.dropped.emit(Path(url.toLocalFile()))

    def _place_heading(self) -> None:
        if self._heading and self._workspace:
            bar = self.menuBar()
            left = bar.actionGeometry(bar.actions()[-1]).right() + 24
            self._heading.setGeometry(left, 0, max(0, self.width() - left), bar.height())

    def _close_unused(self) -> None:
        while self._unused and not self.jobs.writing:
            self._unused.pop().close()

    def _call_features(self, hook: str) -> None:
        for feature in self._features:
            if hasattr(feature, hook):
                getattr(feature, hook)(self)

    def _first_page_drawn(self) -> None:
        if self._workspace:
            self.show_title()
            self.opened.emit()
