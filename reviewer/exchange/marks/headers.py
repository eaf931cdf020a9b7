"""What the name of a column says: its role, its unit and its clock."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from reviewer.text.table import name_key

ONSET, END, DURATION, TYPE, NOTE, CHANNELS = "onset", "end", "duration", "type", "note", "channels"
DATE, DAY, ZONE, RECORDING, STATE, VERDICT, IGNORE = "date", "day", "zone", "recording", "state", "seizure", "ignore"
ROLES = {
    ONSET: "Onset",
    END: "End",
    DURATION: "Duration",
    TYPE: "Type",
    NOTE: "Note",
    CHANNELS: "Channels",
    DATE: "Date",
    DAY: "Day (1, 2, …)",
    ZONE: "Offset from UTC",
    RECORDING: "Recording or patient",
    STATE: "Accepted or rejected",
    VERDICT: "Seizure: yes or no",
    IGNORE: "Not used",
}
CLOCK, ELAPSED, MINUTES_SECONDS = "clock", "elapsed", "mm:ss"
SECONDS, MILLISECONDS, MINUTES, HOURS, SAMPLES = "seconds", "ms", "minutes", "hours", "samples"
UNIT_NAMES = ("unit", "units", "einheit", "unite")
"""How the name of a column of units ends."""

_UNITS = {
    "ms|msec|milliseconds?|мс": MILLISECONDS,
    "s|secs?|second[eio]?s?|sek|sekunden|segundos|с|сек": SECONDS,
    "mins?|minut[eio][sn]?|мин": MINUTES,
    "h|hours?|stunden": HOURS,
    "samples?|idx|index": SAMPLES,
}
_CLOCKS = {
    "clock|ofday|local|uhrzeit|heure|hora|utc|gmt": CLOCK,
    "elapsed|relative|fromstart|sincestart|^recording": ELAPSED,
    "(?<!h)mmss|minsec": MINUTES_SECONDS,
}
_BEFORE = (
    "t?(?:seizure|sz|absence|event|mark|eeg|electrographic|ictal|clock|elapsed|relative|local|timeof|time|approx|"
    "время|anfalls|horade|heurede)*"
)
_AFTER = (
    "(?:time|date|stamp|at|zeit|clock|elapsed|ofday|local|utc|gmt|fromstart|sincestart|h{0,2}mmss|minsec|hhmm|hms|"
    "of(?:the)?(?:seizure|absence|event)|приступа)*"
    f"(?:in|en)?(?P<unit>{'|'.join(_UNITS)})?(?:fromstart|sincestart)?"
)
_TIMES = {
    ONSET: (
        "onset|start|started|begin|beginn|anfang|beginning|debut|inicio|inizio|from|von|начал[оа]",
        "recordingonset|latency",
        "time|clock|elapsed|uhrzeit|zeit|seconds|heure|hora|время",
    ),
    END: ("end|ended|stop|offset|finish|ende|einde?|slutt?|koniec|fin|fim|fine|to|until|bis|конец|окончани[ея]",),
    DURATION: ("duration|length|dur|dauer|duur|duree|duracion|duracao|durata|длительность|продолжительность",),
}
_TYPES = (
    "(event|trial|seizure|sz)?(types?|typ|tipo)|kind|тип(приступа)?|eventconcept",
    "(event|seizure)?(labels?|class|classification|category)",
    "annotations?|events?|eventname|marker|mark|title|событие",
    "description|text|описание",
    "name",
    "value",
    "hed(annotations?)?",
)
_CONFIRMED = "(is|eeg)?(confirmed|accepted|verified|valid|correct|bestatigt|confirme)((by|on|in)eeg)?"
_AGREED = "verdict|ok|agreed?|keep|use|included?|real|true(positive)?|epileptic|eeg(correlate|change)|target|y"
_DENIED = "(is)?(art[ei]fa[ck]t|excluded?|deleted?|ignored?|removed?|rejected|invalid|false(positive|alarm))"
_SINGLE = {
    DATE: "(start|onset|event|seizure|recording|study|eeg)?(date|datum|fecha|дата)",
    DAY: "(study|recording|monitoring|week|v?eeg|emu|hospital|aufnahme|ableite?|mess)?"
    "(day|tag|dag|jour|dia|giorno|dzien|paiva|gun|den|день|сутки|日)(no|nr|num|number|id|index|of[a-z]+)?",
    ZONE: "(time|zeit)?zone|tz|((utc|gmt|tz|timezone)offset|offset(from|to)?utc)(in)?(h|hours|min|minutes)?",
    STATE: f"state|status|decision|{_CONFIRMED}",
    VERDICT: "(is|true|real)?(seizure|sz|absence|ictal)",
    CHANNELS: "(linked)?channels?(names?)?|chnames|ch|chans?|leads?|derivations?|electrodes?|input|kanale?|каналы?",
}
_NOTES = "notes?|comments?|remarks?|kommentar|bemerkung(en)?|notiz|commentaire|комментарии|примечание"
_NUMBERED = "(id|identifier|no|nr|num|number|nummer|name|initials|code|path)?"
_OWNER = re.compile(
    "(?:(eeg|edf|source)?(file|record|recording)|edf|patient(in|en)?|pat|pt|subject|subj|sub|participant|proband|"
    "child|person|paciente?|pacjent|paziente|sujeto?|datei|fichier|archivo|aufnahme|пациент|фаил|запись)"
    f"{_NUMBERED}|(eeg|rec)(id|no|nr|number)|mrn|pid|фио"
)
_OCCASION = re.compile(
    "(case|fall|section|session|ses|run|visit|study|exam|night|nacht|part|segment|admission|animal|who|eeg|initials|bed|"
    f"room|accession|kind|enfant|hospital|nhs|chart|week|nuit|noche|notte|ночь|messung){_NUMBERED}|"
    "(first|last|sur|full|vor|nach)?name|(pre)?nom|nombre|nome|(recording|file|study)start(time|date)?"
)
_BORN = "dob|born|.*birth.*|geburtsdatum"
_HARMLESS = re.compile(
    f"(event|seizure|sz|mark|marker|row|annotation){_NUMBERED}|n|no|nr|num|number|index|urevent|instance|meta|sample|"
    "(.*)(confidence|score|probability|frequency|hz|amplitude|uv)|(rater|reviewer|annotator|scorer|author|user|"
    f"reader|detector|tech|technician|technologist|doctor|physician|nurse|witness|observer){_NUMBERED}|"
    "(date)?(seen|witnessed|observed|reported|created|marked|reviewed|modified|entered|exported)(by|at|on|date)?|side|laterali[sz]ation|"
    "locali[sz]ation|location|region|lobe|hemisphere|vigilance|(sleep)?stage|sleep|trigger|provocation|activation|"
    "activity|signs|semiology|aware(ness)?|respons(e|ive|iveness)|freq|pattern|montage|quality|medication|version|"
    "page|epoch|(time)?zone|tz|video|[ug]uid|colou?r|datetime|timestamp|recordingduration|markervalue|"
    f"camera|clip|item|line|priority|context|{'|'.join(UNIT_NAMES)}|"
    "severity|grade|count|cluster|dose(mg)?|(video)?frame|(peak)?(amp|power)|"
    "sample(start|end|onset|offset)|(start|end|onset|offset)sample|"
    "unnamed0|(body)?position|posture|lowestspo2|desaturation|spo2(nadir|baseline)|"
    f"ilae|icd.*|(review|entry|export)date|key|age|sex|gender|{_BORN}"
)


class TimeName(NamedTuple):
    """What a header says of a column of times. Each part is empty where it says nothing."""

    unit: str = ""
    clock: str = ""
    is_utc: bool = False


def key_of(name: str) -> str:
    """The name without case, accents, spaces or punctuation."""
    return name_key(unicodedata.normalize("NFKD", name[:80].replace("µ", "u")))


def is_header(cells: Sequence[str]) -> bool:
    if "".join(cells)[:1].isdigit():
        return False
    roles = set(roles_named([key_of(cell) for cell in cells[:200]]).values())
    return ONSET in roles and bool(roles & {END, DURATION, TYPE, NOTE})


def roles_named(keys: Sequence[str]) -> dict[int, str]:
    """The role of each column whose name gives one. Of several columns of types, the likeliest comes first."""

    def named(*patterns: str) -> list[int]:
        return [place for pattern in patterns for place, key in enumerate(keys) if re.fullmatch(pattern, key)]

    timed = ["" if re.fullmatch(_SINGLE[ZONE], key) else key for key in keys]
    roles = {place: role for role, names in _TIMES.items() for place in _time_columns(timed, names)[:1]}
    if ONSET not in roles.values():
        return {}
    types = named(*_TYPES)
    roles |= {place: TYPE for place in types if place == types[0] or keys[place] != "name"}
    roles |= {place: NOTE for place in named(_NOTES, "description") if place not in types[:1]}
    for role, pattern in _SINGLE.items():
        roles |= {place: role for place in named(pattern)[:1] if place not in roles}
    return roles | {place: RECORDING for place in named(_OWNER.pattern) if place not in roles}


@lru_cache(maxsize=1024)
def time_name(key: str) -> TimeName:
    matches = (re.fullmatch(f"{_BEFORE}(?:{name}){_AFTER}", key) for names in _TIMES.values() for name in names)
    match = next(filter(None, matches), None)
    unit = next((unit for names, unit in _UNITS.items() if match and re.fullmatch(names, match["unit"] or "")), "")
    clock = next((clock for words, clock in _CLOCKS.items() if re.search(words, key)), "")
    return TimeName(unit, clock, bool(re.search("utc|gmt", key)))


def onset_columns(keys: Sequence[str]) -> list[int]:
    """All that are named like an onset, the likeliest first."""
    return _time_columns(keys, _TIMES[ONSET])


def names_seizure_time(key: str) -> bool:
    """Whether the name of a column of times says that they are those of seizures."""
    return bool(re.search("seizure|^sz|absence|anfall|приступ", key))


def hints_at_length(key: str) -> bool:
    """Whether a name that is not known as a whole has a word for a duration in it."""
    return bool(re.search("dura|dauer|duree|length|^len$|lasted|длит", key)) and key != "recordingduration"


def names_owner(key: str) -> bool:
    """Whether it is the name of a column of recordings or patients."""
    return bool(_OWNER.fullmatch(key))


def names_unit(key: str) -> bool:
    return bool(re.fullmatch("|".join(_UNITS), key))


def unit_named(key: str) -> str:
    """The unit of this name; empty if there is none."""
    return next((unit for names, unit in _UNITS.items() if re.fullmatch(names, key, re.I)), "")


def unit_mentioned(text: str) -> str:
    """The first unit in words such as `Times in minutes` or `unit: ms`. Empty if there is none."""
    match = re.search(rf"(?:\b(?:in|en|units?|в)[\s:=]+|[(\[])({'|'.join(_UNITS)})\b", text, re.I)
    return unit_named(match[1]) if match else ""


def names_date(key: str) -> bool:
    return bool(re.fullmatch(_SINGLE[DATE], key))


def names_type(key: str) -> bool:
    return key != "kind" and bool(re.fullmatch("|".join(_TYPES[:2]), key))


def names_origin(key: str) -> bool:
    """Whether it is the name of a line that says when the recording began."""
    return bool(re.fullmatch("(recording|file|study|eeg)?start(time|ed)?|startofrecording|aufnahmebeginn", key))


def names_occasion(key: str) -> bool:
    """Whether it is the name of a column that may tell recordings apart, such as `visit`."""
    return bool(_OCCASION.fullmatch(key) or re.fullmatch(_BORN, key))


def names_code(key: str) -> bool:
    """Whether it is the name of a column that may give types as numbers or letters."""
    return bool(re.fullmatch("(event|marker|trigger|class|label|type|category)(code|id|value)|code", key))


def names_confirmation(key: str) -> bool:
    """Whether a tick in a column of this name confirms its row."""
    return bool(re.fullmatch(_CONFIRMED, key))


def names_agreement(key: str) -> bool:
    """Whether a `no` in a column of this name may strike its row out."""
    return bool(re.fullmatch(f"{_CONFIRMED}|{_AGREED}", key))


def names_certainty(key: str) -> bool:
    return bool(re.fullmatch("(certainty|confidence)(level)?|review|result|verdict|assessment|outcome|final", key))


def names_probability(key: str) -> bool:
    """Whether it is the name of a column that says how likely its row is to be a seizure."""
    return bool(re.fullmatch("(seizure|sz)?prob(ability)?", key))


def names_denial(key: str) -> bool:
    """Whether a tick in a column of this name strikes its row out."""
    return bool(re.fullmatch(_DENIED, key))


def is_harmless(key: str) -> bool:
    """Whether it is the name of a column that says neither whose a row is nor whether it is a seizure."""
    return bool(_HARMLESS.fullmatch(key)) or any(_time_columns([key], names) for names in _TIMES.values())


def _time_columns(keys: Sequence[str], names: Sequence[str]) -> list[int]:
    """The columns with one of `names`. Where several give the same time, those in seconds come first."""
    found = []
    # Beside a plain time, a latency is that of a response.
    keys = ["" if key == "latency" and "time" in keys else key for key in keys]
    for rank, name in enumerate(names):
        for place, key in enumerate(keys):
            if re.fullmatch(f"{_BEFORE}(?:{name}){_AFTER}", key):
                unit, _, is_utc = time_name(key)
                found.append((rank, key.endswith("date"), unit not in ("", SECONDS), is_utc, bool(unit), place))
    return list(dict.fromkeys(place for *_, place in sorted(found)))
