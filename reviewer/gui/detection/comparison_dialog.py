"""Any detector against the accepted marks. Clicking a miss or a false mark goes there."""

from typing import NamedTuple

from PySide6.QtWidgets import QFormLayout

from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.detectors.runner import detect
from reviewer.gui.evidence.panel import EvidencePanel
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.jobs import Job
from reviewer.gui.shell.tables import ItemTable, TableColumn
from reviewer.gui.shell.widgets import Dialog, combo, plain_label, row, sentence
from reviewer.kinds import CONTEXT_KINDS, is_seizure
from reviewer.learning.comparison import compare_with_review
from reviewer.learning.scoring import DEFAULT_RULES, SZCORE_RULES
from reviewer.progress import Progress
from reviewer.recording.moments import time_text, widest_time
from reviewer.spans import Span


class ComparedEvent(NamedTuple):
    outcome: str
    span: Span


def figure(value: float | None, pattern: str) -> str:
    return "–" if value is None else pattern.format(value)


class ComparisonDialog(Dialog):
    def __init__(self, context: Context) -> None:
        super().__init__(context.workspace, "Compare with the accepted marks", ok_text=None)
        self._evidence, self._session = context.part(EvidencePanel), context.session
        session = self._session
        self._job: Job | None = None
        self._seizures: list[Span] | None = None
        self.detector = combo([(name, name) for name in DETECTOR_NAMES], self._evidence.detector)
        self.rules = combo([("Close: 1 s before, 2 s after", 0), ("SzCORE: 30 s before, 60 s after", 1)])
        names = ("Found", "False marks", "Sensitivity", "Precision", "F1", "Overlap", "Median edge error")
        self.figures = {name: plain_label("–") for name in names}
        form = QFormLayout()
        for name, label in self.figures.items():
            form.addRow(f"{name}:", label)
        self.remark = plain_label(wrap=True)
        self.table = ItemTable[ComparedEvent](
            [
                TableColumn("Outcome", lambda item: item.outcome),
                TableColumn(
                    "Time", lambda item: time_text(session.recording, item.span.start_s), widest_time(session.recording)
                ),
                TableColumn("Length", lambda item: f"{item.span.duration_s:.1f} s", "0000.0 s", True),
            ]
        )
        self.table.on_click(self._go_to)
        self.body.addLayout(row(self.detector, self.rules))
        self.body.addLayout(form)
        self.body.addWidget(self.remark)
        self.body.addWidget(self.table)
        self.detector.activated.connect(self._load)
        self.rules.activated.connect(self._show)
        session.marks_changed.connect(self._show)
        self.finished.connect(self._cancel)
        self.resize(430, 560)
        self._load()

    def _load(self) -> None:
        """A detector that has not been run is run for the comparison only, and adds nothing to the queue."""
        session, name = self._session, self.detector.currentData()
        contents, recording = session.review.contents, session.recording
        run = next((run for run in session.review.runs if run.detector == name), None)

        def work(progress: Progress) -> list[Span]:
            if run:
                return [p.span for p in contents.proposals.values() if p.run.id == run.id and is_seizure(p.kind)]
            events = detect(recording, session.detectors.model(name), progress=progress).events
            return [event.span for event in events if is_seizure(event.kind)]

        self._cancel()
        self._set_seizures(None, f"Running {name}…")
        self._job = session.jobs.start(
            f"Comparing {name}", work, self._set_seizures, lambda error: self.remark.setText(sentence(error))
        )

    def _cancel(self) -> None:
        if self._job:
            self._job.cancel()

    def _set_seizures(self, seizures: list[Span] | None, remark: str = "") -> None:
        self._seizures = seizures
        self.remark.setText(remark)
        self.table.set_items([])
        for label in self.figures.values():
            label.setText("–")
        self._show()

    def _show(self) -> None:
        if self._seizures is None:
            return
        session = self._session
        rules = SZCORE_RULES if self.rules.currentData() else DEFAULT_RULES
        comparison = compare_with_review(session.review, self._seizures, rules)
        score = comparison.score
        texts = (
            f"{score.found_count} of {score.reference_count} accepted seizures",
            f"{score.false_count} ({figure(score.false_per_hour, '{:.2f}')} an hour)",
            figure(score.sensitivity, "{:.1%}"),
            figure(score.precision, "{:.1%}"),
            figure(score.f1, "{:.2f}"),
            figure(score.overlap, "{:.1%}"),
            f"{figure(score.onset_error_s, '{:.2f} s')} at onset, {figure(score.offset_error_s, '{:.2f} s')} at end",
        )
        for label, text in zip(self.figures.values(), texts, strict=True):
            label.setText(text)
        finished = not session.review.unreviewed_spans
        self.remark.setText(
            "" if finished else "Not all of the recording is reviewed, so there may be more misses and false marks."
        )
        groups = {
            "Missed": score.missed,
            "False": score.false,
            "Not judged yet": comparison.unjudged,
            "Found": [match.reference for match in score.matches],
        }
        self.table.set_items([ComparedEvent(outcome, span) for outcome, spans in groups.items() for span in spans])

    def _go_to(self, item: ComparedEvent) -> None:
        session = self._session
        marks = [mark for mark in session.marks_in(item.span) if mark.kind not in CONTEXT_KINDS]
        self._evidence.prefer(self.detector.currentData())
        if marks:
            session.show_mark(marks[0])
        else:
            session.view.show_event(item.span)
            session.suit_gain(item.span)
            session.select_span(item.span)
