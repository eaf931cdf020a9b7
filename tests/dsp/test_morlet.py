import numpy as np
import pytest

from reviewer.dsp.morlet import CENTRE_FREQUENCY, morlet_margin_s, morlet_power


@pytest.mark.parametrize("sfreq", [128, 200, 250, 256, 500])
@pytest.mark.parametrize("frequency_hz", [2.7, 3.3, 15.3])
def test_a_sine_has_the_normalised_power_of_the_closed_form(sfreq, frequency_hz):
    sine = 37 * np.sin(2 * np.pi * frequency_hz * np.arange(10 * sfreq) / sfreq + 0.4)
    power = morlet_power(sine, sfreq, [frequency_hz])[0] / sine.var()
    assert power == pytest.approx(np.sqrt(np.pi) * CENTRE_FREQUENCY / frequency_hz, rel=1e-4)


@pytest.mark.parametrize("frequency_hz", [1.0, 2.7, 15.3, 30.0])
def test_the_power_equals_the_integral_summed_directly_outside_the_margins(frequency_hz):
    sfreq = 200
    samples = np.random.default_rng(0).normal(0, 30, 12 * sfreq)
    margin = round(morlet_margin_s(frequency_hz) * sfreq)
    moments = np.linspace(margin, samples.size - 1 - margin, 20).astype(int)
    scale_s = CENTRE_FREQUENCY / frequency_hz
    scaled_times = (np.arange(samples.size) - moments[:, None]) / sfreq / scale_s
    wavelets = np.pi**-0.25 * np.exp(2j * np.pi * CENTRE_FREQUENCY * scaled_times - scaled_times**2 / 2)
    direct = np.abs(wavelets.conj() @ samples / sfreq / np.sqrt(scale_s)) ** 2
    assert morlet_power(samples, sfreq, [frequency_hz])[0, moments] == pytest.approx(direct, abs=2e-3 * direct.mean())


def test_fewer_points_give_the_same_values_at_those_times():
    samples = np.random.default_rng(1).normal(0, 30, 2560)
    every = morlet_power(samples, 256, [2.7, 15.3])
    assert morlet_power(samples, 256, [2.7, 15.3], points=320) == pytest.approx(every[:, ::8], abs=0.01)


def test_an_electrode_offset_adds_nothing():
    samples = np.random.default_rng(2).normal(0, 30, 1280)
    assert morlet_power(samples + 2e5, 128, [3]) == pytest.approx(morlet_power(samples, 128, [3]), abs=1e-3)
