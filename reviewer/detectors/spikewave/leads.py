"""Which voltages the detector watches, made from whichever scalp channels a recording has."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from reviewer.detectors.channel_choice import deriver_of, usable_channels
from reviewer.dsp.derivations import Derivation, Deriver
from reviewer.errors import ReviewerError
from reviewer.recording.channels import Channel
from reviewer.recording.electrodes import POSITIONS, side_of

LOWEST_SFREQ = 64.0
FEWEST_A_SIDE = 2
"""With one lead a side, a loose electrode cannot be told from a focal seizure."""
FOREHEAD, FRONTAL = "forehead", "frontal"

_ROWS = dict.fromkeys(("Fp1", "Fp2", "Fpz"), FOREHEAD) | dict.fromkeys(("F3", "F4", "Fz"), FRONTAL)

# Long front-to-back pairs see a frontal discharge whole and cancel the reference. No electrode is in two of them,
# so a bad one spoils one lead only.
_PAIRS = (
    *(("F3", "P3"), ("F4", "P4"), ("Fp1", "C3"), ("Fp2", "C4"), ("F7", "P7"), ("F8", "P8")),
    *(("Fz", "Pz"), ("T7", "O1"), ("T8", "O2")),
)
_MOST_A_SIDE = {"left": 4, "right": 4, "midline": 1}
_LEAST_APART = 0.45
"""From front to back, about one 10-20 step: electrodes any closer cancel most of a generalized discharge."""
_ENOUGH_PAIRS, _MOST_LEADS = 4, 9


class Lead(NamedTuple):
    derivation: Derivation
    side: str
    """`left`, `right` or `midline`; the last also where the label does not say."""
    row: str = ""
    """`FOREHEAD` or `FRONTAL` for a pair that starts there."""
    shares_reference: bool = False


def choose_leads(channels: Sequence[Channel], lowest_sfreq: float = LOWEST_SFREQ) -> list[Lead]:
    usable = usable_channels(channels, lowest_sfreq)
    if not usable:
        raise ReviewerError(
            f"spikewave needs a good EEG channel at {LOWEST_SFREQ:g} Hz or more; this recording has none "
            "(channel types can be corrected in the Channels dialog)"
        )
    leads = _pairs(deriver_of(usable))
    if len(leads) >= _ENOUGH_PAIRS:
        return leads
    named = [index for index, channel in usable.items() if channel.electrode]
    taken = {lead.derivation.terms for lead in leads}
    rest = [index for index in named or usable if ((index, 1.0),) not in taken and ((index, -1.0),) not in taken]
    count = min(len(rest), _MOST_LEADS - len(leads))
    return leads + [_as_recorded(channels, rest[number * len(rest) // count]) for number in range(count)]


def _pairs(deriver: Deriver) -> list[Lead]:
    """The usual pairs, and then the most frontal of the electrodes left, each against one well behind it."""
    free = sorted(deriver.scalp_electrodes, key=lambda name: -POSITIONS[name][1])
    others = [
        (front, back)
        for front in free
        for back in sorted(free, key=lambda name: abs(math.dist(POSITIONS[front], POSITIONS[name]) - 1.1))
        if side_of(front) == side_of(back) and POSITIONS[front][1] - POSITIONS[back][1] >= _LEAST_APART
    ]
    leads: list[Lead] = []
    for front, back in (*_PAIRS, *others):
        side = side_of(front)
        wanted = front in free and back in free and sum(lead.side == side for lead in leads) < _MOST_A_SIDE[side]
        if wanted and (derivation := deriver.derive(front, back)):
            leads.append(Lead(derivation, side, _ROWS.get(front, "")))
            free = [name for name in free if name not in (front, back)]
    return leads


def _as_recorded(channels: Sequence[Channel], index: int) -> Lead:
    channel = channels[index]
    side = side_of(channel.electrode) if channel.electrode else "midline"
    return Lead(Derivation.of_channel(channels, index), side, shares_reference=True)
