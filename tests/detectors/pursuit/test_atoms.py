import numpy as np
import pytest
from scipy.stats import entropy

from benchmarks.pursuit import explained_share
from reviewer.detectors.model import stock_model
from reviewer.detectors.pursuit.atoms import Dictionary, atom_features, scaled_grid, standard_pursuit
from reviewer.detectors.pursuit.wavelet_ica import outsize_part, without_artefacts
from reviewer.recording.memory import recording_from_array
from reviewer.simulation import simulate_recording
from reviewer.spans import Span

PURSUIT = standard_pursuit()
DICTIONARY = PURSUIT.dictionary


@pytest.fixture(scope="module")
def windows():
    """Background, the onset of a seizure, and its first seconds."""
    simulation = simulate_recording(hours=0.03, seed=1)
    first = round(simulation.events[0].span.start_s * 256) - 3 * 256
    return simulation.recording.read_samples([8], range(first, first + 4 * 512)).reshape(4, 512)


def gabor(atom, phase):
    """As the paper writes it, with a phase added."""
    offsets = np.arange(512) - DICTIONARY.centres[atom]
    envelope = np.exp(-np.pi * (offsets / DICTIONARY.spreads[atom]) ** 2)
    waveform = envelope * np.sin(2 * np.pi * DICTIONARY.frequencies_hz[atom] * offsets / 256 + phase)
    return waveform / np.linalg.norm(waveform)


@pytest.mark.parametrize("atom", [40, 300, 555, 760])
@pytest.mark.parametrize("phase", [0, 1.1])
def test_one_atom_of_any_phase_is_found_whole(atom, phase):
    found = PURSUIT.decompose(70 * gabor(atom, phase)[None])
    assert found.atoms[0, 0] == atom
    assert found.magnitudes[0, :2] == pytest.approx([70, 0], abs=0.001)


def test_energy_is_conserved(windows):
    found = PURSUIT.decompose(windows)
    residuals = windows - np.einsum("wap,pwas->ws", found.coefficients, DICTIONARY.waveforms[:, found.atoms])
    assert found.atoms.shape == (4, 50)
    total = (found.magnitudes**2).sum(axis=1) + (residuals**2).sum(axis=1)
    assert total == pytest.approx((windows**2).sum(axis=1), rel=1e-5)


def test_the_atoms_are_those_of_a_least_squares_search_on_the_residual(windows):
    bases = [np.linalg.qr(np.transpose([gabor(atom, 0), gabor(atom, np.pi / 2)]))[0] for atom in range(len(DICTIONARY))]
    residual, found = windows[2], PURSUIT.decompose(windows[2:3])
    for atom, magnitude in zip(found.atoms[0], found.magnitudes[0], strict=True):
        fits = np.array([residual @ basis for basis in bases])
        sizes = np.linalg.norm(fits, axis=1)
        assert (atom, magnitude) == (sizes.argmax(), pytest.approx(sizes.max(), rel=1e-3))
        residual = residual - bases[atom] @ fits[atom]


def test_the_dictionary_explains_nearly_as_much_as_a_dense_one(windows):
    dense = Dictionary(scaled_grid(tuple(2 ** (half / 2) for half in range(4, 17)), 0.33))
    assert len(dense) > 8 * len(DICTIONARY)
    shipped = np.mean((PURSUIT.decompose(windows).magnitudes ** 2).sum(axis=1) / (windows**2).sum(axis=1))
    assert shipped > explained_share(dense, windows) - 0.02


def test_the_six_features_match_a_calculation_by_hand():
    bits = entropy([9, 16, 144, 0], base=2)
    found = atom_features(np.array([[3.0, 4, 12, 0]]), np.array([[10.0, 5, 2.5, 30]]))
    assert found[0] == pytest.approx([19 / 4, 80 / 19, 20, 169, bits, bits / 3])


def test_the_map_shows_a_burst_at_its_time_and_frequency():
    times_s = np.arange(20 * 256) / 256
    burst = 40 * np.exp(-np.pi * ((times_s - 12.3) / 0.5) ** 2) * np.sin(2 * np.pi * 17 * times_s)
    recording = recording_from_array(burst[None] + np.random.default_rng(0).normal(0, 2, burst.size), ["Fp2-T4"], 256)
    heatmap = stock_model("pursuit").scan(recording).evidence(Span(5, 15)).lanes[1].heatmap
    row, column = (
        np.array(np.unravel_index(heatmap.values.argmax(), heatmap.values.shape)) + 0.5
    ) / heatmap.values.shape
    assert 5 + 10 * column == pytest.approx(12.3, abs=0.15)
    assert np.interp(row, (0, 1), heatmap.range_hz) == pytest.approx(17, abs=0.75)


def blinking(channels):
    rng = np.random.default_rng(0)
    brain = np.array([np.convolve(row, np.hanning(12), "same") for row in rng.normal(0, 7, (channels, 32 * 256))])
    blinks = 300 * np.exp(-(((np.arange(32 * 256) / 256 % 5 - 2) / 0.08) ** 2))
    return brain, np.outer(np.geomspace(1, 0.05, channels), blinks)


def test_wavelet_ica_removes_blinks_and_keeps_the_eeg_under_them():
    brain, blinks = blinking(8)
    left = without_artefacts(brain + blinks) - brain
    assert left[0].std() < 0.3 * blinks[0].std()
    assert np.corrcoef((brain + left)[3], brain[3])[0, 1] > 0.97


def test_wavelet_thresholding_leaves_gaussian_noise_alone_and_takes_a_spike():
    noise = np.random.default_rng(0).normal(0, 1, (1, 8192))
    assert outsize_part(noise).std() < 0.1
    noise[0, 4000] += 200
    assert outsize_part(noise)[0, 4000] == pytest.approx(200, rel=0.05)


def test_wavelet_ica_takes_flat_repeated_and_missing_channels():
    brain, blinks = blinking(5)
    samples_uv = brain + blinks
    samples_uv[1], samples_uv[2], samples_uv[3], samples_uv[4, 100:900] = samples_uv[0], 0, np.nan, np.nan
    cleaned = without_artefacts(samples_uv)
    assert np.array_equal(np.isnan(cleaned), np.isnan(samples_uv))
    assert cleaned[1] == pytest.approx(cleaned[0]) and np.abs(cleaned[2]).max() < 1e-6
    assert cleaned[0].max() < samples_uv[0].max() / 2
    assert not without_artefacts(np.zeros((2, 1024))).any()
