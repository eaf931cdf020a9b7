"""The time axis that the traces, scalogram and envelopes share."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from PySide6.QtCore import QRectF

from reviewer.arrays import Floats
from reviewer.spans import Span

LEFT_MARGIN, RIGHT_MARGIN = 92, 50
T = TypeVar("T", float, Floats)

_STEPS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)


@dataclass(frozen=True)
class TimeAxis:
    window: Span
    left: float
    right: float

    @classmethod
    def across(cls, window: Span, width: float) -> "TimeAxis":
        return cls(window, LEFT_MARGIN, max(LEFT_MARGIN + 1, width - RIGHT_MARGIN))

    @property
    def width(self) -> float:
        return self.right - self.left

    @cached_property
    def pixels_a_second(self) -> float:
        return self.width / self.window.duration_s

    def x(self, time_s: T) -> T:
        return self.left + (time_s - self.window.start_s) * self.pixels_a_second

    def time_at(self, x: float) -> float:
        return self.window.start_s + (x - self.left) / self.pixels_a_second

    def rect(self, span: Span, top: float, height: float, least_width: float = 1.0) -> QRectF:
        """The visible part of `span`."""
        shown = span.clipped(self.window)
        return QRectF(self.x(shown.start_s), top, max(least_width, shown.duration_s * self.pixels_a_second), height)

    def ticks(self, least_pixels: float, least_s: float = 1.0, clock_offset_s: float = 0.0) -> list[float]:
        """The times for tick marks: round times of day, at least `least_pixels` and `least_s` apart."""
        needed_s = max(least_s, least_pixels / self.pixels_a_second)
        step_s = next((step for step in _STEPS_S if step >= needed_s), math.ceil(needed_s / 86400) * 86400)
        first, last = ((time_s + clock_offset_s) / step_s for time_s in self.window)
        return [n * step_s - clock_offset_s for n in range(math.ceil(first - 1e-9), math.floor(last + 1e-9) + 1)]
