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
_REACH = 1.0
_MOST_UNNAMED = 4


class Choice(NamedTuple):
    derivations: tuple[Derivation, ...]
    notes: tuple[str, ...]


def choose_derivations(
    channels: Sequence[Channel], wanted: Sequence[tuple[str, str]], *, detector: str, lowest_sfreq: float
) -> Choice:
    """`wanted` holds (plus, minus) electrodes. An empty minus means the channel as it was recorded.

    Substitutes are named in the notes. Raises `ReviewerError` when there is nothing to run on.
    """
    usable = {
        index: channel
        for index, channel in enumerate(channels)
        if channel.kind is ChannelKind.EEG and not channel.bad and channel.sfreq >= lowest_sfreq
    }
    deriver = Deriver([usable.get(index, Channel("", 1.0)) for index in range(len(channels))])
    chosen: dict[tuple[tuple[int, float], ...], Derivation] = {}
    notes = []
    names = ["-".join(deriver.spelled(name) for name in pair if name) for pair in wanted]
    for name, pair in zip(names, wanted, strict=True):
        distance, derivation = _nearest(channels, usable, deriver, pair)
        if derivation is None or derivation.terms in chosen:
            notes.append(f"{name} is not in this recording.")
            continue
        chosen[derivation.terms] = derivation
        if distance:
            notes.append(f"{derivation.name} stands in for {name}.")
    if chosen:
        return Choice(tuple(chosen.values()), tuple(notes))
    if 0 < len(usable) <= _MOST_UNNAMED and not any(channel.electrode for channel in usable.values()):
        derivations = tuple(Derivation.of_channel(channels, index) for index in usable)
        used = ", ".join(derivation.name for derivation in derivations)
        return Choice(derivations, (f"No channel names an electrode, so {used} stands in for {' and '.join(names)}.",))
    raise ReviewerError(
        f"{detector} needs {' or '.join(names)}, or a good EEG channel near there, at {lowest_sfreq:g} Hz or more; "
        "this recording has none (electrodes can be matched under Channels)"
    )


def _nearest(
    channels: Sequence[Channel], usable: dict[int, Channel], deriver: Deriver, pair: tuple[str, str]
) -> tuple[float, Derivation | None]:
    plus, minus = pair
    options: list[tuple[float, Derivation]] = []
    if minus:
        present = [name for name in _PLACES if deriver.derive(name, "Avg") or name in deriver.scalp_electrodes]
        for first in (name for name in present if _distance(name, plus) <= _REACH):
            for second in (name for name in present if _distance(name, minus) <= _REACH):
                # Close electrodes cancel most of a generalized discharge.
                shrink = max(0.0, _distance(plus, minus) - _distance(first, second))
                if first != second and (derivation := deriver.derive(first, second)):
                    options.append((_distance(first, plus) + _distance(second, minus) + shrink, derivation))
    for index, channel in usable.items():
        ends = [name for name in (channel.electrode, channel.reference) if name in _PLACES]
        distance = min((math.dist(_PLACES[name], _PLACES[plus]) for name in ends), default=math.inf)
        if distance <= _REACH:
            penalty = 3.0 if minus else 0.0 if channel.reference not in POSITIONS else 0.3
            options.append((distance + penalty, Derivation.of_channel(channels, index)))
    return min(options, key=lambda option: option[0], default=(math.inf, None))


def _distance(electrode: str, wanted: str) -> float:
    """Infinite across the midline: one hemisphere cannot stand in for the other."""
    if {side_of(electrode), side_of(wanted)} == {"left", "right"}:
        return math.inf
    return math.dist(_PLACES[electrode], _PLACES[wanted])
