"""Measures the matching-pursuit detector: its dictionary, wavelet ICA both ways, and its classifiers."""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.accuracy import score_recordings
from benchmarks.common import markdown_table, print_tables, reference_of, sample
from reviewer.arrays import Floats
from reviewer.detectors.contract import DEFAULT_PRESET, PUBLISHED_PRESET
from reviewer.detectors.model import Model, stock_model
from reviewer.detectors.pursuit.atoms import ATOM_COUNT, LENGTH, SFREQ, Dictionary, scaled_grid
from reviewer.detectors.pursuit.features import band_gain
from reviewer.dsp.conditioning import Conditioner
from reviewer.dsp.derivations import Deriver
from reviewer.learning.starters import RECIPES, build_starters
from reviewer.recording.opening import find_recordings, open_recording

_WINDOWS = 24
_DENSE_SPREADS = tuple(2 ** (half / 2) for half in range(2, 17))
_DENSE_SPACING = 0.2


def explained_share(dictionary: Dictionary, windows: Floats) -> float:
    """The mean share of a window's energy in its atoms. It works on the residual, so any dictionary fits in memory."""
    residuals = windows.astype(np.float32)
    rows = np.arange(len(windows))
    for _ in range(ATOM_COUNT):
        products = dictionary.waveforms @ residuals.T
        best = (products**2).sum(axis=0).argmax(axis=0)
        residuals -= (products[:, best, rows][..., None] * dictionary.waveforms[:, best]).sum(axis=0)
    return float(np.mean(1 - (residuals**2).sum(axis=1) / (windows**2).sum(axis=1)))


def real_windows(folder: str) -> Floats:
    """Of Fp2-T4, taken evenly from the folder's seizures, or from its recordings where they have none."""
    windows: list[Floats] = []
    for path in find_recordings([sample(f"eeg/{folder}")]):
        with open_recording(path) as recording:
            if derivation := Deriver(recording.channels).derive("Fp2", "T8"):
                signal = Conditioner(recording, [derivation], SFREQ, band_gain)
                span = (reference_of(path) or [recording.span])[0]
                samples = signal.read(recording.segments[0], signal.samples_in(span))[0]
                windows += list(samples[: samples.size // LENGTH * LENGTH].reshape(-1, LENGTH))
    return np.array(windows)[:: max(1, len(windows) // _WINDOWS)][:_WINDOWS]


def dictionary_table() -> str:
    windows = [real_windows(folder) for folder in ("swd", "background")]
    rows = []
    for name, grid in (("Shipped", scaled_grid()), ("Dense", scaled_grid(_DENSE_SPREADS, _DENSE_SPACING))):
        dictionary = Dictionary(grid)
        rows.append([name, f"{len(dictionary):,}", *(f"{explained_share(dictionary, part):.2%}" for part in windows)])
    kinds = (f"{kind} ({len(part)} windows)" for kind, part in zip(("Spike-wave", "Background"), windows, strict=True))
    return markdown_table(["Dictionary", "Atoms", *kinds], rows)


def wavelet_ica_table() -> str:
    """Each preset as shipped, then with the switch turned and a model trained for it in the same way."""
    rows = []
    for recipe in (recipe for recipe in RECIPES if recipe.detector.name == "pursuit"):
        print(f"training {recipe.preset} with the switch turned", file=sys.stderr)
        turned = replace(recipe.parameters, wavelet_ica=not recipe.parameters.wavelet_ica)
        detector = replace(recipe.detector, presets={recipe.preset: turned})
        shipped = stock_model("pursuit", recipe.preset)
        (retrained,) = build_starters([recipe._replace(detector=detector)])
        for model, training in (
            (shipped, "shipped"),
            (replace(shipped, parameters=turned), "shipped"),
            (retrained, "retrained"),
        ):
            rows.append([recipe.preset, "on" if model.parameters.wavelet_ica else "off", training, *_results(model)])
    return markdown_table(["Preset", "Wavelet ICA", "Model", "Found in `spliced`", "False in `background`"], rows)


def _results(model: Model) -> list[str]:
    spliced, background = (
        score_recordings(model, find_recordings([sample(f"eeg/{folder}")])).score
        for folder in ("spliced", "background")
    )
    return [f"{spliced.found_count}/{spliced.reference_count}", str(background.false_count)]


def classifier_table() -> str:
    """What the starter models recorded about their training."""
    presets = (PUBLISHED_PRESET, DEFAULT_PRESET)
    records = [stock_model("pursuit", preset).provenance for preset in presets]
    rows = [
        [
            f"`{name}`",
            *(" / ".join(f"{share:.1%}" for share in record["classifiers"][name].values()) for record in records),
        ]
        for name in records[0]["classifiers"]
    ]
    ratios = (", ".join(f"{name} {ratio:.2f}" for name, ratio in record["fisher_ratios"].items()) for record in records)
    return markdown_table(["Classifier", *presets], [*rows, ["Fisher ratios", *ratios]])


def main() -> int:
    return print_tables((dictionary_table, classifier_table, wavelet_ica_table))


if __name__ == "__main__":
    sys.exit(main())
