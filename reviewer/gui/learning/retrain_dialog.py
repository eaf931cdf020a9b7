"""Asks which detector to retrain and on what, and shows the work's progress."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFileDialog, QFormLayout, QProgressBar, QRadioButton, QWidget

from reviewer.detectors.model import Model
from reviewer.detectors.registry import detector_named, learning_detectors
from reviewer.errors import ReviewerError
from reviewer.gui.learning.result_dialog import RetrainResultDialog
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.jobs import Job
from reviewer.gui.shell.widgets import Dialog, button, combo, menu_text, plain_label, row, sentence
from reviewer.learning.material import Labelled, Material, opened_material, patient_folder, review_beside
from reviewer.learning.provenance import labels_text, recording_entry
from reviewer.learning.retraining import Retraining, retrain
from reviewer.progress import Progress, part_of
from reviewer.review.review import Review

_INTRODUCTION = (
    "The detector learns from the marks that you accepted or rejected, and from the time that you declared reviewed. "
    "You will see how old and new compare before anything changes."
)


class RetrainDialog(Dialog):
    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace, "Retrain a detector", "Retrain")
        self._context, self._session = context, context.session
        self._job: Job | None = None
        self._here = Labelled.of(self._session.review.seen_by(self._session.review.output_raters[0]))
        self._folder = self._here.recording.path.absolute().parent
        titles = [(f"{each.name}: {each.title}", each.name) for each in learning_detectors()]
        self.detector = combo(titles, self._session.detectors.names[0])
        self.classifier = combo([])
        self.one_recording = QRadioButton("This recording")
        self.one_patient = QRadioButton(menu_text(f"All recordings of patient {self._here.patient[:40]} in its folder"))
        self.whole_folder = QRadioButton()
        self.one_patient.setChecked(True)
        self._choices = QWidget()
        self._form = QFormLayout(self._choices)
        self._form.addRow("Detector:", self.detector)
        self._form.addRow("Classifier:", self.classifier)
        self._form.addRow("Learn from:", self.one_recording)
        self._form.addRow("", self.one_patient)
        self._form.addRow("", row(self.whole_folder, None, button("Choose…", self._choose_folder)))
        self.bar = QProgressBar()
        self.bar.hide()
        counts = f"This recording has {labels_text([recording_entry(self._here)])}, by {self._here.rater}."
        for part in (plain_label(_INTRODUCTION, wrap=True), self._choices, plain_label(counts, wrap=True), self.bar):
            self.body.addWidget(part)
        self._ticker = QTimer(self, interval=100)
        self._ticker.timeout.connect(lambda: self.bar.setValue(round(100 * self._job.share) if self._job else 0))
        self.detector.activated.connect(self._show_choices)
        self.finished.connect(self._stop)
        self.setMinimumWidth(560)
        self._show_choices()

    def accept(self) -> None:
        """The dialog stays until the work is done, so that Cancel stops it and a refusal can be acted on."""
        if self._job is None:
            self.attempt(self._start)

    def _start(self) -> None:
        name = self.detector.currentData()
        classifier = self.classifier.currentText() or None
        work = self._work(self._session.review.seen_by(), self._session.detectors.model(name), classifier)
        self._set_job(self._session.jobs.start(f"Retraining {name}", work, self._show_result, self._show_refusal))

    def _work(self, review: Review, old: Model, classifier: str | None) -> Callable[[Progress], Retraining]:
        here, learn = self._here, partial(retrain, old=old, classifier=classifier, only_adding=True)
        if self.one_recording.isChecked():
            return lambda progress: learn(Material((here,)), progress=progress)
        patient = here.patient if self.one_patient.isChecked() else None
        paths: list[Path] = [here.recording.path, patient_folder(here.recording.path)] if patient else [self._folder]

        def work(progress: Progress) -> Retraining:
            review_of, opening = partial(review_beside, review), part_of(progress, 0, 10)
            with opened_material(paths, review_of=review_of, patient=patient, progress=opening) as material:
                return learn(material, progress=lambda share: progress(0.1 + 0.9 * share))

        return work

    def _set_job(self, job: Job | None) -> None:
        self._job = job
        self.bar.setValue(0)
        self.bar.setVisible(job is not None)
        for part in (self._choices, *self.buttons.buttons()):
            is_cancel = part is self.buttons.button(self.buttons.StandardButton.Cancel)
            part.setEnabled(job is None or is_cancel)
        self._ticker.start() if job else self._ticker.stop()
        self.adjustSize()

    def _stop(self) -> None:
        if self._job:
            self._job.cancel()

    def _show_refusal(self, error: ReviewerError) -> None:
        self.problem.setText("⚠ " + sentence(error))
        self.problem.show()
        self._set_job(None)

    def _show_result(self, result: Retraining) -> None:
        super().accept()
        RetrainResultDialog(self._context, result).open()

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Learn from a folder", str(self._folder)):
            self._folder = Path(folder)
            self.whole_folder.setChecked(True)
            self._show_choices()

    def _show_choices(self) -> None:
        classifiers = detector_named(self.detector.currentData()).classifiers
        if self.classifier.count() != len(classifiers):
            self.classifier.clear()
            self.classifier.addItems(classifiers)
        self._form.setRowVisible(self.classifier, bool(classifiers))
        self.whole_folder.setText(menu_text(f"Every patient in the folder {self._folder.name[:40]}"))
        self.adjustSize()
