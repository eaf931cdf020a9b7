"""Whose recording this is, so that one patient's days are listed, trained on and split together."""

import re
from pathlib import Path

from reviewer.recording.patient import PLACEHOLDER
from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.recording import Recording
from reviewer.recording.study.document import study_holding
from reviewer.recording.study.reader import parts_of
from reviewer.review.records import Edit
from reviewer.review.review import Review
from reviewer.review.settings import PATIENT, change_settings

_BIDS_SUBJECT = re.compile(r"(sub-[0-9a-zA-Z+]+)(?:_.*)?")
_EDF_PLUS_CODE = re.compile(r"(\S+) [MFX] (?:X|\d\d-[A-Z]{3}-\d{4})(?: .*)?", re.I)
_OCCASION = r"(?:day|night|visit|session|ses|run|part|rec)[-_ ]?\d+"
_NAME_PATTERNS = (
    re.compile(rf"(.+?)[-_ .]{_OCCASION}(?:[-_ .].*)?", re.I),
    re.compile(r"(.+)_s\d{3}_t\d{3}"),  # Temple University Hospital
    re.compile(r"([a-z]+\d+)[a-z]?[-_]\d+(?:[-_.+]\d*)*", re.I),  # chb01_03, PN00-1
)
_NAMES_NOBODY = re.compile(r"eeg|data|raw|export|recording", re.I)
_SAYS_NOTHING = re.compile(rf"{_NAMES_NOBODY.pattern}|\d+", re.I)


def patient_of(review: Review) -> str:
    """The user's own setting, else what the file says. This can identify a person: never export it as it is."""
    own = review.setting(PATIENT)
    return own if own and isinstance(own, str) else stated_patient(review.original_recording)


def set_patient(name: str) -> Edit:
    """An empty name returns to what the file says."""
    return change_settings("Set patient", {PATIENT: " ".join(name.split())})


def stated_patient(recording: Recording) -> str:
    """The BIDS subject, the EDF+ patient code, the shared part of a name such as chb01_03, else the name itself."""
    stem = _stem(recording)
    folder = recording.path.absolute().parent.name
    if evident := evident_patient(recording):
        return f"{folder}/{evident}" if _NAMES_NOBODY.fullmatch(evident) else evident
    if not parts_of(recording) and (study := study_holding(recording.path)):
        stem = study.stem
    if re.fullmatch(_OCCASION, stem, re.I):
        return folder
    # Files called eeg.edf in two folders are not one patient's.
    return f"{folder}/{stem}" if _SAYS_NOTHING.fullmatch(stem) else stem


def evident_patient(recording: Recording) -> str:
    """The patient as far as the header or a pattern in the name gives one away, else empty."""
    if parts := parts_of(recording):
        return evident_patient(parts[0].described)
    facts, stem = patient_facts(recording), _stem(recording)
    named = next(filter(None, (pattern.fullmatch(stem) for pattern in _NAME_PATTERNS)), None)
    return facts.get("subject") or facts.get("code") or (named[1] if named else "")


def patient_facts(recording: Recording) -> dict[str, str]:
    """What the file itself states about the patient. A placeholder such as X is left out."""
    subject, source = _BIDS_SUBJECT.fullmatch(_stem(recording)), recording.source
    stated = source.header.patient.strip() if isinstance(source, EdfSource) else ""
    facts = {"subject": subject[1] if subject else "", "description": stated}
    if _EDF_PLUS_CODE.fullmatch(stated):
        facts |= dict(zip(("code", "sex", "birth date", "name"), stated.split(), strict=False), description="")
    return {name: value for name, value in facts.items() if value and not PLACEHOLDER.fullmatch(value)}


def _stem(recording: Recording) -> str:
    return Path(recording.path.name.removesuffix(".gz")).stem
