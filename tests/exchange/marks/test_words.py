import pytest

from reviewer.exchange.marks.words import Meaning, code_of, label_of, meaning_of


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        ("Absence", "absence"),
        ("ABSENCE SEIZURE", "absence"),
        ("absz", "absence"),
        ("sz-gen-nm", "absence"),
        ("SZ_GEN_M_TONICCLONIC", "sz_gen_m_tonicClonic"),
        ("Typical absence", "sz_gen_nm_typical"),
        ("tonic-clonic seizure", "sz_gen_m_tonicClonic"),
        ("Seizure #2", "other seizure"),
        ("seiz", "other seizure"),
        ("Absence with eyelid flutter", "absence"),
        ("EyesClosed", "eyes closed"),
        ("eyes opened", "eyes open"),
        ("HV", "hyperventilation"),
        ("Photic 12 Hz", "photic stimulation"),
        ("muscle artifact", "artefact"),
    ],
)
def test_plain_words_have_a_type(words, kind):
    assert meaning_of(words).kind == kind


@pytest.mark.parametrize("words", ["bckg", "No seizure", "non-seizure", "seizure free", "absence of seizures"])
def test_background_is_no_mark(words):
    assert meaning_of(words) is None


@pytest.mark.parametrize(
    "words",
    [
        "absence of alpha",
        "seizure button",
        "Seizure, not epileptic",
        "non-epileptic seizure",
        "post-ictal",
        "post HV",
        "seizure = 0",
        "sz_button",
        "Sleep stage W",
        "仰卧",
    ],
)
def test_words_that_are_not_wholly_understood_stay_as_they_are(words):
    assert meaning_of(words) == Meaning(words)


@pytest.mark.parametrize("words", ["seizure?", "possible absence", "Absence (probable)"])
def test_doubt_is_noticed(words):
    assert meaning_of(words).doubted


@pytest.mark.parametrize(
    ("words", "kind", "code"),
    [
        ("Absence", "absence", "sz_gen_nm"),
        ("polyspike-wave", "polyspike-wave", "sz_gen_nm"),
        ("Poly-spike and wave", "polyspike-wave", "sz_gen_nm"),
        ("slow spike-wave", "slow spike-wave", "sz_gen_nm_atypical"),
    ],
)
def test_each_type_of_spike_wave_is_read_back_and_has_the_code_of_an_absence(words, kind, code):
    assert (meaning_of(words).kind, code_of(kind)) == (kind, code)


def test_a_note_comes_apart_from_its_type_again():
    assert meaning_of(label_of("absence", "no | more\nlines")) == Meaning("absence", "no | more\nlines")
