"""Which files a study's review was made on, so that a study made again from others does not inherit their marks."""

from contextlib import suppress
from dataclasses import replace

from reviewer.errors import FileError
from reviewer.recording.study.reader import parts_of
from reviewer.review import edits
from reviewer.review.records import Edit, Record, Setting, current
from reviewer.review.reported import DIARY
from reviewer.review.review import Review
from reviewer.review.settings import MEMBER, PART, settings_under
from reviewer.review.store import backups
from reviewer.spans import Span, subtracted
from reviewer.text.lists import listed

_MOVED_S = 60.0


def former_members(review: Review) -> dict[str, tuple[str, Span]]:
    """The name and span of each file that the review knows and the study no longer has, by its digest."""
    present = {part.entry.digest for part in parts_of(review.original_recording)}
    known = settings_under(review.contents, MEMBER)
    if not present:
        return {}
    return {digest: (name, Span(*span)) for digest, (name, *span) in known.items() if digest not in present}


def has_moved_members(review: Review) -> bool:
    """Whether a part lies elsewhere on the study's clock than when it was reviewed, by more than rounding."""
    known = settings_under(review.contents, MEMBER)
    parts = (part for part in parts_of(review.original_recording) if part.entry.digest in known)
    return any(abs(known[part.entry.digest][1] - part.offset_s) > _MOVED_S for part in parts)


def list_members(review: Review) -> list[str]:
    """Notes the study's parts in its review, and takes out what belongs to files that have left. Returns notices."""
    former, contents = former_members(review), review.contents
    put: list[Record] = [
        Setting(MEMBER + part.entry.digest, [part.path.name, *part.span])
        for part in parts_of(review.original_recording)
    ]
    remove: list[Record] = [Setting(prefix + digest, None) for digest in former for prefix in (MEMBER, PART)]
    spans = [span for _, span in former.values()]
    if former:
        with suppress(FileError):
            backups.keep_for_good(review.location.store)
        remove += (each for each in contents.decisions.values() if _lies_in(each.span, spans))
        # Detectors can be run again, but a diary entry cannot be made again, so it leaves only with its part.
        staying = {
            each.run.id
            for each in contents.proposals.values()
            if each.run.detector == DIARY and not _lies_in(each.span, spans)
        }
        remove += (current(run) for run in contents.current_runs() if run.id not in staying)
        for declared in (each for each in contents.reviewed.values() if any(map(each.span.overlap_s, spans))):
            remove.append(declared)
            put += (
                replace(declared, id=declared.id + edits.new_id(), span=rest)
                for rest in subtracted([declared.span], spans)
            )
    review.apply(Edit("List the study's parts", tuple(put), tuple(remove)), undoable=False)
    text = "is no longer part of the study, so its marks were taken out (a backup keeps them). Run the detectors again."
    return [f"{listed([name for name, _ in former.values()])} {text}"] if former else []


def _lies_in(span: Span, parts: list[Span]) -> bool:
    return any(part.start_s <= span.middle_s < part.stop_s for part in parts)
