from dataclasses import replace

import numpy as np
import pytest

from reviewer.detectors.channel_choice import choose_derivations
from reviewer.dsp.derivations import read_derivations
from reviewer.errors import ReviewerError
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.recording.memory import recording_from_array

PAIRS = [("Fp1", "T7"), ("Fp2", "T8")]
VOLTAGES = {name: 2.0**power for power, name in enumerate(TEN_TWENTY)} | {"T3": 4.0, "": 0.0}


def choose(labels, wanted=PAIRS, bad=(), sfreq=128):
    """The voltage of each chosen derivation by name, and the notes."""
    values = [VOLTAGES.get(plus, 0.5) - VOLTAGES[minus] for plus, _, minus in (x.partition("-") for x in labels)]
    recording = recording_from_array(np.array(values)[:, None], labels, sfreq)
    channels = [replace(channel, bad=channel.label in bad) for channel in recording.channels]
    derivations, notes = choose_derivations(channels, wanted, detector="probe", lowest_sfreq=60)
    return {item.name: read_derivations(recording, [item], range(1)).item() for item in derivations}, notes


def difference(plus, minus):
    return VOLTAGES[plus] - VOLTAGES[minus]


def test_the_wanted_pairs_are_taken_without_a_note():
    assert choose(TEN_TWENTY) == ({f"{plus}-{minus}": difference(plus, minus) for plus, minus in PAIRS}, ())


def test_a_bipolar_chain_is_added_up_and_named_as_the_file_names_it():
    chosen, notes = choose(["Fp1-F7", "F7-T3"])
    assert chosen == {"Fp1-T3": difference("Fp1", "T7")}
    assert notes == ("This recording has no usable Fp2-T4, so events that show only there are missed.",)


def test_a_bad_electrode_gives_way_to_a_named_neighbour_on_its_side():
    chosen, notes = choose(TEN_TWENTY, PAIRS[:1], bad=["Fp1"])
    (name,) = chosen
    assert name.split("-")[0] in ("F3", "F7", "Fz")
    assert chosen[name] == difference(*name.split("-"))
    assert notes == (f"This recording has no usable Fp1-T7, so the search used {name}.",)


def test_an_empty_minus_means_the_channel_as_recorded():
    assert choose(TEN_TWENTY, [("Fz", "")]) == ({"Fz": VOLTAGES["Fz"]}, ())


@pytest.mark.parametrize("labels", [["Fp2"], ["EEG left", "EEG right"]])
def test_a_wearable_is_used_as_recorded_and_the_note_says_so(labels):
    chosen, notes = choose(labels)
    assert list(chosen) == labels
    assert "as recorded" in notes[0]


@pytest.mark.parametrize(
    "case",
    [{"labels": ["O1", "O2"]}, {"labels": ["ECG"]}, {"labels": TEN_TWENTY, "sfreq": 32}, {"labels": list("abcde")}],
)
def test_without_a_usable_frontal_channel_the_refusal_names_what_is_needed(case):
    with pytest.raises(ReviewerError, match="probe needs Fp1-T7 or Fp2-T8"):
        choose(**case)
