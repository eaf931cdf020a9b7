"""What a table's own columns say for or against its marks."""

import re
from collections.abc import Sequence

from reviewer.review.records import State
from reviewer.text.table import name_key

_WORDS = {
    State.ACCEPTED: "accept(ed)?|confirm(ed)?|approved|ok|truepositive|tp|true|yes|y|ja|oui|s[ií]",
    State.REJECTED: "reject(ed)?|declined|deleted|false(positive|alarm)?|fp|no|n|nein|non",
    State.UNSURE: "unsure|uncertain|unclear|doubtful|maybe|possible|probable",
    State.UNDECIDED: "undecided|pending|unreviewed",
}
_DIGIT = re.compile(r"([01])(?:[.,]0+)?")


def state_named(text: str) -> State | None:
    """None for words that are no judgement."""
    if text.endswith("?"):
        return State.UNSURE
    return next((state for state, words in _WORDS.items() if re.fullmatch(words, name_key(text))), None)


def verdicts_in(cells: Sequence[str]) -> list[State | None]:
    """Where a column named `seizure` denies or doubts its row. It may also number the seizures, or give their type."""
    is_numbering = any(cell[:1].isdigit() and not _DIGIT.fullmatch(cell) for cell in cells)

    def verdict(cell: str) -> State | None:
        if not is_numbering and (digit := _DIGIT.fullmatch(cell)):
            return State.ACCEPTED if digit[1] == "1" else State.REJECTED
        return state_named(cell)

    verdicts = [verdict(cell) for cell in cells]
    of_empty = State.UNSURE if State.REJECTED in verdicts else None
    # A yes leaves it to the row's type, which may still doubt.
    return [
        of_empty if not cell else None if each is State.ACCEPTED else each
        for cell, each in zip(cells, verdicts, strict=True)
    ]
