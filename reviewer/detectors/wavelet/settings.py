"""The wavelet detector's parameters."""

from dataclasses import dataclass

from reviewer.detectors.parameters import parameter

BACKGROUND, RECORD, BUFFER = "background", "record", "buffer"


@dataclass(frozen=True)
class WaveletParameters:
    variance_from: str = parameter(
        BACKGROUND,
        "Variance from",
        "What the power is divided by: the quiet seconds nearby, the whole record, or a 30 s buffer moved by 10 s.",
        choices=(BACKGROUND, RECORD, BUFFER),
    )
    low_hz: float = parameter(2.7, "Lower slow wave", "The first slow-wave frequency.", unit="Hz", limits=(1.5, 8))
    high_hz: float = parameter(3.3, "Upper slow wave", "The second slow-wave frequency.", unit="Hz", limits=(1.5, 8))
    slow_threshold: float = parameter(
        0.05, "Slow-wave threshold", "Either slow-wave power must pass this.", limits=(0.001, 100)
    )
    shortest_s: float = parameter(
        2.0, "Shortest event", "The slow-wave envelope must last longer.", unit="s", limits=(0.5, 60)
    )
    spike_hz: float = parameter(15.3, "Spike frequency", "Where spikes are looked for.", unit="Hz", limits=(8, 25))
    spike_threshold: float = parameter(
        0.012, "Spike threshold", "Spike power above this counts as a spike.", limits=(0.0001, 100)
    )
    spike_percent: float = parameter(
        12.0, "Spike share", "Spikes must fill more of the envelope than this.", unit="%", limits=(0, 100)
    )
    amplitude_uv: float = parameter(
        500.0,
        "Amplitude limit",
        "An artefact has over 10% of its samples beyond this, or any beyond twice this.",
        unit="µV",
        limits=(50, 100_000),
    )
    spike_variance: float = parameter(
        0.0,
        "Spike variance",
        "In events under 5 s the variance of the spike power must pass this. 0 leaves the check out.",
        limits=(0, 100),
    )
    rhythm: float = parameter(
        0.45,
        "Rhythm",
        "How alike successive cycles must be, as a correlation. 0 leaves the check out.",
        limits=(0, 1),
    )
    bridge_s: float = parameter(
        0.5, "Join within", "Envelopes this close are one, so a seizure may falter.", unit="s", limits=(0, 3)
    )
    trim_edges: bool = parameter(
        True, "Trim edges", "Takes off the tails that the wavelet's own width adds to a strong discharge."
    )


PUBLISHED = WaveletParameters(variance_from=RECORD, spike_variance=0.008, rhythm=0.0, bridge_s=0.0, trim_edges=False)
