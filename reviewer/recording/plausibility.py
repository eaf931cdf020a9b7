"""Notices units that cannot be right."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from reviewer.recording.channels import Channel, ChannelKind
from reviewer.recording.source import Source
from reviewer.recording.units import microvolts_per
from reviewer.text.lists import listed

# Scalp EEG deviates by 2-300 µV. A wrong prefix is a factor of 1000, so it lands outside these.
_PLAUSIBLE_UV = (0.3, 2000.0)
_PROBE_SAMPLES = 128


def unit_warnings(channels: Sequence[Channel], recorded_s: float, source: Source) -> list[str]:
    groups: dict[tuple[str, float], list[int]] = defaultdict(list)
    for index, channel in enumerate(channels):
        if channel.kind is ChannelKind.EEG and not channel.bad:
            groups[channel.stated_unit, channel.sfreq].append(index)
    warnings = []
    for (unit, sfreq), indices in groups.items():
        names = listed([channels[index].label for index in indices])
        if microvolts_per(unit) is None:
            stated = f"The unit '{unit}' is not a voltage" if unit else "No unit is stated"
            warnings.append(f"{stated} for {names}. The values are shown as µV; set the unit if that is wrong.")
            continue
        deviation_uv = _deviation(source, indices, round(recorded_s * sfreq)) * channels[indices[0]].scale
        if deviation_uv > 0 and not _PLAUSIBLE_UV[0] <= deviation_uv <= _PLAUSIBLE_UV[1]:
            warnings.append(
                f"In the stated unit '{unit}', {names} would vary by {deviation_uv:.3g} µV, "
                "which is implausible for EEG. Check the unit."
            )
    return warnings


def _deviation(source: Source, indices: Sequence[int], total: int) -> float:
    """The typical standard deviation of short stretches spread over the recording; 0 when all are flat."""
    count = min(_PROBE_SAMPLES, total)
    if count < 16:
        return 0.0
    with np.errstate(all="ignore"):
        deviations = np.concatenate(
            [source.read(indices, int(first), count).std(axis=1) for first in np.linspace(0, total - count, 5)]
        )
    varying = np.sort(deviations[np.isfinite(deviations) & (deviations > 1e-12)])
    return float(varying[varying.size // 2]) if varying.size else 0.0
