"""What the patient did during an event: how they responded when tested, and the signs that were seen."""

import re
from collections.abc import Collection, Iterable
from enum import StrEnum

from reviewer.errors import ReviewerError

RESPONSIVE, UNRESPONSIVE = "responsive", "unresponsive"
RECALLED, NOT_RECALLED = "word recalled", "word not recalled"
TESTS = (RESPONSIVE, UNRESPONSIVE, RECALLED, NOT_RECALLED)
"""An event with none of these was not tested."""
SIGNS = (*TESTS, "staring", "eyelid flutter", "automatisms", "jerks")
_OPPOSITES = ({RESPONSIVE, UNRESPONSIVE}, {RECALLED, NOT_RECALLED})
_IN_BRACKETS = re.compile(r"\[([a-z, ]+)\] ?(.*)", re.DOTALL)


class Correlate(StrEnum):
    CLINICAL = "clinical"
    WITHOUT_SIGNS = "without signs"
    UNTESTED = "untested"


def correlate_of(signs: Collection[str]) -> Correlate:
    """A sign that was seen makes an event clinical, also without a test."""
    if set(signs) - {RESPONSIVE, RECALLED}:
        return Correlate.CLINICAL
    return Correlate.WITHOUT_SIGNS if signs else Correlate.UNTESTED


def signs_text(signs: Iterable[str]) -> str:
    return ", ".join(signs)


def contradict(signs: Collection[str]) -> bool:
    return any(pair <= set(signs) for pair in _OPPOSITES)


def checked_signs(signs: Collection[str]) -> tuple[str, ...]:
    """In the order of `SIGNS`."""
    if unknown := [sign for sign in signs if sign not in SIGNS]:
        raise ReviewerError(f"a sign is one of {signs_text(SIGNS)}, not '{unknown[0]}'")
    if contradict(signs):
        raise ReviewerError(f"these signs contradict each other: {signs_text(signs)}")
    return tuple(sign for sign in SIGNS if sign in signs)


def joined_signs(groups: Iterable[Collection[str]]) -> tuple[str, ...]:
    """The signs of an event that is made of several. If any part failed a test, so did the whole."""
    signs = {sign for group in groups for sign in group}
    signs -= {passed for passed, failed in ((RESPONSIVE, UNRESPONSIVE), (RECALLED, NOT_RECALLED)) if failed in signs}
    return tuple(sign for sign in SIGNS if sign in signs)


def toggled(signs: Collection[str], sign: str) -> set[str]:
    """Setting a test's result replaces its opposite."""
    opposite = next((pair for pair in _OPPOSITES if sign in pair), set())
    return set(signs) - {sign} if sign in signs else set(signs) - opposite | {sign}


def note_with_signs(note: str, signs: Collection[str]) -> str:
    """For formats that have one text for a mark, such as `[unresponsive, staring] dropped her cup`."""
    return f"[{signs_text(signs)}] {note}".strip() if signs else note


def signs_in_note(text: str) -> tuple[str, tuple[str, ...]]:
    """The note and the signs that `note_with_signs` made a text of."""
    match = _IN_BRACKETS.fullmatch(text)
    signs = match[1].split(", ") if match else []
    return (match[2], joined_signs([signs])) if match and set(signs) <= set(SIGNS) else (text, ())
