import edfio
import mne
import pytest

from reviewer import open_recording
from reviewer.exchange.exporting import FORMATS, ClipOptions, export_review
from reviewer.exchange.marks.importing import import_marks, plan_import
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import sample


@pytest.fixture
def marked(review_of, tmp_path):
    review = review_of()
    (tmp_path / "in.csv").write_text('start,end,type,channels\n5,13,absence,"FP1, Fp2"\n20,25,absence,\n')
    import_marks(review, tmp_path / "in.csv")
    return review


def exported(review, name):
    target = review.recording.path.with_name(f"out{FORMATS[name].suffix}")
    return target, export_review(review, FORMATS[name], target, ClipOptions(link_channels=True))


def test_annotations_linked_to_channels_are_one_mark():
    with open_recording(sample("cases/linked_channel.edf")) as recording:
        added = plan_import(Review(recording, "first"), recording.path).added
    assert [(mark.span, mark.kind, mark.channels) for mark in added] == [((5, 13), "absence", ("Fp1", "Fp2"))]


@pytest.mark.parametrize(
    ("name", "channels"),
    [
        ("cases/with_channel.tsv", ("Fp1",)),
        ("formats/derived/tuh_style_per_channel.csv", ("FP1-F7", "FP2-F8", "F7-T3")),
    ],
)
def test_a_table_gives_its_channels(review_of, name, channels):
    assert [mark.channels for mark in import_marks(review_of(), sample(name)).added] == [channels]


@pytest.mark.parametrize("name", FORMATS)
def test_channels_come_back_from_every_export_even_after_an_edit(marked, name):
    marked.apply(edits.move(marked, marked.marks[0], Span(6, 13)))
    added = import_marks(marked.seen_by("second"), exported(marked, name)[0]).added
    assert [(mark.span, [each.lower() for each in mark.channels]) for mark in added] == [
        ((6, 13), ["fp1", "fp2"]),
        ((20, 25), []),
    ]


@pytest.mark.parametrize("name", ["edf", "edf-annotations"])
def test_edf_has_one_plain_annotation_for_a_mark_unless_asked(marked, tmp_path, name):
    notices = export_review(marked, FORMATS[name], target := tmp_path / "out.edf")
    assert [each.text for each in edfio.read_edf(target).annotations] == ["absence", "absence"]
    assert any("--link-channels" in notice for notice in notices)


@pytest.mark.parametrize("name", ["mne", "mne-txt", "edf"])
def test_mne_reads_the_channels_and_is_given_none_that_it_would_refuse(marked, tmp_path, name):
    (tmp_path / "more.csv").write_text("start,end,type,channels\n30,35,absence,F7-T3\n")
    import_marks(marked, tmp_path / "more.csv")
    target, notices = exported(marked, name)
    raw = mne.io.read_raw_edf(target if name == "edf" else marked.recording.path, verbose="error")
    if name != "edf":
        raw.set_annotations(mne.read_annotations(target))
    assert list(raw.annotations.ch_names) == [("Fp1", "Fp2"), (), ()]
    assert any("not F7-T3" in notice for notice in notices)
