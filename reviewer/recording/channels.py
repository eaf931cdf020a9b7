"""What a channel is, worked out from its label and from its unit as files spell it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache

from reviewer.errors import ReviewerError
from reviewer.recording.electrodes import OLD_NAMES, electrode_named, is_electrode

MICROVOLT = "µV"
VOLTAGE_UNITS = {"nV": 1e-3, MICROVOLT: 1.0, "mV": 1e3, "V": 1e6}

_PREFIXES = {"n": 1e-3, "nano": 1e-3, "u": 1.0, "μ": 1.0, "micro": 1.0, "m": 1e3, "milli": 1e3, "": 1e6}
_CYRILLIC_UNITS = {"мкв": 1.0, "мв": 1e3}
# The micro sign after a trip through Latin-1, Shift JIS or code page 437.
_MANGLED_MICRO = ("âμ", "î¼", "\x83ê", "ƒê", "æ")


@lru_cache(maxsize=256)
def microvolts_per(unit: str) -> float | None:
    """How many µV one `unit` is; None when it is no voltage."""
    text = unit.strip(" []()").casefold().replace(" ", "")
    for ending in ("volts", "volt", "v"):
        if text.endswith(ending):
            prefix = text.removesuffix(ending)
            return 1.0 if prefix in _MANGLED_MICRO else _PREFIXES.get(prefix)
    return _CYRILLIC_UNITS.get(text)


class ChannelKind(StrEnum):
    EEG = "EEG"
    EOG = "EOG"
    EMG = "EMG"
    OTHER = "other"
    ECG = "ECG"


@dataclass(frozen=True)
class Channel:
    label: str
    sfreq: float
    stated_unit: str = MICROVOLT
    """The unit of the stored values, as the file or the user gives it."""
    kind: ChannelKind = ChannelKind.EEG
    electrode: str | None = None
    reference: str = ""
    """An electrode for a bipolar channel, the name of another reference, or empty for the common one."""
    bad: bool = False

    @property
    def unit(self) -> str:
        """The unit that `Recording.read` returns."""
        assumed = not self.stated_unit and self.kind is not ChannelKind.OTHER
        return MICROVOLT if assumed or microvolts_per(self.stated_unit) else self.stated_unit

    @property
    def scale(self) -> float:
        """The factor from `stated_unit` to `unit`."""
        return microvolts_per(self.stated_unit) or 1.0

    def matched(self, electrode: str | None, reference: str | None) -> "Channel":
        """This channel with the electrode and reference that a user typed. None leaves one as it is."""
        channel = self
        if electrode is not None:
            if electrode.strip() and electrode_named(electrode) is None:
                raise ReviewerError(f"'{electrode}', given for {self.label}, is not a 10-20 or 10-10 electrode")
            channel = replace(channel, electrode=electrode_named(electrode))
        if reference is not None and reference != self.reference:
            channel = replace(channel, reference=_reference_named(reference))
        return channel


_KINDS = (
    (ChannelKind.ECG, re.compile(r"E[CK]G|ЭКГ|心[电電]", re.I)),
    (ChannelKind.EOG, re.compile(r"EOG|\b[LR]OC\b|^E[12][-:][MA][12]$|ЭОГ|眼[电電]", re.I)),
    (ChannelKind.EMG, re.compile(r"EMG|\bchin|\b[LR]?leg|\btib|^[LR]AT[12]?(-[LR]AT\d)?$|ЭМГ|肌[电電]", re.I)),
    (
        ChannelKind.OTHER,
        re.compile(
            r"\$|^\W*$|status|trig|\bsti\b|marker|\bmkr?\b|event|\bpho(tic)?\b|aux|\bdc\d|resp|flow|\bthor|\babd|snore"
            r"|\bs[pa]o2|\bosat|pleth|\bpuls|pulse|\bh\.?r\b|\bpr\b|heart|chest|temp\b|accel|gyro|counter|\bibi\b"
            r"|bursts|suppr|\bVNS\b|[se]tco2|co2wave|battery|interpolated|\bacc[ _]?[xyz]\b|\bgsr|\bppg|position"
            r"|^[xyz]$|^mot\.|\bmark\d|\blight|\btime|stamp|clock|rawcq|quality|imped|resist"
            r"|seizure|subject|patient|\bage\b|stage|\bscore|pressure|\bco2|nasal|cannula|effort|^body|\bsync"
            # What is measured or computed for an electrode, and so has its name: CQ.AF3, Fp1_imp, POW.AF3.Theta.
            r"|(?<![a-z])([ce]q|hsi|imp|pow|power|psd|rms|a[-_]?eeg|delta|theta|alpha|beta[lh]?|gamma)(?![a-z])",
            re.I,
        ),
    ),
)
_PREFIX = re.compile(r"^(?:(?:EEG|ЭЭГ|脑电|脳波|POL(?!y)|RAW)[\s_.:-]*)+", re.I)
_INPUT_NUMBER = re.compile(
    r"^(?:(?:E[EX]G )?(?:ch(?:an(?:nel)?)?|input|electrode)[\s_]?\d*[\s_.:-]+|(?:EEG ?)?[1-9]\d*[.:]\s*"
    # 01 before a reference is O1.
    r"|(?:EEG[\s_]?)?(?!0[12][\s_]+(?:[AM][12]|REF|LE|AV|Cz|O))\d+[\s_]+)(?=[a-z])",
    re.I,
)
_BOTH_NAMES = re.compile(
    "|".join(rf"\b(?:{old}[\s/-]+{new}|{new}[\s/-]+{old})\b" for old, new in OLD_NAMES.items()), re.I
)
_GLUED_PAIR = re.compile(r"([A-Z]{1,2}(?:\d\d?|Z))([A-Z]{1,2}(?:\d\d?|Z)|REF|AVG?|LE)", re.I)
_MEASURE = re.compile(r"(?:sat(?:uration)?|sqi|contact|k?ohms?|std|offset|sef\d*|bsr|arti?e?fact|hb[or])\b|%", re.I)
"""After an electrode's name, these are no reference: `O2 Sat`, `Fp1_SQI`."""
_OTHER_UNIT = re.compile(r"%|bpm|k?(?:ohms?|Ω)|°C|mm ?Hg|dB|Hz|[uµμ]V(?:\^?2|²).*", re.I)
# Emotiv's `EEG.` begins all that its amplifier sends, such as `EEG.FwBufferSize`.
_SAYS_EEG = re.compile(r"EEG(?!\.[a-z]{4})|ECoG|ЭЭГ|脑电|脳波|^(?:BTE|Oor(?:Li|Re))", re.I)
_NUMBERED = re.compile(r"(\D{0,24}?)[\s_#-]*\d+(?:\s*-.*)?")
_ANY_CHANNEL = re.compile(r"(?:EXG ?)?(?:ch|chan|channel|kanal|canal|electrode|input|e|)", re.I)
_FEWEST_CONTACTS = 4
_SPARE_INPUTS = {"X", "BIP", "BP", "EXG", "EX", "ERG", "IN", "AI", "MISC", "ANALOG", "DIGITAL"}
_SPARE_INPUTS |= {"POLY", "EXT", "DIF", "OTHER", "SENSOR", "OPTICS", "TTL", "DIG", "ADC", "STIM", "QUAT", "FORCE"}
_SENSORS_OR_CONTACTS = {"ACC", "GYR", "MAG", "V", "DI"}
"""Beside other rows of contacts, ACC is in the anterior cingulate cortex and V no chest lead."""
_STATED_KINDS = {
    **dict.fromkeys(("SEEG", "ECOG", "DBS", "REF"), ChannelKind.EEG),
    **dict.fromkeys(("EOG", "HEOG", "VEOG"), ChannelKind.EOG),
    **dict.fromkeys(("ECG", "EKG"), ChannelKind.ECG),
    "EMG": ChannelKind.EMG,
}
_COMMON_REFERENCES = {"", "REF", "REFERENCE", "G2", "ORG"}
_SHARED_REFERENCES = {"", "LE", "AV", "AVG", "AVE", "CAR"}


@lru_cache(maxsize=4096)
def read_label(label: str) -> tuple[ChannelKind, str | None, str]:
    """The kind, electrode and reference that a label names. The kind is EEG unless the label names another."""
    for kind, pattern in _KINDS:
        if pattern.search(label.strip()):
            return kind, None, ""
    first, *rest = _names_in(label)
    electrode = electrode_named(first)
    if electrode is None:
        glued = None if rest else _GLUED_PAIR.fullmatch(first)
        if glued and (electrode := electrode_named(glued[1])) and (glued[2].isalpha() or electrode_named(glued[2])):
            return ChannelKind.EEG, electrode, _reference_named(glued[2])
        return ChannelKind.EEG, None, ""
    # MNE and others number repeated labels: T8-P8-0, T8-P8-1.
    second = re.sub(r"(^|-)\d$|^ch(an(nel)?)? ?\d+$", "", _PREFIX.sub("", rest[0]), flags=re.I) if rest else ""
    if _MEASURE.match(second):
        return ChannelKind.OTHER, None, ""
    return ChannelKind.EEG, electrode, _reference_named(second.strip(" ."))


def _names_in(label: str) -> list[str]:
    """The label's first name and any rest, without a prefix or a unit."""
    name = re.sub(r"^(['\"])(.*)\1$", r"\2", label.strip())
    name = re.sub(r"[\s_,(\[]+(?:in )?(?:[nuµμm]?V|мкВ)\s*[)\]]?$", "", name, flags=re.I)
    name = _BOTH_NAMES.sub(lambda both: both[0][:2], re.sub(r"[()\[\]]", " ", name)).strip()
    return re.split(r"\s*[-:/_–]\s*|\s+", _PREFIX.sub("", _INPUT_NUMBER.sub("", name)), maxsplit=1)


def _reference_named(text: str) -> str:
    name = electrode_named(text) or text.strip().upper()
    return "" if name in _COMMON_REFERENCES else name


def identify_channels(labels: Sequence[str], sfreqs: Sequence[float], units: Sequence[str]) -> list[Channel]:
    """Channels with their kinds and electrodes. Labels are judged together, as some only mislead alone."""
    described = zip(labels, sfreqs, units, strict=True)
    channels = [Channel(label, float(sfreq), unit.strip(), *read_label(label)) for label, sfreq, unit in described]
    return _with_evidence(_without_false_electrodes(channels))


def _with_evidence(channels: Sequence[Channel]) -> list[Channel]:
    """Keeps as EEG only the channels that give a reason to think so.

    A label gives one if it names an electrode, says EEG, or is one of a numbered row of contacts. In a file without
    electrode names, so does a plain channel number; and failing all of these, a unit of voltage.
    """
    candidates = [channel for channel in channels if channel.kind is ChannelKind.EEG]
    has_electrodes = any(channel.electrode for channel in candidates)
    stems = {channel.label: _stem(channel.label) for channel in candidates if not channel.electrode}
    lengths = Counter(stem for stem in stems.values() if stem is not None)
    spare = _SPARE_INPUTS if has_electrodes else set()
    named = [stem for stem in lengths if not (_ANY_CHANNEL.fullmatch(stem) or stem in spare)]
    rows = {stem for stem in named if lengths[stem] >= _FEWEST_CONTACTS}
    if has_electrodes and rows <= _SENSORS_OR_CONTACTS:
        rows = set()
    # Beside whole rows, an abbreviation with a number is a short strip, or what is left of a row.
    rows |= {stem for stem in named if rows and len(stem.strip("'")) <= 3 and stem not in _SPARE_INPUTS}

    def is_evident(channel: Channel) -> bool:
        if is_electrode(_names_in(channel.label)[0]) or read_label(channel.label)[1] or _SAYS_EEG.search(channel.label):
            return not _OTHER_UNIT.fullmatch(channel.stated_unit)
        stem = stems.get(channel.label)
        if stem is None or (channel.stated_unit and microvolts_per(channel.stated_unit) is None):
            return False
        if _ANY_CHANNEL.fullmatch(stem):
            return not has_electrodes or lengths[stem] > len(candidates) / 2
        return stem in rows

    eeg = {each for each in candidates if is_evident(each)}
    eeg = eeg or {each for each in candidates if microvolts_per(each.stated_unit)}
    doubted = (set(candidates) - eeg) | _measures_among(eeg)
    return [
        replace(channel, kind=ChannelKind.OTHER, electrode=None, reference="") if channel in doubted else channel
        for channel in channels
    ]


def _measures_among(channels: set[Channel]) -> set[Channel]:
    """Those such as `Fp1_valid` beside `Fp1`: the word is no reference if each of its electrodes also stands alone."""
    alone = {channel.electrode for channel in channels if not channel.reference}
    references = {channel.reference for channel in channels if channel.electrode not in alone} | _SHARED_REFERENCES
    return {each for each in channels if not (each.reference in references or is_electrode(each.reference))}


def _stem(label: str) -> str | None:
    """What comes before the number, in a label that has one."""
    match = _NUMBERED.fullmatch(_PREFIX.sub("", label.strip()))
    return match[1].upper() if match else None


def _without_false_electrodes(channels: list[Channel]) -> list[Channel]:
    # On a cap or depth electrode numbered A1, A2, A3, ... the contact C3 is not the electrode C3.
    names = {_PREFIX.sub("", label.strip()).upper().split("-")[0] for label in (each.label for each in channels)}
    # In a row of contacts, LAT1 is in the left anterior temporal lobe rather than on the leg.
    rows = tuple(side for side in ("LAT", "RAT") if {f"{side}3", f"{side}4"} <= names)
    channels = [replace(each, kind=ChannelKind.EEG) if _stem(each.label) in rows else each for each in channels]
    if {"A3", "A4", "A5"} <= names and not {"FP1", "CZ"} & names:
        return [replace(channel, electrode=None, reference="") for channel in channels]
    # In Ch1-Cz, Ch2-Cz and so on, Cz is the reference.
    numbered = [each for each in channels if each.electrode and not each.reference and _INPUT_NUMBER.match(each.label)]
    if len({each.label for each in numbered}) > 1 and len({each.electrode for each in numbered}) == 1:
        return [replace(each, electrode=None) if each in numbered else each for each in channels]
    # Among channels numbered 01, 02, 03, the first two are not O1 and O2.
    if "03" in names:
        return [
            replace(channel, electrode=None, reference="")
            if _PREFIX.sub("", channel.label).startswith("0")
            else channel
            for channel in channels
        ]
    return channels


def with_stated_reference(channel: Channel, stated: str) -> Channel:
    """Applies the reference that a header gives in a field of its own. One in the label overrules it."""
    return channel.matched(None, stated) if channel.electrode and not channel.reference else channel


def with_stated_type(channel: Channel, stated: str) -> Channel:
    """Applies a type as BIDS or MNE names it. `EEG` is their default, so a label such as `ECG1` overrules it."""
    stated = stated.upper()
    if stated == "EEG" and read_label(channel.label)[0] is ChannelKind.EEG:
        return replace(channel, kind=ChannelKind.EEG)
    if stated in ("", "EEG"):
        return channel
    # A depth contact called C3 is not the scalp electrode.
    return replace(channel, kind=_STATED_KINDS.get(stated, ChannelKind.OTHER), electrode=None, reference="")
