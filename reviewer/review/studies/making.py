"""Makes a study, or adds parts to one, after checking that they belong together."""

from collections.abc import Sequence
from pathlib import Path

from reviewer.errors import FileError
from reviewer.progress import Progress, no_progress
from reviewer.recording.opening import open_recording
from reviewer.recording.readers.opening import open_file
from reviewer.recording.readers.table import recording_folder
from reviewer.recording.readers.text.layout import TextLayout
from reviewer.recording.recording import Recording
from reviewer.recording.study.channels import check_references
from reviewer.recording.study.document import STUDY_SUFFIX, is_study, plain_path, read_entries, write_entries
from reviewer.recording.study.parts import Part, is_part, open_part, part_of, placed
from reviewer.recording.study.reader import study_of
from reviewer.recording.study.summer_time import on_known_clock, possible_change
from reviewer.review.patients import evident_patient, patient_facts
from reviewer.review.raters.merging import history_of
from reviewer.review.review import Review
from reviewer.review.settings import PATIENT
from reviewer.review.store.database import ForeignStoreError
from reviewer.review.store.location import locate, set_aside
from reviewer.review.studies.carrying import bring_along, take_in
from reviewer.review.studies.members import has_moved_members
from reviewer.review.studies.moving import Move


class OtherPatientError(FileError):
    """`same_patient` overrules it."""


class ClockChangeError(FileError):
    """A pause or an overlap may be a change to or from summer time. `clocks_changed` answers it."""


def make_study(
    target: Path,
    files: Sequence[Path],
    *,
    layout: TextLayout | None = None,
    same_patient: bool = False,
    clocks_changed: bool | None = None,
    progress: Progress = no_progress,
) -> list[str]:
    """Adds `files` to the study at `target`, which need not exist. Returns notices. A refusal changes nothing."""
    if not is_study(target):
        raise FileError(target, f"a study's name ends in {STUDY_SUFFIX}")
    paths = [each for file in files for each in ([e.path for e in read_entries(file)] if is_study(file) else [file])]
    paths = [recording_folder(path) or path for path in paths]
    entries = read_entries(target) if target.exists() else []
    given, named = {}, {}
    for number, path in enumerate(paths):
        progress(number / len(paths))
        if plain_path(path) not in {entry.path for entry in entries}:
            with open_file(plain_path(path), layout) as recording:
                given[recording.path], named[recording.path] = part_of(recording), Review(recording).setting(PATIENT)
    known = []
    for entry in entries:
        # A part that has been renamed or moved is known by its samples.
        moved = (path for path, part in given.items() if not entry.path.exists() and is_part(part.described, entry))
        found = entry._replace(path=next(moved, entry.path))
        with open_part(target, found) as recording:
            known.append(Part(found, recording))
        given.pop(found.path, None)
    added = [on_known_clock(known, part) for part in given.values()]
    change = possible_change(known, added) if added else None
    if change and clocks_changed is None:
        raise ClockChangeError(change.after.path, change.description)
    parts = placed(change.parts if change and clocks_changed else [*known, *added])
    before = placed(known) if known else []
    earlier = Review(study_of(target, before)) if before else None
    if earlier:
        named[known[0].path] = earlier.setting(PATIENT)
    check_references(parts)
    notices = [] if same_patient else _check_patient(parts, set(given), named)
    if clocks_changed and not change:
        notices.append("No added file looks as if the clocks had changed before it, so none was moved.")

    start = (before or parts)[0]
    history = history_of(earlier) if earlier and start.path != parts[0].path else None
    write_entries(target, [part.entry for part in parts])
    with open_recording(target) as study:
        if history and history.trail:
            set_aside(locate(study))
            by_s, folder = next(part.offset_s for part in parts if part.path == start.path), target.absolute().parent
            take_in(Review(study), Move(by_s, "", folder, folder).history(history))
            notices.append(
                f"The study now begins with {parts[0].path.name}. Its marks have moved with it; undo starts anew."
            )
        try:
            review = Review(study)
        except ForeignStoreError:
            if known:
                raise
            aside = set_aside(locate(study))
            notices.append(f"The review of an earlier study of this name, with another first file, is kept as {aside}.")
            review = Review(study)
        if not known and has_moved_members(review):
            aside = set_aside(locate(study))
            notices.append(f"The parts lie at other times than in the earlier study, whose review is kept as {aside}.")
            review = Review(study)
        return [*notices, *bring_along(review)]


def other_patient(first: Recording, second: Recording) -> str:
    """The matter in which their headers name different patients; empty if there is none."""
    ours, theirs = patient_facts(first), patient_facts(second)
    return next((name for name in ours if ours[name].casefold() != theirs.get(name, ours[name]).casefold()), "")


def named_differently(first: Recording, second: Recording) -> bool:
    names = {evident_patient(each).casefold() for each in (first, second)}
    return len(names) > 1 and all(names)


def _check_patient(parts: Sequence[Part], new: set[Path], named: dict[Path, str | None]) -> list[str]:
    """Refuses what the headers or the user have given to another patient. File names only raise a doubt."""
    accepted, doubts = [part for part in parts if part.path not in new], []
    for part in (part for part in parts if part.path in new):
        for other in {str((patient_facts(each.described), named.get(each.path))): each for each in accepted}.values():
            is_renamed = len({name.casefold() for each in (part, other) if (name := named.get(each.path))}) > 1
            if matter := other_patient(other.described, part.described) or "name" * is_renamed:
                cause = f"is another patient's than {other.path.name}, by the patient's {matter}"
                raise OtherPatientError(part.path, cause)
        if accepted and named_differently(accepted[0].described, part.described):
            doubts.append(f"By its name, {part.path.name} may be another patient's than {accepted[0].path.name}.")
        accepted.append(part)
    return doubts[:3]
