"""The model library: which model each detector uses, going back to another, and models as files."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit

from reviewer.detectors.model import Model, read_model, stock_model, write_model
from reviewer.detectors.registry import DETECTOR_NAMES
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.tables import ItemTable, TableColumn
from reviewer.gui.shell.widgets import Dialog, ask, button, combo, pick_file, pick_target, plain_label, row, sentence
from reviewer.gui.shell.workspace import Workspace
from reviewer.learning.library import check_target, discard, keep, kept_models
from reviewer.learning.provenance import model_text, score_text
from reviewer.review.patients import patient_of

_PATTERN = "Models (*.json)"


class ModelRow(NamedTuple):
    path: Path | None
    """None for the detector as shipped."""
    model: Model
    added: str
    in_use: bool


def use_model(session: Session, name: str, path: Path | None) -> None:
    session.detectors.use_model_file(name, path)
    if name not in session.detectors.names:
        session.detectors.choose([name])
    session.detectors_changed.emit()
    whom = " for this patient" if session.detectors.model(name).patient else ""
    session.said.emit(
        f"{name} now uses {'your' if path else 'its shipped'} model{whom}. Click Detect to search with it."
    )


def text_view(text: str = "") -> QPlainTextEdit:
    view = QPlainTextEdit(text, readOnly=True, tabChangesFocus=True)
    view.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    return view


class ModelsDialog(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Models", ok_text=None)
        self._session = workspace.session
        self.detector = combo([(name, name) for name in DETECTOR_NAMES], self._session.detectors.names[0])
        self.table = ItemTable[ModelRow](
            [
                TableColumn("", lambda entry: "✓ In use" * entry.in_use, "✓ In use  "),
                TableColumn("Added", lambda entry: entry.added, "0000-00-00 00:00  "),
                TableColumn("For", self._whose, "Another patient  "),
                TableColumn("Model", lambda entry: entry.model.trained_on if entry.path else "The detector as shipped"),
                TableColumn("In its own test", lambda entry: score_text(entry.model), "000 of 000 found, 00 false"),
            ]
        )
        self.details, self.remark = text_view(), plain_label(wrap=True)
        self._use = button("Use this model", self._on_selected(self._use_entry))
        self._delete = button("Delete…", self._on_selected(self._ask_to_delete))
        export = button("Export…", self._on_selected(self._export), "As one file, for another computer")
        importing = button("Import…", lambda: self.attempt(self._import))
        self.body.addLayout(row(plain_label("Detector:"), self.detector, None, importing))
        self.body.addWidget(self.table, 2)
        self.body.addLayout(row(self._use, None, export, self._delete))
        self.body.addWidget(self.details, 3)
        self.body.addWidget(self.remark)
        self.detector.activated.connect(lambda: self._list())
        self.table.selectionModel().selectionChanged.connect(self._show_selected)
        self.resize(960, min(600, workspace.height()))
        self._list()

    def _whose(self, entry: ModelRow) -> str:
        if not entry.model.patient:
            return "Everyone"
        return "Another patient" if entry.model.belongs_to_another(patient_of(self._session.review)) else "This patient"

    def _list(self, chosen: Path | None = None) -> None:
        name = self.detector.currentData()
        used, (kept, unreadable) = self._session.detectors.model_file(name), kept_models()
        withheld = [path for path, model, _ in kept if self._session.detectors.is_withheld(model)]
        used = None if used in withheld else used
        entries = [
            ModelRow(path, model, f"{added:%Y-%m-%d %H:%M}", path == used)
            for path, model, added in kept
            if model.detector.name == name and path not in withheld
        ]
        entries.append(ModelRow(None, stock_model(name), "", used is None))
        self.table.set_items(entries)
        paths = [entry.path for entry in entries]
        self.table.selectRow(paths.index(chosen or used) if (chosen or used) in paths else len(paths) - 1)
        lost = [] if used in paths else ["The model that was in use is gone or damaged. Choose another."]
        self.remark.setText(" ".join([*lost, *map(sentence, unreadable[:3])]))

    def _show_selected(self) -> None:
        for entry in self.table.selected_items():
            self.details.setPlainText(model_text(entry.model))
            self._use.setEnabled(not entry.in_use)
            self._delete.setEnabled(entry.path is not None)

    def _on_selected(self, act: Callable[[ModelRow], None]) -> Callable[[], object]:
        return lambda: [self.attempt(partial(act, entry)) for entry in self.table.selected_items()]

    def _use_entry(self, entry: ModelRow) -> None:
        use_model(self._session, entry.model.detector.name, entry.path)
        self._list()

    def _export(self, entry: ModelRow) -> None:
        suggestion = Path.home() / f"{entry.model.detector.name}-model.json"
        if target := pick_target(self, "Export the model", suggestion, _PATTERN):
            check_target(target)
            write_model(target, entry.model)
            private = " It names the recordings and raters, and can hold short pieces of their EEG."
            self.remark.setText(f"Written to {target}.{private if entry.path else ''}")

    def _import(self) -> None:
        if source := pick_file(self, "Import a model", Path.home(), _PATTERN):
            model = read_model(source)
            self.detector.setCurrentText(model.detector.name)
            self._list(keep(model))
            self.remark.setText("Imported. Press Use this model to detect with it.")

    def _ask_to_delete(self, entry: ModelRow) -> None:
        text = "Delete this model for good? Its marks and your decisions stay, but its evidence can no longer be shown."
        ask(self, "Delete the model", text, {"Delete": lambda: self.attempt(partial(self._delete_entry, entry))})

    def _delete_entry(self, entry: ModelRow) -> None:
        assert entry.path is not None
        discard(entry.path)
        self._session.detectors.forget(entry.path)
        self._session.detectors_changed.emit()
        self._list()
