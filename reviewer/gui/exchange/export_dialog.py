"""Chooses what to export."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QRadioButton, QWidget

from reviewer.exchange.exporting import FORMATS, ClipOptions, ExportFormat, unfinished_notices
from reviewer.gui.shell.session import Session
from reviewer.gui.shell.state.explanation import span_text
from reviewer.gui.shell.widgets import Dialog, column, combo, plain_label, row
from reviewer.recording.study.reader import parts_of
from reviewer.review.review import Review
from reviewer.spans import hull

_AROUND_MARK_S = 10.0


class ExportDialog(Dialog):
    def __init__(
        self, parent: QWidget, session: Session, chosen: Callable[[Review, ExportFormat, ClipOptions, bool], None]
    ) -> None:
        super().__init__(parent, "Export", "Export…")
        recording = session.recording
        self._session, self._chosen = session, chosen
        self.formats = {name: QRadioButton(format.title) for name, format in FORMATS.items()}
        spans = {"The selection": session.selected_span}
        if session.selected:
            spans["Around the selected marks"] = hull(mark.span for mark in session.selected).padded(_AROUND_MARK_S)
        spans["This page"] = session.view.window
        self._spans = {name: span.clipped(recording.span) for name, span in spans.items() if span}
        choices = [(f"{name}: {span_text(recording, span)}", name) for name, span in self._spans.items()]
        self.span = combo([*choices, ("The whole recording", "")])
        self.anonymous = QCheckBox("Leave out the patient's details, the date and free text")
        self.anonymous.setChecked(True)
        self.keep_gaps = QCheckBox("Keep gaps as gaps (EDF+D, which few programs read correctly)")
        self._clip = QWidget()
        column(self._clip, self.span, self.anonymous, self.keep_gaps).setContentsMargins(24, 0, 0, 0)
        self.keep_gaps.setVisible(bool(recording.gaps))
        self.per_part = QCheckBox("A file for each part of the study, in that part's own time")
        self.link_channels = QCheckBox("Write a mark once for each of its channels (absence@@Fp1, which MNE reads)")
        for option in self.formats.values():
            option.toggled.connect(lambda: self.link_channels.setEnabled(self._format.is_edf))
            option.toggled.connect(lambda: self.per_part.setEnabled(not self._format.holds_samples))
            option.toggled.connect(lambda: self._clip.setEnabled(self._format.holds_samples))
            self.body.addWidget(option)
        self.body.addWidget(self._clip)
        self.body.addWidget(self.link_channels)
        self.link_channels.setVisible(any(each.channels for each in session.review.contents.decisions.values()))
        self.body.addWidget(self.per_part)
        self.per_part.setVisible(bool(parts_of(recording)))
        self.formats["edf" if session.selected_span else "szcore"].setChecked(True)
        self.rater = combo([(name, name) for name in session.review.output_raters])
        self.state = plain_label(wrap=True)
        self.body.addLayout(row(plain_label("Decisions of:"), self.rater, None))
        self.body.addWidget(self.state)
        self.rater.currentIndexChanged.connect(self._show_state)
        self._show_state()

    def _show_state(self) -> None:
        self.state.setText(" ".join(unfinished_notices(self._review)))

    @property
    def _review(self) -> Review:
        return self._session.review.seen_by(self.rater.currentData())

    @property
    def _format(self) -> ExportFormat:
        return next((FORMATS[name] for name, option in self.formats.items() if option.isChecked()), FORMATS["szcore"])

    def confirm(self) -> None:
        span = self._spans.get(self.span.currentData())
        clip = ClipOptions(
            span, not self.anonymous.isChecked(), self.keep_gaps.isChecked(), self.link_channels.isChecked()
        )
        self._chosen(self._review, self._format, clip, self.per_part.isEnabled() and self.per_part.isChecked())
