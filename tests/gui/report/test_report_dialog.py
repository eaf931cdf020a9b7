import threading

import pytest
from PySide6.QtWidgets import QFileDialog

from reviewer.report import writing
from reviewer.report.settings import ReportSettings, kept_settings
from reviewer.review import edits
from reviewer.spans import Span
from tests.support import write_noise_edf


@pytest.fixture
def dialog(user, simulated):
    user.open(simulated)
    user.session.apply(edits.add(user.session.review, Span(20, 22.75), "absence"))
    user.press("Ctrl+Shift+E")
    return user.dialog()


def fill(user, *texts):
    for text in texts:
        user.type(text)
        user.press("Tab")


def save(user, dialog, target):
    user.will_pick(target)
    user.click_button("Save report", dialog)


def test_what_is_typed_is_in_the_report_and_kept_with_the_review(user, dialog, tmp_path):
    assert "unfinished" in dialog.state.text()
    fill(user, "Typical <absences>.", "2024-01-02 drug")
    user.press("Down")
    save(user, dialog, tmp_path / "r.html")
    user.settle()
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Typical &lt;absences&gt;.", "2 Jan 2024", "<b>1</b> of 2.5 s or more"))
    assert "Saved as" in user.messages and "Unfinished review" in user.messages
    assert kept_settings(user.session.review) == ReportSettings(2.5, "Typical <absences>.", "2024-01-02 drug")


def test_escape_keeps_the_text(user, dialog):
    user.type("Half a thought")
    user.press("Esc", "Ctrl+Shift+E")
    assert user.dialog().text.toPlainText() == "Half a thought"


def test_a_doubtful_date_is_refused_in_the_dialog_and_costs_no_text(user, dialog, tmp_path):
    fill(user, "Words", "01/02/2024 drug")
    save(user, dialog, tmp_path / "r.pdf")
    assert dialog.isVisible() and "year-month-day" in dialog.problem.text()
    user.press("Esc", "Esc")
    assert kept_settings(user.session.review).text == "Words"


def test_another_patients_recording_is_not_pooled(user, dialog, tmp_path, monkeypatch):
    other = write_noise_edf(tmp_path / "other.edf", 20, ["F3", "F4"])
    monkeypatch.setattr(
        QFileDialog, "getOpenFileNames", lambda *_: ([str(other), str(user.session.recording.path)], "")
    )
    user.click_button("Add recordings", dialog)
    save(user, dialog, tmp_path / "r.csv")
    user.settle()
    assert "Different patients" in user.messages
    assert len((tmp_path / "r.csv").read_text(encoding="utf-8").splitlines()) == 3


def test_cancel_writes_nothing(user, dialog, tmp_path, monkeypatch):
    cancelled, measure = threading.Event(), writing.patients_of
    monkeypatch.setattr(writing, "patients_of", lambda *arguments: cancelled.wait(60) and measure(*arguments))
    save(user, dialog, tmp_path / "r.pdf")
    user.wait_for(lambda: any(job.label == "Writing the report" for job in user.window.jobs.running))
    user.click_button("Cancel", user.window.status)
    cancelled.set()
    user.settle()
    assert not (tmp_path / "r.pdf").exists() and "Saved" not in user.messages
