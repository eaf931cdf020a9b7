"""The ruler, the spectrum and the voltage map."""

from typing import TYPE_CHECKING

from reviewer.gui.actions import Action

if TYPE_CHECKING:
    from reviewer.gui.window import Window


def _toggle_ruler(window: "Window") -> None:
    traces = window.workspace.traces
    traces.measuring = not traces.measuring
    traces.cancel_gesture()
    window.say("Ruler: drag along a trace. L or Esc puts it away." if traces.measuring else "Ruler put away.")


def _spectrum(window: "Window") -> None:
    from reviewer.gui.dialogs.spectrum import SpectrumWindow

    window.workspace.part(SpectrumWindow).toggle()


def _voltage_map(window: "Window") -> None:
    from reviewer.gui.dialogs.voltage_map import VoltageMapWindow

    window.workspace.part(VoltageMapWindow).toggle()


ACTIONS = (
    Action("measure", "Ruler", _toggle_ruler, ("L",), checked=lambda w: w.workspace.traces.measuring),
    Action("measure", "Spectrum of the selection", _spectrum, ("Q",)),
    Action("measure", "Voltage map at the cursor", _voltage_map, ("W",)),
)
