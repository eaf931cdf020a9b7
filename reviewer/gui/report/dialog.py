"""Chooses what the report covers, and takes the reader's own words."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

# Loaded on the GUI thread, before a report's job needs it. On Windows it asks for Python's lock while it holds the
# lock for loading libraries. Qt can ask for the two in the other order, and then both threads wait for ever.
import matplotlib.ft2font  # noqa: F401
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QTabWidget,
    QWidget,
)

from reviewer.gui.report.tabs import ExamplesTab, LetterheadTab, text_box
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.widgets import Dialog, ask, button, column, combo, plain_label, row, tooltip_text
from reviewer.recording.opening import RECORDING_PATTERN
from reviewer.report.findings import shortfall
from reviewer.report.settings import (
    SECTIONS,
    THRESHOLD_LIMITS_S,
    ReportSettings,
    keep_examples,
    keep_settings,
    kept_examples,
    kept_settings,
)
from reviewer.report.writing import FORMATS
from reviewer.review.review import Review
from reviewer.review.signing import NO_LEGAL_SIGNATURE, signature_of


class ReportChoice:
    """It lasts while the recording is open, so that a second format or a second try needs no choosing again."""

    def __init__(self, _context: Context) -> None:
        self.ending, self.rater, self.same_patient = ".pdf", "", False
        self.others: list[Path] = []


class Outputs(NamedTuple):
    """What the dialog's buttons do, once all that was typed is kept."""

    save: Callable[[], bool]
    """False when the user drew back. The dialog then stays."""
    preview: Callable[[QWidget, bool], object]
    """Takes the parent, and whether to go on to print."""
    sign: Callable[[], object]


class ReportDialog(Dialog):
    def __init__(self, context: Context, choice: ReportChoice, outputs: Outputs) -> None:
        super().__init__(context.widget, "Report", "&Save report…")
        self._session, self._choice, self._outputs = context.session, choice, outputs
        self._has_started = self._has_warned = False
        review = self._session.review
        settings = self._shown = kept_settings(review) or ReportSettings()
        self.indication = text_box(settings.indication, "Why the EEG was asked for")
        self.medication = text_box(settings.medication, "One note a line, such as: 2024-03-01 ethosuximide 500 mg")
        self.background = text_box(settings.background, "Posterior rhythm, symmetry, sleep")
        self.interictal = text_box(settings.interictal, "Discharges and slowing between the events")
        self.events = text_box(settings.events, "What the EEG and the video show; the counts are added for you")
        self.impression = text_box(settings.impression, "Your conclusion")
        self.text = text_box(settings.text, "Anything else. What is left empty is not printed.")
        self.threshold = QDoubleSpinBox(suffix=" s", decimals=1, singleStep=0.5)
        self.threshold.setRange(*THRESHOLD_LIMITS_S)
        self.threshold.setValue(settings.seizure_s)
        self.others = QListWidget()
        self.others.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.same_patient = QCheckBox("All are one patient's, whatever the files say")
        self.same_patient.setChecked(choice.same_patient)
        self._remove = button("Remove", self._remove_selected)
        self.rater = combo([(name, name) for name in review.output_raters], choice.rater)
        self.format = combo([(f"{title} ({ending})", ending) for ending, title in FORMATS.items()], choice.ending)
        self.examples = ExamplesTab(self._reported, kept_examples(review, review.rater))
        self.letterhead = LetterheadTab(self, context)
        self.state = plain_label(wrap=True)
        self.preview_button = button("Preview", lambda: self._once_kept(lambda: outputs.preview(self, False)))
        self.print_button = button("Print…", lambda: self._once_kept(lambda: outputs.preview(self, True)))
        self.sign_button = button("Sign…", lambda: self._once_kept(self._ask_to_sign))
        self.tabs = QTabWidget()
        self._lay_out()
        self.others.itemSelectionChanged.connect(self._show_state)
        self.rater.currentIndexChanged.connect(self._show_state)
        self.rater.currentIndexChanged.connect(lambda: self.examples.list_events(self._reported))
        self._list(choice.others)
        self.resize(820, 640)
        self.indication.setFocus()

    def confirm(self) -> None:
        self._keep()
        self._has_started = self._outputs.save()

    def accept(self) -> None:
        if self.attempt(self.confirm) and self._has_started:
            self.done(self.DialogCode.Accepted)

    def reject(self) -> None:
        """What was typed is kept all the same: Escape must not cost the reader a page of text."""
        if self.attempt(self._keep) or self._has_warned:
            super().reject()
        self._has_warned = True

    @property
    def _reported(self) -> Review:
        return self._session.review.seen_by(self.rater.currentData())

    def _lay_out(self) -> None:
        form = QFormLayout(words := QWidget())
        for label, box in (
            ("I&ndication", self.indication),
            ("&Medication", self.medication),
            ("&Background", self.background),
            ("Interictal fin&dings", self.interictal),
            ("&Events", self.events),
            ("&Impression", self.impression),
            ("Your &comment", self.text),
        ):
            box.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 10)
            form.addRow(label, box)
        hint = plain_label("Files that follow each other are counted together. Other visits make a course.")
        buttons = row(button("Add recordings…", self._add), self._remove, self.same_patient, None)
        column(recordings := QWidget(), hint, self.others, buttons)
        self.tabs.addTab(words, "&Text")
        self.tabs.addTab(self.examples, "E&xample pages")
        self.tabs.addTab(recordings, "Other &recordings")
        self.tabs.addTab(self.letterhead, "&Letterhead")
        options = QHBoxLayout()
        for label, field in (
            ("Shortest sei&zure", self.threshold),
            ("Decisions &of", self.rater),
            ("&Format", self.format),
        ):
            (caption := QLabel(label)).setBuddy(field)
            options.addWidget(caption)
            options.addWidget(field)
            options.addStretch()
        self.threshold.setToolTip("Shorter discharges are counted apart.")
        self.body.addWidget(self.tabs, 1)
        self.body.addLayout(options)
        self.body.addWidget(self.state)
        for each, key in ((self.preview_button, "Alt+V"), (self.print_button, "Ctrl+P"), (self.sign_button, "Alt+G")):
            each.setShortcut(key)
            each.setToolTip(key)
            self.buttons.addButton(each, QDialogButtonBox.ButtonRole.ActionRole)

    def _once_kept(self, then: Callable[[], object]) -> None:
        if self.attempt(self._keep):
            self.attempt(then)

    def _ask_to_sign(self) -> None:
        def sign() -> None:
            if self.attempt(self._outputs.sign):
                self.done(self.DialogCode.Accepted)

        name, still_open = self._session.review.rater, shortfall(self._reported)
        paragraphs = (
            f"Sign this report as {name}?",
            f"It counts the decisions of {self._reported.rater}." * (self._reported.rater != name),
            f"The review is unfinished, and the report will say so: {still_open}." * bool(still_open),
            "The PDF is kept beside the review. A later change to the review marks it as superseded.",
            NO_LEGAL_SIGNATURE,
        )
        ask(self, "Sign the report", "\n\n".join(filter(None, paragraphs)), {"Sign": sign})

    def _keep(self) -> None:
        choice, session = self._choice, self._session
        choice.ending = self.format.currentData()
        # The default may be another rater's by the next time, so only a choice is remembered.
        choice.rater = self.rater.currentData() if self.rater.currentIndex() else ""
        choice.others, choice.same_patient = self._paths, self.same_patient.isChecked()
        texts = {name: getattr(self, name).toPlainText() for name in ("text", "indication", *SECTIONS)}
        settings = replace(self._shown, seizure_s=self.threshold.value(), **texts)
        try:
            settings = replace(settings, medication=self.medication.toPlainText())
        finally:
            # All else is kept even when a medication note is refused.
            words = keep_settings(session.review, settings, self._shown)
            session.apply(replace(words, put=words.put + keep_examples(session.review, self.examples.examples).put))
            self._shown = settings
            self.letterhead.keep()

    @property
    def _paths(self) -> list[Path]:
        return [Path(self.others.item(index).data(Qt.ItemDataRole.UserRole)) for index in range(self.others.count())]

    def _add(self) -> None:
        pattern = f"Recordings ({RECORDING_PATTERN});;All files (*)"
        names, _ = QFileDialog.getOpenFileNames(
            self, "Add recordings", str(self._session.recording.path.parent), pattern
        )
        self._list([Path(name) for name in names])

    def _list(self, paths: list[Path]) -> None:
        known = {path.resolve() for path in (self._session.recording.path, *self._paths)}
        for path in paths:
            if path.resolve() not in known:
                item = QListWidgetItem(path.name, self.others)
                item.setData(Qt.ItemDataRole.UserRole, str(path))
                item.setToolTip(tooltip_text(str(path)))
        self._show_state()

    def _remove_selected(self) -> None:
        for item in self.others.selectedItems():
            self.others.takeItem(self.others.row(item))
        self._show_state()

    def _show_state(self) -> None:
        self._remove.setEnabled(bool(self.others.selectedItems()))
        self.same_patient.setEnabled(self.others.count() > 0)
        still_open, signature = shortfall(self._reported), signature_of(self._session.review)
        lines = (
            f"⚠ This review is unfinished, and the report will say so: {still_open}." * bool(still_open),
            "The patient's details are hidden, also in this report (Ctrl+Shift+H)." * self._session.hides_patient,
            signature.status if signature else "",
            "What you write and choose here is kept with this review.",
        )
        self.state.setText("\n".join(filter(None, lines)))
