import pytest

from reviewer import open_recording
from reviewer.cli.main import main
from reviewer.report.settings import ReportSettings, keep_settings, kept_settings
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import write_noise_edf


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
