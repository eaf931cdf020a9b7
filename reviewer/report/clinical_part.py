"""What the patient did, and what the family noticed. A review that records neither gets none of this."""

from collections import Counter
from collections.abc import Iterator, Sequence

from reviewer.clock import duration_text
from reviewer.recording.moments import moment_text
from reviewer.report.blocks import Block, Column, Facts, Heading, KeyNumber, KeyNumbers, Table
from reviewer.report.events import Category, CountedEvent
from reviewer.report.findings import Findings
from reviewer.report.phrases import NOTHING, counted, numbered, percent_text, shortened
from reviewer.review.clinical import SIGNS, Correlate, correlate_of
from reviewer.review.reported import ReportedEvent, Verdict

_TITLES = {
    Correlate.CLINICAL: ("Clinical absences", "a sign or a failed test"),
    Correlate.WITHOUT_SIGNS: ("Discharges without signs", "tested, and passed"),
    Correlate.UNTESTED: ("Untested discharges", "no test and no sign"),
}
_APART = (Category.OTHER, Category.UNTIMED)
_LONGEST_WORDS = 200


def key_numbers(group: Sequence[Findings]) -> Iterator[Block]:
    """The absences of these recordings together, by their signs and by whether they were noticed."""
    absences, numbers = [event for findings in group for event in findings.absences], []
    if absences and any(findings.has_signs for findings in group):
        counts = Counter(correlate_of(event.signs) for event in absences)
        numbers += [KeyNumber(title, str(counts[each]), meaning) for each, (title, meaning) in _TITLES.items()]
    if reported := [event for findings in group for event in findings.reported]:
        if absences:
            noticed = sum(event.is_noticed for event in absences)
            share = percent_text(noticed / len(absences))
            numbers.append(KeyNumber("Noticed", f"{noticed} of {len(absences)}", f"absences, {share}"))
        unchanged = sum(event.verdict is Verdict.NO_EEG_CHANGE for event in reported)
        numbers.append(KeyNumber("No EEG change", f"{unchanged} of {len(reported)}", "reported events"))
    if numbers:
        yield KeyNumbers(numbers)


def details(findings: Findings) -> Iterator[Block]:
    if findings.has_signs:
        yield Heading("What the patient did")
        yield Facts(list(_of_signs(findings)))
    if findings.reported:
        yield Heading("What was noticed")
        yield Facts(list(_of_noticing(findings)))


def reported_table(findings: Findings) -> Iterator[Block]:
    if findings.reported:
        titles = (("Time", 27), ("Source", 18), ("Words", 70), ("Judged", 65))
        yield Heading("Every reported event")
        yield Table([Column(*title) for title in titles], [_cells(findings, each) for each in findings.reported])


def _of_signs(findings: Findings) -> Iterator[tuple[str, str]]:
    for correlate, (title, _) in _TITLES.items() if findings.absences else ():
        yield title, numbered([event for event in findings.absences if correlate_of(event.signs) is correlate])
    counts = Counter(sign for event in findings.absences for sign in event.signs)
    if counts:
        yield "Tests and signs", ", ".join(f"{sign} in {counts[sign]}" for sign in SIGNS if counts[sign])
    for title, categories in (("In short discharges", [Category.SHORT]), ("In seizures listed apart", _APART)):
        if lines := [_signs_line(findings, event) for event in findings.of(*categories) if event.signs]:
            yield title, "\n".join(lines)


def _signs_line(findings: Findings, event: CountedEvent) -> str:
    return f"{moment_text(findings.recording, event.span.start_s)}: {', '.join(event.signs)}"


def _of_noticing(findings: Findings) -> Iterator[tuple[str, str]]:
    counts = Counter(event.verdict for event in findings.reported)
    words = {
        Verdict.MATCHED: "matched to a discharge",
        Verdict.NO_EEG_CHANGE: "with no EEG change",
        Verdict.NOT_JUDGED: "not judged",
    }
    yield (
        "Reported events",
        f"{len(findings.reported)}: " + ", ".join(f"{counts[each]} {text}" for each, text in words.items()),
    )
    for category in (Category.ABSENCE, Category.SHORT, Category.OTHER):
        if events := findings.of(category):
            noticed = sum(event.is_noticed for event in events)
            text = f"{noticed} of {counted(len(events), category.value)} ({percent_text(noticed / len(events))})"
            yield f"{category.value.capitalize()}s noticed", text


def _cells(findings: Findings, reported: ReportedEvent) -> list[str]:
    mark, discharge, verdict = reported
    judged = verdict.value
    if event := next((each for each in findings.events if discharge and discharge.id in each.mark_ids), None):
        onset = moment_text(findings.recording, event.span.start_s)
        judged = f"{event.category.value} {event.number} at {onset}, {duration_text(event.duration_s)}"
    words = "; ".join(dict.fromkeys(filter(None, (*(proposal.reason for proposal in mark.proposals[:1]), mark.note))))
    source = ", ".join(mark.detectors) or NOTHING
    return [moment_text(findings.recording, mark.span.start_s), source, shortened(words, _LONGEST_WORDS), judged]
