"""What a model records of its making, and how that is read back. The file may come from anywhere."""

from collections.abc import Mapping, Sequence
from typing import Any

from reviewer.clock import duration_text
from reviewer.detectors.model import Model
from reviewer.detectors.parameters import descriptions, values_of
from reviewer.learning.material import Labelled
from reviewer.learning.wording import counted
from reviewer.spans import Span, total_s

_MALFORMED = (KeyError, TypeError, ValueError, AttributeError, OverflowError)


def recording_entry(source: Labelled) -> dict[str, Any]:
    labels = source.labels
    return {
        "name": source.recording.path.name,
        "fingerprint": source.fingerprint,
        "simulated": source.recording.simulated,
        "rater": source.rater,
        "accepted": len(labels.positives),
        "rejected": len(labels.hard_negatives),
        "normal_s": round(total_s(labels.negatives), 3),
        "spans": [list(span) for span in labels.known],
    }


def labels_text(entries: Sequence[Mapping[str, Any]]) -> str:
    accepted, rejected, normal_s = (
        sum(entry[key] for entry in entries) for key in ("accepted", "rejected", "normal_s")
    )
    reviewed = f"{duration_text(normal_s)} of" if normal_s else "no"
    marks = f"{counted(accepted, 'accepted event')}, {counted(rejected, 'rejected mark')}"
    return f"{marks} and {reviewed} reviewed normal EEG"


def was_retrained(model: Model) -> bool:
    return "recordings" in model.provenance


def fitted_spans(model: Model, fingerprint: str) -> list[Span]:
    """The time of one recording that the model has learned from."""
    entries = [entry for entry in recording_entries(model) if entry.get("fingerprint") == fingerprint]
    try:
        return [Span(float(start_s), float(stop_s)) for entry in entries for start_s, stop_s in entry["spans"]]
    except _MALFORMED:
        return [Span(0.0, float("inf"))]


def recording_entries(model: Model) -> list[dict[str, Any]]:
    entries = model.provenance.get("recordings")
    return [entry for entry in entries if isinstance(entry, dict)] if isinstance(entries, list) else []


def score_text(model: Model) -> str:
    """Its result on held-out labels; empty if it has none."""
    try:
        scores = model.provenance["scores"]["new"]
        return f"{scores['found']} of {scores['events']} found, {scores['false']} false"
    except _MALFORMED:
        return ""


def model_text(model: Model) -> str:
    """Everything that it records, for a reader."""
    try:
        parts = _history(model)
    except _MALFORMED:
        parts = ["The record of its training cannot be read."]
    known, values = descriptions(model.parameters), values_of(model.parameters)
    lines = [f"  {known[name].label}: {value} {known[name].unit}".rstrip() for name, value in values.items()]
    return "\n\n".join(
        filter(None, [model.trained_on or model.detector.summary, *parts, "\n".join(["Parameters", *lines])])
    )


def search_text(model: Model) -> str:
    """What a retraining learned, with the tables of its search."""
    tables = (_table_text(table["title"], table["rows"]) for table in model.provenance.get("tables", ()))
    return "\n\n".join([str(model.provenance.get("learned", "")), *tables])


def _history(model: Model) -> list[str]:
    provenance, entries = model.provenance, recording_entries(model)
    parts = []
    if score := score_text(model):
        parts.append(f"On labels held out by {provenance['scores']['split_by']}: {score}.")
    if entries:
        lines = [f"  {entry['name']}, by {entry['rater']}: {labels_text([entry])}" for entry in entries]
        parts.append("\n".join(["Recordings", *lines]))
    parts.append(search_text(model))
    if "seed" in provenance:
        parts.append(f"Seed: {provenance['seed']}")
    return parts


def _table_text(title: str, rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows)
    return "\n".join([title, *(line.rstrip() for line in lines)])
