"""Matching pursuit with Gabor atoms, and the six features of Giannakaki et al., section 4."""

from functools import cache
from typing import NamedTuple

import numpy as np

from reviewer.arrays import Floats, Integers

SFREQ = 256
LENGTH = 512
ATOM_COUNT = 50
RANGE_HZ = (1.0, 30.0)
SPREADS = (8, 16, 32, 64, 128, 256)
"""In samples. Shorter atoms lie mostly above the band that reaches the pursuit."""
_SPACING = 0.7
_FINEST_SHIFT, _FINEST_HZ = 2, 0.5


class Decomposition(NamedTuple):
    """A row a window, a column an atom, in the order of their choice."""

    atoms: Integers
    coefficients: Floats
    """On the atom's two waveforms, along a last axis."""

    @property
    def magnitudes(self) -> Floats:
        return np.asarray(np.hypot(self.coefficients[..., 0], self.coefficients[..., 1]))


class Dictionary:
    """Each atom is an orthonormal pair of waveforms, so it fits any phase without being repeated at every shift."""

    def __init__(self, grid: Floats) -> None:
        """A row an atom: its centre and spread in samples, and its frequency in Hz."""
        self.centres, self.spreads, self.frequencies_hz = grid.T
        offsets = np.arange(LENGTH) - self.centres[:, None]
        envelopes = np.exp(-np.pi * np.minimum((offsets / self.spreads[:, None]) ** 2, 20))
        # Products of the far tails would be subnormal numbers, which processors handle slowly.
        envelopes[envelopes < 1e-7] = 0
        angles = 2 * np.pi * self.frequencies_hz[:, None] * offsets / SFREQ
        even, odd = envelopes * np.cos(angles), envelopes * np.sin(angles)
        even /= np.linalg.norm(even, axis=1, keepdims=True)
        odd -= even * (even * odd).sum(axis=1, keepdims=True)
        odd /= np.linalg.norm(odd, axis=1, keepdims=True)
        self.waveforms: Floats = np.stack([even, odd]).astype(np.float32)
        """Two by atom by sample."""

    def __len__(self) -> int:
        return len(self.centres)


class Pursuit:
    """Updates the inner products through the atoms' products with each other, and never touches the residual."""

    def __init__(self, dictionary: Dictionary) -> None:
        self.dictionary = dictionary
        self._flat = dictionary.waveforms.reshape(-1, LENGTH)
        by_atom = dictionary.waveforms.swapaxes(0, 1).reshape(-1, LENGTH)
        self._gram = (by_atom @ self._flat.T).reshape(len(dictionary), 2, -1)

    def decompose(self, windows: Floats) -> Decomposition:
        """Equation 1, `ATOM_COUNT` times for each row of `LENGTH` finite samples."""
        products = (windows.astype(np.float32) @ self._flat.T).reshape(len(windows), 2, -1)
        rows = np.arange(len(windows))
        atoms = np.empty((len(windows), ATOM_COUNT), int)
        coefficients = np.empty((len(windows), ATOM_COUNT, 2), np.float32)
        for turn in range(ATOM_COUNT):
            best = atoms[:, turn] = np.einsum("wpa,wpa->wa", products, products).argmax(axis=1)
            pairs = coefficients[:, turn] = products[rows, :, best]
            products -= (pairs[:, None] @ self._gram[best]).reshape(products.shape)
        return Decomposition(atoms, coefficients)


def scaled_grid(spreads: tuple[float, ...] = SPREADS, spacing: float = _SPACING) -> Floats:
    """Steps of `spacing` times an atom's own length and bandwidth, but never finer than the paper's.

    The paper's own grid would hold about 1.9 million atoms, though it counts 15,360.
    """
    atoms = []
    for spread in spreads:
        shifts = round(LENGTH / max(_FINEST_SHIFT, spacing * spread))
        steps = max(1, round((RANGE_HZ[1] - RANGE_HZ[0]) / max(_FINEST_HZ, spacing * SFREQ / spread)))
        centres = np.linspace(0, LENGTH - 1, shifts + 1)
        frequencies_hz = RANGE_HZ[0] + (np.arange(steps) + 0.5) * (RANGE_HZ[1] - RANGE_HZ[0]) / steps
        atoms += [(centre, spread, frequency_hz) for centre in centres for frequency_hz in frequencies_hz]
    return np.array(atoms)


@cache
def standard_pursuit() -> Pursuit:
    return Pursuit(Dictionary(scaled_grid()))


def atom_features(magnitudes: Floats, frequencies_hz: Floats) -> Floats:
    """MA, WMF, MPF, GEn, GE and NGE for each row of atoms."""
    energies = magnitudes.astype(np.float64) ** 2
    shares = energies / energies.sum(axis=1, keepdims=True)
    entropy = -(shares * np.log2(np.maximum(shares, 1e-300))).sum(axis=1)
    mean, mean_product = magnitudes.mean(axis=1), (magnitudes * frequencies_hz).mean(axis=1)
    normalised = entropy / (np.log2(magnitudes.shape[1]) + 1)
    return np.column_stack([mean, mean_product / mean, mean_product, energies.sum(axis=1), entropy, normalised])


def energy_map(dictionary: Dictionary, atoms: Integers, magnitudes: Floats, positions: Floats, rows: int) -> Floats:
    """The atoms' Wigner distributions added up, as `rows` frequencies by columns.

    Each column has its own row of `atoms` and `magnitudes`, and lies at sample `positions` of that window.
    """
    edges_hz = np.linspace(*RANGE_HZ, rows + 1)
    detuning = ((edges_hz[:-1] + edges_hz[1:]) / 2 - dictionary.frequencies_hz[:, None]) / SFREQ
    in_frequency = np.exp(-2 * np.pi * np.minimum((detuning * dictionary.spreads[:, None]) ** 2, 8)).astype(np.float32)
    distances = (positions[:, None] - dictionary.centres[atoms]) / dictionary.spreads[atoms]
    in_time = magnitudes**2 * np.exp(-2 * np.pi * np.minimum(distances**2, 4))
    return np.asarray((in_time.astype(np.float32)[:, None] @ in_frequency[atoms])[:, 0].T)
