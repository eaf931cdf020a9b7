"""Where exports go, and what they may not replace."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from reviewer.errors import FileError
from reviewer.recording.edf_bytes import EQUIPMENT
from reviewer.recording.readers.edf.header import read_header
from reviewer.recording.readers.edf.padding import STREAMED_MARK
from reviewer.recording.readers.edf.reader import read_edf
from reviewer.recording.readers.table import choose_reader
from reviewer.recording.study.document import is_study
from reviewer.review.store.backups import SUFFIX

_SIGNED = re.compile(r"\.signed-\d{8}-\d{6}(-\d+)?\.pdf$", re.I)


def check_target(target: Path, sources: Iterable[Path]) -> None:
    """Refuses to replace one of `sources` under any name, a review, or a recording that is no export of ours."""
    if target.name.casefold().removesuffix("-journal").endswith(SUFFIX):
        raise FileError(target, "that name is kept for reviews; choose another")
    if _SIGNED.search(target.name):
        raise FileError(target, "that name is kept for signed reports; choose another")
    if not target.exists():
        return
    if not target.is_file():
        raise FileError(target, "is not an ordinary file, so it cannot be replaced")
    if any(source.exists() and target.samefile(source) for source in sources):
        raise FileError(target, "is part of the recording, which is never written to; choose another name")
    with suppress(OSError), target.open("rb") as file:
        if file.read(16) == b"SQLite format 3\0":
            raise FileError(target, "is a review or another database; choose another name")
    if is_study(target) or target.with_name(target.name + SUFFIX).exists() or _is_foreign_recording(target):
        raise FileError(target, "is a recording, which is never written to; choose another name")


def distinct_stems(paths: Sequence[Path]) -> dict[Path, Path]:
    """Each file's stem. Files of one stem keep the folders that tell them apart, and if need be their suffix."""
    namesakes = defaultdict(list)
    for path in paths:
        namesakes[path.stem.casefold()].append(path)
    stems: dict[Path, Path] = {}
    for group in namesakes.values():
        folders = [path.parent.resolve().parts for path in group]
        shared = len(list(takewhile(lambda names: len(set(names)) == 1, zip(*folders, strict=False))))
        below = [Path(*(part.strip(":\\/") for part in folder[shared:])) for folder in folders]
        counts = Counter(str(folder).casefold() for folder in below)
        for path, folder in zip(group, below, strict=True):
            stems[path] = folder / (path.stem if counts[str(folder).casefold()] == 1 else path.name.replace(".", "_"))
    taken: set[str] = set()
    return {path: unused(stems[path], taken) for path in paths}


def bids_stem(path: Path) -> Path:
    """Where a BIDS recording's events lie in its dataset, without `_events.tsv`: from the subject's folder down."""
    folders = path.absolute().parent.parts
    subject = path.name.partition("_")[0]
    if not subject.startswith("sub-") or subject not in folders:
        raise FileError(
            path, "is not in a BIDS dataset; make one with export --format szcore-bids, or leave --bids out"
        )
    first = len(folders) - 1 - folders[::-1].index(subject)
    return Path(*folders[first:], re.sub(r"_i?eeg$", "", path.stem))


def unused(stem: Path, taken: set[str]) -> Path:
    """`stem`, numbered if it is in `taken`, to which it is then added. Some disks do not tell letter case apart."""
    candidate, number = stem, 1
    while str(candidate).casefold() in taken:
        number += 1
        candidate = stem.with_name(f"{stem.name}-{number}")
    taken.add(str(candidate).casefold())
    return candidate


def _is_foreign_recording(path: Path) -> bool:
    from reviewer.recording.readers.text.reader import looks_like_text_recording

    with suppress(OSError, FileError):
        _, reader = choose_reader(path)
        if reader is not read_edf:
            return reader is not None or looks_like_text_recording(path)
        with path.open("rb") as file:
            header = read_header(path, file)
        is_export = EQUIPMENT in header.recording and STREAMED_MARK not in header.recording.split()
        return not is_export and not all(signal.holds_annotations for signal in header.signals)
    return False
