"""Takes a seizure diary, typed or from a file."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from reviewer.exchange.marks.diary import DIARY_ANSWERS, diary_text, plan_diary, typed_diary
from reviewer.exchange.marks.files import Reading
from reviewer.gui.exchange.import_dialog import ImportDialog, preview_of
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.widgets import Dialog, button, pick_file, plain_label, row
from reviewer.recording.moments import dated_clock_at


class DiaryDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Diary", "Add")
        self._session, recording = session, session.recording
        first, last = (dated_clock_at(recording, time_s) for time_s in recording.span)
        self.text = QPlainTextEdit(placeholderText="14:30 stared at lunch\n8:05 day 2 did not answer")
        self.text.setTabChangesFocus(True)
        hint = f"A line for each event that the family saw, with its time in front: {first} to {last}."
        self.body.addWidget(plain_label(hint, wrap=True))
        self.body.addWidget(self.text)
        self.body.addLayout(row(button("From a file…", lambda: self.attempt(self._load)), None))
        self.resize(560, 340)
        self.text.setFocus()

    def confirm(self) -> None:
        edit = plan_diary(self.text.toPlainText(), self._session.recording)
        self._session.apply(edit)
        self._session.said.emit(
            f"Reported events: {len(edit.runs)}. A matches one to a discharge; R says no EEG change."
        )

    def _load(self) -> None:
        session = self._session
        path = pick_file(self, "Diary", session.recording.path.parent, "Tables and text (*.csv *.tsv *.txt *.xlsx)")
        if path is None:
            return
        if (text := typed_diary(path)) is not None:
            self.text.appendPlainText(text)
            return
        reading, _ = preview = preview_of(session.review, path, DIARY_ANSWERS)
        if reading.questions or reading.problem:
            ImportDialog(self, session, preview, self._append, DIARY_ANSWERS).open()
        else:
            self._append(reading)

    def _append(self, reading: Reading) -> None:
        self.text.appendPlainText(diary_text(reading, self._session.recording))
