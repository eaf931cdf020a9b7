"""Wavelet-enhanced ICA (Castellanos and Makarov 2006): artefacts are the outsize parts of independent components."""

import math
import warnings

import numpy as np

from reviewer.arrays import Floats
from reviewer.dsp.spectral import bridged

_WAVELET, _LEVELS = "db4", 6
_MOST_COMPONENTS = 20
_FIT_EVERY = 4
"""Unmixing is learned from every fourth sample, as the signal ends far below its sampling rate."""
_MOST_ITERATIONS = 40
_MEDIAN_TO_DEVIATION = 0.6745


def without_artefacts(samples_uv: Floats) -> Floats:
    """A row a channel, of 2 s or more at 256 Hz. NaN stays NaN. One channel alone is its own component."""
    whole = bridged(samples_uv).astype(np.float64)
    whole = whole - whole.mean(axis=1, keepdims=True)
    mixing, unmixing = _independent_components(whole)
    if not len(unmixing):
        return samples_uv
    return np.asarray(samples_uv - mixing @ outsize_part(unmixing @ whole), samples_uv.dtype)


def outsize_part(components: Floats) -> Floats:
    """Each row rebuilt from the wavelet coefficients above the universal threshold of their level."""
    import pywt

    count = components.shape[1]
    factor = math.sqrt(2 * math.log(count)) / _MEDIAN_TO_DEVIATION
    kept = [
        np.where(np.abs(level) > factor * np.median(np.abs(level), axis=1, keepdims=True), level, 0)
        for level in pywt.wavedec(components, _WAVELET, level=_LEVELS)
    ]
    return np.asarray(pywt.waverec(kept, _WAVELET)[:, :count])


def _independent_components(centred: Floats) -> tuple[Floats, Floats]:
    """The mixing and the unmixing matrix. Flat, repeated and averaged channels leave fewer components than rows."""
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    thinned = centred[:, ::_FIT_EVERY]
    variances, axes = np.linalg.eigh(thinned @ thinned.T / thinned.shape[1])
    strong = np.flatnonzero(variances > max(1e-6 * variances[-1], 1e-4))[-_MOST_COMPONENTS:]
    deviations, axes = np.sqrt(variances[strong]), axes[:, strong]
    whitening, rotation = (axes / deviations).T, np.eye(strong.size)
    if strong.size > 1:
        with warnings.catch_warnings():
            # Near-Gaussian background components never settle; the artefacts' do within a few rounds.
            warnings.simplefilter("ignore", ConvergenceWarning)
            ica = FastICA(whiten=False, max_iter=_MOST_ITERATIONS, tol=1e-3, w_init=rotation)
            rotation = ica.fit((whitening @ thinned).T).components_
    return (axes * deviations) @ rotation.T, rotation @ whitening
