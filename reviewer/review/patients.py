"""Whose recording this is, so that one patient's days are listed, trained on and split together."""

import re
from pathlib import Path

from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.recording import Recording
from reviewer.review.records import Edit
from reviewer.review.review import Review
from reviewer.review.settings import PATIENT, change_settings

_BIDS_SUBJECT = re.compile(r"(sub-[0-9a-zA-Z+]+)(?:_.*)?")
_EDF_PLUS_CODE = re.compile(r"(\S+) [MFX] (?:X|\d\d-[A-Z]{3}-\d{4})(?: .*)?", re.I)
_NO_CODE = re.compile(r"[x0?_*-]+|anon\w*|unknown|none|n/?a|no_?name|patient", re.I)
_OCCASION = r"(?:day|night|visit|session|ses|run|part|rec)[-_ ]?\d+"
_NAME_PATTERNS = (
    re.compile(rf"(.+?)[-_ .]{_OCCASION}(?:[-_ .].*)?", re.I),
    re.compile(r"(.+)_s\d{3}_t\d{3}"),  # Temple University Hospital
    re.compile(r"([a-z]+\d+)[a-z]?[-_]\d+(?:[-_.+]\d*)*", re.I),  # chb01_03, PN00-1
)
_SAYS_NOTHING = re.compile(r"eeg|data|raw|export|recording|\d+", re.I)


def patient_of(review: Review) -> str:
    """The user's own setting, else what the file says. This can identify a person: never export it as it is."""
    own = review.setting(PATIENT)
    return own if own and isinstance(own, str) else stated_patient(review.original_recording)


def set_patient(name: str) -> Edit:
    """An empty name returns to what the file says."""
    return change_settings("Set patient", {PATIENT: " ".join(name.split())})


def stated_patient(recording: Recording) -> str:
    """The BIDS subject, the EDF+ patient code, the shared part of a name such as chb01_03, else the name itself."""
    stem = Path(recording.path.name.removesuffix(".gz")).stem
    if subject := _BIDS_SUBJECT.fullmatch(stem):
        return subject[1]
    source = recording.source
    code = _EDF_PLUS_CODE.fullmatch(source.header.patient.strip()) if isinstance(source, EdfSource) else None
    if code and not _NO_CODE.fullmatch(code[1]):
        return code[1]
    if named := next(filter(None, (pattern.fullmatch(stem) for pattern in _NAME_PATTERNS)), None):
        return named[1]
    folder = recording.path.absolute().parent.name
    if re.fullmatch(_OCCASION, stem, re.I):
        return folder
    # Files called eeg.edf in two folders are not one patient's.
    return f"{folder}/{stem}" if _SAYS_NOTHING.fullmatch(stem) else stem
