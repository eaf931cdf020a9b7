"""The ruler, the spectrum and the voltage map."""

from reviewer.gui.shell.context import Action, Context
from reviewer.gui.traces.panel import TracePanel


def _toggle_ruler(context: Context) -> None:
    traces = context.part(TracePanel)
    traces.measuring = not traces.measuring
    traces.cancel_gesture()
    context.say("Ruler: drag along a trace. L or Esc puts it away." if traces.measuring else "Ruler put away.")


def _spectrum(context: Context) -> None:
    from reviewer.gui.measuring.spectrum import SpectrumTab

    context.part(SpectrumTab).toggle()


def _voltage_map(context: Context) -> None:
    from reviewer.gui.measuring.voltage_map import VoltageMapTab

    context.part(VoltageMapTab).toggle()


ACTIONS = (
    Action("measure.ruler", "Ruler", _toggle_ruler, ("L",), checked=lambda c: c.part(TracePanel).measuring),
    Action("measure.spectrum", "Spectrum of the selection", _spectrum, ("Q",)),
    Action("measure.map", "Voltage map at the cursor", _voltage_map, ("W",)),
)
