import edfio
import pytest

from reviewer.recording.opening import open_recording
from reviewer.review.patients import patient_of, set_patient
from reviewer.review.review import Review
from tests.support import write_noise_edf


def review_of(path, code="X"):
    path.parent.mkdir(exist_ok=True)
    return Review(open_recording(write_noise_edf(path, 2, ["Fz"], patient=edfio.Patient(code=code))))


@pytest.mark.parametrize(
    ("name", "code", "patient"),
    [
        ("sub-07_ses-2_task-rest_eeg", "H123", "sub-07"),
        ("chb01_03", "H123", "H123"),
        ("chb01_03", "anonymous", "chb01"),
        ("chb17b_63", "X", "chb17"),
        ("PN00-1", "X", "PN00"),
        ("aaaaaajy_s001_t000", "X", "aaaaaajy"),
        ("mgh_10s_day2", "X", "mgh_10s"),
        ("child_07", "X", "child_07"),
        ("eeg", "X", "ward/eeg"),
        ("EEG_day2", "X", "ward/EEG"),
        ("1042_day2", "X", "1042"),
    ],
)
def test_the_patient_comes_from_bids_then_the_header_then_the_name(tmp_path, name, code, patient):
    assert patient_of(review_of(tmp_path / "ward" / f"{name}.edf", code)) == patient


def test_the_users_own_setting_wins_is_kept_and_can_be_cleared(tmp_path):
    review = review_of(tmp_path / "sub-07_eeg.edf")
    review.apply(set_patient("  case  12 "))
    assert patient_of(Review(review.recording)) == "case 12"
    review.apply(set_patient(""))
    assert patient_of(review) == "sub-07"
