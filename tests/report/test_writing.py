import csv
import html
import re

import pytest

from reviewer import ReviewerError
from reviewer.progress import Cancelled
from reviewer.report import fonts
from reviewer.report.request import Request
from reviewer.report.writing import write_report
from tests.report.cases import night, pdf_pages, review_of

MARKUP = "<script>x</script> {{ 7 }} {nb} **bold** Ελληνικά Частые"


def html_pieces(path):
    body = path.read_text(encoding="utf-8").partition("<body>")[2]
    return [html.unescape(piece) for piece in re.split(r"<[^>]*>", body) if piece.strip()]


def test_the_pdf_says_everything_that_the_html_says(tmp_path):
    review = night(tmp_path)
    for name in ("r.pdf", "r.html"):
        write_report([review], tmp_path / name, Request(text=MARKUP, medication="2021-03-01 <i>drug</i>"))
    pages, pieces = pdf_pages(tmp_path / "r.pdf"), html_pieces(tmp_path / "r.html")
    printed = "".join("".join(pages).split())
    assert MARKUP in pieces and len(pieces) > 100
    assert [p for p in pieces if "".join(p.split()) not in printed and not p.startswith("Made ")] == []
    for number, page in enumerate(pages, 1):
        assert "Unfinished review" in page and "not a certified medical device" in page
        assert re.search(rf"Page {number} of ?{len(pages)}", page)
    source = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert re.findall(r'(?:src|href)="(.{10})', source) == ["data:image"] * 6


@pytest.mark.usefixtures("unpainted")
def test_long_text_runs_on_over_the_pages_and_none_is_lost(tmp_path):
    words = [f"w{n}x" for n in range(2400)]
    marks = [(8 * n, 8 * n + 4, "absence", " ".join(words[1200:]) if n == 3 else f"note{n}x") for n in range(70)]
    text = " ".join(words[:1200]) + "\n" + "نوبات غياب " * 40 + "\x00\udcff"
    write_report([review_of(tmp_path / "a.edf", marks)], tmp_path / "r.pdf", Request(text=text))
    pages = pdf_pages(tmp_path / "r.pdf")
    assert re.findall(r"w\d+x", " ".join(pages)) == words
    assert len(re.findall(r"note\d+x", " ".join(pages))) == 69
    assert all("Largest in" in page for page in pages if re.search(r"note\d+x", page))


@pytest.mark.usefixtures("unpainted")
def test_a_letter_that_no_font_has_is_shown_by_its_code_and_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_system_fonts", list)
    monkeypatch.setattr(fonts, "font_with", fonts.font_with.__wrapped__)
    (notice,) = write_report([review_of(tmp_path / "a.edf")], tmp_path / "r.pdf", Request(text="欠"))
    assert "U+6B20" in notice and "[U+6B20]" in pdf_pages(tmp_path / "r.pdf")[0]


def test_the_table_has_every_event_and_every_recording_and_no_formula(tmp_path):
    quiet = review_of(tmp_path / "quiet.edf", start=None)
    noted = review_of(tmp_path / "noted.edf", [(1, 9, "absence", "=1+1, 欠神\nnext")], start=None)
    write_report([night(tmp_path), noted, quiet], tmp_path / "r.CSV", Request())
    with (tmp_path / "r.CSV").open(encoding="utf-8-sig", newline="") as file:
        *rows, noted_row, quiet_row = csv.DictReader(file)
    absences = [row for row in rows if row["counted_as"] == "absence"]
    assert (len(rows), sum(float(row["duration_s"]) for row in absences)) == (8, 54)
    last = absences[-1]
    assert (last["date"], last["clock"], last["channel"]) == ("2021-03-05", "01:00:00.000", "F3")
    assert (last["recorded_s"], last["review"]) == ("10800.000", "unfinished")
    assert float(last["amplitude_uv"]) == pytest.approx(200, rel=0.05)
    assert (noted_row["note"], noted_row["clock"]) == ("'=1+1, 欠神\nnext", "")
    assert (quiet_row["counted_as"], quiet_row["recorded_s"]) == ("no events", "600.000")


def test_no_recording_or_review_is_replaced(tmp_path):
    review = review_of(tmp_path / "own.csv")
    (tmp_path / "other.csv").write_text("Fp1,Fp2\n" + "".join(f"{n},{-n}\n" for n in range(5000)))
    for target in (tmp_path / "own.csv", tmp_path / "other.csv", review.path):
        before = target.read_bytes()
        with pytest.raises(ReviewerError, match="choose another"):
            write_report([review], target, Request())
        assert target.read_bytes() == before


@pytest.mark.usefixtures("unpainted")
def test_cancelling_leaves_the_earlier_report(tmp_path):
    def cancel_late(share):
        if share > 0.9:
            raise Cancelled

    (tmp_path / "r.pdf").write_text("earlier")
    with pytest.raises(Cancelled):
        write_report([review_of(tmp_path / "a.edf")], tmp_path / "r.pdf", Request(), cancel_late)
    assert (tmp_path / "r.pdf").read_text() == "earlier"
