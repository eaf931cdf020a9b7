"""The slider that hides the proposals with the lowest scores."""

from bisect import bisect_left
from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QWidget

from reviewer.gui.queue.panel import QueuePanel
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.widgets import plain_label, row, tooltip_text
from reviewer.review.mark_list import MarkList
from reviewer.review.marks import Mark

_TIP = (
    "Detection sensitivity. To the left, undecided proposals with low scores are hidden. "
    "Nothing is deleted, and decided marks always show."
)


class ScoreSlider(QWidget):
    """It steps through the scores that there are, since a detector's scores often crowd into a small range."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._session = context.session
        self._scores: list[float] = []
        self._followed: tuple[MarkList, float] | None = None
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.setAccessibleName("Detection sensitivity")
        self.value = plain_label()
        self.value.setMinimumWidth(self.fontMetrics().horizontalAdvance("score ≥ 0.000"))
        self.value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.setLayout(row(plain_label("Proposals"), self.slider, self.value))
        self.setToolTip(tooltip_text(_TIP))
        context.part(QueuePanel).filter_rows.addWidget(self)
        self.slider.valueChanged.connect(self._moved)
        self._session.marks_changed.connect(self._follow)
        self._follow()

    def step(self, direction: int) -> None:
        self.slider.setValue(self.slider.value() + direction * self.slider.pageStep())

    def _moved(self, position: int) -> None:
        with self._session.changing_queue() as queue:
            queue.lowest_score = 0.0 if position == self.slider.maximum() else self._scores[-1 - position]

    def _follow(self) -> None:
        marks, lowest = self._session.marks, self._session.queue.lowest_score
        changes = marks.changes_since(self._followed[0]) if self._followed and self._followed[1] == lowest else None
        self._followed = (marks, lowest)
        if changes and _scores_of(changes.removed) == _scores_of(changes.added):
            return
        scores = self._scores = _scores_of(marks.marks)
        last = max(0, len(scores) - 1)
        # A new run may score wholly under the setting. There is then a step left to bring it back.
        if scores and lowest > scores[-1]:
            scores.append(lowest)
            last += 1
        self.slider.blockSignals(True)
        self.slider.setRange(0, last)
        self.slider.setPageStep(max(1, len(scores) // 10))
        self.slider.setValue(last - bisect_left(scores, lowest))
        self.slider.blockSignals(False)
        self.value.setText(f"score ≥ {lowest:.3f}" if scores and lowest > scores[0] else "all shown")
        self.setVisible(bool(scores))


def _scores_of(marks: Iterable[Mark]) -> list[float]:
    return sorted({max(proposal.score for proposal in mark.proposals) for mark in marks if mark.score is not None})
