"""How well each pair of raters agrees on this recording."""

from collections.abc import Callable

from PySide6.QtWidgets import QFormLayout, QWidget

from reviewer.gui.shell.widgets import Dialog, combo, plain_label
from reviewer.learning.agreement import agreements
from reviewer.review.raters.consensus import open_disputes
from reviewer.review.review import Review

_SCOPE = (
    "Only time that both have covered counts: what they declared reviewed, and the marks that they accepted or "
    "rejected. What either is unsure of is left out. Kappa means little until both have declared time reviewed."
)


class AgreementDialog(Dialog):
    def __init__(self, parent: QWidget, review: Review, settle: Callable[[], object]) -> None:
        super().__init__(parent, "Agreement", f"Settle disagreements ({len(open_disputes(review.contents))})")
        self._settle = settle
        self._pairs = agreements(review)
        self.pair = combo((" and ".join(pair.raters), number) for number, pair in enumerate(self._pairs))
        self.figures = [(plain_label(), plain_label()) for _ in self._pairs[0].lines()]
        form = QFormLayout()
        form.setHorizontalSpacing(24)
        for name, figure in self.figures:
            form.addRow(name, figure)
        self.body.addWidget(self.pair)
        self.body.addLayout(form)
        self.body.addWidget(plain_label(_SCOPE, wrap=True))
        self.pair.currentIndexChanged.connect(self._show)
        self.setMinimumWidth(420)
        self._show()

    def confirm(self) -> None:
        self._settle()

    def _show(self) -> None:
        for labels, texts in zip(self.figures, self._pairs[self.pair.currentIndex()].lines(), strict=True):
            for label, text in zip(labels, texts, strict=True):
                label.setText(text)
