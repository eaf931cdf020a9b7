"""What is known about the recording, where its review is kept, and the audit trail."""

from PySide6.QtWidgets import QFormLayout, QWidget

from reviewer.clock import duration_text
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.tables import ItemTable, TableColumn
from reviewer.gui.shell.widgets import Dialog, plain_label
from reviewer.recording.study.reader import parts_of
from reviewer.review.records import EditKind, TrailEntry
from reviewer.text.lists import listed


class RecordingInfoDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "About this recording", ok_text=None)
        recording, review = session.recording, session.review
        rates = ", ".join(f"{sfreq:g}" for sfreq in sorted({channel.sfreq for channel in recording.channels}))
        missing = duration_text(recording.duration_s - recording.recorded_s)
        facts = {
            "File": str(recording.path),
            "Start": f"{recording.start or 'unknown'}{' (simulated)' if recording.simulated else ''}",
            "Length": duration_text(recording.duration_s),
            "Gaps": f"{len(recording.gaps)}, together {missing}" if recording.gaps else "none",
            "Channels": f"{len(recording.channels)}, at {rates} Hz",
            "Warnings": "\n".join(recording.warnings) or "none",
            "Review": f"{review.path}{'' if review.trail else ' (made at the first edit)'}",
        }
        if parts := parts_of(recording):
            facts["Parts"] = listed([part.path.name for part in parts], 12)
        form = QFormLayout()
        for name, text in facts.items():
            form.addRow(f"{name}:", plain_label(text, wrap=True))
        self.body.addLayout(form)
        if review.trail and not review.blind:
            trail = ItemTable[TrailEntry](
                [
                    TableColumn("When", lambda entry: entry.made_at[:19].replace("T", " "), "0000-00-00 00:00:00"),
                    TableColumn("Rater", lambda entry: entry.rater, "n" * 14),
                    TableColumn("Login", lambda entry: entry.login, "n" * 12),
                    TableColumn("Edit", _edit_text),
                ]
            )
            trail.set_items(review.trail[::-1])
            self.body.addWidget(trail)
        self.setMinimumWidth(720)


def _edit_text(entry: TrailEntry) -> str:
    return (
        f"{entry.action.capitalize()}: {entry.label}" if entry.action in (EditKind.UNDO, EditKind.REDO) else entry.label
    )
