"""Corrects what a file says about its channels."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from reviewer.gui.shell.session import Session
from reviewer.gui.shell.widgets import Dialog, button, combo, plain_label
from reviewer.recording.channels import VOLTAGE_UNITS, Channel, ChannelKind, microvolts_per
from reviewer.review import edits

LABEL, RATE, ELECTRODE, REFERENCE, KIND, UNIT, BAD = range(7)
_HINT = (
    "Type an electrode's name to match a channel to it; leave the reference empty for the common one. The unit is that "
    "of the stored values. Bad channels are left out of averages and detectors. The file itself is never changed."
)


class ChannelDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Channels")
        self._session = session
        self._original = session.review.original_recording.channels
        self.table = QTableWidget(len(self._original), 7)
        self.table.setHorizontalHeaderLabels(["Label", "Rate", "Electrode", "Reference", "Type", "Unit", "Bad"])
        self.table.horizontalHeader().setSectionResizeMode(LABEL, QHeaderView.ResizeMode.Stretch)
        self.table.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        self.table.setColumnWidth(BAD, 44)
        self.body.addWidget(plain_label(_HINT, wrap=True))
        self.body.addWidget(self.table)
        role = self.buttons.ButtonRole.ResetRole
        self.buttons.addButton(button("As in the file", lambda: self._fill(self._original)), role)
        self.all_units = combo([("Set the unit of all EEG…", ""), *((unit, unit) for unit in VOLTAGE_UNITS)])
        self.all_units.activated.connect(self._set_all_units)
        self.body.addWidget(self.all_units, alignment=Qt.AlignmentFlag.AlignRight)
        self._shown = session.recording.channels
        self._fill(self._shown)
        self.resize(780, min(680, parent.height() - 60))

    def confirm(self) -> None:
        # Leaving the cell commits what is being typed in it.
        self.table.setCurrentCell(-1, -1)
        channels = [self._corrected(row, channel) for row, channel in enumerate(self._original)]
        self._session.apply(edits.correct_channels(self._session.review, channels, self._shown))

    def _fill(self, channels: tuple[Channel, ...]) -> None:
        self._kinds, self._units = [], []
        for row, (channel, original) in enumerate(zip(channels, self._original, strict=True)):
            texts = (channel.label, f"{channel.sfreq:g} Hz", channel.electrode or "", channel.reference)
            for column, text in enumerate(texts):
                item = QTableWidgetItem(text)
                if column < ELECTRODE:
                    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
                self.table.setItem(row, column, item)
            stated = original.stated_unit
            units = [
                (unit, stated if microvolts_per(stated) == scale else unit) for unit, scale in VOLTAGE_UNITS.items()
            ]
            units += [] if microvolts_per(stated) else [(stated or "not stated", stated)]
            self._kinds.append(combo([(kind, kind.value) for kind in ChannelKind], channel.kind.value))
            self._units.append(combo(units, channel.stated_unit))
            for column, box in ((KIND, self._kinds[-1]), (UNIT, self._units[-1])):
                self.table.setCellWidget(row, column, box)
            bad = QTableWidgetItem()
            bad.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsUserCheckable)
            bad.setCheckState(Qt.CheckState.Checked if channel.bad else Qt.CheckState.Unchecked)
            self.table.setItem(row, BAD, bad)

    def _set_all_units(self) -> None:
        for kind, unit in zip(self._kinds, self._units, strict=True):
            if self.all_units.currentData() and kind.currentData() == ChannelKind.EEG:
                unit.setCurrentText(self.all_units.currentData())
        self.all_units.setCurrentIndex(0)

    def _corrected(self, row: int, original: Channel) -> Channel:
        name, reference, bad = (self.table.item(row, column) for column in (ELECTRODE, REFERENCE, BAD))
        assert name and reference and bad
        matched, kind = original.matched(name.text(), reference.text()), ChannelKind(self._kinds[row].currentData())
        is_newly_named = matched.electrode and not self._shown[row].electrode
        return replace(
            matched,
            kind=ChannelKind.EEG if is_newly_named and kind is self._shown[row].kind is ChannelKind.OTHER else kind,
            stated_unit=self._units[row].currentData(),
            bad=bad.checkState() == Qt.CheckState.Checked,
        )
