"""What the words of one list mean: as they are understood, or as the user says."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from reviewer.exchange.marks.choices import ANY_WORDS, OTHER_WORDS, STATE, WORD, Choices, Topic
from reviewer.exchange.marks.listing import Listing, Worded
from reviewer.exchange.marks.words import (
    UNNAMED,
    Edge,
    Meaning,
    denies_seizure,
    is_standard,
    is_understood,
    label_of,
    may_name_seizure,
    meaning_of,
    mentions_seizure,
    starts_of_ends,
    without_note,
)
from reviewer.kinds import CONTEXT_KINDS, EVENT_KINDS, NOTE, OTHER_SEIZURE, REPORTED, is_seizure
from reviewer.review.records import State
from reviewer.text.lists import listed
from reviewer.text.table import name_key

OWN, IGNORE, SEIZURE = "own", "ignore", "seizure"
_KINDS = {
    **{SEIZURE if kind == OTHER_SEIZURE else kind: kind.capitalize() for kind in (*EVENT_KINDS, *CONTEXT_KINDS)},
    OWN: "Own type, not a seizure",
    IGNORE: "No mark",
}
del _KINDS[REPORTED]
_MOST_SHOWN = 30
"""Further words have no choice of their own, unless they are answered."""
_STATE_WORDS = {
    State.ACCEPTED: "accept(ed)?|confirm(ed)?|approved|ok|truepositive|tp|true|yes|y|ja|oui|s[ií]|да|"
    "checked|verified|valid(ated)?|reviewed|done|final|definite|certain",
    State.REJECTED: "reject(ed)?|declined|deleted|false(positive|alarm)?|fp|no|n|nein|non|нет",
    State.UNSURE: "unsure|uncertain|unclear|doubtful|maybe|possible|probable",
    State.UNDECIDED: "undecided|pending|unreviewed",
}
_STATE_PATTERNS = {state: re.compile(words) for state, words in _STATE_WORDS.items()}
_STATE_OPTIONS = {state.value: state.capitalize() for state in State}
_VIGILANCE = re.compile(r"(a?wake|a?sleep|drows|wach|schlaf).*|n?rem|n[1-3]|w|hv|hyperventilation|photic|ips")
_TICKS = ("x", "+", "✓", "✔")
_DIGIT = re.compile(r"([01])(?:[.,]0+)?")


def add_with_meanings(
    listing: Listing, entries: Sequence[Worded], choices: Choices, *, typed: bool | None = True
) -> None:
    """Adds the entries. If not `typed`, their words are remarks, and None leaves it open whether all are seizures."""
    counts = Counter(without_note(entry.words) for entry in entries)
    meanings = {words: meaning_of(words) for words in counts}
    unknown = [words for words, meaning in meanings.items() if meaning and not is_standard(meaning.kind)]
    others = OWN
    if unknown:
        left = [words for words in unknown if not (choices.answer(WORD, words) or choices.recalled(Topic(WORD, words)))]
        named = listed([f"'{words[:40]}'" for words in left], 3)
        doubt = "the rows look like a log or a hypnogram" if left == [UNNAMED] else f"the words {named} name no seizure"
        question = f"no column gives a type, and {doubt}" if typed is None and left else ""
        # Where other rows do name theirs, the file is a log of all that happened rather than a list of seizures.
        is_log = any(meaning and words != OTHER_SEIZURE for words, meaning in meanings.items() if words not in unknown)
        proposed = OWN if typed else NOTE if typed is None and is_log else SEIZURE
        options = {kind: _KINDS[kind] for kind in (SEIZURE, NOTE, OWN, IGNORE)}
        others = choices.settle(Topic(OTHER_WORDS), "Words that are not known", options, proposed, question)

    chosen: dict[str, str] = {}
    is_unknown = set(unknown)
    # A passing remark about a seizure has no length.
    lasting = {without_note(entry.words) for entry in entries if entry.span.duration_s > 1}
    start_of = starts_of_ends(unknown)
    edges: dict[str, Edge] = dict.fromkeys(start_of, "end")
    edges |= dict.fromkeys(start_of.values(), "start")
    lasting |= set(start_of.values())
    doubts = {words: "may name a seizure" for words in unknown if words in lasting and mentions_seizure(words)}
    doubts |= dict.fromkeys(filter(may_name_seizure, unknown), "begins with a seizure, but may take it back")
    ranked = sorted(
        counts, key=lambda words: (words not in doubts, words not in is_unknown, words in start_of, -counts[words])
    )
    for number, words in enumerate(ranked):
        meaning = meanings[words]
        own = IGNORE if meaning is None else SEIZURE if meaning.kind == OTHER_SEIZURE else meaning.kind
        # An end is whatever its start was said to be.
        kind = chosen.get(start_of.get(words, words), others) if words in is_unknown else own
        if number < _MOST_SHOWN or choices.answer(WORD, words) or choices.recalled(Topic(WORD, words)):
            answer = choices.answer(WORD, words) or ""
            finer = {each: each for each in (kind, answer) if each not in _KINDS and is_standard(each)}
            title = f"“{words[:40]}” ({counts[words]})"
            is_open = words in doubts and kind == OWN and not choices.answer(OTHER_WORDS)
            question = f"'{words[:40]}' {doubts[words]}" if is_open else ""
            kind = choices.settle(Topic(WORD, words), title, _KINDS | finer, kind, question, lasting=True)
        if kind != (OWN if words in is_unknown else own):
            chosen[words] = kind

    def meaning_in_list(label: str) -> Meaning | None:
        meaning, words = meaning_of(label), without_note(label)
        if (kind := chosen.get(words)) is None:
            return meaning
        if kind == IGNORE:
            return None
        meaning = meaning or Meaning(words)
        if kind == OWN:
            return Meaning(words or UNNAMED, meaning.note)
        note = label_of(words, meaning.note) if words in is_unknown else meaning.note
        edge = meaning.edge or (None if kind == NOTE else edges.get(words))
        return Meaning(OTHER_SEIZURE if kind == SEIZURE else kind, note, edge, meaning.doubted or "?" in words)

    listing.add_worded(_with_denials_settled(entries, meaning_in_list, choices), meaning_in_list)


def names_vigilance(words: str) -> bool:
    """Whether the words say how awake the patient was, or under what activation."""
    return bool(_VIGILANCE.fullmatch(name_key(words)))


def states_in(cells: Sequence[str], choices: Choices, *, confirms: bool) -> list[State | None]:
    """For each cell of a column of states, the state; None where it leaves that to the row's type.

    If the column `confirms`, it may hold ticks, and a row that lacks one is in doubt.
    """
    has_ticks = confirms and State.ACCEPTED in map(ticked_state, cells)
    states: dict[str, State | None] = {"": State.UNSURE if has_ticks else None}
    for words in dict.fromkeys(filter(None, cells)):
        states[words] = state = ticked_state(words) if confirms else state_named(words)
        if state is None and not names_vigilance(words):
            digit = _DIGIT.fullmatch(words)
            proposed = State.UNSURE if not digit else State.ACCEPTED if digit[1] == "1" else State.REJECTED
            question = f"the state '{words[:40]}' is not understood"
            if len(states) > _MOST_SHOWN:
                states[words] = proposed
                continue
            title = f"State “{words[:40]}”"
            states[words] = _settled_state(words, title, proposed, question, choices)
    return [states[cell] for cell in cells]


def _with_denials_settled(
    entries: Sequence[Worded], meaning: Callable[[str], Meaning | None], choices: Choices
) -> Iterator[Worded]:
    """Asks for the state of seizures whose remarks take them back."""
    states: dict[str, State] = {}
    for entry in entries:
        line, words = entry.denial or (0, without_note(entry.words))
        meant = meaning(entry.words)
        is_claimed = meant and is_seizure(meant.kind) and entry.state in (None, State.ACCEPTED)
        if is_claimed and (entry.denial or (is_understood(words) and denies_seizure(words))):
            if words not in states and len(states) < _MOST_SHOWN:
                question = f"{f'line {line}' if line else 'a mark'} is given as a seizure, but also says '{words[:40]}'"
                states[words] = _settled_state(words, f"Seizures with “{words[:40]}”", State.UNSURE, question, choices)
            entry = replace(entry, state=states.get(words, State.UNSURE))
        yield replace(entry, denial=None) if entry.denial else entry


def _settled_state(words: str, title: str, proposed: State, question: str, choices: Choices) -> State:
    topic = Topic(STATE, words)
    return State(choices.settle(topic, title, _STATE_OPTIONS, proposed, question, alias=ANY_WORDS, lasting=True))


def ticked_state(cell: str) -> State | None:
    if digit := _DIGIT.fullmatch(cell):
        return State.ACCEPTED if digit[1] == "1" else State.REJECTED
    return State.ACCEPTED if cell.casefold() in _TICKS else state_named(cell)


def verdicts_in(cells: Sequence[str]) -> list[State | None]:
    """For each cell of a `seizure` column, the state if it denies or doubts its row; None for a yes, number or type."""
    is_numbering = any(cell[:1].isdigit() and not _DIGIT.fullmatch(cell) for cell in cells)
    verdicts = list(map(state_named if is_numbering else ticked_state, cells))
    of_empty = State.UNSURE if any(verdicts) else None
    # A yes leaves it to the row's type, which may still doubt.
    return [
        of_empty if not cell else None if each is State.ACCEPTED else each
        for cell, each in zip(cells, verdicts, strict=True)
    ]


def state_named(text: str) -> State | None:
    """The state that the words stand for, such as `confirmed`; None if they are no judgement."""
    if text.endswith("?"):
        return State.UNSURE
    key = name_key(text)
    return next((state for state, pattern in _STATE_PATTERNS.items() if pattern.fullmatch(key)), None)
