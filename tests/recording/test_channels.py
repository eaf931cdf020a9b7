import pytest

from reviewer.recording.channels import identify_channels, microvolts_per, read_label


@pytest.mark.parametrize(
    ("label", "electrode", "reference"),
    [
        ("EEG FP1-REF", "Fp1", ""),
        ("EEG FP1-LE", "Fp1", "LE"),
        ("EEG Fp1-Ref", "Fp1", ""),
        ("EEG Fp1", "Fp1", ""),
        ("Fp1.", "Fp1", ""),
        ("Fp1-Avg", "Fp1", "AVG"),
        ("F7-CS2", "F7", "CS2"),
        ("Fp1-A1", "Fp1", "A1"),
        ("RAW_AF7", "AF7", ""),
        ("FP1-F7", "Fp1", "F7"),
        ("EEG Fpz-Cz", "Fpz", "Cz"),
        ("01", "O1", ""),
        ("P7-01", "P7", "O1"),
        ("EEG T3 - T5", "T7", "P7"),
        ("T8-P8-1", "T8", "P8"),
        ("EEG.AF3", "AF3", ""),
        ("EEG:C3", "C3", ""),
        ("C3:M2", "C3", "M2"),
        ("C3A2", "C3", "A2"),
        ("FpzCz", "Fpz", "Cz"),
        ("Fp1 (µV)", "Fp1", ""),
        ("Fp1_uV", "Fp1", ""),
        ("Fp1Ref", "Fp1", ""),
        ("C3Avg", "C3", "AVG"),
        ("Fp2(A1)", "Fp2", "A1"),
        ("Fp2 [M1] (uV)", "Fp2", "M1"),
        ("EEG(F3)", "F3", ""),
        ("Ch4-F4", "F4", ""),
        ("Channel 2: C3-A2", "C3", "A2"),
        ("F4 (Ch4)", "F4", ""),
        ("01-A1", "O1", "A1"),
        ("EEG 01-A1", "O1", "A1"),
        ("01:M2", "O1", "M2"),
        ("EEG 01-REF", "O1", ""),
        ("EEG 26-REF", None, ""),
        ("EEG 26-A1", None, ""),
        ("01 A1", "O1", "A1"),
        ("01_Fp1", "Fp1", ""),
        ("3 C3-A2", "C3", "A2"),
        ("EEG 1 (Fp1)", "Fp1", ""),
        ("EXG Channel 0 (Fp1)", "Fp1", ""),
        ("Electrode F3", "F3", ""),
        ("ЭЭГ Fp1-A1", "Fp1", "A1"),
        ("'Fp1'", "Fp1", ""),
        ("Fp1, uV", "Fp1", ""),
        ("Fp1 in uV", "Fp1", ""),
        ("T3/T7", "T7", ""),
        ("P8 (T6)", "P8", ""),
        ("T7/T3-A1", "T7", "A1"),
        ("EEG001", None, ""),
    ],
)
def test_eeg_labels(label, electrode, reference):
    assert read_label(label) == ("EEG", electrode, reference)


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        ("EEG EKG1-REF", "ECG"),
        ("EEG ROC-REF", "EOG"),
        ("E1:M2", "EOG"),
        ("Chin1-Chin2", "EMG"),
        ("POL $A1", "other"),
        ("PHOTIC-REF", "other"),
        ("Right AUX", "other"),
        ("CQ_AF3", "other"),
        ("CQ.AF3", "other"),
        ("AF3_quality", "other"),
        ("Fp1 imp", "other"),
        ("POW.AF3.Theta", "other"),
        ("EEG.RawCq", "other"),
        ("RAT1", "EMG"),
        ("O2 Sat", "other"),
        ("Fp1_SQI", "other"),
        ("O2 (%)", "other"),
        ("-", "other"),
    ],
)
def test_other_signals_are_no_electrodes(label, kind):
    assert read_label(label) == (kind, None, "")


@pytest.mark.parametrize(
    "labels", [["A1", "A2", "A3", "A4", "A5", "C3"], ["EEG 01", "EEG 02", "EEG 03"], ["Ch1-Cz", "Ch2-Cz"]]
)
def test_numbered_contacts_are_not_taken_for_scalp_electrodes(labels):
    channels = identify_channels(labels, [256] * len(labels), ["uV"] * len(labels))
    assert not any(channel.electrode for channel in channels)


@pytest.mark.parametrize(
    ("eeg", "others", "unit"),
    [
        ("Fp1,EEG 26-REF", "Lux,Steps,X1,X2,X3,X4,1,2,Sensor", "uV"),
        ("Cz,LA1,LA2,LA3,LA4", "BIP1,BIP2,BIP3,BIP4,Belt1,Belt2", "uV"),
        ("Channel 1,Ch2,EXG Channel 0", "Lux,Sensor", ""),
        ("A1,A2,A3,A4,A5,B1,B2,B3,B4,C3", "Lux", "uV"),
        ("Cz,AFF1h,FTT9h,OIz,I1,F11,O9,C3',Pg1,Zy2,Cb1,EEG FFC3h-Ref,TPP10h-Cz", "E,X1,Poly1,Poly2,Poly3,Poly4", "uV"),
        ("G1,G2,G3,G4,AD1,AD2,PST1,LAT1,LAT2,LAT3,LAT4", "RAT1,RAT2,X1,Belt1", "uV"),
        ("EEG.AF3", "EEG.FwBufferSize,EEG.HighBitFlex,MOT.Q0,MOT.Q1,MOT.Q2,MOT.Q3", "uV"),
        ("raw", "X,Y,Z", "uV"),
        ("left,right", "Pulse", "uV"),
        ("left,right", "age,subject,seizure,stage", "uV"),
        ("Fp1,Fp2,Fp1-LE,Fp1-Fp2,Cz,Cz-CS2,F7-CS2", "Fp1_valid,Fp2_valid,Fp1_Z,TTL1,TTL2,TTL3,TTL4", "uV"),
        ("Fp1", "Acc1,Acc2,Acc3,Acc4,V1,V2,V3,V4,V5,V6", "uV"),
        ("", "left,right", ""),
        ("", "Channel 1", "%"),
    ],
)
def test_a_channel_is_eeg_only_on_evidence(eeg, others, unit):
    labels = [label for label in f"{eeg},{others}".split(",") if label]
    channels = identify_channels(labels, [256] * len(labels), [unit] * len(labels))
    assert ",".join(channel.label for channel in channels if channel.kind == "EEG") == eeg


def test_an_electrodes_name_in_a_unit_of_something_else_is_no_eeg():
    channels = identify_channels(["O1", "O2", "O2", "Cz"], [256] * 4, ["uV", "counts", "%", "kOhm"])
    assert [(each.kind, each.electrode) for each in channels] == [("EEG", "O1"), ("EEG", "O2"), *[("other", None)] * 2]


def test_cyrillic_letters_that_look_latin_name_electrodes():
    labels = ["\u04213", "\u04223-\u04101", "Fp1-\u04101"]
    assert [read_label(label)[1:] for label in labels] == [("C3", ""), ("T7", "A1"), ("Fp1", "A1")]


def test_units_in_cyrillic_are_voltages():
    assert [microvolts_per(unit) for unit in ("мкВ", "(мВ)", "кОм")] == [1, 1000, None]


@pytest.mark.parametrize("row", ["ACC", "V", "DI", "Hip body "])
def test_a_depth_electrode_stays_eeg_whatever_else_its_name_can_mean(row):
    labels = ["Fz", "Cz", *(f"{stem}{number}" for stem in ("LH", row) for number in range(1, 9))]
    assert {channel.kind for channel in identify_channels(labels, [256] * 18, ["uV"] * 18)} == {"EEG"}
