"""What the benchmarks share: the sample collection, and tables for the docs."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from reviewer.errors import FileError, ReviewerError
from reviewer.exchange.marks.szcore import SUFFIX, read_szcore
from reviewer.kinds import is_seizure
from reviewer.spans import Span


def sample(relative: str) -> Path:
    """A file or folder of the sample collection, read in place."""
    path = Path(os.environ.get("EEG_REVIEWER_SAMPLES", Path(__file__).parents[2] / "shared"), relative)
    if not path.exists():
        raise FileError(path, "is not here; set EEG_REVIEWER_SAMPLES to the sample collection")
    return path


def reference_of(recording: Path) -> list[Span]:
    """The seizures in the events file beside a recording."""
    events = read_szcore(recording.with_name(recording.stem + SUFFIX)).events
    return [event.span for event in events if is_seizure(event.kind)]


def person_of(recording: Path) -> str:
    """The same for all of one person's files. A source that does not tell its people apart counts as one."""
    several = re.match(r"ambulatory_SC4\d\d|siena_PN\d\d|frontal_\d|delhi|sleep_spinky", recording.stem)
    return several[0] if several else recording.stem


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows))


def print_tables(tables: Iterable[Callable[[], str]]) -> int:
    """Prints each as soon as it is made. Returns the exit status."""
    try:
        for number, table in enumerate(tables):
            print("\n" * (number > 0) + table(), flush=True)
    except ReviewerError as error:
        print(error, file=sys.stderr)
        return 1
    return 0
