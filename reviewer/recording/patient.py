"""The patient's name, number, birth date and sex, as a file's header states them."""

import re
from dataclasses import dataclass
from datetime import date

from reviewer.text.values import possible_moments

FEMALE, MALE = "female", "male"
SEXES = (FEMALE, MALE, "other")
PLACEHOLDER = re.compile(r"[x0?_*-]+|anon\w*|unknown|none|n/?a|no[_ ]?name|patient", re.I)
"""What anonymised headers hold in place of a value."""

_SEX_WORDS = {FEMALE: re.compile(r"[fw]|f[eé]m.*|weibl.*", re.I), MALE: re.compile(r"m|male|männl.*|masc.*", re.I)}


@dataclass(frozen=True)
class PatientDetails:
    """Empty or None where unknown. These identify a person: never put them in a de-identified export."""

    name: str = ""
    number: str = ""
    birth_date: date | None = None
    sex: str = ""


def details_from(name: str, number: str, birth_date: str, sex: str) -> PatientDetails:
    """From a header's own words. A birth date that could be read in two ways, or lacks its century, is left out."""
    days = {moment.date() for moment in possible_moments(birth_date).values()}
    name, number = ("" if PLACEHOLDER.fullmatch(text.strip()) else " ".join(text.split()) for text in (name, number))
    return PatientDetails(
        name,
        number,
        days.pop() if len(days) == 1 and re.search(r"\d{4}", birth_date) else None,
        next((word for word, pattern in _SEX_WORDS.items() if pattern.fullmatch(sex.strip())), ""),
    )
