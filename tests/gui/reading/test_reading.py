"""Reading time is what was on the screen."""

import pytest
from PySide6.QtWidgets import QMessageBox

from tests.support import write_noise_edf


@pytest.fixture
def path(user, tmp_path):
    user.open(path := write_noise_edf(tmp_path / "a.edf", 50))
    read(user)
    return path


def read(user, *keys):
    for key in keys or [None]:
        if key:
            user.press(key)
        user.wait_for(lambda: any(span.overlap_s(user.view.window) > 9.9 for span in user.session.seen.spans))


def test_unseen_time_is_declared_only_after_a_question_that_offers_what_was_seen(user, path):
    read(user, "Right", "End")
    assert "60% seen, 0% reviewed" in user.window.status.review.text()
    user.press("Shift+V")
    assert "20.0 s of this has not been on your screen" in user.dialog(QMessageBox).text()
    user.press("Return")
    assert user.session.review.reviewed_spans == []
    user.press("Shift+V")
    user.click_button("Declare the 30.0 s seen", user.dialog(QMessageBox))
    assert user.session.review.reviewed_spans == [(0, 20), (40, 50)]


def test_a_key_goes_through_what_is_unread_also_after_a_restart_and_then_all_is_offered(user, path):
    read(user, "Right", "Right")
    user.restart()
    user.open(path)
    read(user, "Home", "Ctrl+U")
    assert user.view.window == (30, 40)
    read(user, "Ctrl+U")
    user.settle()
    user.click_button("Declare it reviewed")
    assert user.session.review.unreviewed_spans == []
