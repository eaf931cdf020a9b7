"""Compare detected seizures with reference ones, from SzCORE events files or folders of them."""

import argparse
import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from reviewer.cli.terminal import complain, for_each_file
from reviewer.clock import duration_text
from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.marks.szcore import SUFFIX, read_szcore
from reviewer.kinds import is_seizure
from reviewer.learning.scoring import DEFAULT_RULES, SZCORE_RULES, Rules, Score, pooled, score_events
from reviewer.spans import Span

_SAME_LENGTH_S = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("reference", type=Path, metavar="REFERENCE", help="the seizures there are")
    parser.add_argument("hypothesis", type=Path, metavar="HYPOTHESIS", help="the seizures that were detected")
    parser.add_argument("--json", action="store_true", help="print JSON for other programs")
    parser.add_argument(
        "--szcore",
        action="store_true",
        help="use the SzCORE rules, made for long seizures: 30 s of slack before, 60 s after, merged within 90 s",
    )


def run(arguments: argparse.Namespace) -> int:
    rules = SZCORE_RULES if arguments.szcore else DEFAULT_RULES
    pairs, alone = _paired(arguments.reference, arguments.hypothesis)
    for path in alone:
        complain(FileError(path, "has no partner of the same name, and is left out of the score"))
    scores: dict[Path, Score] = {}
    status = for_each_file(list(pairs), lambda path: scores.update({path: _score(path, pairs[path], rules)}))
    if not scores:
        return status
    total = pooled(scores.values())
    if not all(score.recorded_s for score in scores.values()):
        total = replace(total, recorded_s=0.0)
    if arguments.json:
        files = [
            {"reference_file": str(path), "hypothesis_file": str(pairs[path]), **score.measures()}
            for path, score in scores.items()
        ]
        rest = {"rules": "szcore" if arguments.szcore else "default", "files": files, "unpaired": list(map(str, alone))}
        print(json.dumps({**total.measures(), "recordings": _yes_or_no(scores.values()), **rest}, indent=1))
    else:
        print(_as_text(scores, total, rules))
    return status


def _paired(reference: Path, hypothesis: Path) -> tuple[dict[Path, Path], list[Path]]:
    """Each reference file's partner, and the files that have none."""
    if not reference.is_dir() and not hypothesis.is_dir():
        return {reference: hypothesis}, []
    roots = (reference, hypothesis)
    files = [_events_files(root) for root in roots]
    repeated = {stem for side in files for stem, count in Counter(map(_stem, side)).items() if count > 1}

    def key(path: Path, root: Path) -> Path:
        """What files are paired by. Files of one name in several subfolders are told apart by those folders."""
        return path.relative_to(root).parent / path.name if _stem(path) in repeated else Path(_stem(path))

    references, hypotheses = ({key(path, root): path for path in side} for side, root in zip(files, roots, strict=True))
    pairs = {path: hypotheses[name] for name, path in references.items() if name in hypotheses}
    if not pairs:
        raise ReviewerError(f"no events file in {hypothesis} has the name of one in {reference}")
    if not (reference.is_dir() and hypothesis.is_dir()):
        return pairs, []
    alone = sorted(references.keys() ^ hypotheses.keys())
    return pairs, [references.get(name) or hypotheses[name] for name in alone]


def _events_files(root: Path) -> list[Path]:
    if not root.is_dir():
        if not root.exists():
            raise FileError(root, "no such file or folder")
        return [root]
    tables = sorted(path for path in root.rglob("*.[tT][sS][vV]") if not path.name.startswith("."))
    if not tables:
        raise FileError(root, f"this folder holds no {SUFFIX} files")
    # A BIDS folder also has tables of channels and participants.
    return [path for path in tables if path.name.lower().endswith(SUFFIX)] or tables


def _stem(path: Path) -> str:
    """The name that a recording and its events share: `x` for BIDS's `x_eeg.edf` and `x_events.tsv`."""
    return path.stem.lower().removesuffix("_events").removesuffix("_eeg")


def _score(reference: Path, hypothesis: Path, rules: Rules) -> Score:
    (expected, reference_s), (detected, hypothesis_s) = _seizures(reference), _seizures(hypothesis)
    if reference_s and hypothesis_s and abs(reference_s - hypothesis_s) > _SAME_LENGTH_S:
        complain(f"{hypothesis}: its recording lasts {hypothesis_s:g} s, but that of {reference} {reference_s:g} s")
    if not (reference_s or hypothesis_s):
        complain(f"{reference}: states no recordingDuration, so false marks cannot be given per hour")
    return score_events(expected, detected, reference_s or hypothesis_s, rules)


def _seizures(path: Path) -> tuple[list[Span], float]:
    """The seizures in an events file, and the recording's length, which is 0 if the file does not state it."""
    events, duration_s = read_szcore(path)
    if others := sorted({event.kind for event in events if not is_seizure(event.kind)}):
        complain(f"{path}: left out events of types that are no seizure: {', '.join(others)}")
    return [event.span for event in events if is_seizure(event.kind)], max(duration_s or 0.0, 0.0)


def _yes_or_no(scores: Iterable[Score]) -> dict[str, int]:
    """As Bica et al. count: the answer for a recording is yes if it has any mark."""
    answers = Counter((bool(score.reference_count), bool(score.found_count + score.false_count)) for score in scores)
    return {
        "with_seizures": answers[True, True] + answers[True, False],
        "true_yes": answers[True, True],
        "without_seizures": answers[False, True] + answers[False, False],
        "false_yes": answers[False, True],
    }


def _as_text(scores: dict[Path, Score], total: Score, rules: Rules) -> str:
    def shown(value: float | None, form: str, unit: str = "") -> str:
        return "n/a" if value is None else f"{value:{form}}{unit}"

    lines = []
    if len(scores) > 1:
        lines.append("Found  Missed  False  File")
        lines += [f"{s.found_count:5}  {s.missed_count:6}  {s.false_count:5}  {path}" for path, s in scores.items()]
        lines.append("")
    answers = _yes_or_no(scores.values())
    length = duration_text(total.recorded_s) if total.recorded_s else "length unknown"
    lines += [
        f"Recordings:    {len(scores)} ({length})",
        f"Found:         {total.found_count} of {total.reference_count}",
        f"False marks:   {total.false_count} ({shown(total.false_per_hour, '.2f')} an hour)",
        f"Sensitivity:   {shown(total.sensitivity, '.1%')}",
        f"Precision:     {shown(total.precision, '.1%')}",
        f"F1:            {shown(total.f1, '.3f')}",
        f"Overlap:       {shown(total.overlap, '.1%')}",
        f"Specificity:   {shown(total.specificity, '.2%', ' of the time')}",
        f"PERR:          {shown(total.perr, '.2%', ' of the time')}",
        f"Yes or no:     yes for {answers['true_yes']} of {answers['with_seizures']} recordings with seizures, "
        f"and for {answers['false_yes']} of {answers['without_seizures']} without",
        f"Onset error:   {shown(total.onset_error_s, '.2f', ' s (median)')}",
        f"Offset error:  {shown(total.offset_error_s, '.2f', ' s (median)')}",
        f"Rules:         slack of {rules.before_s:g} s before and {rules.after_s:g} s after; "
        f"events under {rules.merge_s:g} s apart are merged",
    ]
    return "\n".join(lines)
