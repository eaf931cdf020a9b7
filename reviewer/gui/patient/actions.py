"""Shows the patient's details beside the menus, corrects them, and hides them for teaching."""

from PySide6.QtWidgets import QSizePolicy, QWidget

from reviewer.errors import ReviewerError
from reviewer.gui.shell.context import Action, Context
from reviewer.gui.shell.session import HIDE_PATIENT
from reviewer.gui.shell.widgets import plain_label, row
from reviewer.review.patient_details import patient_line

_HIDDEN = "The patient's details are hidden (Ctrl+Shift+H)."


class PatientBar(QWidget):
    """Hidden while nothing is known."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._shown: object = None
        self.label = plain_label()
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.label.setToolTip("The age is that at the recording. Ctrl+Shift+P corrects these details.")
        self.signature = plain_label()
        self.setLayout(layout := row(self.label, self.signature))
        layout.setStretch(0, 1)
        layout.setContentsMargins(8, 0, 8, 0)
        context.add_to_menu_bar(self)
        context.session.marks_changed.connect(self.follow)
        self.follow()

    def follow(self) -> None:
        session = self._context.session
        if (state := (session.review.contents.settings, session.hides_patient)) != self._shown:
            self._shown = state
            self.label.setText(_HIDDEN if session.hides_patient else patient_line(session.review))
            self.label.setStyleSheet("" if session.hides_patient else "font-weight: bold")
            self.show_signature(self.signature.text())

    def show_signature(self, text: str) -> None:
        self.signature.setText(text)
        self.setVisible(bool(self.label.text() or text))


def attach(context: Context) -> None:
    context.part(PatientBar)


def _correct(context: Context) -> None:
    from reviewer.gui.patient.dialog import PatientDialog

    if context.session.hides_patient:
        raise ReviewerError("the patient's details are hidden; Ctrl+Shift+H shows them again")
    PatientDialog(context.widget, context.session).open()


def _is_hidden(context: Context) -> bool:
    return context.preferences.get(HIDE_PATIENT, False)


def _switch(context: Context) -> None:
    context.preferences.set(**{HIDE_PATIENT: not _is_hidden(context)})
    if context.has_recording:
        context.part(PatientBar).follow()
        context.show_title()
    where = "in the window, on saved pages and in reports"
    context.say(f"The patient's details are {'hidden' if _is_hidden(context) else 'shown'} {where}.")


ACTIONS = (
    Action("patient.correct", "Patient's details…", _correct, ("Ctrl+Shift+P",)),
    Action(
        "patient.hide",
        "Hide the patient's details",
        _switch,
        ("Ctrl+Shift+H",),
        needs_recording=False,
        checked=_is_hidden,
    ),
)
