"""What the reader adds to a report. It is kept with the review."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from reviewer.errors import ReviewerError
from reviewer.review.records import CONSENSUS, Edit
from reviewer.review.review import Review
from reviewer.review.settings import (
    COMMENT,
    EXAMPLES,
    INDICATION,
    MEDICATION,
    SECTION,
    SEIZURE_LENGTH,
    change_settings,
    settings_under,
)
from reviewer.spans import Span

SEIZURE_S = 3.0
THRESHOLD_LIMITS_S = (0.5, 60.0)
LONGEST_PAGE_S = 30.0
SECTIONS = {
    "background": "Background",
    "interictal": "Interictal findings",
    "events": "Events",
    "impression": "Impression",
}
"""The titles of what each rater writes under their own name, by the field of `ReportSettings`."""

_DATED = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)(?!\d)[\s:,;]*(.*)")
_OTHERWISE_DATED = re.compile(r"\d\d?[./-]\d\d?[./-](19|20)\d\d\b|(19|20)\d\d[./]\d\d?[./]\d")


class MedicationNote(NamedTuple):
    day: date | None
    text: str


@dataclass(frozen=True)
class ReportSettings:
    seizure_s: float = SEIZURE_S
    """Spike-wave of this length or more is a seizure."""
    text: str = ""
    """One rater's comment. The threshold, the medication and the indication belong to all raters."""
    medication: str = ""
    """As typed: see `medication_notes`."""
    indication: str = ""
    background: str = ""
    interictal: str = ""
    events: str = ""
    impression: str = ""

    def __post_init__(self) -> None:
        least_s, most_s = THRESHOLD_LIMITS_S
        if not least_s <= self.seizure_s <= most_s:
            raise ReviewerError(f"the shortest seizure must be {least_s:g} to {most_s:g} s, not {self.seizure_s:g}")
        medication_notes(self.medication)


class Examples(NamedTuple):
    """The example pages that one rater has chosen."""

    events: tuple[Span, ...] | None = None
    """None leaves the choice of events to the report."""
    pages: tuple[Span, ...] = ()


def medication_notes(typed: str) -> list[MedicationNote]:
    """One a line, with or without a date in front."""
    return [_note(line.strip()) for line in typed.splitlines() if line.strip()]


def kept_settings(review: Review) -> ReportSettings | None:
    """The settings as the review's rater sees them. None until anyone has set any."""
    comments = settings_under(review.contents, COMMENT)
    text = comments.get(review.rater, "" if review.blind else comments.get("", ""))
    texts = {name: str(review.setting(key, "")) for name, key in _text_keys(review).items()}
    if text or any(texts.values()) or any(key in review.contents.settings for key in (SEIZURE_LENGTH, MEDICATION)):
        with suppress(TypeError, ValueError, ReviewerError):
            seizure_s = float(review.setting(SEIZURE_LENGTH, SEIZURE_S))
            return ReportSettings(seizure_s, str(text), str(review.setting(MEDICATION, "")), **texts)
    return None


def keep_settings(review: Review, settings: ReportSettings, shown: ReportSettings | None = None) -> Edit:
    """Changes only what differs from `shown`, the settings that the user began from."""
    shown = shown or kept_settings(review) or ReportSettings()
    own = COMMENT + review.rater
    pairs = {
        SEIZURE_LENGTH: (shown.seizure_s, settings.seizure_s),
        MEDICATION: (shown.medication, settings.medication),
        own: (shown.text, settings.text),
        **{key: (getattr(shown, name), getattr(settings, name)) for name, key in _text_keys(review).items()},
    }
    changed = {key: new for key, (old, new) in pairs.items() if new != old}
    # A comment of unknown author becomes the comment of whoever edits it.
    takes_over = own in changed and own not in review.contents.settings and not review.blind
    return change_settings("Change the report", changed, [COMMENT] if takes_over else [])


def kept_examples(review: Review, rater: str) -> Examples:
    with suppress(TypeError, ValueError):
        events, pages = (review.setting(f"{EXAMPLES}{name}/{rater}") for name in Examples._fields)
        return Examples(None if events is None else _spans(events), _spans(pages or ()))
    return Examples()


def is_chosen(event: Span, chosen: Span) -> bool:
    """An event stays chosen when its edges are corrected."""
    return event == chosen or event.overlap_s(chosen) > 0


def keep_examples(review: Review, examples: Examples) -> Edit:
    if any(page.duration_s > LONGEST_PAGE_S + 1e-6 for page in examples.pages):
        raise ReviewerError(f"an example page lasts at most {LONGEST_PAGE_S:g} s; choose a shorter page")
    pairs = zip(Examples._fields, kept_examples(review, review.rater), examples, strict=True)
    changed = {f"{EXAMPLES}{name}/{review.rater}": new for name, old, new in pairs if new != old}
    return change_settings("Choose the report's example pages", changed)


def comments_for(review: Review, reader: str | None = None, section: str = "") -> dict[str, str]:
    """The comments, or else one of `SECTIONS`, to print with these decisions, by author.

    `reader` is the person who asks for the report. Another rater's text describes their own decisions, so it is
    printed only with the consensus.
    """
    stored = settings_under(review.contents, f"{SECTION}{section}/" if section else COMMENT)
    comments = {author: str(text) for author, text in stored.items() if text}
    rivals = set() if review.rater == CONSENSUS else set(review.raters)
    return {
        author: text
        for author, text in sorted(comments.items())
        if author in (review.rater, reader) or not (review.blind or author in rivals)
    }


def _text_keys(review: Review) -> dict[str, str]:
    return {"indication": INDICATION, **{name: f"{SECTION}{name}/{review.rater}" for name in SECTIONS}}


def _spans(stored: Iterable[Sequence[float]]) -> tuple[Span, ...]:
    return tuple(Span(float(start_s), float(stop_s)) for start_s, stop_s in stored)


def _note(line: str) -> MedicationNote:
    if _OTHERWISE_DATED.match(line):
        # Day and month would have to be guessed, and a dose drawn at the wrong date misleads.
        raise ReviewerError(f"write the date in '{line[:40]}' as year-month-day, such as 2024-03-01")
    if not (dated := _DATED.match(line)):
        return MedicationNote(None, line)
    try:
        day = date(*map(int, dated.groups()[:3]))
    except ValueError as error:
        raise ReviewerError(f"the medication note '{line[:40]}' starts with a date that does not exist") from error
    if not dated[4]:
        raise ReviewerError(f"the medication note of {day} says nothing; write it on the line of its date")
    return MedicationNote(day, dated[4])
