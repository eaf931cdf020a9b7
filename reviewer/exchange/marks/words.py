"""What a mark's words or SzCORE code mean. A phrase counts only when all of it is understood, so none is misread."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from reviewer import kinds
from reviewer.kinds import ABSENCE, OTHER_SEIZURE

BACKGROUND = "bckg"

_FOCAL_MOTOR = ("automatisms", "atonic", "clonic", "spasms", "hyperkinetic", "myoclonic", "tonic")
_FOCAL_NON_MOTOR = ("autonomic", "behavior", "cognitive", "emotional", "sensory")
_FINER = {
    "sz": ("gen", "uo"),
    "sz_foc": ("a", "ia", "f2b", "a_um", "ia_um", "ua_um"),
    **{f"sz_foc_{awareness}_m": _FOCAL_MOTOR for awareness in ("a", "ia", "ua")},
    **{f"sz_foc_{awareness}_nm": _FOCAL_NON_MOTOR for awareness in ("a", "ia", "ua")},
    "sz_gen_m": ("tonicClonic", "clonic", "tonic", "myoTC", "myoAtonic", "atonic", "spasms"),
    "sz_gen_nm": ("typical", "atypical", "myoclonic", "eyelidMyio"),
    "sz_uo_m": ("tonicClonic", "spasms"),
    "sz_uo_nm": ("behavior",),
}
CODES = (*_FINER, *(f"{parent}_{finer}" for parent, names in _FINER.items() for finer in names))
_SPELLINGS = {code.lower(): code for code in CODES}
_KINDS = {"sz": OTHER_SEIZURE, "sz_gen_nm": ABSENCE}
# SzCORE names seizures, not waveforms. Slow spike-wave is the EEG of an atypical absence; polyspike-wave has no code.
_CODES = {ABSENCE: "sz_gen_nm", kinds.POLYSPIKE_WAVE: "sz_gen_nm", kinds.SLOW_SPIKE_WAVE: "sz_gen_nm_atypical"}
FIRST_SAMPLE = "recording start"
UNNAMED = "event"
STRUCK_OUT = "struck out"
_NOTE_SEPARATOR = " | "

_SEIZURE = "seizures?|sz|seiz|ictal|anfall|crise|crisis?|aanval|napad|приступ|припадок"
_ARTEFACT_CAUSES = (
    "muscle|movements?|chewing|electrode|emg|blink|eye|ecg|ekg|pulse|sweat|sucking|pops?|rocking|patting|"
    "glossokinetic|respiration|horizontal|vertical|power|supply|line|noise|biological|nonbiological"
)
_PHRASES = {
    kinds.ABSENCE: "absences?|absz|absenz|ausencia|assenza|petit mal|абсанс",
    kinds.POLYSPIKE_WAVE: "poly ?spikes? (and )?waves?",
    kinds.SLOW_SPIKE_WAVE: "slow spikes? (and )?waves?",
    "sz_gen_nm_typical": "typical absences?|absences? typical",
    "sz_gen_nm_atypical": "atypical absences?|absences? atypical",
    "sz_gen_nm_myoclonic": "myoclonic absences?",
    "sz_gen": "gnsz|generali[sz]ed sz",
    "sz_gen_m": "mysz|myoclonic sz",
    "sz_gen_m_tonicClonic": "tcsz|gtcs?|(generali[sz]ed )?tonic clonic|grand mal",
    "sz_gen_m_tonic": "tnsz|tonic sz",
    "sz_gen_m_clonic": "cnsz|clonic sz",
    "sz_gen_m_atonic": "atsz|atonic sz",
    "sz_foc": "fnsz|(focal|partial) sz",
    "sz_foc_a": "spsz|focal aware|simple partial",
    "sz_foc_ia": "cpsz|fias?|focal impaired awareness|complex partial",
    "sz_foc_f2b": "f ?btcs?|focal to bilateral tonic clonic",
    kinds.OTHER_SEIZURE: "(other )?sz",
    kinds.SHORT_DISCHARGE: "(short|brief) (discharge|swd|spike (and )?wave)s?",
    kinds.ARTEFACT: f"(({_ARTEFACT_CAUSES}) )*art[ei]fa[ck]ts?|артефакт|artf|eyem|chew|shiv|musc|elpp",
    kinds.HYPERVENTILATION: "hyperventilation|hvt?|overbreathing|hyperpnee|гипервентиляция",
    kinds.PHOTIC_STIMULATION: "(intermittent )?(photic|photo ?stimulation)( stim(ulation)?)?|ips|фотостимуляция",
    kinds.SLEEP: "a?sleep(ing)?",
    kinds.EYES_OPEN: "eyes? open(ed|ing)?|open eyes|eo|augen (auf|offen|geoffnet)|yeux ouverts",
    kinds.EYES_CLOSED: "eyes? clos(ed?|ure)|closed? eyes|ec|augen (zu|geschlossen)|yeux fermes",
}
_PATTERNS = {kind: re.compile(f"(?:{phrase})") for kind, phrase in _PHRASES.items()}
_BACKGROUND = re.compile(
    rf"bckg|background|(?:no|non|not|not a|not an|without|absence of|kein|pas de) ?(?:(?:{_SEIZURE}|absences?) ?)+"
    rf"|(?:{_SEIZURE}) (?:free|none|no)|bad acq skip|{FIRST_SAMPLE}|(?:start|stop|end) recording|boundary"
)
_STARTS = {"start", "starts", "started", "onset", "begin", "begins", "on", "beginn", "debut", "начало"}
_ENDS = {"end", "ends", "ended", "offset", "stop", "stops", "stopped", "off", "ende", "fin", "конец"}
_DOUBTS = {"possible", "probable", "suspected", "questionable", "maybe", "query", "unsure"}
_FILLERS = {"of", "the", "eeg", "epileptic", "electrographic", "electrical", "clinical", "subclinical", "hz"}
_KIND_OF_ONSET = re.compile(r"\b(?:(?:non ?)?motor onset|(focal|generali[sz]ed|unknown) onset(?= \w))")
"""As in `focal onset seizure`, where `onset` names no end of the event."""
_REMARK = re.compile(r"\s+with\s|\s+[-–]\s|\s*[:;,(]", re.I)
_NEGATION = re.compile(
    r"\b(?:no|not|none|non|nein|nicht|нет|unlikely|excluded|ruled|false|denie[sd]|rejected|negative|art[ei]fact)\b"
    # A sign that was absent does not make the seizure so.
    r"(?![ -](?:respon|aware|aura|warning|fall|automatism|recall|motor|movement|jerk|blink|post|witnessed|"
    r"clinical (?:sign|change|correlate)|button|(?:on )?(?:video|camera)))",
    re.I,
)
_DENIAL = re.compile(
    rf"\b(?:no|non|not|keine?|pas|не) ?(?:(?:an?|une?|de|real|true|echter) )*(?:{_SEIZURE}|absence|epilepti\w+)\b"
    r"|\bno (?:eeg )?correlate|\bno eeg change|\beeg (?:was |is )?normal|^normal eeg$|\bfalse (?:alarm|positive)"
    r"|\bkein(?:e| eeg)? korrelat|^(?:functional|simulated|mimic)$|\bdissociative\b"
    r"|\b(?:fehlalarm|pnes|psychogenic|daydream\w*|ruled out|by mistake|in error|wrong (?:patient|file|recording))\b"
    rf"|^(?:{STRUCK_OUT}|rejected|deleted?|ignore|cancell?ed|duplicate)\b|^(?:fp|error|mistake)$"
)
_DOUBT = re.compile(
    r"(?:unsure|uncertain|unclear|unconfirmed|unlikely|not (?:sure|confirmed)|doubtful|possible|questionable|maybe)"
    rf"(?: (?:{_SEIZURE}|absence))?|test"
)
_MENTION = re.compile(
    rf"\b(?:{_SEIZURE}|absen[csz]\w*|ausencia|assenza|абсанс\w*|status epilepticus)\b|anfall|発作|发作"
)
_ABOUT_SEIZURE = re.compile(
    r"\b(?:absence of|pre|post|inter|peri|pseudo|like|free|before|after|without|button|pushbutton|alarm|alert|"
    r"detect\w*|probability|precautions?|med\w*|kein\w*|pas|sans|sin|не)\b"
)
_OTHER_TIME = re.compile(r"\b(?:after(?! all)|afterwards?|before|since|during|then|removed)\b")
_ARTEFACT = re.compile("art[ei]fa[ck]t|артефакт")
_BESIDE = re.compile(
    r"\b(?:no|not|without|free|with|and|also|by|at|in|some|much|lots|mild|obscur\w+|hid\w+|"
    r"keine?|ohne|mit|durch|sans|avec|без)\b"
)
"""With these words, an artefact is in the seizure rather than in its place."""
_QUALIFYING = re.compile(
    r"(?:during|after|while|with|without|a?typical|brief|short|long|subclinical)"
    r"(?:$| (?:hv|hyperventilation|photic|ips|sleep|asleep|awake|waking|automatisms?|eyelid \w+|staring)$)",
    re.I,
)

Edge = Literal["start", "end"]


def code_of(kind: str) -> str:
    """The SzCORE code of a seizure type. A code outside the standard becomes its nearest parent, for other tools."""
    if kind in _CODES:
        return _CODES[kind]
    name = kind.lower()
    while name and name not in _SPELLINGS:
        name = name.rpartition("_")[0]
    return _SPELLINGS.get(name, "sz")


def kind_of_code(text: str) -> str | None:
    """Our type for a SzCORE code; None if `text` is no seizure code. A finer code is kept as the type."""
    name = text.strip().lower().replace("-", "_")
    if name in _SPELLINGS:
        return _KINDS.get(name, _SPELLINGS[name])
    parent = code_of(name)
    return name if name.startswith("sz_") and parent != "sz" and name.isidentifier() else None


class Meaning(NamedTuple):
    kind: str
    note: str = ""
    edge: Edge | None = None
    """Which end of an event the words name, as in `seizure start`."""
    doubted: bool = False


def label_of(kind: str, note: str) -> str:
    """A mark's type and note as one text, for formats that have room for only one."""
    return kind + _NOTE_SEPARATOR + note if note else kind


def without_note(label: str) -> str:
    return " ".join(label.partition(_NOTE_SEPARATOR)[0].split())


@lru_cache(maxsize=2**17)  # The longest list may have other words in every row, and each is looked up several times.
def meaning_of(label: str) -> Meaning | None:
    """What a label means; None for background. Words that are not understood are a type of the user's own."""
    text, _, note = label.replace("\u2028", "\n").partition(_NOTE_SEPARATOR)
    text = " ".join(text.split())
    if code := kind_of_code(text):
        return Meaning(code, note)
    if _BACKGROUND.fullmatch(" ".join(_words(text))):
        return None
    if whole := _understood(text):
        return whole._replace(note=note or (text if re.search(r"\d|clinical", text, re.I) else ""))
    head, *remark = _REMARK.split(text, maxsplit=1)
    if remark and not _NEGATION.search(remark[0]) and (meaning := _understood(head)):
        doubted = meaning.doubted or "?" in text or bool(_DOUBTS & set(_words(text))) or doubts_seizure(remark[0])
        return meaning._replace(note=label_of(text, note), doubted=doubted)
    # A tag of HED in its long form ends with its most exact term.
    if re.fullmatch(r"([A-Z][\w-]+/){2,}[\w-]+", text) and (term := _understood(text.rpartition("/")[2])):
        return term._replace(note=note)
    # MNE puts the type of a BrainVision marker before its text.
    if (bare := re.sub(r"^(Comment/)+", "", text)) != text and is_understood(bare):
        return meaning_of(label_of(bare, note))
    return Meaning(text or UNNAMED, note)


def is_standard(kind: str) -> bool:
    """Whether the type is one that the program knows. A type of the user's own is free text."""
    return kind in kinds.EVENT_KINDS or kind in kinds.CONTEXT_KINDS or kind in _PHRASES or kind_of_code(kind) == kind


def is_understood(label: str) -> bool:
    meaning = meaning_of(label)
    return meaning is None or is_standard(meaning.kind)


def names_seizure(label: str) -> bool:
    meaning = meaning_of(label)
    return meaning is not None and kinds.is_seizure(meaning.kind)


def names_artefact(label: str) -> bool:
    """Also true for the commonest causes alone."""
    return bool(re.fullmatch(r"chew(ing)?|(eye )?blinks?|muscle|emg", label, re.I) or _ARTEFACT.search(label.lower()))


def may_name_seizure(label: str) -> bool:
    """Whether words that are not understood begin with a seizure and deny something else, as `absence, no stare`."""
    head, *remark = _REMARK.split(label, maxsplit=1)
    denies_other = remark and re.search(r"\b(?:no|not|non)[ -]\w", remark[0], re.I) and not denies_seizure(remark[0])
    return bool(denies_other) and names_seizure(head)


def mentions_seizure(label: str) -> bool:
    """Whether words that are not understood have a seizure among them, and nothing that says they are about one."""
    text = " ".join(_words(label[:200]))
    is_denied = _NEGATION.search(text) or denies_seizure(label)
    is_onset = re.fullmatch("(eeg|clinical|electrographic) onset", text)
    return bool(is_onset or _MENTION.search(text)) and not (is_denied or _ABOUT_SEIZURE.search(text))


def starts_of_ends(labels: Iterable[str]) -> dict[str, str]:
    """For labels such as `SWD end`, the one among them that differs only in saying start."""
    rests: dict[bool, dict[str, str]] = {True: {}, False: {}}
    for label in labels:
        words = _words(label[:200])
        edges = [word for word in words if word in _STARTS | _ENDS]
        if len(edges) == 1 and len(words) > 1:
            rests[edges[0] in _STARTS][label] = " ".join(word for word in words if word not in edges)
    starts = {rest: label for label, rest in rests[True].items()}
    return {label: starts[rest] for label, rest in rests[False].items() if rest in starts}


def names_edge(text: str) -> bool:
    """Whether it is only a word such as `start` or `end`."""
    return text.casefold() in _STARTS | _ENDS


def denies_seizure(remark: str) -> bool:
    """Whether a remark says that its row is none, as `not a seizure` or `probably artefact` do."""
    # Without its digit, the electrode Fp1 would be a false positive.
    parts = (part for part in _parts(re.sub(r"(?i)\bfp(?=\d)", "electrode", remark)) if not _OTHER_TIME.search(part))
    return any(_DENIAL.search(part) or (_ARTEFACT.search(part) and not _BESIDE.search(part)) for part in parts)


def doubts_seizure(remark: str) -> bool:
    """Whether a remark doubts its row, as `not sure` does and `side unclear` does not."""
    return any(map(_DOUBT.fullmatch, _parts(remark)[:1]))


def only_qualifies(remark: str) -> bool:
    """Whether a remark tells how an event was, as `during HV` does, and so cannot be the event."""
    return bool(_QUALIFYING.match(remark))


def _parts(remark: str) -> list[str]:
    return [" ".join(_words(part)) for part in re.split(r"[,;:.(]| - ", remark[:200])]


def _words(text: str) -> list[str]:
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", plain).casefold())


def _understood(text: str) -> Meaning | None:
    apart = re.sub(r"\banfalls(?=beginn|ende)", "anfall ", " ".join(_words(text)))
    words = _KIND_OF_ONSET.sub(lambda match: (match[1] or "").replace("unknown", ""), apart).split()
    starts, ends = _STARTS.intersection(words), _ENDS.intersection(words)
    # `seizure 0` and `seizure = 0` may well mean that there was none.
    if (starts and ends) or re.search(r"(?<![\d.,])0$", text):
        return None
    core = [word for word in words if word not in _STARTS | _ENDS | _DOUBTS | _FILLERS]
    phrase = " ".join("sz" if re.fullmatch(_SEIZURE, word) else word for word in core)
    bare = " ".join(word for word in phrase.split() if word != "sz")
    for kind, pattern in _PATTERNS.items():
        if pattern.fullmatch(phrase) or (bare != phrase and kinds.is_seizure(kind) and pattern.fullmatch(bare)):
            edge: Edge | None = "start" if starts else "end" if ends else None
            return Meaning(kind, "", edge, "?" in text or bool(_DOUBTS.intersection(words)))
    return None
