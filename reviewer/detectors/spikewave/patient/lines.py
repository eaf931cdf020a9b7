"""The voltages that a learned cycle and a recording have in common, whatever their channels and references."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats
from reviewer.detectors.channel_choice import usable_channels
from reviewer.recording.channels import Channel
from reviewer.recording.electrodes import POSITIONS, TEN_TWENTY

LOWEST_SFREQ = 64.0
_MOST_CHANNELS = 24
_MOST_WITH_REFERENCE = 4
"""So few electrodes, as on a headband, may all see a discharge alike. They are then read against their reference."""


class Input(NamedTuple):
    """What one channel measures."""

    label: str
    electrode: str
    """Empty when the label names none."""
    reference: str


class SharedLines(NamedTuple):
    """Each row of both matrices gives the same voltage: from a cycle's inputs, and from a recording's."""

    from_cycle: Floats
    from_recording: Floats
    mirrored: bool = False
    """Whether the other hemisphere's electrodes stand in for the learned ones."""

    @property
    def line_count(self) -> int:
        return len(self.from_cycle)


def inputs_of(channels: Sequence[Channel]) -> dict[int, Input]:
    """The channels to learn from and search in, by index: those of named electrodes where there are any."""
    usable = usable_channels(channels, LOWEST_SFREQ)
    chosen = [index for index, channel in usable.items() if channel.electrode] or list(usable)
    if len(chosen) > _MOST_CHANNELS:
        standard = [index for index in chosen if channels[index].electrode in TEN_TWENTY]
        chosen = standard if len(standard) >= len(TEN_TWENTY) // 2 else chosen
        chosen = chosen[:: -(-len(chosen) // _MOST_CHANNELS)]
    return {
        index: Input(channels[index].label, channels[index].electrode or "", channels[index].reference)
        for index in chosen
    }


def shared_lines(learned: Sequence[Input], recorded: Sequence[Input]) -> SharedLines:
    """A generalized discharge is much alike on both sides, so the other side serves when nothing else is shared."""
    shared = _shared(learned, recorded)
    if shared.line_count:
        return shared
    opposite = [Input(label, _opposite(electrode), _opposite(reference)) for label, electrode, reference in learned]
    return _shared(opposite, recorded)._replace(mirrored=True)


def _shared(learned: Sequence[Input], recorded: Sequence[Input]) -> SharedLines:
    first, second = _potentials(learned), _potentials(recorded)
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for point in sorted(first.keys() & second.keys()):
        groups[first[point][0], second[point][0]].append(point)
    rows: list[Floats] = [np.empty((0, len(learned) + len(recorded)))]
    for points in groups.values():
        if len(scalp := [point for point in points if point in POSITIONS]) > _MOST_WITH_REFERENCE:
            points = scalp
        rows.append(_contrasts(len(points)) @ np.array([[*first[point][1], *second[point][1]] for point in points]))
    both = np.vstack(rows).astype(np.float32)
    return SharedLines(both[:, : len(learned)], both[:, len(learned) :])


def _potentials(inputs: Sequence[Input]) -> dict[str, tuple[str, Floats]]:
    """For each electrode and reference: the point that it is measured against, and the inputs' weights for that."""
    links: dict[str, list[tuple[str, Floats]]] = defaultdict(list)
    for index, (label, electrode, reference) in enumerate(inputs):
        weights: Floats = np.eye(len(inputs))[index]
        plus, minus = (electrode, reference) if electrode else (f"{label.casefold()} +", f"{label.casefold()} -")
        links[minus].append((plus, weights))
        links[plus].append((minus, -weights))
    found: dict[str, tuple[str, Floats]] = {}
    for origin in links:
        if origin not in found:
            found[origin], reached = (origin, np.zeros(len(inputs))), [origin]
            for point in reached:
                for neighbour, weights in links[point]:
                    if neighbour not in found:
                        found[neighbour] = origin, found[point][1] + weights
                        reached.append(neighbour)
    return found


def _contrasts(count: int) -> Floats:
    """Helmert's rows: orthonormal and each summing to 0, so that no choice of reference or order matters."""
    rows = np.tri(count - 1, count) - np.eye(count - 1, count, 1) * np.arange(1, count)[:, None]
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))


def _opposite(electrode: str) -> str:
    return re.sub(r"\d+$", lambda number: str(int(number[0]) + (1 if int(number[0]) % 2 else -1)), electrode)
