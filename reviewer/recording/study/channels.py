"""Matches the channels of a study's parts by electrode."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from reviewer.errors import FileError
from reviewer.recording.channels import Channel
from reviewer.recording.study.parts import Part
from reviewer.text.lists import listed


@dataclass(frozen=True)
class Matching:
    channels: tuple[Channel, ...]
    """Every channel that any part has, as its first part describes it, at the highest rate that any gives it."""
    indices: tuple[dict[int, int], ...]
    """For each part: its own index of each of those channels that it has."""


def match_channels(parts: Sequence[Part]) -> Matching:
    numbers: dict[tuple[object, ...], int] = {}
    channels: list[Channel] = []
    indices = []
    for part in parts:
        own, seen = {}, Counter[tuple[object, ...]]()
        has_one_reference = len(_references(part)) == 1
        for index, channel in enumerate(part.described.channels):
            name = channel.electrode or " ".join(channel.label.casefold().split())
            key = (channel.kind, name, "" if has_one_reference else channel.reference)
            seen[key] += 1
            number = numbers.setdefault((*key, seen[key]), len(channels))
            if number == len(channels):
                channels.append(channel)
            known = channels[number]
            if channel.sfreq > known.sfreq or known.bad > channel.bad:
                channels[number] = replace(known, sfreq=max(known.sfreq, channel.sfreq), bad=known.bad and channel.bad)
            own[number] = index
        indices.append(own)
    # Where the common reference changes, the first part's does not hold: Fz against Cz would later be against another.
    common = [references for references in map(_references, parts) if len(references) == 1]
    if any(references != common[0] for references in common):
        for own in (own for own, part in zip(indices, parts, strict=True) if len(_references(part)) == 1):
            for number in own:
                channels[number] = replace(channels[number], reference="")
    # Electrodes of one rate must keep one rate, or no montage could pair one that a faster part lacks with the others.
    for own, part in zip(indices, parts, strict=True):
        rates = {number: part.described.channels[index].sfreq for number, index in own.items()}
        electrodes = [number for number in own if channels[number].electrode]
        for rate in {rates[number] for number in electrodes}:
            group = [number for number in electrodes if rates[number] == rate]
            fastest = max(channels[number].sfreq for number in group)
            for number in (number for number in group if channels[number].sfreq < fastest):
                channels[number] = replace(channels[number], sfreq=fastest)
    return Matching(tuple(channels), tuple(indices))


def check_references(parts: Sequence[Part]) -> None:
    """Refuses a part whose electrodes are the first's but cannot be matched, since no montage would show it."""
    first, *others = match_channels(parts).indices
    electrodes = {channel.electrode for channel in parts[0].described.channels} - {None}
    for part, own in zip(parts[1:], others, strict=True):
        shared = [number for number, index in own.items() if part.described.channels[index].electrode in electrodes]
        if sum(number in first for number in shared) < len(shared) / 2:
            cause = f"has its electrodes against other references than {parts[0].path.name}, and they cannot be matched"
            raise FileError(part.path, cause)


def matching_warnings(parts: Sequence[Part], matching: Matching) -> list[str]:
    """Each names the files that it is about."""
    files: dict[str, list[str]] = {}
    for part, own in zip(parts, matching.indices, strict=True):
        channels, texts = part.described.channels, []
        if lacking := [channel.label for number, channel in enumerate(matching.channels) if number not in own]:
            texts.append(f"{listed(lacking)} is blank in {{}}, where it was not recorded.")
        if slower := {channels[i].sfreq for n, i in own.items() if channels[i].sfreq < matching.channels[n].sfreq}:
            texts.append(f"The {max(slower):g} Hz of {{}} are interpolated to the study's higher rate.")
        if _references(part) != _references(parts[0]):
            texts.append("The reference in {} is not that of the first file.")
        for text in texts:
            files.setdefault(text, []).append(part.path.name)
    return [listed(names).join(text.rsplit("{}", 1)) for text, names in files.items()]


def _references(part: Part) -> set[str]:
    return {channel.reference for channel in part.described.channels if channel.electrode}
