"""Makes, changes and shares montages, and puts them on function keys."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QLineEdit, QListWidget, QPlainTextEdit, QWidget

from reviewer.dsp.derivations import AVERAGE, LAPLACIAN, Deriver
from reviewer.dsp.montages import Montage, montage_rows, parse_chains, write_montage
from reviewer.errors import ReviewerError
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.state.montage_library import FUNCTION_KEYS
from reviewer.gui.shell.widgets import Dialog, ask, button, column, combo, pick_file, pick_target, plain_label, row
from reviewer.recording.electrodes import EARS, TEN_TWENTY

_FILES = "Montages (*.json)"


class MontageEditor(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Montage editor", "Save and show")
        self._session, self._library = session, session.montages
        self.montages = QListWidget()
        self.name = QLineEdit(maxLength=60)
        self.key = combo([("None", ""), *((key, key) for key in FUNCTION_KEYS)])
        self.text = QPlainTextEdit()
        self.remark = plain_label(wrap=True)
        present = Deriver(session.recording.channels, use_bad=True).scalp_electrodes
        electrodes = [(name, name) for name in dict.fromkeys((*TEN_TWENTY, *present, *EARS))]
        self.plus, self.minus = (
            combo(electrodes),
            combo([*electrodes, ("Average", AVERAGE), ("Laplacian", LAPLACIAN)], "F7"),
        )
        form = QFormLayout()
        form.addRow("Name:", self.name)
        form.addRow("Function key:", self.key)
        adding = row(self.plus, plain_label("minus"), self.minus, button("Add", self._add_pair), None)
        adding.addWidget(button("New chain", lambda: self.text.appendPlainText("")))
        sides = QHBoxLayout()
        files = row(button("Import…", self._import), button("Export…", self._export))
        column(
            left := QWidget(),
            self.montages,
            row(button("New", self._new), button("Delete", self._delete)),
            files,
            margin=4,
        )
        hint = plain_label("One derivation a line; an empty line starts the next chain.")
        column(right := QWidget(), hint, self.text, adding, self.remark, margin=4).insertLayout(0, form)
        sides.addWidget(left, 2)
        sides.addWidget(right, 3)
        self.body.addLayout(sides)
        self.montages.currentRowChanged.connect(self._show_picked)
        self.text.textChanged.connect(self._check)
        self._list(session.view.montage)
        self.resize(760, 580)

    def confirm(self) -> None:
        montage, picked = self._edited(), self._picked
        if montage != picked:
            if picked and picked.name == montage.name and montage.name not in self._library.own:
                montage = replace(montage, name=self._library.free_name(f"{montage.name} edited"))
            elif montage.name in self._library.own and (picked is None or picked.name != montage.name):
                raise ReviewerError(f"there is already a montage called '{montage.name}'")
            self._library.save(montage)
        self._library.assign(montage, self.key.currentData())
        with self._session.changing_view() as view:
            view.set_montage(montage)

    @property
    def _picked(self) -> Montage | None:
        return self._library.montages[index] if (index := self.montages.currentRow()) >= 0 else None

    def _edited(self) -> Montage:
        picked = self._picked
        if picked and not picked.chains and not self.text.toPlainText().strip():
            return picked
        if not self.name.text().strip():
            raise ReviewerError("the montage needs a name")
        return Montage(self.name.text().strip(), parse_chains(self.text.toPlainText()))

    def _list(self, current: Montage) -> None:
        montages = self._library.montages
        self.montages.setCurrentRow(-1)
        self.montages.clear()
        self.montages.addItems([f"{m.name}  ({key})" if (key := self._library.key_of(m)) else m.name for m in montages])
        self.montages.setCurrentRow(montages.index(current) if current in montages else 0)

    def _show_picked(self) -> None:
        if montage := self._picked:
            self.name.setText(montage.name)
            self.key.setCurrentIndex(max(0, self.key.findData(self._library.key_of(montage))))
            self.text.setPlainText("\n\n".join("\n".join(map("-".join, chain)) for chain in montage.chains))

    def _check(self) -> None:
        try:
            montage = Montage("", parse_chains(self.text.toPlainText()))
        except ReviewerError as error:
            self.remark.setText(f"{error}." if self.text.toPlainText().strip() else "")
            return
        missing = [row.name for row in montage_rows(montage, self._session.recording.channels) if not row.derivation]
        self.remark.setText(f"This recording cannot make {', '.join(missing[:8])}." if missing else "")

    def _add_pair(self) -> None:
        text = self.text.toPlainText()
        self.text.setPlainText(f"{text}\n{self.plus.currentData()}-{self.minus.currentData()}".lstrip("\n"))
        self.text.verticalScrollBar().setValue(self.text.verticalScrollBar().maximum())
        # A chain goes on from where the last derivation ended.
        if self.minus.currentData() not in (AVERAGE, LAPLACIAN):
            self.plus.setCurrentText(self.minus.currentData())

    def _new(self) -> None:
        self.montages.setCurrentRow(-1)
        self.name.setText(self._library.free_name("My montage"))
        self.key.setCurrentIndex(0)
        self.text.clear()
        self.text.setFocus()

    def _delete(self) -> None:
        montage = self._picked

        def delete() -> None:
            if montage is None or montage.name not in self._library.own:
                raise ReviewerError("only your own montages can be deleted")
            ask(
                self,
                "Delete montage",
                f"Delete {montage.name}?",
                {"Delete": lambda: self.attempt(lambda: gone(montage))},
            )

        def gone(montage: Montage) -> None:
            self._library.delete(montage)
            with self._session.changing_view() as view:
                view.set_montage(self._library.montages[0] if view.montage == montage else view.montage)
            self._list(view.montage)

        self.attempt(delete)

    def _import(self) -> None:
        if path := pick_file(self, "Import montage", Path.home(), _FILES):
            self.attempt(lambda: self._list(self._library.add_file(path)))

    def _export(self) -> None:
        def export() -> None:
            montage = Montage(self.name.text().strip() or "Montage", parse_chains(self.text.toPlainText()))
            if path := pick_target(self, "Export montage", Path.home() / "montage.json", _FILES):
                write_montage(path, montage)

        self.attempt(export)
