"""Small pieces that panels and dialogs share. They keep users' text as text, where Qt would take it for markup."""

import html
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QShowEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QMessageBox,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from reviewer.errors import FileError, ReviewerError
from reviewer.gui.shell.spoken_names import name_fields

# Fusion outlines them in a darker shade of the window, which a dark window does not have.
_VISIBLE_TICK_BOXES = """
QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked, QAbstractItemView::indicator:unchecked {
    border: 1px solid palette(placeholder-text); width: 12px; height: 12px }
QRadioButton::indicator:unchecked { border-radius: 7px }"""


def plain_label(text: str = "", *, wrap: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    return label


def tooltip_text(text: str) -> str:
    return f"<p style='white-space: pre-wrap'>{html.escape(text[:2000])}</p>" if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def sentence(error: ReviewerError) -> str:
    """A refusal as the window shows it: the file by its name alone."""
    if isinstance(error, FileError):
        return f"{error.path.name}: {error.cause.rstrip('.')}."
    text = str(error).rstrip(".")
    return f"{text[:1].upper()}{text[1:]}."


class _OnceButton(QPushButton):
    passed_over = Signal(str)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The first click has brought up other marks, which nobody has looked at yet."""
        if event.button() == Qt.MouseButton.LeftButton:
            self.passed_over.emit("A double click decides once. Click again for what is shown now.")


def button(
    text: str, clicked: Callable[[], object], tip: str = "", *, once: Callable[[str], object] | None = None
) -> QPushButton:
    """One that leaves the keyboard where it was. With `once`, a double click acts once, and `once` is told so."""
    result = (_OnceButton if once else QPushButton)(menu_text(text))
    if isinstance(result, _OnceButton):
        result.passed_over.connect(once)
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    result.setAutoDefault(False)
    result.setToolTip(tooltip_text(tip))
    result.clicked.connect(lambda: clicked())
    return result


class TextField(QLineEdit):
    """A field in the main window. It keeps the editing keys that would otherwise change a mark."""

    def focusNextPrevChild(self, next: bool) -> bool:
        """Tab does not leave the field, since the letters after it would run as commands. Enter and Esc do."""
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            is_redo = event.key() == Qt.Key.Key_Y and event.modifiers() == Qt.KeyboardModifier.ControlModifier
            if is_redo or event.key() in (Qt.Key.Key_Insert, Qt.Key.Key_Left, Qt.Key.Key_Right):
                event.accept()
                return True
        return super().event(event)


class SearchField(TextField):
    def showEvent(self, event: QShowEvent) -> None:
        # Not sooner, since Qt is slow to load this button's icon and the field is hidden at launch.
        self.setClearButtonEnabled(True)
        super().showEvent(event)


class Menu(QMenu):
    """With a border that shows in the dark theme too."""

    def __init__(self, parent: QWidget, title: str = "") -> None:
        super().__init__(title, parent)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setPen(self.palette().placeholderText().color())
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


class _Combo(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past one must not change a unit or a mark's type."""
        event.ignore()


def combo(options: Iterable[tuple[str, Any]], current: Any = None, *, name: str = "") -> QComboBox:
    """`name` is for screen readers, where no label in a form gives one."""
    box = _Combo()
    box.setAccessibleName(name)
    box.setMaxVisibleItems(24)
    for text, value in options:
        box.addItem(text, value)
    box.setCurrentIndex(max(0, box.findData(current)))
    return box


def row(*parts: QWidget | None, margin: int = 0) -> QHBoxLayout:
    """None is stretchable space."""
    layout = QHBoxLayout()
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        layout.addStretch() if part is None else layout.addWidget(part)
    return layout


def column(owner: QWidget, *parts: QWidget | QBoxLayout, margin: int | None = None) -> QVBoxLayout:
    layout = QVBoxLayout(owner)
    if margin is not None:
        layout.setContentsMargins(margin, margin, margin, margin)
        layout.setSpacing(margin)
    for part in parts:
        layout.addWidget(part) if isinstance(part, QWidget) else layout.addLayout(part)
    return layout


class Dialog(QDialog):
    """OK runs `confirm`. A refusal from it is shown inside the dialog, which stays open with everything typed."""

    def __init__(self, parent: QWidget, title: str, ok_text: str | None = "OK") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if self.palette().window().color().lightness() < 128:
            self.setStyleSheet(_VISIBLE_TICK_BOXES)
        self.problem = plain_label(wrap=True)
        self.problem.setStyleSheet("font-weight: bold")
        self.problem.hide()
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Cancel if ok_text else QDialogButtonBox.StandardButton.Close
        )
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.body = QVBoxLayout()
        column(self, self.body, self.problem, self.buttons).setStretch(0, 1)
        # Only once the buttons are in the dialog; before that, Enter would go to Cancel.
        if ok_text:
            self.buttons.addButton(ok_text, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        name_fields(self)

    def confirm(self) -> None:
        """What OK does."""

    def accept(self) -> None:
        if self.attempt(self.confirm):
            super().accept()

    def attempt(self, work: Callable[[], object]) -> bool:
        try:
            work()
        except ReviewerError as error:
            self.problem.setText("⚠ " + sentence(error))
            self.problem.show()
            return False
        self.problem.hide()
        return True


def ask(parent: QWidget, title: str, text: str, choices: dict[str, Callable[[], object]]) -> None:
    """A question with a button for each choice, and Cancel, which is what Enter or Space answers."""
    box = QMessageBox(QMessageBox.Icon.Question, title, text, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for label, chosen in choices.items():
        pressed = box.addButton(menu_text(label), QMessageBox.ButtonRole.AcceptRole)
        pressed.clicked.connect(lambda _checked=False, chosen=chosen: chosen())
    box.setDefaultButton(QMessageBox.StandardButton.Cancel)
    box.open()


def pick_file(parent: QWidget, title: str, folder: Path, pattern: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), f"{pattern};;All files (*)")
    return Path(name) if name else None


def pick_target(parent: QWidget, title: str, suggestion: Path, pattern: str) -> Path | None:
    """A name typed without an ending gets the suggestion's, unless that would replace a file unasked."""
    name, _ = QFileDialog.getSaveFileName(parent, title, str(suggestion), pattern)
    if not name:
        return None
    path = Path(name)
    return path if path.suffix or path.with_suffix(suggestion.suffix).exists() else path.with_suffix(suggestion.suffix)
