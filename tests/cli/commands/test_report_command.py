import pytest
from pypdf import PdfReader

from reviewer import open_recording
from reviewer.cli.main import main
from reviewer.report.settings import ReportSettings, keep_settings, kept_settings
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.review.signing import signatures_of
from reviewer.spans import Span
from tests.report.cases import pdf_pages
from tests.support import CHILD, write_child_edf, write_noise_edf


@pytest.fixture
def review(tmp_path):
    with open_recording(write_noise_edf(tmp_path / "a.edf", 30, ["F3", "F4"])) as recording:
        review = Review(recording, "first")
        review.apply(edits.add(review, Span(10, 12.5), "absence"))
        yield review


def report(review, name, *flags):
    out = review.recording.path.with_name(name)
    return main(["report", str(review.recording.path), "--out", str(out), *flags]), out


def test_it_uses_what_is_kept_with_the_review_and_flags_change_only_this_report(review, capsys):
    kept = ReportSettings(2, "Kept words.", "kept drug")
    review.apply(keep_settings(review, kept))
    status, out = report(review, "r.html")
    page = out.read_text(encoding="utf-8")
    assert status == 0 and "Unfinished review" in capsys.readouterr().err
    assert all(words in page for words in ("<b>1</b> of 2 s or more", "Kept words.", "kept drug"))
    report(review, "r.html", "--seizure-s", "4", "--text", "New.", "--medication", "one", "--medication", "two")
    page = out.read_text(encoding="utf-8")
    assert all(words in page for words in ("<b>0</b> of 4 s or more", ">New.<", ">one<", ">two<"))
    assert "Kept words." not in page and "kept drug" not in page
    review.refresh()
    assert kept_settings(review) == kept


def test_among_several_raters_one_must_be_named(review, capsys):
    second = review.seen_by("second")
    second.apply(edits.add(second, Span(20, 27), "absence"))
    assert report(review, "r.csv")[0] == 1 and "--rater" in capsys.readouterr().err
    _, row = report(review, "r.csv", "--rater", "second")[1].read_text(encoding="utf-8").splitlines()
    assert ",20.000,7.000," in row


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("r.docx", [], ".pdf, .html or .csv"),
        ("r.pdf", ["--seizure-s", "nan"], "shortest seizure"),
        ("r.pdf", ["--medication", "01/02/2024 drug"], "year-month-day"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(review, capsys, name, flags, cause):
    status, out = report(review, name, *flags)
    (line,) = capsys.readouterr().err.splitlines()
    assert status == 1 and cause in line and not out.exists()


@pytest.fixture
def child(tmp_path):
    with open_recording(write_child_edf(tmp_path / "surname.edf")) as recording:
        review = Review(recording, "first")
        review.apply(edits.add(review, Span(10, 15), "absence"))
        yield review


def test_every_page_names_the_patient_unless_they_are_hidden(child):
    pages = pdf_pages(report(child, "r.pdf", "--impression", "Words. " * 900)[1])
    assert len(pages) > 2 and all(CHILD in page and "Unsigned copy" in page for page in pages)
    hidden = report(child, "h.pdf", "--hide-patient")[1]
    texts = [*pdf_pages(hidden), str(PdfReader(hidden).metadata)]
    texts += [report(child, name, "--hide-patient")[1].read_text(encoding="utf-8") for name in ("h.html", "h.csv")]
    assert not [word for word in ("Test Child", "H-0042", "May 2016", "surname") for text in texts if word in text]


def test_signing_keeps_the_pdf_which_no_later_report_replaces(child, capsys):
    for name, *flags in (("r.html",), ("r.pdf", "--hide-patient")):
        assert report(child, name, "--sign", "second", *flags)[0] == 1
    _, out = report(child, "r.pdf", "--sign", "second")
    child.refresh()
    (first,) = signatures_of(child)
    assert (first.name, first.is_superseded, first.path.read_bytes()) == ("second", False, out.read_bytes())
    assert report(child, first.path.name)[0] == 1 and "kept for signed reports" in capsys.readouterr().err
    child.apply(edits.add(child, Span(20, 25), "absence"))
    assert "The signed report is superseded" in pdf_pages(report(child, "r.pdf")[1])[0]
    assert f"replaces the report signed {first.text}" in pdf_pages(report(child, "r.pdf", "--sign", "second")[1])[0]
