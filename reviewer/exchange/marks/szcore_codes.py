"""The seizure types of SzCORE, and how they meet ours."""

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


def code_of(kind: str) -> str:
    """For a seizure. Other tools fail on a code that is not in the standard, so that becomes its nearest parent."""
    if kind == ABSENCE:
        return "sz_gen_nm"
    name = kind.lower()
    while name and name not in _SPELLINGS:
        name = name.rpartition("_")[0]
    return _SPELLINGS.get(name, "sz")


def kind_of_code(text: str) -> str | None:
    """None when `text` is no seizure code. A finer code than our own two types stays as it is."""
    name = text.strip().lower().replace("-", "_")
    if name in _SPELLINGS:
        return _KINDS.get(name, _SPELLINGS[name])
    parent = code_of(name)
    return name if name.startswith("sz_") and parent != "sz" and name.isidentifier() else None
