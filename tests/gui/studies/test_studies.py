"""A file's neighbours are offered as one study."""

from datetime import date, time

import edfio
import pytest

from reviewer import open_review
from reviewer.exchange.marks.szcore import read_szcore
from reviewer.review.studies.making import make_study
from tests.support import cut_into_parts, write_noise_edf


@pytest.fixture
def parts(tmp_path, tmp_path_factory):
    whole = write_noise_edf(tmp_path_factory.mktemp("whole") / "whole.edf", 90)
    return cut_into_parts(whole, tmp_path, [(0, 30), (30, 60), (60, 90)], names=["stay_1", "stay_2", "stay_3"])


def wait_for_study(user, duration_s):
    user.wait_for(lambda: user.window.has_recording and user.session.recording.duration_s == duration_s)
    user.settle()


def test_one_click_opens_the_whole_study_with_the_decisions_made_so_far(user, parts, tmp_path):
    user.open(parts[1])
    user.mark(2, 5)
    assert "goes on in stay_1.edf, stay_3.edf" in user.messages
    user.click_button("Open as one study")
    wait_for_study(user, 90)
    assert user.session.recording.path.name == "stay.study" and "stay_2.edf were brought into" in user.messages
    assert user.marks[0].span == pytest.approx((32, 35), abs=0.05)
    user.press("Right", "Right", "Right", "Right")
    assert user.view.window == (40, 50)

    user.will_pick(tmp_path)
    user.press("Ctrl+E")
    user.click_button("A file for each part", dialog := user.dialog())
    user.click_button("Export", dialog)
    user.settle()
    (event,) = read_szcore(tmp_path / "stay_marks" / "stay_2_events.tsv").events
    assert event.span == pytest.approx((2, 5), abs=0.05)

    user.open(parts[2])
    user.click_button("Open the study")
    wait_for_study(user, 90)


def test_an_open_study_takes_in_its_parts_later_decisions_and_offers_a_new_part(user, parts, tmp_path):
    make_study(study := tmp_path / "stay.study", parts[1:])
    open_review(parts[2]).add(2, 5)
    user.open(study)
    assert [mark.span for mark in user.marks] == [(32, 35)]
    user.click_button("Add to the study")
    wait_for_study(user, 90)
    assert [mark.span for mark in user.marks] == [(62, 65)]


@pytest.mark.parametrize(("answer", "duration_s"), [("They changed", 60), ("They did not", 3660)])
def test_a_step_that_looks_like_summer_time_is_asked_about(user, tmp_path, answer, duration_s):
    for number, clock in enumerate([time(1, 59, 30), time(3)]):
        dated = edfio.Recording(startdate=date(2021, 3, 28))
        write_noise_edf(tmp_path / f"stay_{number}.edf", 30, seed=number, recording=dated, starttime=clock)
    user.open(tmp_path / "stay_0.edf")
    user.click_button("Open as one study")
    user.settle()
    user.click_button(answer, user.dialog())
    wait_for_study(user, duration_s)
    assert len(user.session.recording.gaps) == (duration_s > 60)
