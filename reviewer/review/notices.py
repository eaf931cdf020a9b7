"""What anyone who uses a review must be told: it may lack decisions, or hold ones that are out of date."""

from reviewer.clock import duration_text, elapsed_text
from reviewer.recording.study.reader import parts_of
from reviewer.review.handover import changed_since
from reviewer.review.mark_list import MarkList
from reviewer.review.matching import overlap
from reviewer.review.raters.consensus import overtaken_count
from reviewer.review.review import Review
from reviewer.review.studies.carrying import parts_notice
from reviewer.spans import subtracted, total_s


def cautions(review: Review) -> list[str]:
    """Whole sentences, for exports, reports, training and commands."""
    elsewhere = review.location.note if review.location.other_review else ""
    notices = (returned_notice, false_gap_notice, parts_notice, unscanned_notice, _overtaken_notice, changed_notice)
    return list(filter(None, (elsewhere, *(notice(review) for notice in notices))))


def returned_notice(review: Review) -> str:
    count = len(review.returned_marks)
    hidden = "1 proposal, which is" if count == 1 else f"{count} proposals, which are"
    return f"An earlier version wrongly hid {hidden} now back in the queue as undecided." if count else ""


def false_gap_notice(review: Review) -> str:
    """The first release dropped a table's offsets from UTC, and so made a gap of the hour that the clocks skipped.

    Its reviews are known by runs that do not say what they scanned, or by times beyond the end.
    """
    recording, contents = review.original_recording, review.contents
    if not recording.wall.changes or recording.wall.has_unix_time or parts_of(recording):
        return ""
    (time_s, ahead_s), *_ = recording.wall.changes
    tables = (contents.decisions, contents.proposals, contents.reviewed)
    last_s = max((each.span.stop_s for table in tables for each in table.values()), default=0.0)
    is_old = last_s > recording.duration_s + 1 or any(not run.scanned for run in contents.runs.values())
    return (
        "An earlier version took the start of summer time in this table for a gap. "
        f"Marks made with it after +{elapsed_text(time_s)} are {duration_text(ahead_s)} late; check them."
    ) * (is_old and ahead_s > 0 and last_s > time_s + ahead_s)


def unscanned_notice(review: Review) -> str:
    """Says so when a recording has gained time since a detector ran, and nobody has declared that time reviewed."""
    for run in review.contents.current_runs():
        if run.scanned and (missed_s := total_s(subtracted(review.unreviewed_spans, run.scanned))) > 1:
            return f"{run.detector} has not looked at {duration_text(missed_s)} of this recording; run it again."
    return ""


def withdrawn_notice(before: MarkList, after: MarkList) -> str:
    """Says so when a change of a detector's run has taken undecided proposals out of the queue."""
    if before.contents.current_runs() == after.contents.current_runs() or before.rater != after.rater:
        return ""
    waiting = (
        mark for mark in before.marks if mark.score is not None and not mark.decision and mark.id not in after.by_id
    )
    count = sum(not any(overlap(mark, each) for each in after.index.touching(mark.span)) for mark in waiting)
    text = f"Undecided proposals that the latest run does not make have left the queue: {count}."
    return f"{text} Running the detector as before brings them back." * bool(count)


def changed_notice(review: Review) -> str:
    count = len(changed_since(review))
    return f"The screener has changed {count} of the confirmed marks since; decide them again." * bool(count)


def _overtaken_notice(review: Review) -> str:
    count = overtaken_count(review)
    return f"The raters have changed {count} of the settled marks since; bring the consensus up to date." * bool(count)
