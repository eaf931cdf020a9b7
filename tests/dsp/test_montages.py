import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.dsp.derivations import Deriver, read_derivations
from reviewer.dsp.montages import (
    Montage,
    best_montage,
    montage_rows,
    parse_chains,
    read_montage,
    standard_montages,
    write_montage,
)
from reviewer.errors import ReviewerError
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.recording.memory import recording_from_array
from reviewer.recording.opening import open_recording
from tests.support import sample

POTENTIALS = dict(zip((*TEN_TWENTY, "A1", "A2"), np.random.default_rng(0).normal(0, 50, (21, 64)), strict=True))
BANANA = standard_montages()[0]


def referential(**others):
    signals = POTENTIALS | others
    return recording_from_array(np.array(list(signals.values())), list(signals), 64)


def bipolar(pairs):
    return recording_from_array(
        np.array([POTENTIALS[plus] - POTENTIALS[minus] for plus, minus in pairs]), ["-".join(p) for p in pairs], 64
    )


def derived(recording, plus, minus):
    return read_derivations(recording, [Deriver(recording.channels).derive(plus, minus)], range(64))[0]


def with_bad(recording, label):
    return recording.with_channels([replace(each, bad=each.label == label) for each in recording.channels])


def test_the_double_banana_is_in_the_customary_order_with_the_heart_last():
    rows = montage_rows(BANANA, referential(ECG=np.zeros(64), EOG=np.zeros(64)).channels)
    assert " ".join(row.name for row in rows) == (
        "Fp1-F7 F7-T7 T7-P7 P7-O1 Fp1-F3 F3-C3 C3-P3 P3-O1 Fz-Cz Cz-Pz "
        "Fp2-F4 F4-C4 C4-P4 P4-O2 Fp2-F8 F8-T8 T8-P8 P8-O2 EOG ECG"
    )
    assert [row.side for row in rows[:18]] == ["left"] * 8 + ["midline"] * 2 + ["right"] * 8


@pytest.mark.parametrize("montage", standard_montages()[:7], ids=lambda montage: montage.name)
def test_each_derivation_is_its_first_electrode_minus_its_second(montage):
    for plus, minus in (pair for chain in montage.chains for pair in chain):
        assert derived(referential(), plus, minus) == pytest.approx(POTENTIALS[plus] - POTENTIALS[minus])


def test_a_bipolar_file_yields_what_its_chains_add_up_to_and_no_more():
    recording = bipolar([pair for chain in BANANA.chains for pair in chain])
    assert derived(recording, "Fp1", "T7") == pytest.approx(POTENTIALS["Fp1"] - POTENTIALS["T7"])
    assert derived(recording, "P3", "F7") == pytest.approx(POTENTIALS["P3"] - POTENTIALS["F7"])
    assert Deriver(recording.channels).derive("Fp1", "Fp2") is None


def test_an_average_is_never_taken_over_one_hemisphere_alone():
    recording = bipolar([pair for chain in BANANA.chains for pair in chain])
    assert Deriver(recording.channels).derive("Fp1", "Avg") is None


def test_channels_on_unrelated_references_are_never_mixed():
    recording = recording_from_array(np.ones((2, 64)), ["Fp1-A1", "Fp2-A2"], 64)
    assert Deriver(recording.channels).derive("Fp1", "Fp2") is None


def test_the_average_is_of_good_scalp_channels_only():
    recording = with_bad(referential(ECG=np.full(64, 900.0)), "O2")
    mean = np.mean([POTENTIALS[name] for name in TEN_TWENTY if name != "O2"], axis=0)
    assert derived(recording, "C3", "Avg") == pytest.approx(POTENTIALS["C3"] - mean)


def test_the_laplacian_at_the_vertex_is_against_its_four_neighbours():
    mean = np.mean([POTENTIALS[name] for name in ("Fz", "Pz", "C3", "C4")], axis=0)
    assert derived(referential(), "Cz", "Lap") == pytest.approx(POTENTIALS["Cz"] - mean)


def test_rows_with_a_bad_electrode_are_flagged_and_those_that_cannot_be_made_are_missing():
    recording = with_bad(recording_from_array(np.ones((3, 64)), ["Fp1", "F7", "T3"], 64), "T3")
    rows = montage_rows(BANANA, recording.channels)
    assert [(row.name, row.bad, row.derivation is None) for row in rows[:3]] == [
        ("Fp1-F7", False, False),
        ("F7-T3", True, False),
        ("T3-T5", False, True),
    ]


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("formats/edf/hdr_chbmit.edf", "Double banana"),
        ("formats/edf/hdr_tuh_no_Fz_Pz.edf", "Double banana"),
        ("eeg/mimics/headset_15.edf", "As recorded"),
        ("eeg/other_seizures/chb01_03.edf", "As recorded"),
        ("formats/text/muse_lsl_epoch_time.csv", "Wearable: Muse"),
    ],
)
def test_the_best_montage_is_one_that_the_file_fills(name, best):
    assert best_montage(open_recording(sample(name)).channels).name.startswith(best)


def test_a_typed_montage_survives_its_file(tmp_path):
    montage = Montage("Tëmporal <b>", parse_chains("fp1-t3, T3 - O1\n\n\nC3-avg\n"))
    write_montage(tmp_path / "m.json", montage)
    assert read_montage(tmp_path / "m.json") == montage
    assert montage.chains == ((("Fp1", "T7"), ("T7", "O1")), (("C3", "Avg"),))


_anything = st.recursive(
    st.none() | st.integers() | st.sampled_from(["", "Fp1-F7", "Fp1-Fp1", "x"]),
    lambda inner: st.lists(inner, max_size=3),
)


@given(name=_anything, chains=_anything)
def test_any_montage_file_is_usable_or_refused(tmp_path_factory, name, chains):
    path = tmp_path_factory.getbasetemp() / "fuzzed-montage.json"
    path.write_text(json.dumps({"format": "eeg-reviewer montage", "version": 1, "name": name, "chains": chains}))
    try:
        montage = read_montage(path)
    except ReviewerError as error:
        assert path.name in str(error)
    else:
        assert montage_rows(montage, referential().channels)
