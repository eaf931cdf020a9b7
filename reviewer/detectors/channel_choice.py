"""Finds the derivations that a detector was designed for, or the nearest that a recording has."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from reviewer.dsp.derivations import Derivation, Deriver
from reviewer.errors import ReviewerError
from reviewer.recording.channels import Channel, ChannelKind
from reviewer.recording.electrodes import POSITIONS, side_of

_PLACES = POSITIONS | {"A1": (-1.3, 0.0), "A2": (1.3, 0.0), "M1": (-1.25, -0.3), "M2": (1.25, -0.3)}
# One electrode may move by about two 10-20 steps; further, and it no longer sees the frontal field.
_REACH = 0.95
_FRONTAL_Y = 0.2
_MOST_UNNAMED = 4


class Choice(NamedTuple):
    derivations: tuple[Derivation, ...]
    notes: tuple[str, ...]


def usable_channels(channels: Sequence[Channel], lowest_sfreq: float = 0.0) -> dict[int, Channel]:
    """The good EEG channels that are sampled fast enough, by index."""
    return {
        index: channel
        for index, channel in enumerate(channels)
        if channel.kind is ChannelKind.EEG and not channel.bad and channel.sfreq >= lowest_sfreq
    }


def deriver_of(usable: dict[int, Channel]) -> Deriver:
    """Blanks stand in for the other channels, so that the indices stay the recording's."""
    return Deriver([usable.get(index, Channel("", 1.0)) for index in range(max(usable, default=-1) + 1)])


def choose_one(channels: Sequence[Channel], name: str, *, detector: str, lowest_sfreq: float) -> Choice:
    """As `choose_derivations`, for a detector that reads one derivation, such as `Fp1-T3` or `Fz`."""
    plus, _, minus = name.replace("T3", "T7").replace("T4", "T8").partition("-")
    choice = choose_derivations(channels, [(plus, minus)], detector=detector, lowest_sfreq=lowest_sfreq)
    if len(choice.derivations) == 1:
        return choice
    first = choice.derivations[0]
    return Choice((first,), (f"This recording has no usable {name}, so the search used {first.name} as recorded.",))


def choose_derivations(
    channels: Sequence[Channel], wanted: Sequence[tuple[str, str]], *, detector: str, lowest_sfreq: float
) -> Choice:
    """`wanted` holds frontal (plus, minus) electrodes. An empty minus means the channel as it was recorded.

    Substitutes are named in the notes. Raises `ReviewerError` when there is nothing to run on.
    """
    usable = usable_channels(channels, lowest_sfreq)
    deriver = deriver_of(usable)
    names = ["-".join(deriver.spelled(name) for name in pair if name) for pair in wanted]
    chosen: list[Derivation] = []
    notes = []
    for name, (plus, minus) in zip(names, wanted, strict=True):
        options = _pairs_near(deriver, plus, minus) if minus else _channels_near(channels, usable, plus)
        distance, derivation = min(options, key=lambda option: option[0], default=(0.0, None))
        if derivation is None or derivation in chosen:
            notes.append(f"This recording has no usable {name}, so events that show only there are missed.")
            continue
        chosen.append(derivation)
        if distance:
            notes.append(f"This recording has no usable {name}, so the search used {derivation.name}.")
    if chosen:
        return Choice(tuple(chosen), tuple(notes))
    chosen = _last_resort(channels, usable, [plus for plus, _ in wanted])
    if chosen:
        used = " and ".join(derivation.name for derivation in chosen)
        return Choice(
            tuple(chosen),
            (f"This recording has no usable {' or '.join(names)}, so the search used {used} as recorded.",),
        )
    raise ReviewerError(
        f"{detector} needs {' or '.join(names)}, or another good frontal channel, at {lowest_sfreq:g} Hz or more; "
        "this recording has none (electrodes can be matched in the Channels dialog)"
    )


def _pairs_near(deriver: Deriver, plus: str, minus: str) -> list[tuple[float, Derivation]]:
    options = []
    for first in (name for name in _PLACES if _distance(name, plus) <= _REACH):
        for second in (name for name in _PLACES if name != first and _distance(name, minus) <= _REACH):
            if derivation := deriver.derive(first, second):
                # Close electrodes cancel most of a generalized discharge.
                shrink = max(0.0, _distance(plus, minus) - _distance(first, second))
                options.append((_distance(first, plus) + _distance(second, minus) + shrink, derivation))
    return options


def _channels_near(
    channels: Sequence[Channel], usable: dict[int, Channel], electrode: str
) -> list[tuple[float, Derivation]]:
    options = []
    for index, channel in usable.items():
        places = [_PLACES[name] for name in (channel.electrode, channel.reference) if name in POSITIONS]
        if any(y >= _FRONTAL_Y for _, y in places):
            distance = min(math.dist(place, _PLACES[electrode]) for place in places)
            options.append((distance + 0.3 * (len(places) - 1), Derivation.of_channel(channels, index)))
    return options


def _last_resort(channels: Sequence[Channel], usable: dict[int, Channel], electrodes: list[str]) -> list[Derivation]:
    """The nearest frontal channels as they are; or all of a wearable's, when no label names an electrode."""
    if len(usable) <= _MOST_UNNAMED and not any(channel.electrode for channel in usable.values()):
        return [Derivation.of_channel(channels, index) for index in usable]
    near = [_channels_near(channels, usable, electrode) for electrode in electrodes]
    return list(dict.fromkeys(min(options, key=lambda option: option[0])[1] for options in near if options))


def _distance(electrode: str, wanted: str) -> float:
    """Infinite across the midline: one hemisphere cannot stand in for the other."""
    if {side_of(electrode), side_of(wanted)} == {"left", "right"}:
        return math.inf
    return math.dist(_PLACES[electrode], _PLACES[wanted])
