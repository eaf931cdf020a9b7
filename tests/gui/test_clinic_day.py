"""From the technician's first pass to a signed report, by keys and clicks, on a study of real EEG with video."""

import re

import edfio
import pytest
from pypdf import PdfReader
from PySide6.QtWidgets import QMessageBox

from reviewer.gui.video.video import Video
from reviewer.review.worklist import read_item
from tests.gui.raters.test_raters import name_rater
from tests.gui.video.numbered import FPS, write_numbered
from tests.gui.video.test_video import settled
from tests.support import cut_into_parts, sample

DAY = "eeg/spliced/mgh_50s_day1"


def as_the_ward_writes_it(number, edf):
    edf.patient = edfio.Patient(code="P-0042", sex="F", name="Test_Patient")
    edf.set_annotations([edfio.EdfAnnotation(58, None, "Patient Event")] if number == 0 else [])


def screen(user, first_part):
    """Ten absences are proposed. A press follows the first, and the diary has an entry long after the last but one."""
    name_rater(user, "technician")
    user.open(first_part)
    user.click_button("Open as one study")
    user.wait_for(lambda: user.session.recording.duration_s == 600)
    user.settle()
    user.press("Ctrl+Shift+D")
    user.dialog()
    user.type("0:04:10 looked dreamy")
    user.click_button("Add", user.dialog())
    user.press("Ctrl+R")
    user.settle()
    assert settled(user) == int(user.session.current.span.start_s * FPS) and user.workspace.part(Video).is_shown
    user.press("Ctrl+2", "Ctrl+5", "A")  # Unresponsive and staring.
    user.press("A")  # The press is matched to that.
    user.press("Ctrl+1", "Ctrl+3", "A")  # Responsive, and the word was recalled.
    user.press("Ctrl+6", "A")  # Eyelid flutter, in the absence across the first join.
    user.press("A", "R", "U", "A", "A", "A")
    user.press("R", "R")  # The diary's entry had no EEG change, and the last proposal is rejected.
    assert user.workspace.queue.progress.text() == "12 of 12 decided"
    user.declare_all()


def confirm(user):
    user.click_button("Confirm technician")
    assert "100% reviewed" in user.window.status.review.text() and len(user.session.queue.undecided) == 10
    user.press(*["Shift+A"] * 5, "A", *["Shift+A"] * 4)  # The unsure one is accepted.
    user.click_button("Show the 2 rejected")
    user.press("A")  # The first of them was an absence after all.
    assert not user.session.queue.undecided


def test_a_technician_screens_a_study_and_a_doctor_confirms_and_signs_it(user, tmp_path):
    parts = cut_into_parts(
        sample(f"{DAY}.edf"),
        tmp_path,
        [(0, 164), (164, 385), (385, 600)],
        names=["ward_1", "ward_2", "ward_3"],
        change=as_the_ward_writes_it,
    )
    write_numbered(tmp_path / "ward_1.mp4", 60)
    study = tmp_path / "ward.study"
    screen(user, parts[0])
    assert read_item(study, "doctor").phase == "to confirm"

    user.restart()
    name_rater(user, "doctor")
    user.open(study)
    confirm(user)
    user.press("Ctrl+Shift+E")
    dialog = user.dialog()
    user.click(dialog.impression.viewport())
    user.type("Childhood absence epilepsy.")
    user.click(dialog.sign_button)
    user.click_button("Sign", user.dialog(QMessageBox))
    user.settle()
    assert read_item(study, "doctor").phase == "signed"

    (signed,) = tmp_path.glob("*.signed-*.pdf")
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(signed).pages]
    assert all("Test Patient" in page and "Signed by doctor" in page for page in pages)
    # Counted from the reference marks, without the last one, which both raters left rejected.
    lengths_s = [float(line.split("\t")[1]) for line in sample(f"{DAY}_events.tsv").read_text().splitlines()[1:-1]]

    def number_after(label):
        return float(re.search(rf"{label} ([\d.]+)", pages[0])[1])

    assert (number_after("Absences"), number_after("Per hour")) == (len(lengths_s), len(lengths_s) * 6) == (9, 54)
    assert number_after("Burden") == pytest.approx(100 * sum(lengths_s) / 600, abs=0.5)
    assert number_after("Longest") == pytest.approx(max(lengths_s), abs=0.5)
    labels = ("Clinical absences", "Discharges without signs", "Untested discharges", "Noticed", "No EEG change")
    assert [number_after(label) for label in labels] == [2, 1, 6, 1, 1]
    assert "Childhood absence epilepsy." in pages[0]
    assert "Screened by technician Confirmed by doctor" in " ".join(pages)

    user.press("Shift+N", "A")
    assert "superseded" in user.messages and read_item(study, "doctor").phase == "to confirm"
