"""What a dataset holds and where its labels came from: as data, as a table of recordings, and as prose."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from reviewer.clock import duration_text
from reviewer.documents import write_document
from reviewer.exchange.cells import csv_text
from reviewer.exchange.dataset.members import DRAWN, IMPORTED, PROPOSED, Member, Provenance
from reviewer.files import resource_path, write_text
from reviewer.review.records import State
from reviewer.version import __version__

Exported = Mapping[Member, Provenance]
_ORIGINS = (IMPORTED, PROPOSED, DRAWN)


def write_card(root: Path, folder: Path, exported: Exported, format: str, particulars: Mapping[str, Any]) -> None:
    """Writes the README into `root`, and the card and the table of recordings into `folder`."""
    import jinja2

    card = {"made_by": f"EEG Reviewer {__version__}", "layout": format, **_counts(exported), **particulars}
    write_document(folder / "card.json", "dataset card", 1, card)
    write_text(folder / "recordings.csv", csv_text(_recording_rows(exported)))
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_path("dataset")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {"duration": duration_text, "tally": _tally}
    write_text(root / "README.md", templates.get_template(f"{format}.md").render(card))


def _counts(exported: Exported) -> dict[str, Any]:
    facts = list(exported.values())
    simulated = sum(each.simulated for each in facts)
    return {
        "patients": len({member.subject for member in exported}),
        "recordings_of_unknown_patient": sum(member.patient_is_guessed for member in exported),
        "recordings": {"real": len(facts) - simulated, "simulated": simulated},
        "reviews": {
            "finished": sum(each.is_finished for each in facts),
            "unfinished": sum(not each.is_finished for each in facts),
        },
        "recorded_s": round(sum(each.recorded_s for each in facts), 3),
        "reviewed_s": round(sum(each.reviewed_s for each in facts), 3),
        "raters": len({rater for each in facts for rater in each.raters}),
        "recordings_by_consensus": sum(each.is_consensus for each in facts),
        "marks": _summed((each.states for each in facts), [state.value for state in State]),
        "accepted_types": _summed(each.accepted_kinds for each in facts),
        "decided_mark_origins": _summed((each.origins for each in facts), _ORIGINS),
        "recordings_by_detector": _summed(Counter(each.detectors) for each in facts),
    }


def _recording_rows(exported: Exported) -> list[list[str]]:
    header = ["patient", "recording", "order", "data", "review", "recorded_s", "reviewed_s", "raters", "labels_by"]
    rows = [[*header, *State, *_ORIGINS, "detectors"]]
    counted: Counter[str] = Counter()
    for member in sorted(exported, key=lambda member: (member.subject, member.start or datetime.max, member.session)):
        facts = exported[member]
        counted[member.subject] += 1
        cells = [
            member.subject,
            member.session,
            counted[member.subject] if member.start else "",
            "simulated" if facts.simulated else "real",
            "finished" if facts.is_finished else "unfinished",
            round(facts.recorded_s, 3),
            round(facts.reviewed_s, 3),
            len(facts.raters),
            "consensus" if facts.is_consensus else "one rater" if facts.raters else "",
            *(facts.states[state] for state in State),
            *(facts.origins[origin] for origin in _ORIGINS),
            "; ".join(facts.detectors),
        ]
        rows.append([str(cell) for cell in cells])
    return rows


def _summed(counters: Iterable[Counter[str]], keys: Sequence[str] = ()) -> dict[str, int]:
    total = sum(counters, Counter[str]())
    return {key: total[key] for key in keys or sorted(total)}


def _tally(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name}: {count}" for name, count in counts.items()) or "none"
