"""The types of mark. Any other text is a type of the user's own."""

ABSENCE = "absence"
OTHER_SEIZURE = "other seizure"
SHORT_DISCHARGE = "short discharge"
ARTEFACT = "artefact"
EVENT_KINDS = (ABSENCE, OTHER_SEIZURE, SHORT_DISCHARGE, ARTEFACT)

HYPERVENTILATION = "hyperventilation"
PHOTIC_STIMULATION = "photic stimulation"
SLEEP = "sleep"
EYES_OPEN = "eyes open"
EYES_CLOSED = "eyes closed"
CONTEXT_KINDS = (HYPERVENTILATION, PHOTIC_STIMULATION, SLEEP, EYES_OPEN, EYES_CLOSED)
"""What the patient was doing. These say nothing about the events inside them."""


def is_seizure(kind: str) -> bool:
    """Also true of the finer SzCORE codes, such as `sz_foc_ia`, which imported marks keep as their type."""
    return kind in (ABSENCE, OTHER_SEIZURE) or kind.startswith("sz_")


def is_absence(kind: str) -> bool:
    return kind == ABSENCE or kind.startswith("sz_gen_nm")


def is_epileptiform(kind: str) -> bool:
    return is_seizure(kind) or kind == SHORT_DISCHARGE
