"""The labels, units and ranges of a recorded file. LSL states no range, so it is chosen from the first samples."""

import math
from collections.abc import Sequence

import numpy as np

from reviewer.arrays import Booleans, Floats, Integers
from reviewer.live.stream import Notice, StreamChannel
from reviewer.recording.channels import VOLTAGE_UNITS, ChannelKind, microvolts_per, read_label
from reviewer.recording.edf_bytes import SignalHeader, ascii_text, digital_limits, number_field
from reviewer.text.lists import listed

_BDF_STEP_UV = 1 / 32
"""Gives ±262 mV, which holds all that an OpenBCI board sends at its usual gain."""
_EDF_STEP_UV = 0.1
_EDF_DRIFTING_STEP_UV = 0.5
_LARGE_OFFSET_UV = 2000.0
_LARGEST = 9e6
"""The eight characters of a header field hold no whole number much larger."""
_POWERS_OF_TEN = {"-9": "nV", "-6": "µV", "-3": "mV", "0": "V"}
"""MNE-LSL states a voltage's unit as its exponent."""
_VOLTAGE_TYPES = {"", "EEG", "EXG", "EOG", "EMG", "ECG", "EKG"}


class Scales:
    def __init__(self, channels: Sequence[StreamChannel], first: Floats, bytes_per_sample: int, count: int) -> None:
        """`first` has a row for each of the first samples, and `count` is the number in a record."""
        self._least, self._most = digital_limits(bytes_per_sample)
        self.notices: list[Notice] = []
        self.labels = self._labels(channels)
        units = [_unit(channel) for channel in channels]
        columns = [column[np.abs(column) < 1e30] for column in first.T]
        columns = [column if column.size else np.zeros(1) for column in columns]
        kinds = [read_label(label)[0] for label in self.labels]
        voltages = [
            index
            for index, (channel, unit, kind) in enumerate(zip(channels, units, kinds, strict=True))
            if microvolts_per(unit) or (kind is not ChannelKind.OTHER and channel.type.upper() in _VOLTAGE_TYPES)
        ]
        factors = {
            unit: _likely_factor(unit, [columns[index] for index in voltages if units[index] == unit])
            for unit in {units[index] for index in voltages}
        }
        headers, coarse = [], []
        for index, (label, unit, column) in enumerate(zip(self.labels, units, columns, strict=True)):
            if index in voltages:
                step_uv, (low, high) = self._voltage_range(column * factors[unit], bytes_per_sample)
                low, high = low / factors[unit], high / factors[unit]
                coarse += [label] * (step_uv > _EDF_STEP_UV)
            else:
                low, high = self._other_range(column)
            ends = float(number_field(low)), float(number_field(high))
            headers.append(SignalHeader(label, unit, ends, (self._least, self._most), "", count))
        self.headers = tuple(headers)
        self._lows, highs = np.array([header.physical_range for header in headers]).T
        self._steps = (highs - self._lows) / (self._most - self._least)
        self._last = np.array([np.median(column) for column in columns])
        if coarse and bytes_per_sample == 2:
            self.notices.append(
                Notice(
                    f"The large offset of {listed(coarse)} needs coarse steps in EDF, and may drift out of its range. "
                    "A .bdf file has room for it."
                )
            )
        if unstated := [self.labels[index] for index in voltages if not units[index]]:
            self.notices.append(
                Notice(
                    f"The stream states no unit for {listed(unstated)}. The values are stored as sent, and shown as µV "
                    "until you set the unit.",
                    warns=False,
                )
            )

    def digital(self, samples: Floats) -> tuple[Integers, Booleans, Booleans]:
        """The integers to store; where they are clipped; and where no number came, so that the last one stands in."""
        missing = np.isnan(samples)
        if missing.any():
            rows = np.maximum.accumulate(np.where(missing, 0, np.arange(1, len(samples) + 1)[:, None]))
            samples = np.take_along_axis(np.vstack([self._last, samples]), rows, axis=0)
        self._last = samples[-1]
        with np.errstate(over="ignore"):
            exact = np.rint((samples - self._lows) / self._steps) + self._least
        stored = np.clip(exact, self._least, self._most)
        return stored.astype("<i4"), stored != exact, missing

    def _labels(self, channels: Sequence[StreamChannel]) -> list[str]:
        stated = [channel.label.strip() for channel in channels]
        labels = [ascii_text(label)[:16].strip() for label in stated]
        # A reader would take a signal of that name for the annotations.
        labels = [label[:14] if label.upper().endswith("DF ANNOTATIONS") else label for label in labels]
        if changed := [label for label, written in zip(stated, labels, strict=True) if label != written]:
            self.notices.append(
                Notice(f"EDF labels hold 16 ASCII characters, so these were changed: {listed(changed)}.")
            )
        if not all(labels):
            self.notices.append(
                Notice("Channels that the stream does not name are numbered. Give them their electrodes.")
            )
        return [label or f"Ch {number}" for number, label in enumerate(labels, 1)]

    def _voltage_range(self, values_uv: Floats, bytes_per_sample: int) -> tuple[float, tuple[float, float]]:
        offset_uv = round(float(np.median(values_uv)), -2)
        if bytes_per_sample == 3:
            return self._around(0.0, _BDF_STEP_UV, values_uv, 1.25)
        # An amplifier that passes a large offset also passes its drift.
        step_uv = _EDF_DRIFTING_STEP_UV if abs(offset_uv) > _LARGE_OFFSET_UV else _EDF_STEP_UV
        return self._around(offset_uv, step_uv, values_uv, 1.25)

    def _other_range(self, values: Floats) -> tuple[float, float]:
        """Counters and trigger codes stay whole numbers."""
        if np.array_equal(values, np.rint(values)):
            return self._around(0.0, 1.0, values, 1.0)[1]
        return self._around(0.0, 256 / -self._least, values, 16.0)[1]

    def _around(self, centre: float, step: float, values: Floats, room: float) -> tuple[float, tuple[float, float]]:
        """The step, doubled until the values fit with `room` to spare, and the range that it gives."""
        needed = room * float(np.abs(values - centre).max()) / -self._least
        if needed > step:
            step *= 2.0 ** math.ceil(math.log2(needed / step))
        if abs(centre) > _LARGEST:
            return self._around(0.0, step, values, room)
        return step, (centre + step * self._least, centre + step * self._most)


def _unit(channel: StreamChannel) -> str:
    unit = channel.unit.strip()
    if unit in _POWERS_OF_TEN:
        unit = _POWERS_OF_TEN[unit] if channel.type.upper() in _VOLTAGE_TYPES else ""
    factor = microvolts_per(unit)
    return next((name for name, each in VOLTAGE_UNITS.items() if each == factor), unit)


def _likely_factor(unit: str, columns: Sequence[Floats]) -> float:
    """How many µV one of these values is likely to be. It sets only the range; the file keeps the stated unit.

    Volts that are sent without a unit, or called microvolts, would otherwise all be stored as zero.
    """
    stated = microvolts_per(unit)
    spreads = [float(column.std()) for column in columns if np.ptp(column)]
    if not spreads:
        return stated or 1.0
    spread = float(np.median(spreads))
    if stated and 1e-3 < spread * stated < 5e5:
        return stated
    return 1e6 if spread < 1e-3 else 1e3 if spread < 0.2 else 1.0
