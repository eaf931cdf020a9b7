"""The whole review as one table: a row for every proposal, decision and reviewed span."""

import json
from pathlib import Path

from reviewer.exchange.cells import csv_text
from reviewer.exchange.marks.szcore import seconds_text
from reviewer.files import write_text
from reviewer.recording.moments import clock_at
from reviewer.review.clinical import signs_text
from reviewer.review.records import Decision, Proposal, State
from reviewer.review.review import Review
from reviewer.spans import Span

PROPOSAL, DECISION, REVIEWED = "proposal", "decision", "reviewed"
COLUMNS = (
    "record", "onset_s", "duration_s", "clock_time", "type", "state", "rater", "note", "made_at", "origin",
    "detector", "detector_version", "score", "frequency_hz", "channels", "proposed_onset_s", "proposed_duration_s",
    "reason", "parameters", "model", "id", "answers", "recording", "signs", "marked_channels",
)  # fmt: skip


def write_table(review: Review, target: Path) -> None:
    """Every rater's records, unless the review is blind to the others."""
    contents, recording = review.contents, review.recording
    decisions = [each for each in contents.decisions.values() if each.rater == review.rater or not review.blind]
    reviewed = [each for each in contents.reviewed.values() if each.rater == review.rater or not review.blind]
    marks = (mark for rater in {each.rater for each in decisions} for mark in review.seen_by(rater).marks)
    decided = {each.id for mark in marks if mark.state is not State.UNDECIDED for each in mark.proposals}
    current = {run.id for run in contents.current_runs()}

    rows: list[tuple[Span, dict[str, str]]] = []
    for proposal in contents.proposals.values():
        state = "decided" if proposal.id in decided else "undecided" if proposal.run.id in current else "superseded"
        cells = {"record": PROPOSAL, "id": proposal.id, "type": proposal.kind, "made_at": proposal.run.made_at}
        rows.append((proposal.span, {**cells, "state": state, **_provenance(proposal)}))
    for decision in decisions:
        first = next((contents.proposals[source] for source in decision.sources if source in contents.proposals), None)
        rows.append((decision.span, _decision_cells(decision) | (_provenance(first) if first else {})))
    rows += [
        (each.span, {"record": REVIEWED, "id": each.id, "rater": each.rater, "made_at": each.made_at})
        for each in reviewed
    ]

    lines = [list(COLUMNS)]
    for span, cells in sorted(rows, key=lambda row: row[0]):
        cells |= {
            "onset_s": seconds_text(span.start_s),
            "duration_s": seconds_text(span.duration_s),
            "clock_time": clock_at(recording, span.start_s, 2) if recording.start else "",
            "recording": recording.path.name,
        }
        lines.append([cells.get(column, "") for column in COLUMNS])
    # Without the byte-order mark Excel garbles every letter outside ASCII.
    write_text(target, csv_text(lines).encode(errors="replace").decode(), encoding="utf-8-sig")


def _decision_cells(decision: Decision) -> dict[str, str]:
    return {
        "record": DECISION,
        "id": decision.id,
        "type": decision.kind,
        "state": decision.state,
        "rater": decision.rater,
        "note": decision.note,
        "made_at": decision.made_at,
        "signs": signs_text(decision.signs),
        "marked_channels": ", ".join(decision.channels),
        "origin": decision.origin,
        "answers": " ".join(decision.sources),
    }


def _provenance(proposal: Proposal) -> dict[str, str]:
    run = proposal.run
    return {
        "detector": run.detector,
        "detector_version": str(run.version),
        "score": f"{proposal.score:.4f}",
        "frequency_hz": f"{proposal.frequency_hz:.2f}" if proposal.frequency_hz else "",
        "channels": ", ".join(proposal.channels),
        "proposed_onset_s": seconds_text(proposal.span.start_s),
        "proposed_duration_s": seconds_text(proposal.span.duration_s),
        "reason": proposal.reason,
        "parameters": json.dumps(dict(run.parameters), sort_keys=True),
        "model": f"{run.model_id} {run.trained_on}".strip(),
    }
