"""The main window: menus, messages, and either the start screen or one recording's workspace."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget, QWidget

from reviewer.errors import FileError, ReviewerError
from reviewer.gui.drawing.theme import LIGHT, THEMES
from reviewer.gui.features import all_actions, attach_all
from reviewer.gui.jobs import Jobs
from reviewer.gui.menus import Menus
from reviewer.gui.opener import Opener
from reviewer.gui.panels.banners import Banners
from reviewer.gui.panels.start import StartScreen
from reviewer.gui.panels.status import StatusBar
from reviewer.gui.session import Session
from reviewer.gui.widgets import column, sentence
from reviewer.gui.workspace import Workspace
from reviewer.preferences import Preferences
from reviewer.review.review import Review

TITLE = "EEG Reviewer"


class Window(QMainWindow):
    opened = Signal()
    """A recording's first page is on screen."""

    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        self.apply_theme()
        self._workspace: Workspace | None = None
        self.actions_run = 0
        self.jobs = Jobs(self)
        self.jobs.refused.connect(self.refuse)
        self.banners = Banners()
        self.opener = Opener(self)
        self.start_screen = StartScreen(self.trigger, self.opener.open)
        self.start_screen.show_recent(self.opener.recent)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.start_screen)
        self.setCentralWidget(central := QWidget())
        column(central, self.banners, self._stack, margin=0).setStretch(1, 1)
        self.status = StatusBar(self.jobs)
        self.setStatusBar(self.status)
        self.menus = Menus(self, all_actions())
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

    def trigger(self, text: str) -> None:
        """Runs the action of that name."""
        self.menus[text].trigger()

    def perform(self, run: Callable[["Window"], object]) -> None:
        self.actions_run += 1
        self.banners.dismiss("hint")
        if self._workspace:
            self._workspace.details.save_note()
        try:
            run(self)
        except ReviewerError as error:
            self.refuse(error)

    def say(self, text: str) -> None:
        self.status.say(text)

    def refuse(self, error: ReviewerError) -> None:
        """Trouble with a file stays until it is dismissed or an edit is saved; a hint goes with the next action."""
        is_trouble = isinstance(error, FileError)
        self.banners.show_message("refusal" if is_trouble else "hint", sentence(error), alarm=is_trouble)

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
        workspace = self._workspace = Workspace(session, self.trigger)
        session.said.connect(self.say)
        session.refused.connect(self.refuse)
        session.edited.connect(lambda: self.banners.dismiss("refusal", "hint"))
        workspace.ready.connect(self._first_page_drawn)
        workspace.resize(self._stack.size())
        workspace.lay_out(self.width(), self.height())
        self.status.follow(session)
        self.menus.update()
        attach_all(self)
        self._stack.setCurrentIndex(self._stack.addWidget(workspace))
        workspace.traces.setFocus()

    def close_recording(self) -> None:
        if workspace := self._workspace:
            workspace.finish()
            self.jobs.cancel_all(wait=True)
            self._workspace = None
            self._stack.removeWidget(workspace)
            workspace.deleteLater()
            workspace.session.blockSignals(True)
            workspace.session.review.original_recording.close()
        self.banners.dismiss(*self.banners.texts)
        self.status.follow(None)
        self.start_screen.show_recent(self.opener.recent)
        self.setWindowTitle(TITLE)
        self.menus.update()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.preferences.set(geometry=bytes(self.saveGeometry().toBase64().data()).decode())
        self.close_recording()
        self.jobs.cancel_all(wait=True)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        for url in [url for url in event.mimeData().urls() if url.isLocalFile()][:1]:
            self.opener.open(Path(url.toLocalFile()))

    def _first_page_drawn(self) -> None:
        if self._workspace:
            recording = self.session.recording
            # Qt takes [*] in a title for its own placeholder unless it is doubled.
            name = recording.path.name.replace("[*]", "[*][*]")
            self.setWindowTitle(f"{name}{' (simulated)' if recording.simulated else ''} – {TITLE}")
            self.opened.emit()
