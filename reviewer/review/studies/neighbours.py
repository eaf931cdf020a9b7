"""The files in a recording's folder that continue it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from reviewer.errors import FileError, ReviewerError
from reviewer.progress import Progress, no_progress
from reviewer.recording.readers.opening import open_file
from reviewer.recording.readers.table import TEXT_SUFFIXES
from reviewer.recording.recording import Recording
from reviewer.recording.study.channels import check_references
from reviewer.recording.study.document import plain_path
from reviewer.recording.study.parts import Part, part_of, placed, seconds_apart, start_of
from reviewer.recording.study.reader import parts_of
from reviewer.recording.study.summer_time import on_known_clock, possible_change
from reviewer.review.patients import patient_of
from reviewer.review.review import Review
from reviewer.review.settings import PATIENT
from reviewer.review.studies.making import named_differently, other_patient

LONGEST_PAUSE_S = 3600.0
_MOST_FILES, _MOST_TABLES = 1000, 12
"""A folder with more is not searched. A text table must be read through before its length is known."""


def files_beside(recording: Recording) -> list[Path]:
    """The other files of its format in its folder, or in that of a study's last part."""
    own = [plain_path(part.path) for part in parts_of(recording)] or [plain_path(recording.path)]
    suffix, known = own[-1].suffix.lower(), set(own)
    files = [file for file in _listing(own[-1].parent) if file.suffix.lower() == suffix and file not in known]
    return files if len(files) <= (_MOST_TABLES if suffix in TEXT_SUFFIXES else _MOST_FILES) else []


def continuing(recording: Recording, files: Sequence[Path], progress: Progress = no_progress) -> list[Part]:
    """Those of `files` that go before, between or after the recording with short pauses, and fit its patient."""
    chain = list(parts_of(recording)) or [part_of(recording)]
    own, origin, first = len(chain), chain[0], chain[0].described
    try:
        start_of(first)
    except FileError:
        return []
    others = [part for part in _described(files, progress) if _fits(chain, part.described)]
    # The nearest first, so that each can be the bridge to the next.
    for part in sorted(others, key=lambda part: abs(seconds_apart(origin, part))):
        with suppress(FileError):
            # Whether the clocks did change is asked when the study is made.
            change = possible_change(chain, [part := on_known_clock(chain, part)])
            ordered = placed(change.parts if change else [*chain, part])
            new = next(each for each in ordered if each.path == part.path)
            near = (
                each for each in ordered if each is not new and each.span.padded(LONGEST_PAUSE_S).overlap_s(new.span)
            )
            fits = any(not other_patient(each.described, part.described) for each in near)
            if fits and not _is_named_otherwise(recording, part.described):
                check_references([chain[0], part])
                now = {each.path: each for each in ordered}
                chain = [now[each.path] for each in (*chain, part)]
    return chain[own:]


def _described(files: Sequence[Path], progress: Progress) -> Iterable[Part]:
    for number, file in enumerate(files):
        progress(number / len(files))
        with suppress(ReviewerError), open_file(file, progress=lambda _share: progress(0)) as recording:
            start_of(recording)
            yield part_of(recording)


def _fits(chain: Sequence[Part], other: Recording) -> bool:
    first = chain[0].described
    ours, theirs = ({channel.electrode or channel.label for channel in each.channels} for each in (first, other))
    is_alike = len(ours & theirs) > len(ours | theirs) / 2
    return is_alike and not other_patient(first, other) and not named_differently(first, other)


def _is_named_otherwise(recording: Recording, other: Recording) -> bool:
    """Whether the user has given `other` to a patient who is not this recording's."""
    name = Review(other).setting(PATIENT)
    return bool(name) and name.casefold() != patient_of(Review(recording)).casefold()


def _listing(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(file for file in folder.iterdir() if not file.name.startswith("."))
    return []
