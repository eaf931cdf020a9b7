"""Picks detectors and sets their parameters. The form is made from each detector's own description."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QStackedWidget,
    QWidget,
)

from reviewer.detectors.contract import DEFAULT_PRESET
from reviewer.detectors.model import Model
from reviewer.detectors.parameters import Description, Value, descriptions, values_of
from reviewer.detectors.registry import DETECTOR_NAMES, detector_named
from reviewer.errors import ReviewerError
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.state.detector_choice import DetectorChoice
from reviewer.gui.shell.widgets import Dialog, button, column, combo, plain_label, row, tooltip_text

Field = QCheckBox | QComboBox | QLineEdit


class ParameterForm(QWidget):
    def __init__(self, dialog: Dialog, choice: DetectorChoice, name: str) -> None:
        super().__init__()
        self._choice, self.name = choice, name
        detector = detector_named(name)
        title = plain_label(detector.title, wrap=True)
        title.setStyleSheet("font-weight: bold")
        self._trained_on = plain_label(wrap=True)
        self.preset = combo([(preset.capitalize(), preset) for preset in detector.presets], choice.preset(name))
        self.fields: dict[str, Field] = {}
        form = QFormLayout(inner := QWidget())
        for key, description in descriptions(detector.presets[DEFAULT_PRESET]).items():
            field = self.fields[key] = _field(description, getattr(detector.presets[DEFAULT_PRESET], key))
            label = plain_label(description.label + (f" ({description.unit})" if description.unit else ""))
            for widget in (label, field):
                widget.setToolTip(tooltip_text(description.help))
            form.addRow(label, field)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(inner)
        reset = button("Reset to the preset", lambda: dialog.attempt(self._reset))
        top = row(plain_label("Preset:"), self.preset, reset, None)
        column(self, title, plain_label(detector.summary, wrap=True), self._trained_on, top, scroll, margin=6)
        self.preset.activated.connect(lambda: dialog.attempt(self._reset))
        dialog.attempt(lambda: self._show(choice.model(name)))

    def save(self) -> None:
        self._choice.set_parameters(
            self.name, self.preset.currentData(), {k: _value(f) for k, f in self.fields.items()}
        )

    def _reset(self) -> None:
        self._show(self._choice.base_model(self.name, self.preset.currentData()))

    def _show(self, model: Model) -> None:
        self._trained_on.setText(model.trained_on)
        self._trained_on.setVisible(bool(model.trained_on))
        for key, value in values_of(model.parameters).items():
            field = self.fields[key]
            if isinstance(field, QCheckBox):
                field.setChecked(bool(value))
            elif isinstance(field, QComboBox):
                field.setCurrentText(str(value))
            else:
                field.setText(str(value).removesuffix(".0"))


class DetectorDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, run: Callable[[], None]) -> None:
        super().__init__(parent, "Detectors and parameters", "Run")
        self._session, self._run = session, run
        self.forms: dict[str, ParameterForm] = {}
        self.names = QListWidget()
        self.names.setFixedWidth(150)
        for name in DETECTOR_NAMES:
            item = QListWidgetItem(name, self.names)
            item.setCheckState(Qt.CheckState.Checked if name in session.detectors.names else Qt.CheckState.Unchecked)
        self._stack = QStackedWidget()
        sides = QHBoxLayout()
        sides.addWidget(self.names)
        sides.addWidget(self._stack, 1)
        self.body.addWidget(plain_label("Tick the detectors to run. Events on which several agree are one mark."))
        self.body.addLayout(sides)
        self.names.currentTextChanged.connect(self._show_form)
        self.names.setCurrentRow(DETECTOR_NAMES.index(session.detectors.names[0]))
        self.resize(760, min(680, parent.height() - 60))

    def confirm(self) -> None:
        ticked = [n for i, n in enumerate(DETECTOR_NAMES) if self.names.item(i).checkState() == Qt.CheckState.Checked]
        if not ticked:
            raise ReviewerError("tick at least one detector")
        for form in self.forms.values():
            self.names.setCurrentRow(DETECTOR_NAMES.index(form.name))
            form.save()
        self._session.detectors.choose(ticked)
        self._session.detectors_changed.emit()
        self._run()

    def _show_form(self, name: str) -> None:
        if name not in self.forms:
            self.forms[name] = ParameterForm(self, self._session.detectors, name)
            self._stack.addWidget(self.forms[name])
        self._stack.setCurrentWidget(self.forms[name])


def _field(description: Description, value: Value) -> Field:
    if isinstance(value, bool):
        return QCheckBox()
    return combo((choice, choice) for choice in description.choices) if description.choices else QLineEdit()


def _value(field: Field) -> Any:
    if isinstance(field, QCheckBox):
        return field.isChecked()
    return field.currentText() if isinstance(field, QComboBox) else field.text()
