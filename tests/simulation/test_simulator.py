from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks, resample_poly, welch

from reviewer import kinds
from reviewer.errors import FileError, ReviewerError
from reviewer.progress import Cancelled
from reviewer.recording.channels import ChannelKind
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.recording.opening import open_recording
from reviewer.simulation import Patient, simulate_recording, write_simulation
from reviewer.simulation.signals import LABELS
from reviewer.spans import Span, total_s
from tests.support import pyedflib_or_skip

DEMO = simulate_recording(hours=1 / 3, seed=1, patient=Patient())
DAY = simulate_recording(hours=24, seed=2, patient=Patient())


def channel(simulation, label, span):
    return simulation.recording.read(LABELS.index(label), *span)


def band_power(simulation, label, span, low_hz, high_hz):
    bins_hz, power = welch(channel(simulation, label, span), 256, nperseg=512)
    return power[(bins_hz >= low_hz) & (bins_hz <= high_hz)].sum()


def longest(events, kind):
    return max((span for span, found in events if found == kind), key=lambda span: span.duration_s)


def test_it_has_the_10_20_electrodes_an_eog_and_an_ecg_and_says_that_it_is_simulated():
    channels = DEMO.recording.channels
    assert [channel.electrode for channel in channels[:19]] == list(TEN_TWENTY)
    assert [channel.kind for channel in channels[19:]] == [ChannelKind.EOG, ChannelKind.ECG]
    assert DEMO.recording.simulated


def test_samples_do_not_depend_on_the_window_or_the_order_of_reading():
    whole = simulate_recording(hours=0.05, seed=3).recording.read_many(range(21), 0, 180)
    again = simulate_recording(hours=0.05, seed=3).recording
    for start_s, stop_s in ((170, 180), (29.5, 30.5), (55, 125), (0, 1)):
        assert np.array_equal(again.read(8, start_s, stop_s), whole[8, int(start_s * 256) : int(stop_s * 256)])
    assert not np.allclose(simulate_recording(hours=0.05, seed=4).recording.read(8, 0, 180), whole[8], atol=5)


def test_the_joins_between_blocks_cannot_be_seen():
    steps = np.abs(np.diff(DEMO.recording.read_many(range(19), 0, 601))).reshape(19, -1)
    joins = np.arange(30, 601, 30) * 256 - 1
    assert np.median(steps[:, joins]) == pytest.approx(np.median(steps), rel=0.25)


@pytest.mark.parametrize("sfreq", [200, 500])
def test_every_sampling_rate_samples_the_same_signal(sfreq):
    usual, other = (
        simulate_recording(hours=0.03, seed=5, sfreq=rate).recording.read(8, 0, 108) for rate in (256, sfreq)
    )
    assert np.corrcoef(usual, resample_poly(other, 256, sfreq))[0, 1] > 0.999


@given(st.integers(0, 2**40), st.integers(60, 600))
def test_a_few_minutes_hold_seizures_that_stand_clear_of_each_other_and_of_artefacts(seed, duration_s):
    simulation = simulate_recording(hours=duration_s / 3600, seed=seed)
    assert any(kind == kinds.ABSENCE for _, kind in simulation.events)
    assert all((span.duration_s >= 3) == (kind == kinds.ABSENCE) for span, kind in simulation.events)
    spans = sorted(span for span, _ in (*simulation.events, *simulation.artefacts))
    assert all(before.stop_s + 4.9 < after.start_s for before, after in pairwise(spans))
    assert spans[0].start_s > 0 and spans[-1].stop_s < duration_s


@pytest.mark.parametrize("seed", range(5))
def test_twenty_minutes_hold_about_ten_events_and_tempting_artefacts(seed):
    simulation = simulate_recording(hours=1 / 3, seed=seed)
    assert 8 <= len(simulation.events) <= 12
    assert {"chewing", "muscle", "electrode pop", "eyelid flutter"} <= {kind for _, kind in simulation.artefacts}


def test_a_patient_without_seizures_has_none():
    well = Patient(seizures_per_hour=0, short_discharges_per_hour=0)
    assert simulate_recording(hours=1, seed=1, patient=well).events == ()


@pytest.mark.parametrize("discharge_hz", [2.6, 3.6])
def test_a_discharge_is_frontal_starts_abruptly_and_slows(discharge_hz):
    patient = Patient(discharge_hz=discharge_hz, background_uv=4, alpha_uv=0, theta_uv=0, blinks_per_minute=0)
    simulation = simulate_recording(hours=0.1, seed=1, patient=patient)
    span = longest(simulation.events, kinds.ABSENCE)
    frontal = channel(simulation, "Fz", span)
    assert frontal.std() > 2.5 * channel(simulation, "O1", span).std()
    assert np.ptp(frontal[:128]) > 8 * np.ptp(channel(simulation, "Fz", (span.start_s - 0.5, span.start_s)))
    # The sharpest turns are the spikes' tips, and they point to the negative side.
    tips, _ = find_peaks(
        np.diff(frontal, 2), distance=0.6 * 256 / discharge_hz, height=0.25 * np.diff(frontal, 2).max()
    )
    assert np.median(frontal[tips + 1]) < -100
    rates_hz = 256 / np.diff(tips)
    assert np.median(rates_hz) == pytest.approx(discharge_hz, rel=0.08)
    assert rates_hz[:3].mean() > 1.1 * rates_hz[-3:].mean()


def test_one_patient_keeps_the_field_of_the_discharge_from_day_to_day():
    def field(seed, patient):
        simulation = simulate_recording(hours=0.05, seed=seed, patient=patient)
        sizes = sum(simulation.recording.read_many(range(19), *span).std(axis=1) for span, _ in simulation.events)
        return sizes / sizes.mean()

    first, next_day, other = (field(seed, Patient.from_seed(patient)) for seed, patient in ((1, 7), (2, 7), (1, 8)))
    assert np.linalg.norm(first - next_day) < np.linalg.norm(first - other) / 2


def test_alpha_is_at_the_back_and_comes_with_closed_eyes():
    closed, opened = Span(151, 209), Span(60, 140)
    alpha = band_power(DEMO, "O1", closed, 8, 10)
    assert alpha > 3 * band_power(DEMO, "O1", opened, 8, 10)
    assert alpha > 3 * band_power(DEMO, "Fz", closed, 8, 10)


def test_the_background_falls_as_the_patients_power_law():
    plain = replace(Patient(), alpha_uv=0, theta_uv=0, muscle_tone_uv=0, background_slope=1.5)
    plain = replace(plain, seizures_per_hour=0, short_discharges_per_hour=0)
    bins_hz, power = welch(
        channel(simulate_recording(hours=0.03, seed=1, patient=plain), "Pz", (0, 108)), 256, average="median"
    )
    chosen = (bins_hz >= 4) & (bins_hz <= 25)
    assert np.polyfit(np.log(bins_hz[chosen]), np.log(power[chosen]), 1)[0] == pytest.approx(-1.5, abs=0.2)


def test_a_blink_is_positive_at_the_forehead():
    blinks = [span for span, kind in DEMO.normal_patterns if kind == "blink"][:20]
    mean = np.mean([(channel(DEMO, "Fp1", span) - channel(DEMO, "F3", span))[:128] for span in blinks], axis=0)
    assert mean.max() > max(70, -3 * mean.min())


def test_a_day_starts_in_the_morning_and_its_night_has_spindles_and_slow_waves():
    assert DAY.recording.start.hour == 9
    assert 7 < total_s(span for span, _ in DAY.sleep) / 3600 < 11
    assert 12 < DAY.sleep[0].span.start_s / 3600 < 13.5
    light, deep, dream = (longest(DAY.sleep, stage).middle_s for stage in ("N2", "N3", "REM"))
    light, deep, dream = (Span(middle_s - 60, middle_s + 60) for middle_s in (light, deep, dream))
    assert band_power(DAY, "Cz", light, 12, 14) > 3 * band_power(DAY, "Cz", dream, 12, 14)
    assert band_power(DAY, "Fz", deep, 0.5, 2) > 8 * band_power(DAY, "Fz", dream, 0.5, 2)
    assert any(kind == "K-complex" and span.overlap_s(light) for span, kind in DAY.normal_patterns)


def test_sleep_follows_the_clock():
    night = simulate_recording(hours=0.5, seed=1, start=datetime(2024, 3, 1, 2, 0))
    assert total_s(span for span, _ in night.sleep) > 1500
    assert DEMO.sleep == ()


def test_the_file_reads_back_in_pyedflib_with_the_examination_but_not_the_answers(tmp_path):
    simulation, path = simulate_recording(hours=385 / 3600, seed=1), tmp_path / "Žofie día 1.edf"
    write_simulation(simulation, path)
    with pyedflib_or_skip().EdfReader(str(path)) as reader:
        assert reader.filetype == pyedflib_or_skip().FILETYPE_EDFPLUS
        assert reader.getSignalLabels() == list(LABELS)
        assert reader.getStartdatetime() == simulation.recording.start
        assert set(reader.readAnnotations()[2]) == {"Eyes closed", "Eyes open", "Hyperventilation"}
        for index in (0, 8, 20):
            assert np.abs(reader.readSignal(index) - simulation.recording.read(index, 0, 385)).max() < 0.051
    with open_recording(path) as recording:
        assert recording.simulated and not recording.warnings
        assert recording.annotations == simulation.recording.annotations


def test_a_cancelled_writing_leaves_nothing(tmp_path):
    def cancel(_share):
        raise Cancelled

    with pytest.raises(Cancelled):
        write_simulation(DEMO, tmp_path / "demo.edf", cancel)
    assert not list(tmp_path.iterdir())


def test_a_place_that_cannot_be_written_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(FileError, match="cannot be written"):
        write_simulation(DEMO, tmp_path / "file" / "demo.edf")


@pytest.mark.parametrize(
    "options", [{"hours": 0}, {"hours": float("nan")}, {"hours": 1e308}, {"seed": -1}, {"sfreq": 10}, {"sfreq": 200.5}]
)
def test_impossible_requests_are_refused(options):
    with pytest.raises(ReviewerError):
        simulate_recording(**{"hours": 1, "seed": 1} | options)


def test_a_file_at_the_highest_rate_has_records_of_the_recommended_size(tmp_path):
    simulation = simulate_recording(hours=1 / 60, seed=1, sfreq=2048)
    write_simulation(simulation, tmp_path / "a.edf")
    written = open_recording(tmp_path / "a.edf")
    assert (written.source.header.record_bytes <= 61_440, written.segments) == (True, simulation.recording.segments)
    np.testing.assert_allclose(written.read(3, 58, 60), simulation.recording.read(3, 58, 60), atol=0.06)
