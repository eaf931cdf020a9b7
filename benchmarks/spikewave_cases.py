"""Harder versions of the sample collection, and simulated patients unlike its three."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np
from scipy.signal import butter, resample_poly, sosfiltfilt
from scipy.signal.windows import tukey

from benchmarks.common import person_of, reference_of, sample
from benchmarks.spikewave_shapes import DISCHARGES, LOOK_ALIKES, Head
from reviewer.arrays import Floats
from reviewer.dsp.derivations import Deriver, read_derivations
from reviewer.recording.memory import ArraySource, recording_from_array
from reviewer.recording.opening import find_recordings, open_recording
from reviewer.recording.recording import Recording
from reviewer.simulation import Patient, simulate_recording
from reviewer.spans import Span

PATIENTS = ("l2d_6s", "mgh_10s", "mgh_50s")
FOLDERS = ("swd", "spliced", "clips_padded", "background", "mimics", "everyday", "not_absences")
_LOW_VOLTAGE_UV = (60, 100)
_FITTING_CHILDREN, _SHAPES_A_CHILD = 30, 8


class Case(NamedTuple):
    recording: Recording
    truth: list[Span]
    group: str
    """Its folder, or how it was made."""
    fold: int = -1
    """The patient whose discharges it holds. Other people are dealt out in turn. -1 is simulated or drawn."""


def samples_of(recording: Recording) -> Floats:
    return recording.read_many(range(len(recording.channels)), *recording.span)


def _changed(change: Callable[[Floats, Floats], Floats], recording: Recording) -> Recording:
    samples = samples_of(recording)
    times_s = np.arange(samples.shape[1]) / recording.channels[0].sfreq
    return replace(recording, source=ArraySource(change(samples, times_s)))


def _with_mains(samples: Floats, times_s: Floats) -> Floats:
    sizes_uv = np.random.default_rng(0).uniform(20, 100, (len(samples), 1))
    return np.asarray(samples + sizes_uv * np.sin(2 * np.pi * 50 * times_s))


def _with_noise(samples: Floats, _: Floats) -> Floats:
    return np.asarray(samples + np.random.default_rng(0).normal(0, 5, samples.shape))


def _every_other_channel(recording: Recording) -> Recording:
    return recording.with_channels(
        [replace(each, bad=bool(index % 2)) for index, each in enumerate(recording.channels)]
    )


def _resampled(sfreq: int, recording: Recording) -> Recording:
    samples = resample_poly(samples_of(recording), sfreq, round(recording.channels[0].sfreq), axis=1, padtype="line")
    return recording_from_array(samples, [channel.label for channel in recording.channels], sfreq)


def _sped_up(speed: float, recording: Recording) -> Recording:
    labels = [channel.label for channel in recording.channels]
    return recording_from_array(samples_of(recording), labels, round(recording.channels[0].sfreq * speed))


def one_channel(plus: str, minus: str, recording: Recording) -> Recording:
    """A headset without those electrodes gives its first channel."""
    sfreq = recording.channels[0].sfreq
    derivation = Deriver(recording.channels).derive(plus, minus)
    if derivation is None:
        return recording_from_array(samples_of(recording)[:1], [recording.channels[0].label], sfreq)
    samples = read_derivations(recording, [derivation], recording.sample_range(recording.span, sfreq))
    return recording_from_array(samples, [derivation.name], sfreq)


CONDITIONS: dict[str, Callable[[Recording], Recording]] = {
    "As recorded": lambda recording: recording,
    "Amplitude × 0.25": partial(_changed, lambda samples, _: samples / 4),
    "Amplitude × 2": partial(_changed, lambda samples, _: samples * 2),
    "Polarity reversed": partial(_changed, lambda samples, _: -samples),
    "Mains, 20-100 µV": partial(_changed, _with_mains),
    "White noise, 5 µV": partial(_changed, _with_noise),
    "Resampled to 100 Hz": partial(_resampled, 100),
    "10% slower": partial(_sped_up, 0.9),
    "20% faster": partial(_sped_up, 1.2),
    "Every other channel": _every_other_channel,
    "Fp1-T3 only": partial(one_channel, "Fp1", "T7"),
    "F7-Fp1 only": partial(one_channel, "F7", "Fp1"),
    "F4-C4 only": partial(one_channel, "F4", "C4"),
}


def collection() -> Iterator[Case]:
    people: dict[str, int] = {}
    for folder in FOLDERS:
        for path in find_recordings([sample(f"eeg/{folder}")]):
            patients = [fold for fold, name in enumerate(PATIENTS) if path.stem.startswith(name)]
            fold = patients[0] if patients else people.setdefault(person_of(path), len(people) % len(PATIENTS))
            with open_recording(path) as recording:
                yield Case(recording, [] if folder == "not_absences" else reference_of(path), folder, fold)


def _children(fitting: bool) -> Iterator[tuple[Floats, Head, list[str]]]:
    """The first thirty children are for fitting, the others for testing."""
    paths = [path for path in find_recordings([sample("eeg/background")]) if path.stem.startswith("child")]
    for path in paths[:_FITTING_CHILDREN] if fitting else paths[_FITTING_CHILDREN:]:
        with open_recording(path) as recording:
            channels = recording.channels
            head = Head([channel.electrode or "" for channel in channels], round(channels[0].sfreq))
            yield samples_of(recording), head, [channel.label for channel in channels]


def _spliced(samples: Floats, sfreq: int, draw: Callable[[], Floats]) -> list[Span]:
    """Adds a drawing every 35 s, up to three."""
    spans = []
    for start_s in range(20, min(91, samples.shape[1] // sfreq - 15), 35):
        added = draw()[:, : samples.shape[1] - start_s * sfreq]
        samples[:, start_s * sfreq : start_s * sfreq + added.shape[1]] += added
        spans.append(Span(start_s, start_s + added.shape[1] / sfreq))
    return spans


def low_voltage_splices(*, fitting: bool) -> Iterator[Case]:
    """Cuts of 3-6 s at 60-100 µV in F3-P3, sped to about 2.5-4.5 Hz, on children's backgrounds left at full size."""
    rng = np.random.default_rng(fitting)
    for number, (background, head, labels) in enumerate(_children(fitting)):
        for turn in range(len(PATIENTS)):
            fold, samples = (number + turn) % len(PATIENTS), background.copy()
            truth = _spliced(samples, head.sfreq, partial(_cut, rng, PATIENTS[fold], labels, head.sfreq))
            yield Case(recording_from_array(samples, labels, head.sfreq), truth, "low voltage", fold)


def drawn_shapes(*, fitting: bool) -> Iterator[Case]:
    """Each shape on several children's backgrounds. The group is the shape's name."""
    rng, shapes = np.random.default_rng([fitting, 1]), cycle((DISCHARGES | LOOK_ALIKES).items())
    for background, head, labels in _children(fitting):
        for name, draw in islice(shapes, _SHAPES_A_CHILD):
            samples = background.copy()
            spans = _spliced(samples, head.sfreq, partial(draw, rng, head))
            yield Case(recording_from_array(samples, labels, head.sfreq), spans if name in DISCHARGES else [], name)


def _cut(rng: np.random.Generator, patient: str, labels: Sequence[str], sfreq: int) -> Floats:
    path = sample(f"eeg/swd/{patient}.edf")
    with open_recording(path) as recording:
        own = [channel.label for channel in recording.channels]
        whole = recording.read_many([own.index(label) for label in labels], *reference_of(path)[0])
        whole = sosfiltfilt(butter(2, 1, "highpass", fs=recording.channels[0].sfreq, output="sos"), whole)
        whole = resample_poly(whole, sfreq, round(recording.channels[0].sfreq * rng.uniform(0.9, 1.45)), axis=1)
    count = min(whole.shape[1], round(rng.uniform(3, 6) * sfreq))
    first = rng.integers(whole.shape[1] - count + 1)
    cut = whole[:, first : first + count]
    lead = (cut[labels.index("F3")] - cut[labels.index("P3")])[: count // (sfreq // 2) * (sfreq // 2)]
    swing_uv = np.median(np.ptp(lead.reshape(-1, sfreq // 2), axis=1))
    return np.asarray(cut * tukey(count, 0.2 * sfreq / count) * rng.uniform(*_LOW_VOLTAGE_UV) / swing_uv)


def unusual_patients(seeds: range) -> Iterator[Case]:
    """Twelve restless minutes each, crowded with mimics. Every other patient has a low voltage."""
    for seed in seeds:
        rng = np.random.default_rng([seed, 7])
        usual = Patient.from_seed(seed)
        low = seed % 2 == 1
        patient = replace(
            usual,
            discharge_uv=rng.uniform(*_LOW_VOLTAGE_UV) if low else rng.uniform(150, 500),
            background_uv=rng.uniform(6, 12) if low else usual.background_uv,
            alpha_uv=rng.uniform(8, 16) if low else usual.alpha_uv,
            discharge_hz=rng.uniform(2.5, 4.6),
            spike_ratio=rng.uniform(0.4, 1.4),
            spike_width_s=rng.uniform(0.02, 0.055),
            spikes_per_wave=int(rng.choice([1, 1, 2, 4])),
            irregularity=rng.uniform(0.02, 0.08),
            seizure_s=6.0,
            seizures_per_hour=8,
            short_discharges_per_hour=3,
            chewing_per_hour=12,
            flutters_per_hour=12,
            rocking_per_hour=12,
            scratching_per_hour=8,
            pulses_per_hour=4,
            delta_runs_per_hour=20,
            theta_runs_per_hour=10,
        )
        simulation = simulate_recording(hours=0.2, seed=seed, sfreq=128, patient=patient)
        recording = _changed(lambda samples, _: samples, simulation.recording)
        yield Case(recording, [event.span for event in simulation.events], "simulated")
