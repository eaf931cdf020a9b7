"""Chooses a stream and a file. The network is searched only when the user presses Search."""

from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLineEdit, QListWidget, QVBoxLayout

from reviewer.errors import ReviewerError
from reviewer.gui.recorder.control import RecorderControl
from reviewer.gui.shell.context import Context
from reviewer.gui.shell.jobs import Job
from reviewer.gui.shell.widgets import Dialog, button, menu_text, pick_target, plain_label, row, sentence
from reviewer.live import lsl

_FOLDER = "record_folder"
_HELP = "Start the program that sends your device's EEG by Lab Streaming Layer (LSL), then search the network for it."


class RecordDialog(Dialog):
    def __init__(self, context: Context) -> None:
        lsl.library()
        super().__init__(context.widget, "Record", "Record")
        self._context = context
        self._job: Job | None = None
        self._signals: list[lsl.Offer] = []
        self._markers: list[tuple[lsl.Offer, QCheckBox]] = []
        self.search = button("Search", self._search)
        self.streams = QListWidget()
        self.streams.setAccessibleName("Streams")
        self.streams.itemSelectionChanged.connect(self._tick_markers)
        self._marker_boxes = QVBoxLayout()
        folder = Path(context.preferences.get(_FOLDER, str(Path.home())))
        self.file = QLineEdit(str(folder / f"eeg-{datetime.now():%Y-%m-%d-%H%M%S}.bdf"))
        self.file.setAccessibleName("File")
        top = row(plain_label(_HELP, wrap=True), self.search)
        top.setStretch(0, 1)
        self.body.addLayout(top)
        self.body.addWidget(self.streams)
        self.body.addLayout(self._marker_boxes)
        self.body.addLayout(row(plain_label("Into the new file"), self.file, button("Choose…", self._choose_file)))
        self.resize(620, 320)
        self.search.setFocus()
        self.finished.connect(lambda: self._job and self._job.cancel())

    @property
    def _chosen(self) -> lsl.Offer | None:
        return next((self._signals[index.row()] for index in self.streams.selectedIndexes()), None)

    def confirm(self) -> None:
        if self._chosen is None:
            raise ReviewerError("choose a stream" if self._signals else "press Search to find the streams")
        path = Path(self.file.text().strip()).expanduser()
        path = Path(self._context.preferences.get(_FOLDER, str(Path.home()))) / path
        markers = [offer.name for offer, box in self._markers if box.isChecked()]
        connect = partial(lsl.connect, self._chosen, markers=markers)
        self._context.part(RecorderControl).start(path, connect)
        self._context.preferences.set(**{_FOLDER: str(path.parent)})

    def _search(self) -> None:
        if self._job not in self._context.jobs.running:
            self.search.setText("Searching…")
            self._job = self._context.jobs.start("", lambda _progress: lsl.search(), self._list, self._failed)

    def _list(self, offers: list[lsl.Offer]) -> None:
        self.search.setText("Search")
        self.problem.hide()
        self.streams.clear()
        for _, box in self._markers:
            box.deleteLater()
        self._signals = [offer for offer in offers if offer.is_signal]
        self._markers = [
            (offer, QCheckBox(menu_text(f"Markers of {offer.name[:40]} on {offer.host[:40]}")))
            for offer in offers
            if offer.is_markers
        ]
        for _, box in self._markers:
            self._marker_boxes.addWidget(box)
        for offer in self._signals:
            source = f" ({offer.source_id})" if offer.source_id else ""
            shape = f"{offer.channel_count} × {offer.sfreq:g} Hz"
            self.streams.addItem(f"{offer.name}: {offer.type}, {shape}, on {offer.host}{source}")
        # With two headsets in reach, the user must say whose this is.
        if len(self._signals) == 1 or sum(offer.type.upper() == "EEG" for offer in self._signals) == 1:
            self.streams.setCurrentRow(0)
        self.streams.setFocus(Qt.FocusReason.OtherFocusReason)
        if not self._signals:
            self._failed(ReviewerError("no stream was found. Start its sender, and let it through the firewall"))

    def _failed(self, error: ReviewerError) -> None:
        self.search.setText("Search")
        self.problem.setText("⚠ " + sentence(error))
        self.problem.show()

    def _tick_markers(self) -> None:
        for offer, box in self._markers:
            is_near = self._chosen is not None and lsl.is_near(offer, self._chosen)
            box.setChecked(is_near)
            box.setEnabled(not is_near)

    def _choose_file(self) -> None:
        if path := pick_target(self, "Record into", Path(self.file.text()), "BDF+ or EDF+ (*.bdf *.edf)"):
            self.file.setText(str(path))
