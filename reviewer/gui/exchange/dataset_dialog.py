"""Chooses a dataset, exports it, and tells what came of it."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QRadioButton,
    QSizePolicy,
    QSpinBox,
    QWidget,
)

from reviewer.dsp.montages import Montage
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.dataset.exporting import DatasetOutcome, export_dataset, is_dataset
from reviewer.exchange.dataset.options import (
    BIDS,
    DATASET_FORMATS,
    LENGTH_LIMITS_S,
    SFREQ_LIMITS,
    SZCORE_BIDS,
    WINDOWS,
    WindowOptions,
)
from reviewer.files import unused_path
from reviewer.gui.shell.jobs import Jobs
from reviewer.gui.shell.widgets import Dialog, button, combo, plain_label, row, sentence
from reviewer.progress import Cancelled, Progress

_PROMISE = (
    "Names, dates, notes and raters are left out. Time that nobody declared reviewed is never labelled as background. "
    "You can go on reviewing during the export."
)


class DatasetDialog(Dialog):
    """The dialog for a dataset. It runs the export itself, as the window's jobs end when another recording opens."""

    def __init__(self, parent: QWidget, folder: Path | None, montages: Sequence[Montage]) -> None:
        super().__init__(parent, "Export a dataset", "Export")
        self.jobs = Jobs(self)
        self._stop = threading.Event()
        self._outcome: DatasetOutcome | None = None
        self._suggested = ""
        self._montages = {montage.name: montage for montage in montages if montage.chains}
        self._form = QWidget()
        self._build_form(folder)
        self.progress = QProgressBar()
        self.report = QPlainTextEdit(readOnly=True)
        self.report.setMinimumHeight(150)
        self.report.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.report.setTabChangesFocus(True)
        self._places = QWidget()
        self._places.setLayout(
            row(
                button("Show the dataset", partial(self._show_folder, of_key=False)),
                button("Show the key", partial(self._show_folder, of_key=True)),
                None,
            )
        )
        for widget in (self._form, plain_label(_PROMISE, wrap=True), self.progress, self.report, self._places):
            self.body.addWidget(widget, stretch=widget is self.report)
        self._export = next(each for each in self.buttons.buttons() if each.text() == "Export")
        self._timer = QTimer(self, interval=150)
        self._timer.timeout.connect(self._show_progress)
        self.jobs.changed.connect(self._show_state)
        parent.installEventFilter(self)
        self._show_state()
        self.setMinimumWidth(680)
        self.source.setFocus()

    def accept(self) -> None:
        """Starts the export. The dialog stays open to show the progress and the result."""
        if not self.jobs.running:
            self.attempt(self._start)

    def reject(self) -> None:
        """While an export runs, Cancel and Escape stop it and keep the choices."""
        if self.jobs.running:
            self._stop.set()
        else:
            super().reject()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.Close and watched is self.parent():
            # Waits, so that the unfinished folder is removed before the program ends.
            self.jobs.cancel_all(wait=True)
            self.close()
        return super().eventFilter(watched, event)

    def _build_form(self, folder: Path | None) -> None:
        usual = WindowOptions()
        self.source, self.target, self.rater = QLineEdit(str(folder or "")), QLineEdit(), QLineEdit()
        self.source.setPlaceholderText("A folder; its subfolders are searched too")
        self.rater.setPlaceholderText("The consensus, or the only rater")
        self.formats = {name: QRadioButton(title) for name, title in DATASET_FORMATS.items()}
        self.length = QDoubleSpinBox(
            suffix=" s", minimum=LENGTH_LIMITS_S[0], maximum=LENGTH_LIMITS_S[1], singleStep=0.5
        )
        self.length.setValue(usual.length_s)
        self.rate = QSpinBox(suffix=" Hz", minimum=SFREQ_LIMITS[0], maximum=SFREQ_LIMITS[1], value=usual.sfreq)
        self.rate.setAccessibleName("Sampling rate")
        self.seed = QSpinBox(maximum=999_999, value=usual.seed)
        self.montage = combo([("What suits most of the recordings", ""), *((name, name) for name in self._montages)])
        self._windows = QWidget()
        windows = QFormLayout(self._windows)
        windows.setContentsMargins(24, 0, 0, 0)
        windows.addRow("Length:", row(self.length, plain_label("at"), self.rate, None))
        windows.addRow("Montage:", self.montage)
        windows.addRow("Seed of the split:", row(self.seed, None))

        form = QFormLayout(self._form)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Recordings in:", row(self.source, button("Choose…", self._choose_source)))
        form.addRow("Decisions of:", self.rater)
        form.addRow("Export:", self.formats[BIDS])
        form.addRow("", self.formats[SZCORE_BIDS])
        form.addRow("", self.formats[WINDOWS])
        form.addRow("", self._windows)
        self.choose_target = button("Choose…", self._choose_target)
        form.addRow("Into the folder:", row(self.target, self.choose_target))
        self.formats[BIDS].setChecked(True)
        self._windows.setEnabled(False)
        self.formats[WINDOWS].toggled.connect(self._windows.setEnabled)
        for choice in self.formats.values():
            choice.clicked.connect(self._suggest_target)
        self.source.textChanged.connect(self._suggest_target)
        self._suggest_target()

    @property
    def _format(self) -> str:
        return next(name for name, choice in self.formats.items() if choice.isChecked())

    def _suggest_target(self) -> None:
        """Suggests a target until the user names one. It avoids the source folder's name, which may be a patient's."""
        if self.target.text() == self._suggested:
            self._suggested = str(_free_name(Path.home(), self._format))
            self.target.setText(self._suggested)

    def _choose_source(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Folder of reviewed recordings", self.source.text()):
            self.source.setText(name)

    def _choose_target(self) -> None:
        """Asks for the target folder. If the chosen one is in use, the target is a new folder inside it."""
        if name := QFileDialog.getExistingDirectory(self, "Where to put the dataset", str(Path.home())):
            self.attempt(lambda: self.target.setText(str(_place_in(Path(name), self._format))))

    def _start(self) -> None:
        source = _typed_folder(self.source, "the folder of recordings")
        target = _typed_folder(self.target, "a folder for the dataset")
        montage = self._montages.get(self.montage.currentData())
        pairs = tuple(pair for chain in montage.chains for pair in chain) if montage else ()
        windows = WindowOptions(self.length.value(), self.rate.value(), pairs, self.seed.value())
        rater = " ".join(self.rater.text().split()) or None
        export = partial(export_dataset, [source], self._format, target, rater=rater, windows=windows)
        self._stop.clear()
        self._outcome = None
        self.report.clear()
        self.jobs.start("Exporting", partial(_until_stopped, export, self._stop), self._finished, self._refused)

    def _finished(self, outcome: DatasetOutcome | None) -> None:
        self._outcome = outcome
        self.report.setPlainText(_report(outcome) if outcome else "Cancelled. Nothing was written.")
        self._show_state()

    def _refused(self, error: ReviewerError) -> None:
        self.problem.setText("⚠ " + sentence(error))
        self.problem.show()

    def _show_state(self) -> None:
        running = bool(self.jobs.running)
        # Without its form, the dialog leaves room to go on reviewing.
        self._form.setVisible(not running)
        self._export.setEnabled(not running)
        self.progress.setVisible(running)
        self.report.setVisible(bool(self.report.toPlainText()))
        self._places.setVisible(bool(self._outcome and self._outcome.key))
        leave = self.buttons.button(QDialogButtonBox.StandardButton.Cancel)
        leave.setText("Cancel" if running else "Close")
        if running or self._outcome:
            leave.setFocus()
        self._timer.start() if running else self._timer.stop()
        self._show_progress()
        # Deferred until the layout has adjusted to the hidden form.
        QTimer.singleShot(0, self, lambda: self.resize(self.width(), self.sizeHint().height()))

    def _show_progress(self) -> None:
        self.progress.setValue(round(100 * sum(job.share for job in self.jobs.running)))

    def _show_folder(self, *, of_key: bool) -> None:
        if self._outcome and self._outcome.key:
            folder = self._outcome.key.parent if of_key else self._outcome.folder
            QDesktopServices.openUrl(QUrl.fromLocalFile(folder))


def _until_stopped(
    export: Callable[..., DatasetOutcome], stop: threading.Event, progress: Progress
) -> DatasetOutcome | None:
    """The export's outcome, or None if it was stopped in time. A late Cancel must not hide a written dataset."""

    def report(share: float) -> None:
        if stop.is_set():
            raise Cancelled
        progress(share)

    try:
        return export(progress=report)
    except Cancelled:
        return None


def _typed_folder(field: QLineEdit, what: str) -> Path:
    text = field.text().strip()
    if not text:
        raise ReviewerError(f"choose {what}")
    # The window has no working folder that its user knows of.
    return Path.home() / text.removeprefix("~/")


def _free_name(parent: Path, format: str) -> Path:
    return unused_path(parent, f"eeg-{format}")


def _place_in(folder: Path, format: str) -> Path:
    try:
        return folder if is_dataset(folder) or not any(folder.iterdir()) else _free_name(folder, format)
    except OSError as error:
        raise FileError(folder, error) from error


def _report(outcome: DatasetOutcome) -> str:
    parts = (
        outcome.summary,
        [f"Left out: {sentence(error)}" for error in outcome.left_out],
        [f"{path.name}: {notice}" for path, notice in outcome.recording_notices],
    )
    return "\n\n".join("\n".join(lines) for lines in parts if lines)
