"""Computes what the evidence panel shows, away from the GUI thread, for a page or for many at once."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from reviewer.detectors.contract import Curve, Evidence, Scan
from reviewer.dsp.montages import Row
from reviewer.dsp.morlet import Scalogram, scalogram
from reviewer.errors import ReviewerError
from reviewer.gui.shell.state.detector_choice import DetectorChoice
from reviewer.gui.shell.widgets import sentence
from reviewer.recording.recording import Recording
from reviewer.review.records import Run
from reviewer.spans import Span

_COLUMNS_A_PAGE = 1200
_ROWS, _SLIM_ROWS = 48, 24


class Subject(NamedTuple):
    recording: Recording
    page_s: float
    row: Row | None
    detector: str
    run: Run | None
    """Whose parameters to use. Without one, those that the Detect button would."""
    is_slim: bool


@dataclass(frozen=True)
class Shown:
    window: Span
    row: Row | None = None
    scalogram: Scalogram | None = None
    detector: str = ""
    evidence: Evidence | None = None
    problem: str = ""

    @property
    def can_be_cut(self) -> bool:
        """A detector's heat map has the same number of columns for any window, so it suits one page only."""
        return not (self.evidence and any(lane.heatmap for lane in self.evidence.lanes))

    def covers(self, page: Span) -> bool:
        return self.window.start_s - 1e-6 <= page.start_s and page.stop_s <= self.window.stop_s + 1e-6

    def cut_to(self, page: Span) -> "Shown":
        evidence = self.evidence and Evidence(
            tuple(
                replace(lane, curves=tuple(_cut(each, page) for each in lane.curves)) for lane in self.evidence.lanes
            ),
            tuple(event for event in self.evidence.dropped if event.span.overlap_s(page)),
        )
        return replace(self, window=page, scalogram=self.scalogram and self.scalogram.cut_to(page), evidence=evidence)


def _cut(curve: Curve, page: Span) -> Curve:
    """With one point beyond each side, so that the line reaches the edges."""
    first, stop = curve.times_s.searchsorted(page).tolist()
    kept = slice(max(0, first - 1), stop + 1)
    return Curve(curve.name, curve.times_s[kept], curve.values[kept])


class EvidenceSource:
    """Keeps the last scan, whose caches make the next page cheap. For one thread at a time."""

    def __init__(self, choice: DetectorChoice) -> None:
        self._choice = choice
        self._scan: tuple[object, Scan] | None = None

    def answer(self, subject: Subject, window: Span) -> Shown:
        recording, page_s, row, name, _, is_slim = subject
        columns = round(_COLUMNS_A_PAGE * window.duration_s / page_s)
        rows = _SLIM_ROWS if is_slim else _ROWS
        amplitudes = scalogram(recording, row.derivation, window, columns, rows) if row and row.derivation else None
        try:
            scan = self._scan_for(subject)
            return Shown(window, row, amplitudes, name, scan.first_lane(window) if is_slim else scan.evidence(window))
        except ReviewerError as error:
            return Shown(window, row, amplitudes, name, problem=sentence(error))

    def _scan_for(self, subject: Subject) -> Scan:
        key = (subject.recording, subject.detector, subject.run)
        if self._scan is None or self._scan[0] != key:
            model = self._choice.model_of_run(subject.run) if subject.run else self._choice.model(subject.detector)
            self._scan = (key, model.scan(subject.recording))
        return self._scan[1]
