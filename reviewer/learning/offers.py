"""Learning during a review: what the decisions so far teach, and what more that finds."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from reviewer.detectors.contract import Event, Scan
from reviewer.detectors.model import Model, patient_key, read_model, stock_model, write_model
from reviewer.detectors.runner import detect
from reviewer.detectors.spikewave.patient.cycle import MOST_CYCLES, Cycle, cycles_in, fitted_from
from reviewer.detectors.spikewave.patient.search import CycleSearch
from reviewer.errors import ReviewerError
from reviewer.files import user_data_path
from reviewer.kinds import is_epileptiform
from reviewer.learning.cycles import MOST_MARKS, SHORTEST_S, SpecimenReader, evenly, learn_cycles
from reviewer.learning.labels import is_mistake
from reviewer.learning.library import LEARNED, learned_path
from reviewer.progress import Progress, no_progress
from reviewer.recording.recording import Recording
from reviewer.review import edits
from reviewer.review.mark_list import MarkList
from reviewer.review.marks import Mark
from reviewer.review.patients import patient_of
from reviewer.review.records import Edit, Run, State, current, id_for, now
from reviewer.review.review import Review
from reviewer.spans import Span

_DETECTOR = "spikewave"
_ACCEPTED_STEPS, _REJECTED_STEPS = (3, 5, 10, MOST_MARKS), (1, 2, 4, 8, 16, 32, 64, 128, 256)
"""A search reads the whole recording, so it starts anew only when the decisions reach one of these counts."""
_FOLDER = "taught"


class Lesson(NamedTuple):
    """Everything that a search depends on."""

    recording: Recording
    fingerprint: str
    patient: str
    rater: str
    accepted: tuple[tuple[Span, str], ...]
    rejected: tuple[Span, ...]
    detectors: frozenset[str]
    """Those that have run. Their marks are searched for look-alikes."""

    def teaches_as(self, other: "Lesson | None") -> bool:
        """Also if the recording has grown since."""
        return other is not None and self == other._replace(recording=self.recording, fingerprint=self.fingerprint)


@dataclass(frozen=True)
class Findings:
    model: Model | None = None
    """None if nothing has been taught."""
    events: tuple[Event, ...] = ()
    """Marked already or not."""
    lookalikes: tuple[Span, ...] = ()
    """The undecided marks that resemble rejected ones."""
    reached_s: float = 0.0

    @property
    def seeks_more(self) -> bool:
        """False if only look-alikes were taught."""
        return self.model is not None and any(cycle["kind"] for cycle in (self.model.fitted or {})["cycles"])

    def over(self, earlier: "Findings") -> "Findings":
        """With what an earlier search found in the time that this one has not reached."""
        events = (event for event in earlier.events if event.span.start_s >= self.reached_s)
        lookalikes = (span for span in earlier.lookalikes if span.start_s >= self.reached_s)
        return replace(self, events=(*self.events, *events), lookalikes=(*self.lookalikes, *lookalikes))


def lesson_of(review: Review, *, in_steps: bool = False) -> Lesson:
    """This rater's decisions. `in_steps` takes only the earliest, so that most decisions leave it as it was."""
    decided = [mark for mark in review.marks if mark.decision and mark.span.duration_s >= SHORTEST_S]
    decided.sort(key=lambda mark: mark.decision.made_at if mark.decision else "")
    accepted, rejected = list(filter(_is_example, decided)), list(filter(is_mistake, decided))
    if in_steps:
        for marks, steps in ((accepted, _ACCEPTED_STEPS), (rejected, _REJECTED_STEPS)):
            del marks[max((step for step in steps if step <= len(marks)), default=0) :]
    return Lesson(
        review.recording,
        review.location.identity.fingerprint,
        patient_of(review),
        review.rater,
        tuple(evenly(sorted((mark.span, mark.kind) for mark in accepted), MOST_MARKS)),
        tuple(evenly(sorted(mark.span for mark in rejected), MOST_MARKS)),
        frozenset(run.detector for run in review.runs) - {LEARNED},
    )


def still_holds(lesson: Lesson, marks: MarkList) -> bool:
    taught = [*((span, _is_example) for span, _ in lesson.accepted), *((span, is_mistake) for span in lesson.rejected)]
    return all(any(mark.span == span and holds(mark) for mark in marks.index.touching(span)) for span, holds in taught)


def search(
    lesson: Lesson,
    undecided: Iterable[Span],
    *,
    progress: Progress = no_progress,
    on_found: Callable[[Findings], None] = lambda _findings: None,
) -> Findings:
    """With what the lesson teaches, and what this rater taught on the patient's other recordings.

    What it teaches is kept for those in turn. `on_found` gets the findings so far, again and again.
    """
    recording, stock = lesson.recording, stock_model(_DETECTOR)
    own = _learned(lesson, lambda _share: progress(0.0))
    cycles = _first_of_each_sort([*own, *_exchanged(lesson, own)])
    if not cycles:
        return Findings(reached_s=recording.duration_s)
    model, scan = _model_of(cycles, lesson), CycleSearch(recording, stock.parameters, cycles)
    events: list[Event] = []
    lookalikes: list[Span] = []
    waiting = sorted(undecided, reverse=True) if any(not cycle.kind for cycle in cycles) else []

    def reach(share: float) -> None:
        # Marks are judged as the search passes them, while their EEG is at hand.
        reached_s = _time_at(recording, share)
        while waiting and waiting[-1].start_s <= reached_s:
            progress(share)
            span = waiting.pop()
            segment = max(recording.segments_in(span), key=span.overlap_s, default=None)
            if segment and scan.kinship(segment, span).is_lookalike:
                lookalikes.append(span)
        progress(share)
        on_found(Findings(model, tuple(events), tuple(lookalikes), reached_s))

    def bound(*_arguments: object) -> Scan:
        return scan

    alone = replace(stock, detector=replace(stock.detector, scan=bound))
    detect(recording, alone, progress=reach, on_found=events.extend)
    reach(1.0)
    return Findings(model, tuple(events), tuple(lookalikes), recording.duration_s)


def unmarked(events: Iterable[Event], marks: MarkList) -> list[Event]:
    """Those that have no mark in this rater's queue, decided or not."""

    def is_marked(span: Span) -> bool:
        return any(is_epileptiform(mark.kind) or mark.proposals for mark in marks.index.touching(span))

    return [event for event in events if not is_marked(event.span)]


def lookalike_marks(findings: Findings, marks: MarkList) -> list[Mark]:
    found = (mark for span in findings.lookalikes for mark in marks.index.touching(span) if mark.span == span)
    return [mark for mark in found if mark.state is State.UNDECIDED]


def offer_text(count: int) -> str:
    return f"{count or 'No'} more like those you accepted"


def propose_more(review: Review, model: Model, events: Sequence[Event]) -> Edit:
    """A run of its own, private to this rater in blind rating. It replaces no other, so nothing leaves the queue."""
    # The marks matter more than their evidence.
    with suppress(ReviewerError):
        write_model(learned_path(model.fitted_id), model)
    parameters = {"rater": review.rater, "adds": True}
    run_id = id_for(LEARNED, parameters, model.fitted_id, [event.span for event in events])
    run = Run(run_id, LEARNED, 1, parameters, model.fitted_id, "", (), now())
    return Edit("Add more like those accepted", (current(run),), (), (run,), tuple(edits.proposals_of(run, events)))


def _is_example(mark: Mark) -> bool:
    return mark.state is State.ACCEPTED and is_epileptiform(mark.kind)


def _learned(lesson: Lesson, progress: Progress) -> list[Cycle]:
    if not (lesson.accepted or lesson.rejected):
        return []
    reader, specimens = SpecimenReader(lesson.recording), []
    for span, kind in sorted([*lesson.accepted, *((span, "") for span in lesson.rejected)]):
        specimens.append(reader.read(span, kind))
        progress(0.0)
    return learn_cycles([each for each in specimens if each], progress)


def _exchanged(lesson: Lesson, own: list[Cycle]) -> list[Cycle]:
    """Keeps this recording's cycles, and returns those of the patient's other recording that taught the most."""
    stem = f"{patient_key(lesson.patient)}-{id_for(lesson.rater)}"
    path = user_data_path(_FOLDER, f"{stem}-{id_for(lesson.fingerprint)}.json")
    with suppress(ReviewerError, OSError):
        # Also those under an earlier name of the patient.
        for stale in list(path.parent.glob(f"*-{path.name.partition('-')[2]}")):
            stale.unlink()
        if own:
            write_model(path, _model_of(own, lesson))
    others = [_cycles_at(other) for other in sorted(path.parent.glob(f"{stem}-*.json")) if other != path]
    return max(others, key=lambda cycles: sum(cycle.mark_count for cycle in cycles if cycle.kind), default=[])


def _cycles_at(path: Path) -> list[Cycle]:
    with suppress(ReviewerError):
        return cycles_in(read_model(path).fitted or {})
    return []


def _first_of_each_sort(cycles: Sequence[Cycle]) -> list[Cycle]:
    wanted, others = [cycle for cycle in cycles if cycle.kind], [cycle for cycle in cycles if not cycle.kind]
    return [*wanted[: MOST_CYCLES // 2], *others[: MOST_CYCLES // 2]]


def _model_of(cycles: list[Cycle], lesson: Lesson) -> Model:
    """Nobody has seen a test of it, so it takes nothing away from the shipped detector."""
    return replace(
        stock_model(_DETECTOR), fitted=fitted_from(cycles), patient=patient_key(lesson.patient), keeps_shipped=True
    )


def _time_at(recording: Recording, share: float) -> float:
    """The time by which this share of the EEG has been recorded."""
    left_s = share * recording.recorded_s
    for segment in recording.segments if share < 1 else ():
        if left_s <= segment.duration_s:
            return segment.start_s + left_s
        left_s -= segment.duration_s
    return recording.duration_s
