"""What a channel is, worked out from its label and from its unit as files spell it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache

from reviewer.errors import ReviewerError
from reviewer.recording.electrodes import electrode_named

MICROVOLT = "µV"
VOLTAGE_UNITS = {"nV": 1e-3, MICROVOLT: 1.0, "mV": 1e3, "V": 1e6}

_PREFIXES = {"n": 1e-3, "nano": 1e-3, "u": 1.0, "μ": 1.0, "micro": 1.0, "m": 1e3, "milli": 1e3, "": 1e6}
# The micro sign after a trip through Latin-1, Shift JIS or code page 437.
_MANGLED_MICRO = ("âμ", "î¼", "\x83ê", "ƒê", "æ")


def microvolts_per(unit: str) -> float | None:
    """How many µV one `unit` is; None when it is no voltage."""
    text = unit.strip(" []()").casefold().replace(" ", "")
    for ending in ("volts", "volt", "v"):
        if text.endswith(ending):
            prefix = text.removesuffix(ending)
            return 1.0 if prefix in _MANGLED_MICRO else _PREFIXES.get(prefix)
    return None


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
            name = electrode_named(reference) or reference.strip().upper()
            channel = replace(channel, reference="" if name in _COMMON_REFERENCES else name)
        return channel


_KINDS = (
    (ChannelKind.ECG, re.compile(r"E[CK]G", re.I)),
    (ChannelKind.EOG, re.compile(r"EOG|\b[LR]OC\b|^E[12][-:][MA][12]$", re.I)),
    (ChannelKind.EMG, re.compile(r"EMG|\bchin|\b[LR]?leg|\btib", re.I)),
    (
        ChannelKind.OTHER,
        re.compile(
            r"\$|^\W*$|status|trig|\bsti\b|marker|\bmk\b|event|\bpho(tic)?\b|aux|\bdc\d|resp|flow|\bthor|\babd|snore"
            r"|\bs[pa]o2|pleth|pulse|\bhr\b|temp\b|accel|gyro|counter|\bibi\b|bursts|suppr|\bVNS\b"
            r"|[se]tco2|co2wave|battery|\bcq_|_cq\b|interpolated|\bacc[ _]?[xyz]\b|\bgsr|\bppg|position|\bmark\d",
            re.I,
        ),
    ),
)
_PREFIX = re.compile(r"^(?:(?:EEG|POL|RAW)[\s_.:-]*)+", re.I)
_GLUED_PAIR = re.compile(r"([A-Z]{1,2}(?:\d\d?|Z))([A-Z]{1,2}(?:\d\d?|Z))", re.I)
_STATED_KINDS = {
    **dict.fromkeys(("SEEG", "ECOG", "DBS", "REF"), ChannelKind.EEG),
    **dict.fromkeys(("EOG", "HEOG", "VEOG"), ChannelKind.EOG),
    **dict.fromkeys(("ECG", "EKG"), ChannelKind.ECG),
    "EMG": ChannelKind.EMG,
}
_COMMON_REFERENCES = {"", "REF", "REFERENCE", "G2", "ORG"}


@lru_cache(maxsize=4096)
def read_label(label: str) -> tuple[ChannelKind, str | None, str]:
    """The kind, electrode and reference that a label names."""
    for kind, pattern in _KINDS:
        if pattern.search(label.strip()):
            return kind, None, ""
    name = _PREFIX.sub("", label.strip())
    name = re.sub(r"[\s_(\[]+[nuµμm]?V\s*[)\]]?$", "", name, flags=re.I)
    first, *rest = re.split(r"\s*[-:/_–]\s*|\s+", name, maxsplit=1)
    electrode = electrode_named(first)
    if electrode is None:
        glued = _GLUED_PAIR.fullmatch(name)
        if glued and (reference := electrode_named(glued[2])) and (electrode := electrode_named(glued[1])):
            return ChannelKind.EEG, electrode, reference
        return ChannelKind.EEG, None, ""
    # MNE and others number repeated labels: T8-P8-0, T8-P8-1.
    second = re.sub(r"(^|-)\d$", "", _PREFIX.sub("", rest[0])).strip(" .") if rest else ""
    reference = electrode_named(second) or second.upper()
    return ChannelKind.EEG, electrode, "" if reference in _COMMON_REFERENCES else reference


def identify_channels(labels: Sequence[str], sfreqs: Sequence[float], units: Sequence[str]) -> list[Channel]:
    """Channels with their kinds and electrodes. Labels are judged together, as some only mislead alone."""
    channels = []
    for label, sfreq, unit in zip(labels, sfreqs, units, strict=True):
        kind, electrode, reference = read_label(label)
        unit = unit.strip()
        no_voltage = unit and microvolts_per(unit) is None
        if kind is ChannelKind.EEG and electrode is None and no_voltage and "EEG" not in label.upper():
            kind = ChannelKind.OTHER
        channels.append(Channel(label, float(sfreq), unit, kind, electrode, reference))
    # On a cap or depth electrode numbered A1, A2, A3, ... the contact C3 is not the electrode C3.
    names = {_PREFIX.sub("", label.strip()).upper().split("-")[0] for label in labels}
    if {"A3", "A4", "A5"} <= names and not {"FP1", "CZ"} & names:
        return [replace(channel, electrode=None, reference="") for channel in channels]
    # Among channels numbered 01, 02, 03, the first two are not O1 and O2.
    if "03" in names:
        return [
            replace(channel, electrode=None, reference="")
            if _PREFIX.sub("", channel.label).startswith("0")
            else channel
            for channel in channels
        ]
    return channels


def with_stated_type(channel: Channel, stated: str) -> Channel:
    """Applies a type as BIDS or MNE names it. `EEG` is their default, so a label such as `ECG1` overrules it."""
    stated = stated.upper()
    if stated in ("", "EEG"):
        return channel
    # A depth contact called C3 is not the scalp electrode.
    return replace(channel, kind=_STATED_KINDS.get(stated, ChannelKind.OTHER), electrode=None, reference="")
