"""Signed reports. Each is a PDF beside the review, with a name, a time, and a digest of the review as it was then."""

import json
from contextlib import suppress
from dataclasses import astuple, dataclass
from datetime import datetime
from pathlib import Path

from reviewer.clock import day_text
from reviewer.errors import ReviewerError
from reviewer.files import atomic_path, unused_path
from reviewer.review.patient_details import details_of
from reviewer.review.records import RUN, id_for, timestamp_of
from reviewer.review.review import Review
from reviewer.review.settings import (
    CHANNEL,
    COMMENT,
    DETAIL,
    PATIENT,
    REPORT,
    SCREENERS,
    SIGNATURE,
    change_settings,
    settings_under,
)
from reviewer.review.store.backups import SUFFIX

NO_LEGAL_SIGNATURE = (
    "This records the name that was set in the software, and the computer's time. It is not a legal signature."
)
_PRINTED_SETTINGS = (CHANNEL, COMMENT, DETAIL, PATIENT, REPORT, RUN, SCREENERS)


@dataclass(frozen=True)
class Signature:
    name: str
    made_at: str
    """As `records.now` gives it."""
    path: Path
    is_superseded: bool
    """The review has changed since, or a later report was signed."""

    @property
    def text(self) -> str:
        return signed_text(self.name, self.made_at)

    @property
    def status(self) -> str:
        return f"Superseded: the report signed {self.text}" if self.is_superseded else f"Signed {self.text}"


def signed_text(name: str, made_at: str) -> str:
    moment = datetime.fromisoformat(made_at)
    return f"by {name} on {day_text(moment)}, {moment:%H:%M}"


def signature_of(review: Review) -> Signature | None:
    """The latest."""
    return next(iter(signatures_of(review)), None)


def signatures_of(review: Review) -> list[Signature]:
    """The latest first. A blind rater gets only their own."""
    stored = []
    for file, value in settings_under(review.contents, SIGNATURE).items():
        with suppress(TypeError, KeyError, ValueError):
            made_at, path = value["made_at"], review.path.with_name(file)
            if made_at:
                stored.append((timestamp_of(made_at), made_at, str(value["name"]), path, str(value["digest"])))
    digest = _digest(review) if stored else ""
    return [
        Signature(name, made_at, path, is_superseded=number > 0 or then != digest)
        for number, (_, made_at, name, path, then) in enumerate(sorted(stored, reverse=True))
        if name == review.rater or not review.blind
    ]


def signed_path(review: Review, made_at: str) -> Path:
    """An unused name beside the review."""
    stem = f"{review.path.name.removesuffix(SUFFIX)}.signed-{datetime.fromisoformat(made_at):%Y%m%d-%H%M%S}"
    return unused_path(review.path.parent, stem, ".pdf")


def keep_signed(review: Review, pdf: bytes, path: Path, name: str, made_at: str) -> None:
    """`review` is the one that the PDF was made from, not refreshed since. Signing is no step in anyone's undo."""
    value = {"name": name, "made_at": made_at, "digest": _digest(review)}
    with atomic_path(path) as draft:
        draft.write_bytes(pdf)
    try:
        review.seen_by(name).apply(change_settings("Sign the report", {SIGNATURE + path.name: value}), undoable=False)
    except ReviewerError:
        # No PDF may say that it is signed while the review does not know of it.
        with suppress(OSError):
            path.unlink()
        raise


def _digest(review: Review) -> str:
    """Of all that a report is made from, so that undoing a change makes the signature current again."""
    contents = review.contents
    decisions = [
        (each.id, each.rater, each.state.value, *map(float, each.span), each.kind, each.note, each.signs, each.sources)
        for each in contents.decisions.values()
    ]
    reviewed = [(each.rater, *map(float, each.span)) for each in contents.reviewed.values()]
    settings = {key: each.value for key, each in contents.settings.items() if key.startswith(_PRINTED_SETTINGS)}
    length_ms = round(1000 * review.recording.duration_s)
    header = [str(each) for each in (review.recording.start, *astuple(details_of(review)))]
    return id_for(json.dumps([sorted(decisions), sorted(reviewed), settings, length_ms, header], sort_keys=True))
