"""Discharges that do not repeat, their look-alikes, and the types that marks get."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from benchmarks.common import reference_of
from reviewer.detectors.contract import Event
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import detect
from reviewer.detectors.spikewave.features import power_shares, smoothness
from reviewer.detectors.spikewave.joining import Part, joined
from reviewer.kinds import ABSENCE, OTHER_SEIZURE, POLYSPIKE_WAVE, SLOW_SPIKE_WAVE, is_absence
from reviewer.recording.electrodes import TEN_TWENTY, side_of
from reviewer.recording.memory import recording_from_array
from reviewer.recording.opening import open_recording
from reviewer.simulation import Patient, simulate_recording
from reviewer.spans import Span
from tests.detectors.drawn_eeg import Drawing, bell, edges_of, events_of, frontal, spike_wave
from tests.support import sample

found_in = partial(events_of, "spikewave")
FULL_OR_SINGLE = pytest.mark.parametrize("labels", [TEN_TWENTY, ["Fp1"]], ids=["full", "single"])


def add_polyspikes(drawing, start_s, stop_s, **options):
    """One to four spikes before each wave, and no two cycles of one length."""
    while start_s < stop_s:
        spikes = drawing.rng.integers(1, 5)
        length_s = 0.06 * spikes + drawing.rng.uniform(0.17, 0.33)

        def shape(since_s, period_s, spikes=spikes):
            peaks = sum(bell(since_s, 0.03 + 0.06 * number, 0.01) for number in range(spikes))
            wave = np.sin(np.pi * np.clip((since_s - 0.06 * spikes) / (period_s - 0.06 * spikes), 0, 1))
            return 0.5 - 0.7 * peaks - wave

        drawing.add(start_s, start_s + length_s, hz=1 / length_s, shape=shape, **options)
        start_s += length_s
    return drawing


def found_in_file(name):
    with open_recording(sample(f"eeg/{name}.edf")) as recording:
        return found_in(recording)


@FULL_OR_SINGLE
@pytest.mark.parametrize("seed", range(3))
def test_irregular_polyspike_wave_is_one_mark_of_its_own_type(labels, seed):
    (event,) = found_in(add_polyspikes(Drawing(labels=labels, seed=seed), 20, 28).recording())
    assert event.kind == POLYSPIKE_WAVE
    assert event.span == pytest.approx((20, 28.2), abs=0.6)
    assert "spikes on average" in event.reason


def test_polyspikes_over_one_hemisphere_are_not_generalized():
    drawing = add_polyspikes(Drawing(), 20, 28, field=lambda label: frontal(label) * (side_of(label) == "left"))
    assert not found_in(drawing.recording())


def test_irregular_discharges_do_not_depend_on_the_chunk_size_or_the_page():
    drawing = Drawing(300, ["Fp1"])
    for start_s in (30, 55, 117, 230):
        add_polyspikes(drawing, start_s, start_s + 9)
    recording, model = drawing.recording(), stock_model("spikewave")
    whole, chunked = (detect(recording, model, chunk_s=chunk_s).events for chunk_s in (600, 40))
    assert whole == chunked and len(whole) == 4
    assert model.scan(recording).evidence(Span(120, 122)).lanes[2].active == (whole[2].span,)


def test_a_simulated_patients_polyspikes_are_found():
    patient = replace(Patient.from_seed(3), spikes_per_wave=4)
    simulation = simulate_recording(hours=0.15, seed=3, sfreq=128, patient=patient)
    seizures = [event.span for event in simulation.events if event.kind == POLYSPIKE_WAVE]
    marks = [event for event in found_in(simulation.recording) if is_absence(event.kind)]
    assert len(seizures) >= 2
    assert edges_of(marks) == pytest.approx(np.ravel(seizures), abs=1)


@FULL_OR_SINGLE
@pytest.mark.parametrize(("hz", "kind"), [(2, SLOW_SPIKE_WAVE), (2.3, SLOW_SPIKE_WAVE), (2.7, ABSENCE), (4, ABSENCE)])
def test_spike_wave_is_typed_by_its_rate(labels, hz, kind):
    (event,) = found_in(Drawing(labels=labels).add(20, 30, hz).recording())
    assert event.kind == kind


@FULL_OR_SINGLE
@pytest.mark.parametrize("hz", [3.5, 4.8])
def test_sharp_bursts_without_slow_waves_are_no_seizure(labels, hz):
    drawing = Drawing(labels=labels)

    def burst(since_s, _):
        phase = 2 * np.pi * drawing.rng.uniform(14, 22) * since_s + drawing.rng.uniform(0, 2)
        return bell(since_s, 0.06, 0.025) * (0.2 + np.sin(phase))

    assert not found_in(drawing.add(20, 28, hz, uv=70, shape=burst).recording())


@FULL_OR_SINGLE
def test_square_electrode_pulses_are_no_seizure(labels):
    drawing = Drawing(labels=labels).add(20, 26, uv=3000, shape=lambda since_s, _: since_s < 0.1)
    assert not found_in(drawing.recording())


def test_a_pop_inside_a_seizure_does_not_make_it_electrode_pulses():
    drawing = Drawing(labels=["Fp1"]).add(20, 28, shape=spike_wave, uv=150)
    drawing.samples[:, 24 * 128 : 24 * 128 + 20] += 4000
    assert edges_of(found_in(drawing.recording())) == pytest.approx([20, 28], abs=0.3)


def test_shares_and_smoothness_match_signals_whose_answers_are_known():
    times_s = np.arange(1280) / 128
    mixed = 2 * np.sin(2 * np.pi * 3 * times_s) + np.sin(2 * np.pi * 20 * times_s)
    assert power_shares(mixed[None], (1, 9, 45)) == pytest.approx([0.8, 0.2], abs=0.01)
    assert smoothness(np.random.default_rng(0).normal(size=(1, 9000))) == pytest.approx(0.674, abs=0.02)
    assert smoothness(np.sign(mixed[None] - 2.5)) == 0


def part(start_s, stop_s, kind=ABSENCE, rise=8.0):
    return Part(Event(Span(start_s, stop_s), kind, 0.6), rise)


def test_a_faint_rhythm_beside_a_large_discharge_does_not_stretch_its_mark():
    seizure, beside = joined([part(10, 20), part(20.3, 25, rise=1.8)], 1.5)
    assert (seizure.span, seizure.dropped_by) == (Span(10, 20), "")
    assert beside.dropped_by == "far smaller than the discharge beside it"
    assert [event.span for event in joined([part(10, 20, rise=2), part(20.3, 25, rise=1.8)], 1.5)] == [Span(10, 25)]


def test_one_seizure_is_one_mark_of_the_type_that_lasts_longest():
    parts = [part(10, 30, POLYSPIKE_WAVE), part(12, 14), part(31, 33), part(34, 60, OTHER_SEIZURE)]
    assert [(event.span, event.kind) for event in joined(parts, 1.5)] == [(Span(10, 60), POLYSPIKE_WAVE)]


@pytest.mark.parametrize("number", [21, 22, 23, 26, 27])
def test_real_polyspike_wave_is_found(number):
    (event,) = found_in_file(f"clips_padded/delhi_poly_{number}_padded")
    assert (event.kind, event.span) == (POLYSPIKE_WAVE, pytest.approx((20.5, 25.6), abs=0.7))


def test_real_slow_spike_wave_is_found_without_a_background():
    (event,) = found_in_file("clips/mgh_slow")
    assert (event.kind, event.span) == (SLOW_SPIKE_WAVE, pytest.approx((0, 50), abs=1))


@pytest.mark.parametrize("name", ["irr_15_sz_lrda", "irr_19_sz_grda", "siena_PN00-1_sz"])
def test_real_seizures_of_other_kinds_are_not_called_absences(name):
    assert {event.kind for event in found_in_file(f"not_absences/{name}")} == {OTHER_SEIZURE}


def test_no_mark_runs_on_into_normal_eeg():
    truth = reference_of(sample("eeg/spliced/mgh_50s_day1.edf"))
    assert edges_of(found_in_file("spliced/mgh_50s_day1")) == pytest.approx(np.ravel(truth), abs=0.6)


@pytest.mark.parametrize(("name", "gain"), [("mgh_50s_day1", 3), ("l2d_6s_day1", 6)])
def test_a_background_of_high_voltage_does_not_join_the_absences_in_it(name, gain):
    path = sample(f"eeg/spliced/{name}.edf")
    with open_recording(path) as recording:
        samples_uv = gain * recording.read_many(range(len(recording.channels)), *recording.span)
        events = found_in(recording_from_array(samples_uv, [channel.label for channel in recording.channels], 128))
    assert [event.kind for event in events] == [ABSENCE] * 10
    assert edges_of(events) == pytest.approx(np.ravel(reference_of(path)), abs=1.5)
