"""What the report says of one recording."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median, multimode

from reviewer import kinds
from reviewer.clock import duration_text
from reviewer.recording.channels import ChannelKind
from reviewer.recording.moments import moment_text
from reviewer.report import charts, clinical_part
from reviewer.report.blocks import Block, Column, Facts, Heading, KeyNumber, KeyNumbers, Paragraph, Table
from reviewer.report.events import Category, CountedEvent, reaches
from reviewer.report.findings import ATYPICAL_HZ, LONG_S, Findings, pooled
from reviewer.report.periods import AFTER_HYPERVENTILATION, Condition
from reviewer.report.phrases import (
    NOTHING,
    counted,
    has_clock,
    kind_text,
    length_text,
    numbered,
    percent_text,
    rate_text,
    shortened,
    spread_text,
    start_text,
)
from reviewer.review.clinical import Correlate, signs_text
from reviewer.review.handover import screened_by
from reviewer.review.records import State
from reviewer.review.reported import BUTTON, DIARY
from reviewer.spans import hull

_ABBREVIATIONS = {
    kinds.HYPERVENTILATION: "HV",
    AFTER_HYPERVENTILATION: "after HV",
    kinds.PHOTIC_STIMULATION: "photic",
    kinds.SLEEP: "sleep",
}
_WITHHELD = "There are warnings. They are left out while the patient is hidden, since they may name files."
_LONGEST_CELL = 120
_OFTEN = 0.1
"""A lead is named if it fails for this share of the recording beyond the time in which most leads do."""
_Fact = tuple[str, str]


def summary(*group: Findings) -> list[Block]:
    """The key numbers of one recording, or of a visit's recordings together."""
    load = pooled([findings.load for findings in group])
    lengths_s = [event.duration_s for findings in group for event in findings.absences]
    longest = duration_text(max(lengths_s)) if lengths_s else NOTHING
    typical = f"median {duration_text(median(lengths_s))}" if lengths_s[1:] else ""
    numbers = [
        KeyNumber("Absences", str(load.count), f"of {group[0].seizure_s:g} s or more"),
        KeyNumber("Per hour", rate_text(load.per_hour), f"in {duration_text(load.recorded_s)} recorded"),
        KeyNumber("Burden", percent_text(load.burden), f"{length_text(load.seizure_s)} in absence"),
        KeyNumber("Longest", longest, typical),
    ]
    if others := [event for findings in group for event in findings.of(Category.OTHER)]:
        numbers.append(KeyNumber("Other seizures", str(len(others)), "listed apart"))
    return [KeyNumbers(numbers), *clinical_part.key_numbers(group)]


def details(findings: Findings) -> Iterator[Block]:
    yield Heading("Findings")
    yield Facts([*_of_absences(findings), *_of_other_events(findings), *_of_conditions(findings)])
    yield from clinical_part.details(findings)
    yield Heading("Timeline")
    yield charts.timeline(findings)
    if len(findings.absences) > 1:
        yield Heading("By hour and by duration")
        yield charts.distributions(findings)
    yield Heading("Recording and review")
    yield Facts([*_of_recording(findings), *_of_review(findings)])


def event_tables(findings: Findings) -> Iterator[Block]:
    if apart := findings.of(Category.OTHER, Category.UNTIMED):
        yield Heading("Seizures listed apart")
        yield from _apart_table(findings, apart)
    if findings.absences:
        yield Heading("Every absence")
        yield from _absence_table(findings)
    yield from clinical_part.reported_table(findings)


def _of_absences(findings: Findings) -> Iterator[_Fact]:
    absences, recording = findings.absences, findings.recording
    if not absences:
        usable = f" Usable EEG: {_share(findings.usable_s, findings)}." * bool(findings.usability.unusable)
        yield "Absences", f"No spike-wave of {findings.seizure_s:g} s or more was accepted.{usable}"
        return
    if any(event.kind in (kinds.POLYSPIKE_WAVE, kinds.SLOW_SPIKE_WAVE) for event in absences):
        for name in dict.fromkeys(map(_type_name, absences)):
            typed = [event for event in absences if _type_name(event) == name]
            yield (name or "typical spike-wave").capitalize(), numbered(typed)
    lengths_s = [event.duration_s for event in absences]
    least, middle, most = map(duration_text, (min(lengths_s), median(lengths_s), max(lengths_s)))
    yield "Duration", f"shortest {least}, median {middle}, longest {most}" if absences[1:] else most
    yield f"{LONG_S:g} s or more", numbered([event for event in absences if reaches(event.duration_s, LONG_S)])
    first_s = absences[0].span.start_s
    gaps_s = sum(gap.duration_s for gap in recording.gaps if gap.stop_s <= first_s)
    recorded = f" ({duration_text(first_s - gaps_s)} recorded)" if gaps_s else ""
    yield (
        "Time to the first",
        f"{duration_text(first_s if first_s < 60 else int(first_s))}{recorded}, at {moment_text(recording, first_s)}",
    )

    measures = [event.measures for event in absences]
    yield "Frequency at onset", _measured([each.onset_hz for each in measures], "Hz", 1)
    yield "Frequency at the end", _measured([each.end_hz for each in measures], "Hz", 1)
    if any(each.onset_hz for each in measures):
        # As printed, so that an event listed at 2.5 Hz is never said to be below it.
        slow = [event for event in absences if round(event.measures.onset_hz or ATYPICAL_HZ, 1) < ATYPICAL_HZ]
        # Several spikes lengthen a cycle, which says nothing of an atypical absence.
        slow = [event for event in slow if event.kind != kinds.POLYSPIKE_WAVE]
        yield f"Onset below {ATYPICAL_HZ:g} Hz", numbered(slow) + ", which suggests atypical absence" * bool(slow)
    channels = ", ".join(multimode(each.channel for each in measures if each.channel)[:3])
    largest = f"; {'most often ' * (len(absences) > 1)}largest in {channels}" if channels else ""
    yield "Amplitude, peak to peak", _measured([each.amplitude_uv for each in measures], "µV", 0) + largest


def _of_other_events(findings: Findings) -> Iterator[_Fact]:
    short, others = findings.of(Category.SHORT), findings.of(Category.OTHER)
    total = duration_text(sum(event.duration_s for event in short))
    yield (
        "Short discharges",
        f"{len(short)} under {findings.seizure_s:g} s, {total} in all" if short else "none accepted",
    )
    total = duration_text(sum(event.duration_s for event in others))
    yield (
        "Other seizures",
        f"{len(others)}, {total} in all; in none of the figures above" if others else "none accepted",
    )


def _of_conditions(findings: Findings) -> Iterator[_Fact]:
    for condition in findings.conditions:
        if condition.periods or condition.endless_s or condition.kind not in (kinds.SLEEP, AFTER_HYPERVENTILATION):
            yield condition.kind.capitalize(), _condition_text(findings, condition)


def _condition_text(findings: Findings, condition: Condition) -> str:
    recording, lines = findings.recording, []
    if periods := condition.periods:
        first, last = (moment_text(recording, time_s) for time_s in hull(periods))
        several = f" in {len(periods)} periods" * (len(periods) > 1)
        inside = {kind: [e for e in findings.of(kind) if condition.kind in e.during] for kind in Category}
        found = [
            numbered(inside[Category.ABSENCE], "absence") if inside[Category.ABSENCE] else "no absence",
            *(counted(len(inside[kind]), kind) for kind in (Category.SHORT, Category.OTHER) if inside[kind]),
        ]
        lines += [", ".join(found), f"during {duration_text(condition.recorded_s)}{several}, {first} to {last}"]
    if endless_s := condition.endless_s:
        times = ", ".join(moment_text(recording, time_s) for time_s in endless_s[:3]) + " and later" * bool(
            endless_s[3:]
        )
        lines.append(f"noted at {times} with no end, so no event can be placed in it")
    return "\n".join(lines) or "not marked or annotated"


def _of_recording(findings: Findings) -> Iterator[_Fact]:
    recording = findings.recording
    yield "File", findings.file_name
    yield "Start", start_text(recording) if has_clock(recording) else "unknown; times run from the first sample"
    gaps_s = recording.duration_s - recording.recorded_s
    gaps = f"{counted(len(recording.gaps), 'gap')} of {duration_text(gaps_s)} left out" if recording.gaps else "no gaps"
    yield "Recorded", f"{duration_text(recording.recorded_s)}; {gaps}"
    yield "Usable", usable_text(findings)
    often_s = findings.usability.unusable_s + _OFTEN * recording.recorded_s
    faulty = [(name, time_s) for name, time_s in findings.usability.faulty_s if time_s >= often_s]
    if faulty:
        yield "Leads often unusable", ", ".join(f"{name} for {duration_text(time_s)}" for name, time_s in faulty)
    eeg = [channel for channel in recording.channels if channel.kind is ChannelKind.EEG]
    rates = " and ".join(f"{sfreq:g}" for sfreq in sorted({channel.sfreq for channel in eeg}))
    bad = ", ".join(channel.label for channel in eeg if channel.bad)
    yield "EEG channels", f"{len(eeg)} at {rates} Hz" + f"; marked bad: {bad}" * bool(bad) if eeg else "none"
    if recording.warnings:
        yield "About the file", _WITHHELD if findings.alias else "\n".join(recording.warnings)


def usable_text(findings: Findings) -> str:
    lost_s: dict[str, float] = defaultdict(float)
    for span, cause in findings.usability.unusable:
        lost_s[cause] += span.duration_s
    lost = ", ".join(f"{duration_text(time_s)} {cause}" for cause, time_s in lost_s.items())
    return _share(findings.usable_s, findings) + f"; {lost}" * bool(lost)


def _share(part_s: float, findings: Findings) -> str:
    recorded_s = findings.recording.recorded_s
    # Cut, not rounded: 100 % means all of it.
    return f"{length_text(part_s)} of {duration_text(recorded_s)} ({int(100 * part_s / recorded_s + 1e-9)} %)"


def _of_review(findings: Findings) -> Iterator[_Fact]:
    review, states = findings.review, findings.states
    screeners = screened_by(review)
    if screeners:
        yield "Screened by", ", ".join(screeners)
    others = ", ".join(each for each in review.raters if each not in (review.rater, *screeners) and not review.blind)
    rater = review.rater if review.rater in review.raters else "nobody yet"
    yield (
        "Confirmed by" if screeners else "Reviewed by",
        rater + f" (the decisions of {others} are not counted)" * bool(others),
    )
    yield "Declared reviewed", _share(max(0.0, findings.recording.recorded_s - findings.unread_s), findings)
    order = (State.ACCEPTED, State.REJECTED, State.UNSURE, State.UNDECIDED)
    joined = sum(len(event.mark_ids) - 1 for event in findings.events)
    overlaps = f"\n{counted(joined, 'accepted mark')} overlapped another and did not count again" * bool(joined)
    yield "Marks of all types", ", ".join(f"{states[state]} {state}" for state in order) + overlaps
    yield (
        "Detectors run",
        ", ".join(sorted({run.detector for run in review.contents.current_runs()} - {BUTTON, DIARY})) or "none",
    )


def _absence_table(findings: Findings) -> Iterator[Block]:
    numeric = (("Length (s)", 15), ("Onset (Hz)", 13), ("End (Hz)", 11), ("Size (µV)", 12))
    columns = [
        Column("No.", 11, True),
        Column("Onset", 27),
        *(Column(title, width, True) for title, width in numeric),
        Column("Largest in", 22),
        Column("During", 16),
        *[Column("Signs", 30)] * findings.has_signs,
        Column("Note", 30 if findings.has_signs else 53),
    ]
    rows = [
        [
            str(event.number),
            moment_text(findings.recording, event.span.start_s),
            *(_number(value, 1) for value in (event.duration_s, event.measures.onset_hz, event.measures.end_hz)),
            _number(event.measures.amplitude_uv, 0),
            shortened(event.measures.channel or NOTHING, 40),
            _during(event),
            *[signs_text(event.signs) or Correlate.UNTESTED.value] * findings.has_signs,
            "; ".join(filter(None, (_type_name(event), _note_cell(event)))),
        ]
        for event in findings.absences
    ]
    yield Table(columns, rows)
    yield from _long_notes(findings, findings.absences)


def _apart_table(findings: Findings, events: Sequence[CountedEvent]) -> Iterator[Block]:
    titles = (("Onset", 27), ("Duration", 24), ("Type", 60), ("During", 16), ("Note", 53))
    rows = [
        [
            moment_text(findings.recording, event.span.start_s),
            duration_text(event.duration_s) if event.duration_s else "unknown",
            shortened(kind_text(event.kind), _LONGEST_CELL),
            _during(event),
            _note_cell(event),
        ]
        for event in events
    ]
    yield Table([Column(*title) for title in titles], rows)
    yield from _long_notes(findings, events)


def _long_notes(findings: Findings, events: Sequence[CountedEvent]) -> Iterator[Block]:
    if long := [event for event in events if len(event.note) > _LONGEST_CELL]:
        yield Paragraph("Longer notes, by onset:", faint=True)
        yield Facts([(moment_text(findings.recording, event.span.start_s), event.note) for event in long])


def _type_name(event: CountedEvent) -> str:
    """Empty for a plain absence."""
    return "" if event.kind in (kinds.ABSENCE, kinds.SHORT_DISCHARGE) else kind_text(event.kind)


def _note_cell(event: CountedEvent) -> str:
    return " ".join(event.note.split()) if len(event.note) <= _LONGEST_CELL else "see below the table"


def _during(event: CountedEvent) -> str:
    return ", ".join(_ABBREVIATIONS[kind] for kind in event.during)


def _measured(values: Sequence[float | None], unit: str, decimals: int) -> str:
    known = [value for value in values if value is not None]
    if not known:
        return "could not be measured"
    return spread_text(known, unit, decimals) + f", measurable in {len(known)}" * (len(known) < len(values))


def _number(value: float | None, decimals: int) -> str:
    return NOTHING if value is None else f"{value:.{decimals}f}"
