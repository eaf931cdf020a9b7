"""What stays the same from one of a patient's recordings to the next."""

import math
from dataclasses import dataclass

import numpy as np


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


@dataclass(frozen=True)
class Patient:
    """A simulated patient's traits. The defaults are a textbook child; change them with `dataclasses.replace`."""

    anatomy_seed: int = 0
    """Fixes the small differences between electrodes."""

    discharge_uv: float = 420.0
    """From trough to crest of the slow wave, where it is largest."""
    discharge_hz: float = 3.0
    """The frequency in mid-seizure; it starts faster and ends slower."""
    spike_ratio: float = 1.0
    """The spike's height over the wave's."""
    spike_width_s: float = 0.025
    """The spike's width at half height. From about 0.045 s it is blunt."""
    spikes_per_wave: int = 1
    """From 3 on it is polyspike-wave: each cycle has from one to this many, and is as long as they make it."""
    trough_ratio: float = 0.4
    """The depth of the positive transient after the spike, over the wave's height."""
    wave_skew: float = 0.8
    """Under 1 the wave crests early, over 1 late."""
    irregularity: float = 0.04
    """How much a cycle's length varies, as a share. Its height varies more."""
    focus_y: float = 0.55
    """Where the discharge is largest: 0 at Cz, 0.5 at Fz, 1 at Fpz."""
    seizure_s: float = 9.0
    """The median length of a seizure."""
    seizures_per_hour: float = 5.0
    """The rate while awake, after the opening examination."""
    short_discharges_per_hour: float = 2.5

    background_uv: float = 18.0
    """The deviation of the waking 1/f activity."""
    background_slope: float = 1.9
    """The exponent of 1/f in power."""
    alpha_hz: float = 9.0
    alpha_uv: float = 22.0
    theta_uv: float = 6.0
    beta_hz: float = 18.0
    beta_uv: float = 0.0
    """Frontal fast activity, as sedatives and some anti-seizure drugs cause."""
    spindle_hz: float = 12.6
    spindle_uv: float = 45.0
    muscle_tone_uv: float = 2.5
    contact_noise_uv: float = 1.5
    """Noise of each electrode's own. Some have several times as much."""
    mains_hz: float = 50.0
    mains_uv: float = 0.5
    heart_bpm: float = 85.0

    blinks_per_minute: float = 10.0
    blink_uv: float = 160.0
    chewing_per_hour: float = 3.0
    muscle_per_hour: float = 15.0
    pops_per_hour: float = 6.0
    movements_per_hour: float = 9.0
    flutters_per_hour: float = 3.0
    rocking_per_hour: float = 2.0
    scratching_per_hour: float = 0.9
    pulses_per_hour: float = 0.5
    delta_runs_per_hour: float = 2.0
    theta_runs_per_hour: float = 0.9

    @property
    def has_polyspikes(self) -> bool:
        return self.spikes_per_wave >= 3

    @classmethod
    def from_seed(cls, seed: int) -> "Patient":
        rng = np.random.default_rng(seed)
        restlessness = log_uniform(rng, 0.6, 1.8)
        background_uv = log_uniform(rng, 11, 24)
        return cls(
            anatomy_seed=seed,
            discharge_uv=log_uniform(rng, 330, 580) * math.sqrt(background_uv / 18),
            discharge_hz=rng.uniform(2.7, 3.4),
            spike_ratio=rng.uniform(0.8, 1.3),
            spike_width_s=rng.uniform(0.022, 0.036),
            spikes_per_wave=2 if rng.random() < 0.2 else 1,
            trough_ratio=rng.uniform(0.15, 0.6),
            wave_skew=log_uniform(rng, 0.55, 1.1),
            irregularity=rng.uniform(0.02, 0.05),
            focus_y=rng.uniform(0.5, 0.75),
            seizure_s=log_uniform(rng, 6.5, 12),
            seizures_per_hour=rng.uniform(4.2, 5.8),
            short_discharges_per_hour=rng.uniform(2, 3),
            background_uv=background_uv,
            background_slope=rng.uniform(1.6, 2.2),
            alpha_hz=rng.uniform(8, 10.5),
            alpha_uv=background_uv * rng.uniform(1.0, 1.8),
            theta_uv=background_uv * rng.uniform(0.15, 0.5),
            muscle_tone_uv=log_uniform(rng, 1.5, 4) * restlessness,
            contact_noise_uv=log_uniform(rng, 0.8, 2.5),
            mains_hz=float(rng.choice([50, 60])),
            mains_uv=log_uniform(rng, 0.2, 1.5),
            heart_bpm=rng.uniform(70, 100),
            blinks_per_minute=rng.uniform(6, 16),
            blink_uv=log_uniform(rng, 110, 260),
            chewing_per_hour=cls.chewing_per_hour * restlessness,
            muscle_per_hour=cls.muscle_per_hour * restlessness,
            pops_per_hour=cls.pops_per_hour * restlessness,
            movements_per_hour=cls.movements_per_hour * restlessness,
            spindle_hz=rng.uniform(11.8, 13.2),
            spindle_uv=background_uv * rng.uniform(2, 3.5),
        )
