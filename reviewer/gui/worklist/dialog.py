"""A folder's recordings by patient, and how far each has come."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QItemSelectionModel, QTimer
from PySide6.QtWidgets import QDialog, QFileDialog, QProgressBar, QSizePolicy, QTableView

from reviewer.clock import dated_clock_text, duration_text
from reviewer.errors import ReviewerError
from reviewer.gui.files.opener import Opener
from reviewer.gui.shell.context import Context, Lasting
from reviewer.gui.shell.prompt import Prompt
from reviewer.gui.shell.session import HIDE_PATIENT
from reviewer.gui.shell.state.detector_choice import DetectorChoice
from reviewer.gui.shell.tables import ItemTable, TableColumn
from reviewer.gui.shell.widgets import button, column, plain_label, row, sentence
from reviewer.gui.worklist.folder import Worklist
from reviewer.progress import Progress
from reviewer.review.patients import set_patient
from reviewer.review.worklist import Stage, WorklistItem, correct_patient, next_unfinished, summary_of

_GLYPHS = {
    Stage.NOT_DETECTED: "–",
    Stage.UNDECIDED: "○",
    Stage.TO_READ: "◐",
    Stage.FINISHED: "✓",
    Stage.UNREADABLE: "⚠",
}


class WorklistDialog(QDialog, Lasting):
    """The worklist's table. Closing only hides it, and detection goes on."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.widget)
        worklist = context.part(Worklist)
        self._context, self._worklist = context, worklist
        self.setWindowTitle("Worklist")
        self.folder, self.summary, self.problem = plain_label(), plain_label(), plain_label(wrap=True)
        self.folder.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.table = ItemTable[WorklistItem](self._columns(), self._tip)
        self.table.setSelectionMode(QTableView.SelectionMode.ExtendedSelection)
        self.progress = QProgressBar()
        self.progress.setFixedWidth(220)
        self.stop = button("Stop", self._stop)
        self.detect = button("Detect on all", worklist.detect)
        self.patient = button("Set patient…", self._ask_patient, "For the selected recordings")
        self.open_button = button("Open", self._open)
        heading = row(self.folder, button("Another folder…", self.choose_folder))
        heading.setStretch(0, 1)
        status = row(self.summary, None, self.progress, self.stop)
        buttons = row(self.detect, self.patient, None, self.open_button, button("Close", self.close))
        column(self, heading, self.table, self.problem, status, buttons)
        # A large folder reports hundreds of recordings a second.
        self._soon = QTimer(self, singleShot=True, interval=100)
        self._soon.timeout.connect(self._fill)
        self._ticker = QTimer(self, interval=200)
        self._ticker.timeout.connect(self._show_work)
        worklist.changed.connect(self._fill_soon)
        worklist.jobs.changed.connect(self._fill_soon)
        worklist.jobs.refused.connect(self._refused)
        context.opened.connect(self.hide)
        self.table.activated.connect(self._open)
        self.table.selectionModel().selectionChanged.connect(self._show_work)
        self.addAction(context.entry("open.next"))
        self._refusal = ""
        self.resize(1180, 520)
        self._fill()
        self.table.setFocus()

    def choose_folder(self) -> bool:
        start = self._worklist.folder or self._context.part(Opener).folder
        parent = self if self.isVisible() else self._context.widget
        name = QFileDialog.getExistingDirectory(parent, "Folder of recordings", str(start))
        if name:
            self._refusal = ""
            self._context.preferences.set(worklist=name)
            self._worklist.read(Path(name))
        return bool(name)

    def _columns(self) -> list[TableColumn[WorklistItem]]:
        return [
            TableColumn(
                "Patient", lambda item: "hidden" if self._hides_patients else item.patient, "A long patient code"
            ),
            TableColumn(
                "Recording", lambda i: ("▶ " if i.path == self._worklist.open_path else "") + self._name(i.path)
            ),
            TableColumn("Start", lambda item: dated_clock_text(item.start, 0)[:-3], "0000-00-00 00:00 "),
            TableColumn(
                "Length", lambda item: "" if item.problem else duration_text(item.recorded_s), "00 h 00 min", True
            ),
            TableColumn("Phase", lambda item: "" if item.problem else item.phase, "to confirm "),
            TableColumn("Your stage", lambda item: f"{_GLYPHS[item.stage]} {item.stage}", "– not detected  "),
            TableColumn("Detected by", lambda item: ", ".join(item.detectors), "spikewave, svm"),
            TableColumn("Undecided", lambda item: str(item.undecided or ""), "0", True),
            TableColumn("Seizures", lambda item: str(item.seizures or ""), "0", True),
            TableColumn("Reviewed", lambda item: "" if item.problem else f"{item.reviewed_percent}%", "0", True),
            TableColumn("Other raters", lambda item: ", ".join(item.other_raters), "Two long names"),
        ]

    @property
    def _hides_patients(self) -> bool:
        return self._context.preferences.get(HIDE_PATIENT, False)

    def _name(self, path: Path) -> str:
        folder = self._worklist.folder
        return str(path.relative_to(folder)) if folder and path.is_relative_to(folder) else path.name

    def _problem_of(self, item: WorklistItem) -> str:
        return item.problem or self._worklist.failures.get(item.path, "")

    def _tip(self, item: WorklistItem) -> str:
        return f"{item.path}\n{self._problem_of(item)}".strip()

    def _fill_soon(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def _fill(self) -> None:
        worklist, items = self._worklist, self._worklist.items
        selected = {item.path for item in self.table.selected_items()}
        if not selected and worklist.is_current and (following := next_unfinished(items, worklist.open_path)):
            selected = {following.path}
        self.table.set_items(items)
        flags = QItemSelectionModel.SelectionFlag
        for number in (number for number, item in enumerate(items) if item.path in selected):
            self.table.selectionModel().setCurrentIndex(self.table.model().index(number, 0), flags.Select | flags.Rows)
        self.folder.setText(str(worklist.folder or ""))
        self.summary.setText(summary_of(items) if items else "")
        problems = [f"{self._name(item.path)}: {self._problem_of(item)}" for item in items if self._problem_of(item)]
        more = [f"{len(problems) - 3} more; point at a row for its cause."] if len(problems) > 3 else []
        lines = [self._refusal, *problems[:3], *more]
        self.problem.setText("\n".join(f"⚠ {line[:300]}" for line in lines if line))
        self.problem.setVisible(any(lines))
        self._show_work()

    def _show_work(self) -> None:
        worklist = self._worklist
        job = next((job for job in reversed(worklist.jobs.running) if not job.cancelled), None)
        self.progress.setVisible(job is not None)
        self.stop.setVisible(job is not None)
        if job:
            self.progress.setFormat(f"{job.label} %p%")
            self.progress.setValue(round(job.share * 100))
        self._ticker.start() if job else self._ticker.stop()
        readable = any(not item.problem for item in self.table.items)
        self.detect.setText(f"Detect on all ({', '.join(DetectorChoice(self._context.preferences).names)})")
        self.detect.setEnabled(readable and worklist.is_current and not worklist.is_detecting)
        self.patient.setEnabled(any(not item.problem for item in self.table.selected_items()))
        self.open_button.setEnabled(bool(self.table.selected_items()))

    def _refused(self, error: ReviewerError) -> None:
        self._refusal = sentence(error)
        self._fill()

    def _stop(self) -> None:
        for job in self._worklist.jobs.running:
            job.cancel()
        self._show_work()

    def _open(self) -> None:
        for item in self.table.selected_items()[:1]:
            self.hide()
            if item.path != self._worklist.open_path:
                self._context.part(Opener).open(item.path)

    def _ask_patient(self) -> None:
        items = [item for item in self.table.selected_items() if not item.problem]
        known = sorted({item.patient for item in self.table.items})
        question = "Whose are the selected recordings? Leave it empty for what each file says."
        paths = [item.path for item in items]
        Prompt(self, "Set patient", question, partial(self._set_patient, paths), items[0].patient, known).open()

    def _set_patient(self, paths: list[Path], name: str) -> None:
        worklist, open_path = self._worklist, self._worklist.open_path
        if open_path in paths:
            self._context.session.apply(set_patient(name))

        def work(progress: Progress) -> None:
            for number, path in enumerate(paths):
                progress(number / len(paths))
                if path != open_path:
                    correct_patient(path, name)
                worklist.reread(path)

        worklist.jobs.start("Saving", work, lambda _: None)
