"""Rebuilds the starter models from the simulator alone: `python -m reviewer.learning.starters`."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from reviewer.detectors import pursuit, svm
from reviewer.detectors.contract import DEFAULT_PRESET, PUBLISHED_PRESET, Detector, Fitted
from reviewer.detectors.model import Model, write_model
from reviewer.detectors.pursuit import features as pursuit_features
from reviewer.detectors.svm import features as svm_features
from reviewer.detectors.windows.classifiers import Classifier
from reviewer.detectors.windows.features import DERIVATIONS, WindowFeatures
from reviewer.files import resource_path
from reviewer.learning.fitting.examples import WindowExamples, joined, window_examples
from reviewer.learning.fitting.pursuit import fit_pursuit
from reviewer.learning.fitting.svm import fit_svm
from reviewer.recording.recording import Recording
from reviewer.simulation import Patient, Simulation, simulate_recording
from reviewer.simulation.patient import log_uniform
from reviewer.simulation.simulator import MORNING
from reviewer.simulation.transients import RHYTHMIC_MIMICS

SEED = 1
PATIENTS = 240
_MINUTES = 4
_TEMPTING = -0.8
# Far from the small seeds that tests and the demo use, so that those are patients the models never saw.
_FIRST_PATIENT = 1_000_000


class Recipe(NamedTuple):
    detector: Detector[Any]
    preset: str
    features: tuple[str, ...]
    windows: Callable[[Recording, Any], WindowFeatures]
    fit: Callable[[WindowExamples, Any, int], tuple[Fitted, dict[str, Any]]]

    @property
    def parameters(self) -> Any:
        return self.detector.presets[self.preset]

    @property
    def file_name(self) -> str:
        return f"{self.detector.name}{'' if self.preset == DEFAULT_PRESET else '-' + self.preset}.json"


def _fit_svm(examples: WindowExamples, parameters: svm.SvmParameters, seed: int) -> tuple[Fitted, dict[str, Any]]:
    fit = fit_svm(examples, threshold=parameters.threshold, seed=seed)
    return fit.fitted, {"chosen": fit.chosen._asdict()}


def _fit_pursuit(examples: WindowExamples, _parameters: object, seed: int) -> tuple[Fitted, dict[str, Any]]:
    fit = fit_pursuit(examples, seed=seed)
    comparison = {name: scores._asdict() for name, scores in fit.comparison.items()}
    return fit.fitted, {"fisher_ratios": fit.ranking, "classifiers": comparison}


def _fit_pursuit_twice(examples: WindowExamples, parameters: object, seed: int) -> tuple[Fitted, dict[str, Any]]:
    """Two normal windows for each seizure window miss the rare ones, so those that tempt a first model are all kept."""
    first = Classifier(fit_pursuit(examples, compared=(), seed=seed).fitted, examples.names)
    tempting = ~examples.seizure & (first.decide(examples.values) > _TEMPTING)
    return _fit_pursuit(replace(examples, hard=examples.hard | tempting), parameters, seed)


RECIPES = (
    Recipe(svm.DETECTOR, DEFAULT_PRESET, svm_features.FEATURES, svm.svm_windows, _fit_svm),
    Recipe(svm.DETECTOR, PUBLISHED_PRESET, svm_features.PAPER_FEATURES, svm.svm_windows, _fit_svm),
    Recipe(pursuit.DETECTOR, DEFAULT_PRESET, pursuit_features.FEATURES, pursuit.pursuit_windows, _fit_pursuit_twice),
    Recipe(pursuit.DETECTOR, PUBLISHED_PRESET, pursuit_features.PAPER_FEATURES, pursuit.pursuit_windows, _fit_pursuit),
)


def cohort(seed: int, patients: int) -> Iterator[Simulation]:
    """Short, eventful recordings of patients who differ more than the simulator's usual ones. One in three sleeps."""
    for number in range(patients):
        own_seed = _FIRST_PATIENT * (seed + 1) + number
        rng = np.random.default_rng([own_seed, 1])
        patient, start = _varied(Patient.from_seed(own_seed), rng), MORNING
        if number % 3 == 2:
            start += timedelta(hours=rng.uniform(12.8, 17))
            # A sleeping child's EEG can be several times as large as by day.
            growth = log_uniform(rng, 1, 4)
            patient = replace(
                patient,
                background_uv=patient.background_uv * growth**0.7,
                theta_uv=patient.theta_uv * growth,
                spindle_uv=patient.spindle_uv * growth**1.5,
                discharge_uv=patient.discharge_uv * growth**0.7,
            )
        yield simulate_recording(hours=_MINUTES / 60, seed=own_seed, patient=patient, start=start)


def _varied(patient: Patient, rng: np.random.Generator) -> Patient:
    """From low-voltage adults to noisy children, and from sharp polyspikes to blunt, uneven discharges."""
    gain = log_uniform(rng, 0.15, 1.6)
    return replace(
        patient,
        discharge_uv=patient.discharge_uv * gain * log_uniform(rng, 0.55, 1.3),
        discharge_hz=rng.uniform(2.5, 4.2),
        spike_ratio=log_uniform(rng, 0.4, 1.5),
        spike_width_s=log_uniform(rng, 0.02, 0.055),
        trough_ratio=rng.uniform(0.1, 0.9),
        wave_skew=log_uniform(rng, 0.45, 1.3),
        irregularity=rng.uniform(0.015, 0.09),
        focus_y=rng.uniform(0.4, 0.85),
        seizure_s=6.0,
        seizures_per_hour=8.0,
        short_discharges_per_hour=0.0,
        background_uv=patient.background_uv * gain,
        background_slope=rng.uniform(1.1, 2.3),
        alpha_hz=rng.uniform(7, 11.5),
        alpha_uv=patient.alpha_uv * gain * log_uniform(rng, 0.5, 2),
        theta_uv=patient.theta_uv * gain * log_uniform(rng, 0.5, 3),
        beta_hz=log_uniform(rng, 9, 24),
        beta_uv=gain * log_uniform(rng, 4, 40) if rng.random() < 0.25 else 0.0,
        spindle_hz=rng.uniform(10.5, 13.5),
        spindle_uv=patient.spindle_uv * gain,
        muscle_tone_uv=gain**0.5 * log_uniform(rng, 1, 12),
        contact_noise_uv=gain * log_uniform(rng, 1, 15),
        blinks_per_minute=log_uniform(rng, 5, 40),
        blink_uv=patient.blink_uv * gain**0.5,
        chewing_per_hour=8.0,
        muscle_per_hour=20.0,
        pops_per_hour=20.0,
        movements_per_hour=30.0,
        flutters_per_hour=10.0,
        rocking_per_hour=10.0,
        delta_runs_per_hour=30.0,
    )


def starter_examples(recipes: Sequence[Recipe], seed: int, patients: int) -> list[WindowExamples]:
    """For each recipe, with a group a patient. Half are read in another channel, as recordings often lack the usual."""
    parts: list[list[WindowExamples]] = [[] for _ in recipes]
    for number, simulation in enumerate(cohort(seed, patients)):
        for recipe, collected in zip(recipes, parts, strict=True):
            parameters = recipe.parameters
            if number % 2:
                parameters = replace(parameters, derivation=DERIVATIONS[number // 2 % len(DERIVATIONS)])
            examples = window_examples(
                recipe.windows(simulation.recording, parameters),
                seizures=[event.span for event in simulation.events],
                normal=[simulation.recording.span],
                hard=[
                    event.span
                    for event in (*simulation.artefacts, *simulation.normal_patterns)
                    if event.kind in RHYTHMIC_MIMICS
                ],
            )
            collected.append(examples.columns(recipe.features).as_one_group())
    return [joined(collected) for collected in parts]


def build_starters(recipes: Sequence[Recipe] = RECIPES, seed: int = SEED, patients: int = PATIENTS) -> Iterator[Model]:
    hours = patients * _MINUTES / 60
    trained_on = f"Starter model, trained on simulated EEG only ({patients} simulated patients, {hours:.3g} h)."
    for recipe, examples in zip(recipes, starter_examples(recipes, seed, patients), strict=True):
        fitted, scores = recipe.fit(examples, recipe.parameters, seed)
        counts = {"seizure_windows": int(examples.seizure.sum()), "normal_windows": int((~examples.seizure).sum())}
        provenance = {"simulated": True, "seed": seed, "patients": patients, **counts, **scores}
        yield Model(recipe.detector, recipe.parameters, fitted, trained_on, provenance)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=resource_path("models"), metavar="DIR")
    folder: Path = parser.parse_args().out
    for recipe, model in zip(RECIPES, build_starters(), strict=True):
        write_model(folder / recipe.file_name, model)
        print(folder / recipe.file_name)


if __name__ == "__main__":
    main()
