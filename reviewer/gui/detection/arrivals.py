"""What detectors have found so far, as proposals that keep their ids when the run is stored."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from reviewer.detectors.contract import Event
from reviewer.detectors.model import Model
from reviewer.detectors.runner import Detection
from reviewer.review import edits
from reviewer.review.records import Contents, Proposal, Run


class Arrivals:
    """The detecting thread only appends, so the GUI thread may read at any time."""

    def __init__(self) -> None:
        self._runs: list[tuple[Run, list[Event]]] = []

    def taker(self, model: Model) -> Callable[[Sequence[Event]], None]:
        """Begins a run, and returns what takes in its events."""
        events: list[Event] = []
        self._runs.append((edits.run_of(Detection(model, (), ()), edits.new_id()), events))
        return events.extend

    def proposals(self) -> tuple[Proposal, ...]:
        return tuple(each for run, events in self._runs.copy() for each in edits.proposals_of(run, events.copy()))

    def run_id(self, detection: Detection, stored: Contents) -> str:
        """The id for a finished run: that of a stored run with the same result, else the one it began with."""
        finished = edits.run_of(detection)
        begun = next(run for run, _ in self._runs if run.detector == finished.detector)
        for run in stored.runs.values():
            if replace(run, id=finished.id, made_at=finished.made_at, scanned=finished.scanned) == finished:
                proposals = [each for each in stored.proposals.values() if each.run.id == run.id]
                if proposals == edits.proposals_of(run, detection.events):
                    return run.id
        return begun.id
