"""The types of mark. Any other text is a type of the user's own."""

ABSENCE = "absence"
"""From the default detector, this is typical spike-wave: regular, at 2.5 Hz or more."""
OTHER_SEIZURE = "other seizure"
SHORT_DISCHARGE = "short discharge"
ARTEFACT = "artefact"
POLYSPIKE_WAVE = "polyspike-wave"
SLOW_SPIKE_WAVE = "slow spike-wave"
EVENT_KINDS = (ABSENCE, OTHER_SEIZURE, SHORT_DISCHARGE, ARTEFACT, POLYSPIKE_WAVE, SLOW_SPIKE_WAVE)
SPIKE_WAVE_KINDS = (ABSENCE, POLYSPIKE_WAVE, SLOW_SPIKE_WAVE)
"""Generalized spike-wave that lasts long enough to be a seizure. All are counted as absences."""

HYPERVENTILATION = "hyperventilation"
PHOTIC_STIMULATION = "photic stimulation"
SLEEP = "sleep"
EYES_OPEN = "eyes open"
EYES_CLOSED = "eyes closed"
NOTE = "note"
REPORTED = "reported event"
"""A button press or a diary's entry. Accepted, it is matched to a discharge; rejected, it had no EEG change."""
CONTEXT_KINDS = (HYPERVENTILATION, PHOTIC_STIMULATION, SLEEP, EYES_OPEN, EYES_CLOSED, NOTE, REPORTED)
"""What the patient was doing, a remark, or what the family saw. These say nothing about the events inside them."""

BRIEF = {
    REPORTED: "reported",
    OTHER_SEIZURE: "seizure",
    SHORT_DISCHARGE: "short",
    POLYSPIKE_WAVE: "polyspike",
    SLOW_SPIKE_WAVE: "slow",
}
"""Labels for a narrow column. A type that is not here is shown as it is."""


def is_seizure(kind: str) -> bool:
    """Also true of the finer SzCORE codes, such as `sz_foc_ia`, which imported marks keep as their type."""
    return kind in (*SPIKE_WAVE_KINDS, OTHER_SEIZURE) or kind.startswith("sz_")


def is_absence(kind: str) -> bool:
    return kind in SPIKE_WAVE_KINDS or kind.startswith("sz_gen_nm")


def is_epileptiform(kind: str) -> bool:
    return is_seizure(kind) or kind == SHORT_DISCHARGE
