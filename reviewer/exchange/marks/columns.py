"""Which column of a table of marks holds what: by its name, else by what is in it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from reviewer.clock import NO_DATE, since_midnight_s
from reviewer.errors import ReviewerError
from reviewer.exchange.marks.choices import COLUMN, Answers, Choices, Topic
from reviewer.exchange.marks.headers import (
    DATE,
    DAY,
    DURATION,
    END,
    IGNORE,
    MINUTES,
    NOTE,
    ONSET,
    RECORDING,
    ROLES,
    TYPE,
    VERDICT,
    ZONE,
    hints_at_length,
    is_harmless,
    names_code,
    names_occasion,
    names_seizure_time,
    names_unit,
    onset_columns,
    roles_named,
    time_name,
)
from reviewer.exchange.marks.layouts import (
    EEGLAB,
    OWN,
    SAMPLED_ROWS,
    MarkTable,
    filled_down,
    is_clock,
    is_time,
    text_in,
)
from reviewer.exchange.marks.meanings import state_named
from reviewer.exchange.marks.owner_columns import lists_files, may_name_owner
from reviewer.exchange.marks.owners import Owner
from reviewer.exchange.marks.reshaping import rough_s
from reviewer.exchange.marks.times import DAY_S
from reviewer.exchange.marks.words import is_understood, names_artefact, names_seizure
from reviewer.exchange.marks.zones import PLACE, is_offset
from reviewer.recording.channels import read_label
from reviewer.review.records import State
from reviewer.text.values import clock_seconds, is_number, possible_moments

_LONGEST_S = 600.0
"""A column is taken for ends or durations by its content only if no event is longer."""
_PLACING = (RECORDING, DATE, DAY, ZONE)
"""The roles that say where a row belongs. What was remembered from another file never takes one away."""
_REPEATABLE = (TYPE, NOTE, RECORDING, IGNORE)


@dataclass(frozen=True)
class Columns:
    roles: dict[int, str]
    """By place. Of several columns of types, the likeliest comes first."""
    is_checked_by_clock: bool = False
    """A second column gives each onset as a time of day, and agrees with the recording's clock."""

    def places(self, role: str) -> list[int]:
        return [place for place, own in self.roles.items() if own == role]

    def place(self, role: str) -> int | None:
        return next(iter(self.places(role)), None)

    @property
    def onset(self) -> int:
        return self.places(ONSET)[0]


def columns_of(table: MarkTable, owner: Owner, choices: Choices) -> Columns:
    named = roles_named(table.keys)
    if table.format == OWN:
        return Columns({place: role for place, role in named.items() if role in (ONSET, END, DURATION)})
    named = _of_seizures(table, {place: role for place, role in named.items() if _holds(table, place, role)})
    roles, questions = (named, {}) if named else _times_by_content(table)
    if VERDICT not in roles.values() and (flags := table.flags) is not None:
        roles[flags] = VERDICT
        questions[flags] = f"its '{table.names[flags]}' holds only 1 and 0, which may mean seizure and no seizure"
    answered = {
        place: role.casefold()
        for place, name in enumerate(table.names)
        if (role := choices.answer(COLUMN, name, str(place + 1))) and role.casefold() in ROLES
    }
    recalled = {
        place: role
        for place, name in enumerate(table.names)
        if (role := choices.recalled(Topic(COLUMN, name))) in ROLES and roles.get(place) not in _PLACING
    }
    for given in (recalled, answered):
        # A column that is given a role takes it from the one that had it.
        taken = set(given.values()) - {NOTE, RECORDING, IGNORE}
        questions = {place: text for place, text in questions.items() if roles.get(place) not in taken}
        kept = {place: role for place, role in roles.items() if role not in taken and place not in given}
        roles = kept | {place: role for place, role in given.items() if role != IGNORE or place in answered}
    if {END, DURATION} & set(answered.values()) and not named:
        roles = {place: role for place, role in roles.items() if place in answered or role not in (END, DURATION)}
    onset = next((place for place, role in roles.items() if role == ONSET), None)
    agrees = None
    otherwise: dict[int, str] = {}
    if onset is not None:
        if named and (found := _unnamed_length(table, roles, onset, owner, {*answered, *recalled})):
            place, roles[place] = found
            questions[place] = f"no header names an end or a duration, but column {table.names[place]} may hold one"
        roles = _with_others_by_content(table, roles, onset, owner, set(answered), set(recalled))
        if (better := _truer_types(table, roles, {*answered, *recalled})) is not None:
            roles = {better: TYPE} | {place: role for place, role in roles.items() if place != better}
            questions[better] = f"its types name no seizure, but its '{table.names[better]}' does"
        clock, agrees = _second_clock(table, roles, onset, owner)
        if agrees is False and not {clock, onset} & set(answered):
            questions[onset] = (
                f"its times of day in '{table.names[clock]}' and its seconds in '{table.names[onset]}' disagree on "
                "this recording's clock, so it may be another's"
            )
            otherwise[onset] = f"--column {clock + 1}=onset"
        # A slip in one file must not leave the next file's ends or durations unread.
        timed = roles | {
            at: named[at] for at in named if answered.get(at) == IGNORE and named[at] not in roles.values()
        }
        end, duration = (next((at for at, own in timed.items() if own == role), None) for role in (END, DURATION))
        if end is not None and duration is not None and (line := _line_at_odds(table, onset, end, duration, owner)):
            otherwise[end], otherwise[duration] = f"--column {end + 1}=ignore", ""
            if roles[duration] == DURATION:
                questions[end] = f"line {line}: its end and its duration disagree"
        if end is not None and end not in answered and _is_number_beside_clock(table, onset, end):
            questions.setdefault(end, f"beside clock times, the numbers in '{table.names[end]}' may be no ends")
        if named and (doubt := _doubt_of_onset(table, roles, onset)):
            questions.setdefault(onset, doubt)
    for place, name in enumerate(table.names):
        example = next(filter(None, (text_in(row, place) for row in table.rows[:SAMPLED_ROWS])), "")
        roles[place] = choices.settle(
            Topic(COLUMN, name),
            f"Column {name}" + (f" ({' '.join(example[:24].split())})" if example else ""),
            ROLES,
            roles.get(place, IGNORE),
            questions.get(place, "") if place in roles else "",
            alias=str(place + 1),
            lasting=place not in otherwise and not (agrees is False and place == onset),
            otherwise=otherwise.get(place, ""),
            recalls=recalled.get(place) == roles.get(place, IGNORE),
        )
    columns = Columns(roles, bool(agrees))
    if not columns.places(ONSET):
        raise ReviewerError("no column is the onset; give --column NAME=onset")
    if twice := next((role for role in ROLES if role not in _REPEATABLE and len(columns.places(role)) > 1), None):
        raise ReviewerError(f"only one column can be the {twice}")
    return columns


def with_answer(answers: Answers, topic: Topic, value: str) -> Answers:
    """The answers with one more. A column takes a role that only one can have from the column that was given it."""
    is_single = topic.flag == COLUMN and value not in _REPEATABLE
    return {each: old for each, old in answers.items() if not (is_single and (each.flag, old) == (COLUMN, value))} | {
        topic: value
    }


def _cells(table: MarkTable, place: int) -> list[str]:
    return [text for row in table.rows[:SAMPLED_ROWS] if (text := text_in(row, place))]


def _holds(table: MarkTable, place: int, role: str) -> bool:
    """Whether a column holds what its name suggests."""
    cells = _cells(table, place)
    if table.keys[place] == "offset" and cells and all(map(is_offset, cells)):
        return False
    if role == ZONE and any(map(PLACE.fullmatch, cells)) and table.keys[place] != "zone":
        return True
    if table.keys[place] in ("tag", "zone") or (role == ZONE and len(set(cells)) == 1):
        # One zone such as CET, for all the rows, is the local one.
        return any(re.search(r"\d|UTC|GMT|^Z$", cell) for cell in cells)
    # In German, a Kind is a child.
    return table.keys[place] != "kind" or "type" not in table.keys or any(map(is_understood, cells))


def _of_seizures(table: MarkTable, named: dict[int, str]) -> dict[int, str]:
    """Beside `seizure start` and `seizure end`, a plain start, end or duration may be the whole recording's."""
    keys = [
        key if names_seizure_time(key) and any(map(is_time, _cells(table, place))) else ""
        for place, key in enumerate(table.keys)
    ]
    own = {place: role for place, role in roles_named(keys).items() if role in (ONSET, END, DURATION)}
    if len(own) < 2:
        return named
    others = {place: role for place, role in named.items() if role not in (ONSET, END, DURATION)}
    # A plain duration that changes from row to row is the seizure's after all.
    varying = {at: DURATION for at, role in named.items() if role == DURATION and len(set(_cells(table, at))) > 1}
    is_one_recording = RECORDING not in named.values()
    return others | own | (varying if is_one_recording and DURATION not in own.values() else {})


def _times_by_content(table: MarkTable) -> tuple[dict[int, str], dict[int, str]]:
    """The roles of the times in a table whose header says nothing, and the questions that they leave."""
    columns = {place: cells for place in range(len(table.names)) if (cells := _cells(table, place))}
    timed = [place for place, cells in columns.items() if 2 * sum(map(is_time, cells)) > len(cells)]
    if not timed:
        return {}, {}
    is_numbering = columns[timed[0]] == [str(number) for number in range(1, len(columns[timed[0]]) + 1)]
    onset, *others = timed[1:] if is_numbering and len(timed) > (1 if table.rows[1:] else 2) else timed
    roles = {onset: ONSET}
    questions = {onset: f"no header says which column is the onset; column {table.names[onset]} may be"}
    if others:
        pairs = ((rough_s(text_in(row, onset)), rough_s(text_in(row, others[0]))) for row in table.rows)
        alike = is_number(columns[onset][0]) == is_number(columns[others[0]][0])
        is_later = [first <= second for first, second in pairs if first is not None and second is not None]
        roles[others[0]] = END if alike and 2 * sum(is_later) >= len(is_later) else DURATION
        questions[others[0]] = f"no header says whether column {table.names[others[0]]} is the end or the duration"
    if len(timed) == 1 and not is_number(columns[onset][0]):
        questions.clear()
    return roles, questions


def _unnamed_length(
    table: MarkTable, roles: dict[int, str], onset: int, owner: Owner, given: set[int]
) -> tuple[int, str] | None:
    """The place and role of a column that looks like the ends or durations which the table otherwise lacks."""
    if table.format == EEGLAB or {END, DURATION} & set(roles.values()) or _doubt_of_onset(table, roles, onset):
        return None
    start_s = since_midnight_s(owner.recording.start)
    for place, key in enumerate(table.keys):
        texts = [(text_in(row, onset), text) for row in table.rows[:SAMPLED_ROWS] if (text := text_in(row, place))]
        if place in roles or place in given or not texts:
            continue
        if hints_at_length(key) and any(re.search(r"\d", text) for _, text in texts):
            return place, DURATION
        rough = ((rough_s(first), rough_s(last)) for first, last in texts)
        pairs = [(first, last) for first, last in rough if first is not None and last is not None]
        # A single `sample` is where an event is, while `samples` may be how long it lasts.
        may_measure = not is_harmless(key) or (names_unit(key) and key != "sample")
        if not may_measure or names_occasion(key) or names_code(key) or len(pairs) < len(texts):
            continue
        is_alike = is_number(texts[0][0]) == is_number(texts[0][1])
        if is_alike and all(0 < (last - first) % DAY_S <= _LONGEST_S for first, last in pairs):
            return place, END
        # The same onset may be given again, in seconds or by the clock.
        repeats = all(
            any(abs((first - last + by_s + 60) % DAY_S - 60) < 1.5 for by_s in (0, start_s, -start_s))
            for first, last in pairs
        )
        if place == onset + 1 and not repeats and all(last <= _LONGEST_S for _, last in pairs):
            return place, DURATION
    return None


def _with_others_by_content(
    table: MarkTable, roles: dict[int, str], onset: int, owner: Owner, answered: set[int], recalled: set[int]
) -> dict[int, str]:
    """Adds the columns that hold types, dates or owners under names that do not say so."""
    roles, given = dict(roles), answered | recalled
    types = [place for place, role in roles.items() if role == TYPE]

    def understood(place: int) -> int:
        return sum(map(is_understood, _cells(table, place)))

    if not (types and (understood(types[0]) or types[0] in given)):
        free = [
            place
            for place, key in enumerate(table.keys)
            if roles.get(place, TYPE) in (TYPE, VERDICT)
            and place not in given
            # Sleep or hyperventilation in a column such as `trigger` is what a seizure came with.
            and (place in types or not is_harmless(key) or any(map(names_seizure, _cells(table, place))))
        ]
        best = max(free, key=understood, default=None)
        least = len(table.rows[:SAMPLED_ROWS]) / 2 + (best is None or roles.get(best) != VERDICT) / 2
        if best is not None and understood(best) >= least and not any(map(state_named, _cells(table, best))):
            roles = {best: TYPE} | {place: role for place, role in roles.items() if role != TYPE and place != best}
    for place, key in enumerate(table.keys):
        cells = _cells(table, place)
        is_spare = roles.get(place) == NOTE or (
            roles.get(place) == TYPE and place in types[1:] and not understood(place)
        )
        if is_spare and place not in answered and lists_files(table, place, owner, is_bare=roles[place] == TYPE):
            roles[place] = RECORDING
        is_free = place not in roles or (roles[place] == NOTE and place in recalled - answered)
        if not is_free or not cells:
            continue
        may_date = not is_harmless(key) or key in ("datetime", "timestamp")
        if all(map(is_offset, cells)) and ZONE not in roles.values():
            roles[place] = ZONE
        elif may_date and all(not is_time(cell) and possible_moments(cell) for cell in cells):
            # Dates of which none is the recording's may be of anything, so they are asked about.
            is_ours = any(map(owner.has_date, set(filled_down(table.rows, place))))
            roles[place] = DATE if is_ours and DATE not in roles.values() else RECORDING
        elif may_name_owner(table, place, onset, owner, is_typed=TYPE in roles.values()):
            roles[place] = RECORDING
        elif TYPE not in roles.values() and place not in given and _are_words(cells):
            # Without a type every row would be a seizure, whatever these words say.
            is_telling = not is_harmless(key) or any(names_seizure(cell) or names_artefact(cell) for cell in cells)
            roles |= {place: NOTE} if is_telling else {}
        elif TYPE not in roles.values() and place not in given and names_code(key) and len(set(cells)) > 1:
            # An id that is another in every row only numbers them.
            roles |= {place: NOTE} if not key.endswith("id") or len(set(cells)) < len(cells) else {}
    return roles


def _truer_types(table: MarkTable, roles: dict[int, str], given: set[int]) -> int | None:
    """A column such as `annotation` that names seizures, where the types only say `User` or `Comment`."""
    types = [place for place, role in roles.items() if role == TYPE]
    if not types or types[0] in given or any(is_understood(text_in(row, types[0])) for row in table.rows):
        return None
    others = types[1:] + [place for place, key in enumerate(table.keys) if key == "description" and place not in types]
    naming = (place for place in others if any(names_seizure(text_in(row, place)) for row in table.rows))
    return next((place for place in naming if place not in given), None)


def _are_words(cells: Sequence[str]) -> bool:
    """Whether some cell has words that are neither a channel nor a confirmation."""
    worded = (cell for cell in cells if re.search(r"[^\W\d_]{2}", cell))
    return any(not read_label(cell)[1] and state_named(cell) is not State.ACCEPTED for cell in worded)


def _doubt_of_onset(table: MarkTable, roles: dict[int, str], onset: int) -> str:
    key, name = table.keys[onset], table.header[onset][:40] if table.header else ""
    alike = (place for place, own in enumerate(table.keys) if own.rstrip("0123456789") == key and place != onset)
    if key and any(_cells(table, place) for place in alike):
        return f"several columns are named '{name}', and only one of them is read"
    if not ({END, DURATION, TYPE, NOTE, VERDICT} & set(roles.values()) or names_seizure_time(key)):
        return f"it has no ends and no types, so nothing says that the times in '{name}' are seizures"
    return ""


def _is_number_beside_clock(table: MarkTable, onset: int, end: int) -> bool:
    pairs = ((text_in(row, onset), text_in(row, end)) for row in table.rows[:SAMPLED_ROWS])
    return any(is_clock(first) and is_number(last) and not last.startswith("+") for first, last in pairs)


def _line_at_odds(table: MarkTable, onset: int, end: int, duration: int, owner: Owner) -> int | None:
    """The first line whose duration is not the time from its onset to its end, in whatever unit."""
    rates = {channel.sfreq for channel in owner.recording.channels}
    scales = [each for scale in (1, 60, 1000, 3600, 86400, *rates) for each in (scale, 1 / scale)]
    for row in table.rows if not owner.recording.wall.changes else ():
        texts = [text_in(row, place) for place in (onset, end, duration)]
        first, last, length = map(rough_s, texts)
        if first is None or last is None or not length or is_number(texts[0]) != is_number(texts[1]):
            continue
        between = abs(last - first) if is_number(texts[0]) else (last - first) % 86400
        slack = (60 if texts[0].count(":") == 1 else 2) + 0.1 * between
        # A duration in whole minutes is rounded.
        is_rounded = time_name(table.keys[duration]).unit == MINUTES and abs(60 * length - between) <= 60
        if not is_rounded and all(abs(length * scale - between) > slack for scale in scales):
            return row.line
    return None


def _second_clock(table: MarkTable, roles: dict[int, str], onset: int, owner: Owner) -> tuple[int, bool | None]:
    """A column of times of day beside onsets in seconds, and whether they agree. None if there is no such check."""
    start = owner.recording.start
    if start is None or not since_midnight_s(start) or time_name(table.keys[onset]).unit not in ("", "seconds"):
        return onset, None
    date = next((place for place, role in roles.items() if role == DATE), None)
    for place in (place for place in onset_columns(table.keys) if roles.get(place, IGNORE) == IGNORE):
        agreeing = []
        for row in table.rows:
            onset_s, clock_s = rough_s(text_in(row, onset).removeprefix("+")), clock_seconds(text_in(row, place))
            if onset_s is None or clock_s is None or not is_number(text_in(row, onset)):
                continue
            wall_s = since_midnight_s(start) + owner.recording.wall.reading_s(onset_s)
            off_s = (wall_s - clock_s + 43200) % 86400 - 43200
            days = (wall_s - off_s + 0.5) // 86400
            dates = possible_moments(text_in(row, date)).values() if start.date() != NO_DATE else ()
            is_the_day = not dates or any((each.date() - start.date()).days in (0, days) for each in dates)
            # The second column may show the same seconds as h:mm:ss, or only the minute.
            precision_s = 60 if text_in(row, place).count(":") == 1 else 1.5
            is_elapsed = abs(onset_s - clock_s) < 1.5 or abs(onset_s - clock_s / 60) < 1.5
            agreeing.append(is_elapsed or (abs(off_s) < precision_s and is_the_day))
        if agreeing:
            return place, all(agreeing)
    return onset, None
