"""Channel names made only of our own words, since a label is free text."""

from collections import Counter
from collections.abc import Sequence

from reviewer.dsp.derivations import AVERAGE
from reviewer.recording.channels import Channel, ChannelKind, read_label
from reviewer.recording.electrodes import ELECTRODES

_REFERENCES = {"AVG": AVERAGE, "AV": AVERAGE, "AVE": AVERAGE, "CAR": AVERAGE, "LE": "LE"}
# epilepsy2bids tells the montage from the first channel, which must be Fp1 or Fp1-F3.
_SZCORE_ORDER = (
    *("Fp1", "F3", "C3", "P3", "O1", "F7", "T7", "P7", "Fz", "Cz", "Pz"),
    *("Fp2", "F4", "C4", "P4", "O2", "F8", "T8", "P8"),
)


def standard_names(channels: Sequence[Channel]) -> dict[int, str]:
    """A standard name by channel index, in SzCORE's order. Triggers and counters get none: they can hold a clock."""
    foreign = dict.fromkeys(channel.reference for channel in channels if channel.electrode and channel.reference)
    references = {name: name if name in ELECTRODES else _REFERENCES.get(name.upper()) for name in foreign}
    unknown = [name for name, known in references.items() if known is None]
    references |= {name: f"Ref{number}" for number, name in enumerate(unknown, 1)}
    names: dict[int, str] = {}
    counts: Counter[str] = Counter()
    for index, channel in enumerate(channels):
        if channel.kind is ChannelKind.EEG and channel.electrode in ELECTRODES:
            name = "-".join(filter(None, (channel.electrode, references.get(channel.reference))))
            counts[name] += 1
            names[index] = name if counts[name] == 1 else f"{name}-{counts[name]}"
        elif channel.kind is not ChannelKind.OTHER:
            counts[channel.kind] += 1
            names[index] = f"{channel.kind}{counts[channel.kind]}"
    return {index: names[index] for index in sorted(names, key=lambda index: _rank(channels[index]))}


def standard_mark_channels(names: Sequence[str]) -> tuple[str, ...]:
    """The electrodes and pairs of electrodes among a mark's channels, by their modern names."""
    read = (read_label(name)[1:] for name in names)
    known = (f"{first}-{second}" if second in ELECTRODES else first for first, second in read if first in ELECTRODES)
    return tuple(dict.fromkeys(filter(None, known)))


def _rank(channel: Channel) -> tuple[bool, int, int]:
    places = {name: place for place, name in enumerate(_SZCORE_ORDER)}
    electrode, reference = (places.get(name or "", len(places)) for name in (channel.electrode, channel.reference))
    return channel.kind is not ChannelKind.EEG, electrode, reference
