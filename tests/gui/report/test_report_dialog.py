import re
import subprocess
import sys
import threading

import pytest
from PIL import Image
from pypdf import PdfReader
from PySide6.QtGui import QPageRanges, QPdfWriter
from PySide6.QtWidgets import QFileDialog, QMessageBox

from reviewer.gui.patient.actions import PatientBar
from reviewer.gui.report import preview
from reviewer.report import writing
from reviewer.report.settings import ReportSettings, kept_settings
from reviewer.review import edits
from reviewer.review.signing import signature_of
from reviewer.spans import Span
from tests.report.cases import pdf_pages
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
    fill(user, "Staring", "2024-01-02 drug", "9 Hz", "No spikes", "One event", "Epilepsy", "Typical <absences>.")
    user.press("Down")
    save(user, dialog, tmp_path / "r.html")
    user.settle()
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Typical &lt;absences&gt;.", "2 Jan 2024", "<b>1</b> of 2.5 s or more"))
    assert "Saved as" in user.messages and "Unfinished review" in user.messages
    assert kept_settings(user.session.review) == ReportSettings(
        2.5, "Typical <absences>.", "2024-01-02 drug", "Staring", "9 Hz", "No spikes", "One event", "Epilepsy"
    )
    assert re.findall(r"<h2>([^<]*)</h2>\s*<p>([^<]*)", page)[:5] == [
        ("Indication", "Staring"),
        ("Background", "9 Hz"),
        ("Interictal findings", "No spikes"),
        ("Events", "One event"),
        ("Impression", "Epilepsy"),
    ]


def test_escape_keeps_the_text(user, dialog):
    user.type("Half a thought")
    user.press("Esc", "Ctrl+Shift+E")
    assert user.dialog().indication.toPlainText() == "Half a thought"


def test_a_doubtful_date_is_refused_in_the_dialog_and_costs_no_text(user, dialog, tmp_path):
    fill(user, "Words", "01/02/2024 drug")
    save(user, dialog, tmp_path / "r.pdf")
    assert dialog.isVisible() and "year-month-day" in dialog.problem.text()
    user.press("Esc", "Esc")
    assert kept_settings(user.session.review).indication == "Words"


def test_another_patients_recording_is_not_pooled(user, dialog, tmp_path, monkeypatch):
    other = write_noise_edf(tmp_path / "other.edf", 20, ["F3", "F4"])
    monkeypatch.setattr(
        QFileDialog, "getOpenFileNames", lambda *_: ([str(other), str(user.session.recording.path)], "")
    )
    user.press("Alt+R")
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


def shown_pages(user):
    shown = user.dialog(preview.PreviewDialog)
    user.wait_for(lambda: shown.pages or shown.problem.isVisible())
    return shown


def sign(user, dialog):
    user.click(dialog.sign_button)
    question = user.dialog(QMessageBox)
    assert "not a legal signature" in question.text() and "unfinished" in question.text()
    user.click_button("Sign", question)
    user.settle()


def test_the_chosen_examples_and_the_letterhead_are_printed_and_kept(user, simulated, tmp_path):
    user.open(simulated)
    for start_s in (20, 40, 60):
        user.session.apply(edits.add(user.session.review, Span(start_s, start_s + 5), "absence"))
    user.press("Ctrl+Shift+A", "Ctrl+Shift+E")
    dialog = user.dialog()
    user.press("Alt+X")
    dialog.examples.events.setFocus()
    user.press("End", "Space", "Alt+L")
    dialog.letterhead.text.setFocus()
    user.type("Ward <3>")
    user.will_pick(simulated)
    user.click_button("Choose a logo", dialog)
    assert "cannot be read as a PNG or JPEG" in dialog.problem.text()
    Image.new("RGBA", (60, 20), "teal").save(tmp_path / "logo.png")
    user.will_pick(tmp_path / "logo.png")
    user.click_button("Choose a logo", dialog)
    user.press("Esc")
    user.restart()
    user.open(simulated)
    user.press("Ctrl+Shift+E")
    save(user, user.dialog(), tmp_path / "r.pdf")
    user.settle()
    pages = pdf_pages(tmp_path / "r.pdf")
    assert pages[0].startswith("Ward <3>") and PdfReader(tmp_path / "r.pdf").pages[0].images[0].image.size == (60, 20)
    assert re.findall(r"(Chosen page|Absence \d)[:,]", " ".join(pages)) == ["Chosen page", "Absence 3"]


def test_the_preview_shows_the_pages_and_prints_those_asked_for(user, dialog, tmp_path, monkeypatch):
    def choose_printer(_parent, page_count):
        printer = QPdfWriter(str(tmp_path / "paper.pdf"))
        printer.setPageRanges(QPageRanges.fromString(f"2-{page_count}"))
        return printer

    monkeypatch.setattr(preview, "choose_printer", choose_printer)
    user.click(dialog.preview_button)
    shown = shown_pages(user)
    count = len(shown.pages.sizes)
    assert count > 1 and not list(tmp_path.glob("*.pdf"))
    user.click(shown.print_button)
    user.settle()
    printed = [page.images[0].image.convert("L") for page in PdfReader(tmp_path / "paper.pdf").pages]
    assert len(printed) == count - 1 and "sent to the printer" in user.messages
    assert all(image.height > image.width and image.getextrema()[0] < 100 for image in printed)


def test_signing_keeps_the_pdf_and_a_change_supersedes_it(user, dialog):
    user.type("Staring")
    sign(user, dialog)
    signature, label = signature_of(user.session.review), user.window.part(PatientBar).signature
    assert all(f"Signed {signature.text}" in page for page in pdf_pages(signature.path))
    assert label.text() == f"Signed {signature.text}" and "Staring" in pdf_pages(signature.path)[0]
    user.press("Ctrl+Shift+E", "Esc", "Right")
    assert not signature_of(user.session.review).is_superseded
    user.choose("Show the signed report")
    clean = shown_pages(user).pages.image(0, 1)
    user.press("Esc")
    user.mark(user.view.start_s + 2, user.view.start_s + 6)
    assert label.text().startswith("Superseded") and "is superseded" in user.messages
    user.choose("Show the signed report")
    assert shown_pages(user).pages.image(0, 1) != clean
    user.press("Esc", "Ctrl+Z")
    assert label.text().startswith("Signed") and "superseded" not in user.messages
    signature.path.unlink()
    user.choose("Show the signed report")
    assert "cannot be read" in shown_pages(user).problem.text()


def test_nothing_is_signed_while_the_patient_is_hidden(user, dialog):
    user.press("Esc", "Ctrl+Shift+H", "Ctrl+Shift+E")
    sign(user, dialog := user.dialog())
    assert "names its patient" in dialog.problem.text() and signature_of(user.session.review) is None


def test_the_dialog_loads_the_font_library_so_that_no_job_does():
    code = "import sys, reviewer.gui.report.dialog; print(*sys.modules)"
    assert "matplotlib.ft2font" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
