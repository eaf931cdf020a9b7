"""Computes what the evidence panel shows, away from the GUI thread."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtGui import QImage

from reviewer.detectors.contract import Evidence, Scan
from reviewer.dsp.montages import Row
from reviewer.dsp.morlet import scalogram
from reviewer.errors import ReviewerError
from reviewer.gui.evidence.drawing import colour_top, scalogram_image
from reviewer.gui.shell.state.detector_choice import DetectorChoice
from reviewer.gui.shell.widgets import sentence
from reviewer.recording.recording import Recording
from reviewer.review.records import Run
from reviewer.spans import Span

_QUICK_S = 0.025


class Question(NamedTuple):
    recording: Recording
    window: Span
    row: Row | None
    least_top: float
    detector: str
    run: Run | None
    """Whose parameters to use. Without one, those that the Run button would."""


@dataclass(frozen=True)
class Shown:
    window: Span
    row: Row | None = None
    image: QImage | None = None
    top: float = 0.0
    detector: str = ""
    evidence: Evidence | None = None
    problem: str = ""


class EvidenceSource:
    """Keeps the last scan, whose caches make the next page cheap. For one thread at a time."""

    def __init__(self, choice: DetectorChoice) -> None:
        self._choice = choice
        self._scan: tuple[object, Scan] | None = None

    def answer(self, question: Question) -> Shown:
        recording, window, row, top, name, _ = question
        image = None
        if row and row.derivation:
            amplitudes = scalogram(recording, row.derivation, window)
            top = colour_top(amplitudes, top)
            image = scalogram_image(amplitudes, top)
        try:
            return Shown(window, row, image, top, name, self._scan_for(question).evidence(window))
        except ReviewerError as error:
            return Shown(window, row, image, top, name, problem=sentence(error))

    def answer_while_quick(self, questions: Iterable[Question]) -> dict[Question, Shown]:
        """Several in one go cost far less than one after each page, but a jump must not wait behind them."""
        answers, until = {}, time.monotonic() + _QUICK_S
        for question in questions:
            answers[question] = self.answer(question)
            if time.monotonic() > until:
                break
        return answers

    def _scan_for(self, question: Question) -> Scan:
        key = (question.recording, question.detector, question.run)
        if self._scan is None or self._scan[0] != key:
            model = self._choice.model_of_run(question.run) if question.run else self._choice.model(question.detector)
            self._scan = (key, model.scan(question.recording))
        return self._scan[1]
