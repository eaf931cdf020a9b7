"""Asks for one line of text."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QCompleter, QLineEdit, QWidget

from reviewer.gui.shell.widgets import Dialog, plain_label


class Prompt(Dialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        question: str,
        answered: Callable[[str], object],
        text: str = "",
        suggestions: Sequence[str] = (),
    ) -> None:
        super().__init__(parent, title)
        self._answered = answered
        self.field = QLineEdit(text, maxLength=200)
        self.field.setCompleter(QCompleter(list(suggestions), self))
        self.body.addWidget(plain_label(question))
        self.body.addWidget(self.field)
        self.setMinimumWidth(380)
        self.field.setFocus()

    def confirm(self) -> None:
        self._answered(self.field.text())
