"""The steps of the Wilson amplitude detector, as functions on arrays of channels by one-second epochs."""

from dataclasses import dataclass

import numpy as np

from reviewer.arrays import Booleans, Floats, Integers
from reviewer.detectors.parameters import parameter

OPENING_S = 90
"""Where a recording begins, the background is looked for in this much of it."""
_FLAT_UV_PER_S = 5.0
"""A flat or saturated second is left out, or it would make the normal EEG after it look like a seizure."""


@dataclass(frozen=True)
class WilsonParameters:
    ratio: float = parameter(
        1.8, "Ratio", "How many times its background a channel's amplitude must reach.", limits=(1.05, 20)
    )
    channels: int = parameter(
        4, "Channels", "How many channels must reach the ratio; all of them where there are fewer.", limits=(1, 256)
    )
    background_s: int = parameter(
        25, "Background", "How much EEG the background is taken from.", unit="s", limits=(5, 90)
    )
    guard_s: int = parameter(
        15, "Guard time", "The background ends this long before the epoch.", unit="s", limits=(5, 120)
    )
    hold_s: int = parameter(
        600,
        "Longest hold",
        "The background stands still during an event. After this long, the new level becomes the background.",
        unit="s",
        limits=(0, 3600),
    )
    # Differences magnify muscle noise. At 25 Hz the result also no longer depends on the sampling rate.
    low_pass_hz: float = parameter(
        25.0, "Low-pass", "Faster activity, which is mostly muscle, is left out.", unit="Hz", limits=(5, 100)
    )
    bridge_s: int = parameter(1, "Join within", "Events at most this far apart become one.", unit="s", limits=(0, 30))
    shortest_s: float = parameter(4.0, "Shortest event", "Shorter events are dropped.", unit="s", limits=(0, 120))
    least_rhythm: float = parameter(
        0.45,
        "Least rhythm",
        "How alike an event's cycles must be. 0 keeps movement and muscle too.",
        limits=(0, 1),
        if_not_stored=0.0,
    )


def amplitudes_of(samples_uv: Floats, sfreq: int) -> Floats:
    """The mean absolute difference of neighbouring samples in each second, as µV/s.

    `samples_uv` holds whole seconds and one sample before them. NaN for a second that is flat or mostly missing.
    """
    steps = np.abs(np.diff(samples_uv)).reshape(len(samples_uv), -1, sfreq)
    amplitudes: Floats = steps.sum(axis=2)
    broken = np.isnan(amplitudes)
    known = np.isfinite(steps[broken]).sum(axis=1)
    amplitudes[broken] = np.nansum(steps[broken], axis=1) * sfreq / np.where(2 * known >= sfreq, known, np.nan)
    amplitudes[amplitudes < _FLAT_UV_PER_S] = np.nan
    return amplitudes


def ratios_of(amplitudes: Floats, parameters: WilsonParameters) -> Floats:
    """Each amplitude over its channel's background: the median of the last non-seizure epochs before the guard time."""
    size, guard = parameters.background_s, parameters.guard_s
    count = amplitudes.shape[1]
    ratios = np.full_like(amplitudes, np.nan)
    usable = np.isfinite(amplitudes).sum(axis=0) > 0
    if not usable.any():
        return ratios
    begin = int(usable.argmax())
    # The opening background stands in for the history that the first epochs lack.
    quiet = np.concatenate([_opening(amplitudes, np.flatnonzero(usable)[:OPENING_S], size), np.zeros(count, int)])
    since = np.full(quiet.size, begin)
    filled = size
    back = np.arange(-size, 0)
    # No epoch's background depends on the guard time before it, so that many are done at once.
    for first in range(begin, count, guard + 1):
        epochs = np.arange(first, min(count, first + guard + 1))
        ends = size + np.searchsorted(since[size:filled], epochs - guard)
        chosen = quiet[ends[:, None] + back]
        expired = epochs - guard - size - since[ends - size] > parameters.hold_s
        chosen[expired] = (epochs[expired] - guard)[:, None] + back
        ratios[:, epochs] = amplitudes[:, epochs] / _median(amplitudes[:, chosen])
        fresh = epochs[usable[epochs] & ~seizure_epochs(ratios[:, epochs], parameters)]
        quiet[filled : filled + fresh.size] = since[filled : filled + fresh.size] = fresh
        filled += fresh.size
    return ratios


def deciding_ratios(ratios: Floats, channels: int) -> Floats:
    """The ratio that `channels` channels reach in each epoch, or that all reach where fewer have a signal."""
    live = np.isfinite(ratios).sum(axis=0)
    deciding: Floats = np.sort(ratios, axis=0)[np.maximum(live - channels, 0), np.arange(live.size)]
    return deciding


def seizure_epochs(ratios: Floats, parameters: WilsonParameters) -> Booleans:
    return deciding_ratios(ratios, parameters.channels) >= parameters.ratio


def _opening(amplitudes: Floats, epochs: Integers, size: int) -> Integers:
    """The quietest `size` of `epochs` in a row."""
    if epochs.size <= size:
        return np.resize(epochs, size)
    stretches = np.lib.stride_tricks.sliding_window_view(epochs, size)
    levels = np.log(_median(amplitudes[:, stretches]))
    # A channel without a signal must not make a stretch look quiet.
    levels = np.where(np.isnan(levels), np.nan_to_num(np.fmax.reduce(levels, axis=1, keepdims=True)), levels)
    quietest: Integers = stretches[levels.sum(axis=0).argmin()]
    return quietest


def _median(values: Floats) -> Floats:
    """Along the last axis, leaving NaN out; NaN where under a third is known. `np.nanmedian` is far slower."""
    ordered = np.sort(values)
    size = values.shape[-1]
    if not np.isnan(ordered[..., -1]).any():
        return (ordered[..., (size - 1) // 2] + ordered[..., size // 2]) / 2
    known = np.isfinite(ordered).sum(axis=-1, keepdims=True)
    middle = (np.take_along_axis(ordered, (known - 1) // 2, -1) + np.take_along_axis(ordered, known // 2, -1)) / 2
    return np.where(3 * known >= size, middle, np.nan)[..., 0]
