import pytest
from pypdf import PdfReader

from reviewer.gui.patient.actions import PatientBar
from tests.support import CHILD, write_child_edf


@pytest.fixture
def bar(user, tmp_path):
    user.open(write_child_edf(tmp_path / "surname.edf"))
    return user.window.part(PatientBar)


def saved_page(user, target):
    user.will_pick(target)
    user.press("Ctrl+P")
    user.settle()
    return " ".join(PdfReader(target).pages[0].extract_text().split())


def test_the_details_are_shown_corrected_and_undone(user, bar):
    assert bar.isVisible() and bar.label.text() == CHILD
    user.press("Ctrl+Shift+P")
    dialog = user.dialog()
    user.type("<b>Other</b>")
    user.press("Tab", "Tab")
    user.type("1/2/2017")
    user.press("Return")
    assert "year-month-day" in dialog.problem.text()
    user.press("Ctrl+A")
    user.type("2017-02-01")
    user.press("Return")
    assert bar.label.text() == "<b>Other</b> · No. H-0042 · born 1 Feb 2017 · age 7 y 1 mo · female"
    user.press("Ctrl+Z")
    assert bar.label.text() == CHILD


def test_one_switch_hides_them_in_the_window_and_on_saved_pages_and_lasts(user, bar, tmp_path):
    assert all(words in saved_page(user, tmp_path / "a.pdf") for words in (CHILD, "surname"))
    user.press("Ctrl+Shift+H")
    assert "surname" not in user.window.windowTitle()
    user.restart()
    user.open(tmp_path / "surname.edf")
    shown = user.window.part(PatientBar).label.text() + user.window.windowTitle() + saved_page(user, tmp_path / "b.pdf")
    assert not any(word in shown for word in ("Child", "H-0042", "2016", "surname"))


def test_a_file_that_names_nobody_gives_the_bar_no_room(user, known):
    assert not user.window.part(PatientBar).isVisible()
