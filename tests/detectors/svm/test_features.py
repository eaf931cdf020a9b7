import numpy as np
import pytest
import pywt
from scipy.signal import freqz
from scipy.spatial.distance import mahalanobis

from reviewer.detectors.svm.features import (
    NARROW_HZ,
    PAPER_FEATURES,
    WIDE_HZ,
    SvmFeatures,
    equiripple_taps,
    paper_features,
)
from reviewer.detectors.windows.features import rhythm_features
from reviewer.recording.memory import recording_from_array
from reviewer.spans import Span

TIMES_S = np.arange(256) / 128


def features_of(samples_uv, span=Span(10, 20)):  # noqa: B008
    table = SvmFeatures(recording_from_array(samples_uv[None], ["F7-Fp1"], 128), "F7-Fp1").table(span)
    return dict(zip(SvmFeatures.names, table.values.T, strict=True))


def test_the_ten_features_match_a_plain_calculation():
    rows = np.random.default_rng(0).normal(3, 30, (4, 256))
    edge = np.minimum(np.arange(256), np.arange(256)[::-1]) / 255
    plain, following, wide, narrow = rows * np.where(edge < 1 / 6, np.sin(3 * np.pi * edge) ** 2, 1)
    wavelet, smooth, sums = pywt.Wavelet("db4"), plain, []
    for _ in range(5):
        padded = np.pad(smooth, 7, "symmetric")
        smooth, detail = (np.convolve(padded, taps, "valid")[1::2] for taps in (wavelet.dec_lo, wavelet.dec_hi))
        sums.append(np.log(np.abs(detail).sum()))

    def peak(first, second):
        return np.abs(np.correlate(first, second, "full")).max() / np.linalg.norm(first) / np.linalg.norm(second)

    centred, lags = plain - plain.mean(), np.arange(256)[:, None] - np.arange(256)
    odd = lags % 2 == 1
    quadrature = np.where(odd, 2 / 256 / np.tan(np.pi * np.where(odd, lags, 1) / 256), 0) @ centred
    distances = [mahalanobis([value], [wide.mean()], [[1 / np.cov(wide)]]) ** 2 for value in narrow]
    expected = [
        *sums[:3],
        sums[4],
        (wide @ wide / 256) ** 0.1,
        (narrow @ narrow) / (wide @ wide),
        np.sqrt(peak(plain, following)),
        peak(narrow, wide) ** 2,
        np.var(np.arctan2(quadrature, centred), ddof=1),
        np.var(distances, ddof=1) ** 0.25,
    ]
    assert len(expected) == len(PAPER_FEATURES)
    assert paper_features(*rows[:, None])[0] == pytest.approx([*expected, sums[3]], rel=1e-5)


@pytest.mark.parametrize("band_hz", [WIDE_HZ, NARROW_HZ])
def test_the_band_filters_are_equiripple_of_order_467(band_hz):
    taps = equiripple_taps(band_hz)
    bins_hz, response = freqz(taps, worN=16384, fs=128)
    passing = np.abs(np.abs(response[(bins_hz >= band_hz[0]) & (bins_hz <= band_hz[1])]) - 1).max()
    stopping = np.abs(response[(bins_hz <= band_hz[0] - 0.75) | (bins_hz >= band_hz[1] + 0.75)]).max()
    assert taps.size == 468
    assert passing < 0.01
    assert stopping == pytest.approx(passing, rel=0.3)


def test_two_sines_give_their_power_and_their_share_of_it():
    times_s = np.arange(30 * 128) / 128
    found = features_of(60 * np.sin(2 * np.pi * 6 * times_s) + 30 * np.sin(2 * np.pi * 20 * times_s))
    taper_power = 1 - 5 / 8 / 3
    assert found["power"] ** 10 == pytest.approx((60**2 + 30**2) / 2 * taper_power, rel=0.02)
    assert found["3-12 Hz share"] == pytest.approx(0.8, abs=0.01)
    assert found["next window"] == pytest.approx(1, abs=0.001)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_mains_does_not_reach_the_features(mains_hz):
    samples_uv = np.random.default_rng(0).normal(0, 20, 30 * 128)
    hum = 100 * np.sin(2 * np.pi * mains_hz * np.arange(samples_uv.size) / 128)
    assert features_of(samples_uv + hum)["d1"] == pytest.approx(features_of(samples_uv)["d1"], abs=0.01)


def test_rhythm_features_tell_spike_wave_from_slow_waves_and_from_noise_at_any_voltage():
    noise = np.random.default_rng(0).normal(0, 1, 256)
    waves = 100 * np.sin(2 * np.pi * 3.2 * TIMES_S) + 8 * noise
    spikes = waves + 150 * np.exp(-(((TIMES_S * 3.2 % 1 - 0.5) / 0.05) ** 2))
    (discharge, small, slow, nothing), rhythms_hz = rhythm_features(np.array([spikes, spikes / 20, waves, noise]))
    assert small == pytest.approx(discharge, abs=1e-5)
    assert discharge[:2].min() > 0.9 and rhythms_hz[0] == pytest.approx(3.2, abs=0.05)
    assert slow[0] > 0.8 and slow[1] < 0.5
    assert nothing[:2].max() < 0.5


def test_the_spike_share_of_two_sines_is_their_ratio_after_the_filters():
    window = 100 * np.cos(2 * np.pi * 5 * TIMES_S) + 20 * np.cos(2 * np.pi * 16 * TIMES_S)
    in_spike_band = 20 / np.sqrt((1 + (11 / 16) ** 8) * (1 + (16 / 26) ** 8))
    leak, in_whole_band = 100 / np.sqrt(1 + (11 / 5) ** 8), 20 / np.sqrt(1 + (16 / 20) ** 8)
    expected = np.log(np.hypot(in_spike_band, leak) / np.hypot(100, in_whole_band))
    assert rhythm_features(window[None])[0][0, 2] == pytest.approx(expected, abs=0.03)
