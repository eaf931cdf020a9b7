"""Corrects the patient's details."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from reviewer.gui.shell.session import Session
from reviewer.gui.shell.widgets import Dialog, button, combo, plain_label, row
from reviewer.recording.patient import SEXES, PatientDetails
from reviewer.review.patient_details import LONGEST_TEXT, birth_date_from, correct_details, details_of, stated_details


class PatientDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Patient's details")
        self._session, self._shown = session, details_of(session.review)
        self.name, self.number = QLineEdit(maxLength=LONGEST_TEXT), QLineEdit(maxLength=LONGEST_TEXT)
        self.birth_date = QLineEdit(placeholderText="year-month-day")
        self.sex = combo([("not stated", ""), *((sex, sex) for sex in SEXES)])
        stated = stated_details(session.review.original_recording)
        form = QFormLayout()
        form.addRow("&Name", self.name)
        form.addRow("N&umber", self.number)
        form.addRow("&Birth date", self.birth_date)
        form.addRow("&Sex", self.sex)
        form.addRow("", row(button("As in the file", lambda: self._fill(stated)), None))
        self.body.addLayout(form)
        self.body.addWidget(plain_label("Corrections are kept with the review. The recording is not changed."))
        self._fill(self._shown)
        self.name.setFocus()
        self.name.selectAll()

    def confirm(self) -> None:
        name, number = (" ".join(field.text().split()) for field in (self.name, self.number))
        details = PatientDetails(name, number, birth_date_from(self.birth_date.text()), self.sex.currentData())
        self._session.apply(correct_details(self._session.review, details, self._shown))

    def _fill(self, details: PatientDetails) -> None:
        self.name.setText(details.name)
        self.number.setText(details.number)
        self.birth_date.setText(str(details.birth_date or ""))
        self.sex.setCurrentIndex(max(0, self.sex.findData(details.sex)))
