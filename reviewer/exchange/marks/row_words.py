"""What the cells of a table's row say together: its type, its note, its channels, and whether it is doubted."""

import re
from collections.abc import Sequence
from itertools import pairwise
from urllib.parse import unquote

from reviewer.exchange.cells import from_text
from reviewer.exchange.marks.choices import Choices
from reviewer.exchange.marks.columns import Columns
from reviewer.exchange.marks.headers import (
    CHANNELS,
    IGNORE,
    NOTE,
    STATE,
    TYPE,
    VERDICT,
    is_harmless,
    names_agreement,
    names_certainty,
    names_confirmation,
    names_denial,
    names_probability,
    names_seizure_time,
)
from reviewer.exchange.marks.layouts import MNE, SEIZEIT, MarkTable, text_in
from reviewer.exchange.marks.listing import BACKGROUND, Listing, Worded
from reviewer.exchange.marks.meanings import (
    add_with_meanings,
    names_vigilance,
    state_named,
    states_in,
    ticked_state,
    verdicts_in,
)
from reviewer.exchange.marks.mne_annotations import ESCAPED
from reviewer.exchange.marks.words import (
    UNNAMED,
    denies_seizure,
    doubts_seizure,
    is_understood,
    meaning_of,
    names_edge,
    only_qualifies,
    without_note,
)
from reviewer.kinds import CONTEXT_KINDS, OTHER_SEIZURE
from reviewer.review.records import State
from reviewer.spans import Span
from reviewer.text.table import Cell, TextRow

_SEIZEIT_TYPES = {"FA": "sz_foc_a", "FIA": "sz_foc_ia", "F-BTC": "sz_foc_f2b"}
_ALL_CHANNELS = ("term", "all", "*")
_EDGE_NAMES = ("", "onoff", "edge", "phase", "value")
_EPOCH_S = 30
_UNLIKELY = re.compile(r"0|0?[.,][0-4]\d*|\d(\.\d+)?e-0*([2-9]|[1-9]\d+)", re.I)


def add_rows(
    table: MarkTable,
    columns: Columns,
    rows: Sequence[TextRow],
    spans: Sequence[Span],
    listing: Listing,
    choices: Choices,
) -> None:
    types, notes = columns.places(TYPE), columns.places(NOTE)
    verdict_place, state_place, channels_place = map(columns.place, (VERDICT, STATE, CHANNELS))
    verdicts = verdicts_in([text_in(row, verdict_place) for row in rows])
    confirms = state_place is not None and names_confirmation(table.keys[state_place])
    states = states_in([text_in(row, state_place) for row in rows], choices, confirms=confirms)
    is_escaped = any(comment.text.casefold() == ESCAPED for comment in table.comments)
    says_seizure = verdict_place is not None or names_seizure_time(table.keys[columns.onset])
    remarks = [[text for place in notes if (text := from_text(text_in(row, place)))] for row in rows]
    is_log = not (types or says_seizure) and (_is_log(remarks, spans) or _is_hypnogram(rows, spans, columns))
    unworded = UNNAMED if types or is_log else OTHER_SEIZURE

    edges = _column_of_edges(table, rows, columns)
    entries: list[Worded] = []
    said = _denials(table, rows, columns)
    for row, span, verdict, state, own, denial in zip(rows, spans, verdicts, states, remarks, said, strict=True):
        if verdict is State.REJECTED:
            listing.ignored[BACKGROUND] += 1
            continue
        words = next(filter(None, (from_text(text_in(row, place)) for place in types)), "")
        words = words or _naming_remark(own, is_typed=bool(types), says_seizure=says_seizure)
        note = "\n".join(text for text in own if text != words)
        words = f"{words} {text_in(row, edges)}".strip() if words and not span.duration_s else words
        if table.format == SEIZEIT:
            words = _SEIZEIT_TYPES.get(words, words)
        words = unquote(words) if is_escaped else words or unworded
        channels = channels_in(text_in(row, channels_place), table.format == MNE)
        entries.append(Worded(span, words, note, state or verdict, channels, denial))
    if entries and not types and not any(remarks):
        listing.notices.append("No column names a type, so the rows were taken as seizures.")
    add_with_meanings(listing, entries, choices, typed=True if types else False if says_seizure else None)


def channels_in(text: str, is_mne: bool) -> tuple[str, ...]:
    names = (name.strip() for name in re.split(":" if is_mne else "[,;|]", from_text(text)))
    names = (name for name in names if name and name.casefold() not in _ALL_CHANNELS)
    return tuple(dict.fromkeys(name.replace("{COLON}", ":") for name in names))


def _column_of_edges(table: MarkTable, rows: Sequence[TextRow], columns: Columns) -> int | None:
    """The place of a column that only says `start` or `end` of its row."""
    for place in (*columns.places(IGNORE), *columns.places(NOTE), *columns.places(TYPE)[1:]):
        texts = {text_in(row, place) for row in rows} - {""}
        # Under a name such as `video`, it is not the event that is on or off.
        is_switch = {text.casefold() for text in texts} <= {"on", "off"} and table.keys[place] not in _EDGE_NAMES
        if len(texts) > 1 and all(map(names_edge, texts)) and not is_switch:
            return place
    return None


def _is_context(text: str) -> bool:
    meaning = meaning_of(text)
    return meaning is not None and meaning.kind in CONTEXT_KINDS


def _is_log(remarks: Sequence[Sequence[str]], spans: Sequence[Span]) -> bool:
    """Whether a table without types tells of all that happened, as a log or a hypnogram does, not only of seizures."""
    if spans[1:] and all(first.stop_s == second.start_s for first, second in pairwise(spans)):
        return True
    telling = [text for own in remarks for text in own if _tells(text)]
    return bool(telling) and (not any(span.duration_s for span in spans) or any(map(_is_context, telling)))


def _is_hypnogram(rows: Sequence[TextRow], spans: Sequence[Span], columns: Columns) -> bool:
    """Whether the rows are whole epochs with their stages. Beside other lengths, a stage is what a seizure came in."""
    are_epochs = all(span.duration_s and round(span.duration_s, 3) % _EPOCH_S == 0 for span in spans)
    places = (*columns.places(IGNORE), *columns.places(STATE))
    return are_epochs and any(all(names_vigilance(text_in(row, place)) for row in rows) for place in places)


def _tells(remark: str) -> bool:
    """A remark such as `checked` or `during HV` does not say what its row is."""
    return state_named(remark) is not State.ACCEPTED and not only_qualifies(remark)


def _naming_remark(remarks: Sequence[str], *, is_typed: bool, says_seizure: bool) -> str:
    """The remark that stands for a type which the row lacks. In a list of seizures, `asleep` is only a note."""
    telling = [text for text in remarks if _tells(text) and not (says_seizure and _is_context(text))]
    if says_seizure:
        telling = [text for text in telling if is_understood(text) or not denies_seizure(text)]
    return next(filter(is_understood, telling), telling[0] if telling and not is_typed else "")


def _denials(table: MarkTable, rows: Sequence[TextRow], columns: Columns) -> list[Cell | None]:
    """For each row, the words by which it takes back that it is a seizure, or the column's name for a tick or a no."""
    denials = [""] * len(rows)
    for place, role in columns.roles.items():
        key, name = table.keys[place], table.names[place]
        # What is uncertain in a column such as `side` is not the seizure.
        may_doubt = role in (NOTE, VERDICT) or names_certainty(key) or (role == TYPE and place != columns.place(TYPE))
        is_silent = role == IGNORE and is_harmless(key) and not (may_doubt or names_probability(key))
        if role not in (TYPE, NOTE, VERDICT, IGNORE) or is_silent:
            continue
        cells = [without_note(text_in(row, place)) for row in rows]
        distinct = set(cells)
        said = {text: text for text in distinct if denies_seizure(text) or (may_doubt and doubts_seizure(text))}
        if role == NOTE:
            said["?"] = "?"
        elif names_probability(key):
            said |= dict.fromkeys(filter(_UNLIKELY.fullmatch, distinct), f"{name} under 0.5")
        elif names_denial(key):
            said |= {text: name for text in distinct if ticked_state(text) is State.ACCEPTED}
        elif names_agreement(key) and role == IGNORE:
            said |= {text: f"{name}: {text}" for text in distinct if ticked_state(text) is State.REJECTED}
            said |= {"": f"{name}: empty"} if State.ACCEPTED in map(ticked_state, distinct) else {}
        denials = [denial or said.get(text, "") for denial, text in zip(denials, cells, strict=True)]
    return [Cell(row.line, denial) if denial else None for row, denial in zip(rows, denials, strict=True)]
