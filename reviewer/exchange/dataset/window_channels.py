"""One set of derivations for recordings that differ in their channels."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from reviewer.dsp.derivations import Derivation, Deriver
from reviewer.dsp.montages import best_montage, parse_pair
from reviewer.errors import ReviewerError
from reviewer.exchange.dataset.channel_names import standard_names
from reviewer.recording.channels import Channel, ChannelKind
from reviewer.recording.units import MICROVOLT


def common_derivations(recordings: Sequence[Sequence[Channel]]) -> tuple[str, ...]:
    """The montage that most of them open in, without what none of them can make. Of equals, the larger."""
    votes = Counter(_own_names(channels) for channels in recordings)
    names = max(votes, key=lambda names: (bool(names), votes[names], len(names), names), default=())
    made = {name for channels in recordings for name in derivations_in(channels, names)}
    return tuple(name for name in names if name in made)


def derivations_in(channels: Sequence[Channel], names: Sequence[str]) -> dict[str, Derivation]:
    """Those that can be made from channels that are good and in µV."""
    channels = [replace(channel, bad=channel.bad or channel.unit != MICROVOLT) for channel in channels]
    deriver = Deriver(channels)
    recorded = {name: index for index, name in standard_names(channels).items() if not channels[index].bad}
    found = {}
    for name in names:
        derivation = Derivation.of_channel(channels, recorded[name]) if name in recorded else None
        with suppress(ReviewerError):
            derivation = derivation or deriver.derive(*parse_pair(name))
        if derivation:
            found[name] = derivation
    return found


def _own_names(channels: Sequence[Channel]) -> tuple[str, ...]:
    pairs = tuple("-".join(pair) for chain in best_montage(channels).chains for pair in chain)
    recorded = (name for index, name in standard_names(channels).items() if channels[index].kind is ChannelKind.EEG)
    return pairs or tuple(recorded)
