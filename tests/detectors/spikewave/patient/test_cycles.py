from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.signal import correlate, lfilter, welch

from benchmarks.learning import scored
from reviewer.detectors.model import stock_model
from reviewer.detectors.runner import detect
from reviewer.detectors.spikewave.patient.cycle import fitted_from
from reviewer.detectors.spikewave.patient.lines import Input, shared_lines
from reviewer.detectors.spikewave.patient.matching import correlated
from reviewer.detectors.spikewave.patient.search import CycleSearch
from reviewer.detectors.spikewave.patient.whitening import whitened
from reviewer.errors import ReviewerError
from reviewer.learning.cycles import learn_cycles
from reviewer.recording.memory import recording_from_array
from reviewer.spans import Span
from tests.learning.drawn_patient import FAINT, LABELS, LOOKALIKES, PLAIN, SFREQ, day, samples_of_day, specimens

STOCK = stock_model("spikewave")


@cache
def taught(accepted=tuple(PLAIN), rejected=()):
    return replace(STOCK, fitted=fitted_from(learn_cycles(specimens(day(1), accepted, rejected))))


def spans_found(recording, model, **options):
    return [event.span for event in detect(recording, model, **options).events]


@pytest.mark.parametrize(("count", "most_missed"), [(1, 1), (len(PLAIN), 0)])
def test_accepted_marks_alone_find_the_faint_discharges_that_the_general_rules_miss(count, most_missed):
    assert scored(day(2), FAINT, STOCK).found_count == 0
    score = scored(day(2), PLAIN + FAINT, taught(tuple(PLAIN[:count])))
    assert score.missed_count <= most_missed
    assert max(score.onset_error_s, score.offset_error_s) < 0.4
    assert set(score.false) <= set(scored(day(2), PLAIN, STOCK).false)


def test_one_wrong_acceptance_gives_no_cycle():
    for slip in (LOOKALIKES[0], Span(2, 6)):
        (cycle,) = learn_cycles(specimens(day(1), [*PLAIN, slip]))
        assert (cycle.mark_count, 1 / cycle.period_s) == (len(PLAIN), pytest.approx(3, abs=0.1))


def test_two_forms_of_discharge_give_two_cycles():
    cycles = learn_cycles(specimens(day(1), [*PLAIN, *LOOKALIKES]))
    assert [cycle.mark_count for cycle in cycles] == [len(PLAIN), len(LOOKALIKES)]


def test_a_clear_discharge_of_another_form_is_dropped_only_once_one_is_rejected_and_only_for_that_patient():
    assert scored(day(2), LOOKALIKES, taught()).missed_count == 0
    model = taught(rejected=(LOOKALIKES[0],))
    assert scored(day(2), LOOKALIKES, model).found_count == 0
    assert scored(day(2), PLAIN + FAINT, model).missed_count == 0
    assert scored(day(2), LOOKALIKES, replace(model, keeps_shipped=True)).missed_count == 0
    (dropped,) = model.scan(day(2)).evidence(LOOKALIKES[1]).dropped
    assert dropped.dropped_by == "like a rejected mark"


def test_rejecting_a_true_discharge_costs_no_other():
    assert scored(day(2), PLAIN + FAINT, taught(tuple(PLAIN[1:]), (PLAIN[0],))).missed_count == 0


def test_the_events_do_not_depend_on_the_chunk_size():
    assert detect(day(2), taught(), chunk_s=37).events == detect(day(2), taught()).events


def test_no_event_crosses_a_gap():
    cut_s = round(FAINT[1].middle_s)
    gapped = replace(day(2), segments=(Span(0, cut_s), Span(cut_s + 9, day(2).duration_s + 9)))
    spans = spans_found(gapped, taught())
    assert len(spans) >= len(PLAIN + FAINT) - 1
    assert not any(span.overlap_s(gapped.gaps[0]) for span in spans)


def test_a_cycle_is_found_in_bipolar_channels_at_another_rate():
    samples_uv = samples_of_day(2)
    pairs = [(0, 2), (2, 4), (4, 6), (1, 3), (3, 5), (5, 7)]
    rows = np.repeat([samples_uv[a] - samples_uv[b] for a, b in pairs], 2, axis=1)
    bipolar = recording_from_array(rows, [f"{LABELS[a]}-{LABELS[b]}" for a, b in pairs], 2 * SFREQ)
    assert scored(bipolar, FAINT, taught()).found_count > scored(bipolar, FAINT, STOCK).found_count
    assert "other channels" in " ".join(taught().scan(bipolar).notes)


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_dead_channel_and_a_dead_stretch_are_passed_over(value):
    samples_uv = samples_of_day(2).copy()
    samples_uv[3], samples_uv[:, : 8 * SFREQ] = value, value
    assert scored(recording_from_array(samples_uv, LABELS, SFREQ), PLAIN + FAINT, taught()).missed_count == 0


def test_without_a_shared_channel_it_says_so_and_detects_as_shipped():
    other = recording_from_array(samples_of_day(2)[2:3], ["Pz-Oz"], SFREQ)
    assert spans_found(other, taught()) == spans_found(other, STOCK)
    assert "none of the channels" in " ".join(taught().scan(other).notes)


@pytest.mark.parametrize("seconds", [0.5, 3, 9])
def test_a_very_short_recording_is_searched_without_failing(seconds):
    start = round(PLAIN[0].start_s * SFREQ)
    clip = recording_from_array(samples_of_day(2)[:, start : start + round(seconds * SFREQ)], LABELS, SFREQ)
    assert len(spans_found(clip, taught())) >= len(spans_found(clip, STOCK))
    assert taught().scan(clip).evidence(Span(-5, 15)).lanes


def test_the_evidence_lays_the_learned_cycle_over_the_match():
    cycle, match, *_ = taught().scan(day(2)).evidence(PLAIN[0].padded(2)).lanes
    recorded, learned = (curve.values for curve in cycle.curves)
    laid = np.isfinite(learned)
    assert np.corrcoef(recorded[laid], learned[laid])[0, 1] > 0.8
    assert match.active[0] == pytest.approx(PLAIN[0], abs=0.5)
    assert np.nanmax(match.curves[0].values) > match.threshold


def test_plain_background_matches_nothing():
    cycles = learn_cycles(specimens(day(1), PLAIN))
    quiet = recording_from_array(samples_of_day(3, events=False), LABELS, SFREQ)
    assert all(e.dropped_by for e in CycleSearch(quiet, STOCK.parameters, cycles).candidates(quiet.span, quiet.span))


@pytest.mark.parametrize("damage", [{"samples_uv": [[1.0]]}, {"period_s": 0}, {"fit": "x"}, {"inputs": [3]}])
def test_a_damaged_cycle_is_refused(damage):
    with pytest.raises(ReviewerError, match="damaged cycle"):
        replace(STOCK, fitted={"cycles": [taught().fitted["cycles"][0] | damage]}).scan(day(2))


def test_whitening_evens_the_spectrum_and_the_channels():
    rng = np.random.default_rng(0)
    mixing = np.array([[1, 0, 0], [0.7, 1, 0], [0.7, 0, 1]])
    _, white = whitened((20 * mixing @ lfilter([1], [1, -0.9], rng.normal(size=(3, 2**14)))).astype(np.float32))
    hz, density = welch(white, SFREQ)
    band = density.mean(axis=0)[(hz > 2) & (hz < 36)]
    assert band.max() / band.min() < 1.6
    assert np.abs(np.corrcoef(white) - np.eye(3)).max() < 0.1


def test_the_match_is_a_cross_correlation():
    signal, kernel = np.random.default_rng(0).normal(size=(3, 200)), np.random.default_rng(1).normal(size=(3, 20))
    expected = sum(correlate(row, own, "same") for row, own in zip(signal, kernel, strict=True))
    assert correlated(signal, kernel) == pytest.approx(expected)


def test_shared_lines_give_the_same_voltages_from_any_reference():
    names = ["Fp1", "F7", "T7", "C3", "Cz", "Pz"]
    potentials = dict(zip([*names, "A1"], np.random.default_rng(0).normal(size=7), strict=True))
    ear, chain = [Input("", name, "A1") for name in names], [Input("", "Fp1", "F7"), Input("", "F7", "T7")]
    lines = shared_lines(ear, chain)
    from_ear, from_chain = ([potentials[a] - potentials[b] for _, a, b in inputs] for inputs in (ear, chain))
    assert lines.line_count == 2
    assert lines.from_cycle @ from_ear == pytest.approx(lines.from_recording @ from_chain, abs=1e-5)
    assert shared_lines(chain, [Input("", "Fp2", "F8")]).mirrored
