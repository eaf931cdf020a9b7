"""One line's own gain and filters."""

from dataclasses import astuple

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from reviewer.dsp.filters import DisplayFilters
from reviewer.dsp.montages import Row
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.state.view import HIGH_FILTERS_HZ, LOW_FILTERS_HZ, NOTCHES_HZ, SENSITIVITIES
from reviewer.gui.shell.widgets import Dialog, combo
from reviewer.gui.traces.toolbar import hz_text
from reviewer.recording.channels import ChannelKind


class RowStyleDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, row: Row) -> None:
        super().__init__(parent, row.name)
        self._session, self._row = session, row
        view, style = session.view, session.view.style_of(row)
        is_eeg, sfreq = row.kind is ChannelKind.EEG, row.derivation.sfreq if row.derivation else view.eeg_sfreq
        steps = SENSITIVITIES if is_eeg else [view.sensitivity_of(row) * f for f in (0.1, 0.2, 0.5, 1, 2, 5, 10)]
        options = [(f"{step:g} {row.unit or 'units'}/mm", float(step)) for step in steps]
        self.sensitivity = combo([("As the page" if is_eeg else "Automatic", 0.0), *options], style.sensitivity)
        self.own_filters = QCheckBox("Filters of its own")
        current = astuple(view.filters_of(row).usable_at(sfreq))
        self.filters = [
            combo(
                [(hz_text(hz), hz or 0.0) for hz in dict.fromkeys((*steps_hz, now)) if not hz or hz < sfreq / 2],
                now or 0.0,
            )
            for steps_hz, now in zip((LOW_FILTERS_HZ, HIGH_FILTERS_HZ, NOTCHES_HZ), current, strict=True)
        ]
        form = QFormLayout()
        form.addRow("Sensitivity:", self.sensitivity)
        form.addRow(self.own_filters)
        for label, box in zip(("Low-frequency filter:", "High-frequency filter:", "Notch:"), self.filters, strict=True):
            form.addRow(label, box)
            box.setEnabled(False)
            self.own_filters.toggled.connect(box.setEnabled)
        self.own_filters.setChecked(style.filters is not None)
        self.body.addLayout(form)

    def confirm(self) -> None:
        filters = DisplayFilters(*(box.currentData() or None for box in self.filters))
        with self._session.changing_view() as view:
            view.restyle(
                self._row,
                sensitivity=self.sensitivity.currentData() or None,
                filters=filters if self.own_filters.isChecked() else None,
            )
