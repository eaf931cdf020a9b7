"""A mark in words: what it is, why it was proposed, and who decided."""

from reviewer.clock import duration_text
from reviewer.detectors.measures import EventMeasures
from reviewer.kinds import REPORTED
from reviewer.recording.moments import clock_at, dated_clock_at, dated_start, time_text
from reviewer.recording.recording import Recording
from reviewer.review.clinical import signs_text
from reviewer.review.mark_list import MarkList
from reviewer.review.marks import Mark
from reviewer.review.records import Decision, State
from reviewer.review.reported import REACH_S, matched_discharge, nearest_discharge
from reviewer.spans import Span


def place_text(recording: Recording, time_s: float) -> str:
    """The clock time with its date, or in a long recording without one its day. Empty without a start."""
    is_undated = recording.start and not dated_start(recording)
    return time_text(recording, time_s) if is_undated else dated_clock_at(recording, time_s)


def span_text(recording: Recording, span: Span) -> str:
    first, last = time_text(recording, span.start_s, 1), clock_at(recording, span.stop_s, 1)
    return f"{first} to {last} ({duration_text(span.duration_s)})" if span.duration_s else first


def measures_text(measures: EventMeasures) -> str:
    parts = []
    if measures.onset_hz and measures.end_hz:
        parts.append(f"{measures.onset_hz:.1f} Hz at onset, {measures.end_hz:.1f} Hz at the end")
    if measures.amplitude_uv:
        parts.append(f"{measures.amplitude_uv:.0f} µV peak to peak at {measures.channel}")
    return "; ".join(parts)


def paragraphs_about(recording: Recording, mark: Mark) -> list[tuple[str, str]]:
    """Each a heading and its text."""
    paragraphs = [("The patient:", f"{signs_text(mark.signs)}.")] if mark.signs else []
    paragraphs += [("Channels:", f"{', '.join(mark.channels)}.")] if mark.channels else []
    for opinion in mark.opinions:
        paragraphs.append((_verdict(opinion), f"{opinion.kind}, {span_text(recording, opinion.span)}. {opinion.note}"))
    for proposal in () if mark.kind == REPORTED else mark.proposals:
        run = proposal.run
        bounds = "" if proposal.span == mark.span else f"Proposed as {span_text(recording, proposal.span)}."
        text = " ".join(filter(None, (proposal.reason, bounds, *run.notes, run.trained_on)))
        paragraphs.append((f"Proposed by {run.detector}, score {proposal.score:.2f}.", text))
    if mark.decision and mark.state is not State.UNDECIDED:
        origin = f"Imported from {mark.decision.origin}." if mark.decision.origin else ""
        paragraphs.append((_verdict(mark.decision), origin))
    return list(dict.fromkeys(paragraphs))


def match_text(marks: MarkList, reported: Mark) -> str:
    """What a reported event is matched to, or would be."""
    matched = matched_discharge(marks, reported)
    if reported.state is State.REJECTED:
        return "Judged to have no EEG change."
    if not (discharge := matched or nearest_discharge(marks, reported)):
        return f"No discharge is marked within {REACH_S / 60:g} minutes. R says that it had no EEG change."
    late_s = reported.span.start_s - discharge.span.start_s
    when = f"{duration_text(abs(late_s))} {'earlier' if late_s >= 0 else 'later'}"
    which = f"the {discharge.state} {discharge.kind} that began {when}"
    return f"Matched to {which}." if matched else f"A matches it to {which}. R says that it had no EEG change."


def _verdict(decision: Decision) -> str:
    verb = "Marked unsure" if decision.state is State.UNSURE else decision.state.capitalize()
    return f"{verb} by {decision.rater}, {decision.made_at[:16].replace('T', ' ')}."
