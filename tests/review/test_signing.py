import pytest

from reviewer import ReviewerError
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.review.settings import CLIP, DETAIL, MEDICATION, SIGNATURE, change_settings
from reviewer.review.signing import keep_signed, signature_of, signatures_of, signed_path
from reviewer.spans import Span
from tests.report.cases import review_of

NOON = "2024-03-02T12:00:00.000+01:00"


@pytest.fixture
def review(tmp_path):
    return review_of(tmp_path / "a.edf", [(10, 20, "absence")])


def sign(review, pdf=b"pdf", made_at=NOON):
    keep_signed(review, pdf, signed_path(review, made_at), review.rater, made_at)
    review.refresh()


def test_the_pdf_is_kept_beside_the_review_with_the_name_and_time(review):
    assert signature_of(review) is None
    sign(review)
    signature = signature_of(Review(review.recording, "second"))
    assert (signature.text, signature.is_superseded) == ("by first on 2 Mar 2024, 12:00", False)
    assert (signature.path.parent, signature.path.read_bytes()) == (review.path.parent, b"pdf")
    assert signature_of(Review(review.recording, "second", blind=True)) is None


@pytest.mark.parametrize(
    "edit",
    [
        lambda review: edits.move(review, review.marks[0], Span(10, 21)),
        lambda review: edits.withdraw_reviewed(review, Span(0, 5)),
        lambda review: change_settings("Change", {MEDICATION: "drug"}),
        lambda review: change_settings("Change", {DETAIL + "name": "Other"}),
    ],
)
def test_a_later_change_supersedes_it_until_it_is_undone(review, edit):
    sign(review)
    review.apply(edit(review))
    assert signature_of(review).is_superseded
    review.undo()
    assert not signature_of(review).is_superseded


def test_what_no_report_shows_does_not_supersede_it(review):
    sign(review)
    review.apply(change_settings("Change", {CLIP + "a.mp4": None, SIGNATURE + "damaged": 3}))
    assert not signature_of(review).is_superseded


def test_a_change_made_while_the_pdf_was_being_written_supersedes_it(review):
    as_printed = review.seen_by()
    review.apply(edits.add(review, Span(50, 60), "absence"))
    sign(as_printed)
    assert signature_of(as_printed).is_superseded


def test_signing_again_keeps_the_earlier_pdf(review):
    sign(review, b"one")
    sign(review, b"two", NOON.replace(".000", ".500"))
    assert [(s.path.read_bytes(), s.is_superseded) for s in signatures_of(review)] == [(b"two", False), (b"one", True)]


def test_no_pdf_stays_if_the_review_cannot_record_it(review, monkeypatch):
    def refuse(*_arguments, **_options):
        raise ReviewerError("locked")

    monkeypatch.setattr(Review, "apply", refuse)
    with pytest.raises(ReviewerError):
        sign(review)
    assert not list(review.path.parent.glob("*.pdf"))


@pytest.mark.parametrize(("position", "text"), [(8, b"P-7 F X Other_Name"), (176, b"07.07.07")])
def test_another_patient_or_start_in_the_header_supersedes_it(path, position, text):
    sign(review := Review(open_recording(path)))
    with review.recording.path.open("r+b") as file:
        file.seek(position)
        file.write(text)
    assert signature_of(Review(open_recording(review.recording.path))).is_superseded
