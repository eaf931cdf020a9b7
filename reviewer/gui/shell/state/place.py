"""Where the user left a recording. It is theirs alone, so it stays in their data folder and not in the review."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple
from typing import Any

from reviewer.dsp.filters import DisplayFilters
from reviewer.dsp.montages import Montage
from reviewer.gui.shell.state.view import PAGE_LENGTHS_S, SPEEDS_MM_S, RowStyle, View
from reviewer.preferences import Preferences

_USUAL = "usual"


class Place:
    def __init__(self, fingerprint: str) -> None:
        self._stored = Preferences(f"places/{fingerprint}")

    @property
    def selected_id(self) -> str:
        return self._stored.get("selected", "")

    @property
    def start_s(self) -> float:
        return self._stored.get("start_s", 0.0)

    def save(self, view: View, selected_id: str) -> None:
        self._stored.set(
            start_s=float(view.start_s),
            **_settings_of(view),
            event_sensitivity=view.event_sensitivity if view.is_event_sensitivity_chosen else None,
            montage=view.montage.name,
            chosen=view.chosen_name,
            styles={
                name: [style.sensitivity, style.filters and list(astuple(style.filters)), style.hidden]
                for name, style in view.styles.items()
            },
            selected=selected_id,
        )

    def restore(self, view: View, montages: Sequence[Montage]) -> None:
        """A recording that was never opened starts with the user's usual settings."""
        stored = self._stored if self._stored.get("montage", "") else Preferences(f"places/{_USUAL}")
        montage_name, page_s, speed = (
            stored.get("montage", ""),
            stored.get("page_s", 0.0),
            stored.get("speed_mm_s", 0.0),
        )
        view.set_montage(next((montage for montage in montages if montage.name == montage_name), view.montage))
        view.chosen_name = stored.get("chosen", "")
        view.set_page(page_s if page_s in PAGE_LENGTHS_S else None, speed_mm_s=speed if speed in SPEEDS_MM_S else None)
        view.go_to(self.start_s)
        with suppress(TypeError, ValueError):
            view.set_sensitivity(_positive(stored.get("sensitivity", 0.0)) or view.sensitivity)
            view.event_sensitivity = _positive(stored.get("event_sensitivity", 0.0))
            view.is_event_sensitivity_chosen = view.event_sensitivity is not None
            view.filters = _filters(stored.get("filters", list[Any]())) or view.filters
            styles = {
                name: RowStyle(_positive(sensitivity), _filters(filters), bool(hidden))
                for name, (sensitivity, filters, hidden) in stored.get("styles", dict[str, Any]()).items()
            }
            view.set_styles(styles)


def keep_as_usual(view: View) -> None:
    """The gain, filters and page length. Each recording still opens in the best montage that it supports."""
    Preferences(f"places/{_USUAL}").set(**_settings_of(view))


def _settings_of(view: View) -> dict[str, Any]:
    return {
        "page_s": float(view.own_page_s),
        "speed_mm_s": view.speed_mm_s,
        "sensitivity": float(view.own_sensitivity),
        "filters": list(astuple(view.filters)),
    }


def _positive(value: Any) -> float | None:
    return float(value) if value and 1e-12 < float(value) < math.inf else None


def _filters(values: Any) -> DisplayFilters | None:
    return (
        DisplayFilters(*(max(0.05, hz) if (hz := _positive(value)) else None for value in values)) if values else None
    )
