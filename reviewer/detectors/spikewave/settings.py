"""The spike-wave detector's parameters. None needs setting."""

from dataclasses import dataclass

from reviewer.detectors.parameters import parameter


@dataclass(frozen=True)
class SpikeWaveParameters:
    seizure_s: float = parameter(
        3.0, "Shortest seizure", "A shorter event is typed as a short discharge.", unit="s", limits=(0, 60)
    )
    threshold: float = parameter(
        0.5, "Least score", "Lower it to see doubtful events too, raise it for the clear ones only.", limits=(0, 1)
    )
    bridge_s: float = parameter(
        1.5, "Join within", "Discharges this close are one, so a seizure may falter.", unit="s", limits=(0, 5)
    )
