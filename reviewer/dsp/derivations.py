"""Voltages between electrodes, made from whichever channels a recording has."""

import math
import re
from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reviewer.arrays import Floats
from reviewer.recording.channels import Channel, ChannelKind
from reviewer.recording.electrodes import OLD_NAMES, POSITIONS
from reviewer.recording.recording import Recording
from reviewer.spans import Span

AVERAGE = "Avg"
LAPLACIAN = "Lap"

_MASTOIDS = {"A1": "M1", "A2": "M2"}
_NEIGHBOURS = 4
_NEIGHBOUR_REACH = 0.72
_Terms = dict[int, float]


@dataclass(frozen=True)
class Derivation:
    """A weighted sum of channels of one rate."""

    name: str
    terms: tuple[tuple[int, float], ...]
    """Channel index and weight."""
    sfreq: float

    @classmethod
    def of_channel(cls, channels: Sequence[Channel], index: int) -> "Derivation":
        return cls(channels[index].label, ((index, 1.0),), channels[index].sfreq)


class Deriver:
    """Treats each channel as a link from its electrode to its reference, and adds links up along the shortest path.

    So a bipolar file yields whatever its chains add up to, and channels on unrelated references are never mixed.
    Bad channels take no part in averages; `use_bad` says whether they may stand in a plain pair.
    """

    def __init__(self, channels: Sequence[Channel], *, use_bad: bool = False) -> None:
        self._links: dict[float, dict[str, list[tuple[str, int, float]]]] = defaultdict(lambda: defaultdict(list))
        self._bad = {index for index, channel in enumerate(channels) if channel.bad}
        self._paths: dict[tuple[float, str], dict[str, _Terms]] = {}
        for index, channel in sorted(enumerate(channels), key=lambda item: item[1].bad):
            if channel.kind is ChannelKind.EEG and channel.electrode and (use_bad or not channel.bad):
                links = self._links[channel.sfreq]
                links[channel.reference].append((channel.electrode, index, 1.0))
                links[channel.electrode].append((channel.reference, index, -1.0))
        labels = " ".join(channel.label.upper() for channel in channels if channel.electrode)
        self._spelling = {new: old for old, new in OLD_NAMES.items()} if re.search(r"T[3-6]", labels) else {}

    @cached_property
    def scalp_electrodes(self) -> list[str]:
        return [name for name in POSITIONS if any(name in links for links in self._links.values())]

    def spelled(self, electrode: str) -> str:
        """The electrode's name as the recording spells it, such as T3 rather than T7."""
        return self._spelling.get(electrode, electrode)

    def derive(self, plus: str, minus: str) -> Derivation | None:
        """`plus` minus `minus`, which is an electrode, `AVERAGE` or `LAPLACIAN`. None when it cannot be made."""
        for sfreq in sorted(self._links, reverse=True):
            links = self._links[sfreq]
            first, second = (
                _MASTOIDS[name] if name not in links and _MASTOIDS.get(name, name) in links else name
                for name in (plus, minus)
            )
            if first not in links:
                continue
            others = self._relative_to(first, sfreq)
            weights = self._reference_weights(first, second, others, sfreq)
            terms: _Terms = defaultdict(float)
            for electrode, share in weights.items():
                for index, weight in others[electrode].items():
                    terms[index] -= share * weight
            used = tuple(sorted((index, weight) for index, weight in terms.items() if abs(weight) > 1e-9))
            if used:
                return Derivation(f"{self.spelled(first)}-{self.spelled(second)}", used, sfreq)
        return None

    def _reference_weights(self, plus: str, minus: str, others: dict[str, _Terms], sfreq: float) -> dict[str, float]:
        if minus not in (AVERAGE, LAPLACIAN):
            return {minus: 1.0} if minus in others else {}
        # A bad channel lies on the path to its own electrode, and on every path if it is `plus` itself.
        scalp = {name: self._bad.intersection(terms) for name, terms in others.items() if name in POSITIONS}
        shared = Counter(frozenset(bad) for name, bad in scalp.items() if name != plus).most_common(1)
        good = [name for name, bad in scalp.items() if shared and bad == shared[0][0]]
        if minus == AVERAGE:
            # The chains of a bipolar file seldom meet, and the mean of one of them is no common average.
            is_common = len(good) >= 3 and len(scalp) >= 0.75 * len(self.scalp_electrodes)
            return dict.fromkeys(good, 1 / len(good)) if is_common else {}
        if plus not in POSITIONS:
            return {}
        unrelated = {name for name in self._links[sfreq] if name in POSITIONS and name not in others}
        around = (name for name in (*good, *unrelated) if name != plus)
        distances = sorted((math.dist(POSITIONS[plus], POSITIONS[name]), name) for name in around)
        near = [(distance, name) for distance, name in distances if distance <= _NEIGHBOUR_REACH]
        # Equally distant neighbours are all taken, or the two hemispheres would be treated differently.
        near = [item for item in near if item[0] <= near[:_NEIGHBOURS][-1][0] + 1e-6]
        # Without the neighbours on another reference it would lean to one side, and show false phase reversals.
        if any(name in unrelated for _, name in near):
            return {}
        total = sum(1 / distance for distance, _ in near)
        return {name: 1 / distance / total for distance, name in near} if len(near) >= 2 else {}

    def _relative_to(self, origin: str, sfreq: float) -> dict[str, _Terms]:
        """Every reachable electrode's voltage against `origin`."""
        if (sfreq, origin) not in self._paths:
            found: dict[str, _Terms] = {origin: {}}
            queue = deque([origin])
            while queue:
                node = queue.popleft()
                for neighbour, index, sign in self._links[sfreq][node]:
                    if neighbour not in found:
                        found[neighbour] = {**found[node], index: sign}
                        queue.append(neighbour)
            self._paths[sfreq, origin] = found
        return self._paths[sfreq, origin]


def read_derivations(
    recording: Recording, derivations: Sequence[Derivation], wanted: range, *, single: bool = False
) -> Floats:
    """Derivations of one rate by sample index, one row each, reading every channel once."""
    indices = sorted({index for derivation in derivations for index, _ in derivation.terms})
    return combined(recording, recording.read_samples(indices, wanted, single=single), indices, derivations)


def combined(
    recording: Recording, samples: Floats, indices: Sequence[int], derivations: Sequence[Derivation]
) -> Floats:
    """The derivations, from samples whose first axis holds the channels `indices`."""
    rows = {index: row for row, index in enumerate(indices)}
    if [derivation.terms for derivation in derivations] == [((index, 1.0),) for index in indices]:
        return samples
    # Not a matrix product: there, a NaN channel would spoil derivations that do not use it.
    result = np.empty((len(derivations), *samples.shape[1:]), samples.dtype)
    for total, derivation in zip(result, derivations, strict=True):
        (minus, least), *rest = sorted(derivation.terms, key=lambda term: term[1])
        if least == -1 and [weight for _, weight in rest] == [1]:
            np.subtract(samples[rows[rest[0][0]]], samples[rows[minus]], out=total)
        else:
            total[:] = sum(weight * samples[rows[index]] for index, weight in derivation.terms)
            if np.isnan(total).any() and len({recording.channels[i].reference for i, _ in derivation.terms}) == 1:
                _average_the_rest(total, [(samples[rows[index]], weight) for index, weight in derivation.terms])
    return result


def _average_the_rest(total: Floats, terms: Sequence[tuple[Floats, float]]) -> None:
    """Where an average or a Laplacian lacks less than half of its electrodes, takes it of those that are there."""
    own = [values for values, weight in terms if weight > 0]
    if len(own) == 1:
        share = 1 + sum(weight * np.isnan(values) for values, weight in terms if weight < 0)
        rest = sum(weight * np.where(np.isnan(values), own[0], values) for values, weight in terms)
        np.divide(rest, share, out=total, where=np.isnan(total) & (share > 0.5))


def read_extended(
    recording: Recording,
    derivations: Sequence[Derivation],
    segment: Span,
    wanted: range,
    *,
    mode: str = "edge",
    single: bool = False,
) -> Floats:
    """As `read_derivations`, but never looking outside `segment`: beyond it the signal goes on by `np.pad`'s `mode`."""
    filled = recording.sample_range(segment, derivations[0].sfreq)
    first, stop = max(wanted.start, filled.start), min(wanted.stop, filled.stop)
    if first >= stop:
        return np.full((len(derivations), len(wanted)), np.nan)
    samples = read_derivations(recording, derivations, range(first, stop), single=single)
    if stop - first == len(wanted):
        return samples
    padded: Floats = np.pad(samples, ((0, 0), (first - wanted.start, wanted.stop - stop)), mode)  # type: ignore[call-overload]
    return padded
