"""Montages: which derivations are shown, in which chains."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from reviewer.documents import read_document, write_document
from reviewer.dsp.derivations import AVERAGE, LAPLACIAN, Derivation, Deriver
from reviewer.errors import FileError, ReviewerError
from reviewer.files import resource_path
from reviewer.recording.channels import Channel, ChannelKind
from reviewer.recording.electrodes import electrode_named, side_of

FORMAT_VERSION = 1
MAX_DERIVATIONS = 1024
Pair = tuple[str, str]


@dataclass(frozen=True)
class Montage:
    """Chains of (plus, minus) electrodes. With no chains, the channels as recorded."""

    name: str
    chains: tuple[tuple[Pair, ...], ...] = ()


AS_RECORDED = Montage("As recorded")


@dataclass(frozen=True)
class Row:
    """One line of the page."""

    name: str
    derivation: Derivation | None
    """None when the recording's channels cannot make it."""
    chain: int
    side: str = "midline"
    kind: ChannelKind = ChannelKind.EEG
    unit: str = "µV"
    bad: bool = False
    electrodes: tuple[str, ...] = ()
    """Those that its name mentions, in their standard spelling."""


def parse_pair(text: str) -> Pair:
    """`Fp1-F7`, `C3-Avg` or `C3-Lap`."""
    first, _, second = text.partition("-")
    special = {AVERAGE.upper(): AVERAGE, LAPLACIAN.upper(): LAPLACIAN}
    plus, minus = electrode_named(first), special.get(second.strip().upper()) or electrode_named(second)
    if plus is None or minus is None or plus == minus:
        raise ReviewerError(f"'{text[:40]}' is not two different electrodes, such as Fp1-F7, C3-Avg or C3-Lap")
    return plus, minus


def parse_chains(text: str) -> tuple[tuple[Pair, ...], ...]:
    """Derivations separated by line ends or commas, and chains by empty lines."""
    blocks = [re.split(r"[\n,;]", block) for block in re.split(r"\n\s*\n", text)]
    chains = [tuple(parse_pair(part.strip()) for part in block if part.strip()) for block in blocks]
    if not 0 < sum(map(len, chains)) <= MAX_DERIVATIONS:
        raise ReviewerError(f"a montage has 1 to {MAX_DERIVATIONS} derivations")
    return tuple(chain for chain in chains if chain)


def read_montage(path: Path) -> Montage:
    content = read_document(path, "montage", FORMAT_VERSION)
    name, chains = content.get("name"), content.get("chains")
    if not (isinstance(name, str) and name.strip()):
        raise FileError(path, "this montage has no name")
    if not (isinstance(chains, list) and chains and all(isinstance(chain, list) and chain for chain in chains)):
        raise FileError(path, "this montage has no chains of derivations")
    if sum(map(len, chains)) > MAX_DERIVATIONS:
        raise FileError(path, f"this montage has more than {MAX_DERIVATIONS} derivations")
    try:
        return Montage(name.strip(), tuple(tuple(parse_pair(str(text)) for text in chain) for chain in chains))
    except ReviewerError as error:
        raise FileError(path, str(error)) from error


def write_montage(path: Path, montage: Montage) -> None:
    chains = [["-".join(pair) for pair in chain] for chain in montage.chains]
    write_document(path, "montage", FORMAT_VERSION, {"name": montage.name, "chains": chains})


@cache
def standard_montages() -> tuple[Montage, ...]:
    return (*(read_montage(path) for path in sorted(resource_path("montages").glob("*.json"))), AS_RECORDED)


def montage_rows(montage: Montage, channels: Sequence[Channel]) -> list[Row]:
    """The page's lines. Eye, muscle and heart channels follow the chains, the heart last."""
    if not montage.chains:
        return [_channel_row(channels, index, 0) for index in range(len(channels))]
    good, every = Deriver(channels), Deriver(channels, use_bad=True)
    rows = []
    for number, chain in enumerate(montage.chains):
        for plus, minus in chain:
            clean = good.derive(plus, minus)
            derivation = clean or every.derive(plus, minus)
            name = derivation.name if derivation else f"{every.spelled(plus)}-{every.spelled(minus)}"
            sides = {side_of(plus), side_of(minus)} - {"midline"}
            side = sides.pop() if len(sides) == 1 else "midline"
            is_bad = derivation is not None and clean is None
            rows.append(Row(name, derivation, number, side, bad=is_bad, electrodes=(plus, minus)))
    for kind in (ChannelKind.EOG, ChannelKind.EMG, ChannelKind.ECG):
        indices = [index for index, channel in enumerate(channels) if channel.kind is kind]
        rows += [_channel_row(channels, index, len(montage.chains)) for index in indices]
    return rows


def best_montage(channels: Sequence[Channel]) -> Montage:
    """The first standard montage that can mostly be made and shows most of the EEG; else as recorded."""
    deriver = Deriver(channels, use_bad=True)
    eeg_count = sum(channel.kind is ChannelKind.EEG for channel in channels)
    for montage in standard_montages()[:-1]:
        made = [deriver.derive(*pair) for chain in montage.chains for pair in chain]
        found = [derivation for derivation in made if derivation]
        shown = {index for derivation in found for index, _ in derivation.terms}
        if len(found) >= 2 / 3 * len(made) and len(shown) >= min(12, 0.8 * eeg_count):
            return montage
    return AS_RECORDED


def _channel_row(channels: Sequence[Channel], index: int, chain: int) -> Row:
    channel = channels[index]
    side = side_of(channel.electrode) if channel.electrode else "midline"
    # Rows are known by name, and labels repeat.
    earlier = sum(other.label == channel.label for other in channels[:index])
    name = f"{channel.label} ({earlier + 1})" if earlier else channel.label
    electrodes = tuple(filter(None, (channel.electrode, channel.reference))) if channel.electrode else ()
    derivation = Derivation.of_channel(channels, index)
    return Row(name, derivation, chain, side, channel.kind, channel.unit, channel.bad, electrodes)
