from datetime import date, datetime, timedelta

import edfio
import numpy as np
import pytest

from reviewer import open_recording
from reviewer.errors import ReviewerError
from reviewer.exchange.edf.exporting import write_annotations_file, write_edf
from reviewer.exchange.exporting import FORMATS, suggested_name
from reviewer.progress import Cancelled
from reviewer.recording.memory import recording_from_array
from reviewer.recording.readers.edf.reader import EdfSource
from reviewer.recording.source import Annotation
from reviewer.review import edits
from reviewer.review.marks import Mark
from reviewer.review.records import State
from reviewer.spans import Span
from tests.support import pyedflib_or_skip, sample, write_noise_edf


def mark(start_s, stop_s):
    return Mark("id", Span(start_s, stop_s), State.ACCEPTED, "absence")


@pytest.mark.parametrize(
    ("relative", "span"),
    [
        ("edf/mixed_rates_12.8Hz.edf", Span(33.9, 70)),
        ("edf/subsecond_start_3ch.edf", Span(1.7, 3.7)),
        ("edf/fractional_record_9.59375s.edf", Span(0, 9.59375)),
        ("derived/unit_spellings.edf", Span(2, 7.5)),
        ("bdf/blank_reserved.bdf", Span(2.002, 5)),
    ],
)
def test_a_clip_keeps_the_digital_samples_the_scale_and_the_clock(tmp_path, relative, span):
    source = sample(f"formats/{relative}")
    target = tmp_path / f"clip{source.suffix}"
    with open_recording(source) as recording:
        write_edf(recording, [mark(span.middle_s, span.middle_s + 0.5)], target, span=span, identified=True)
    with open_recording(target) as clip:
        offset_s = (clip.start - recording.start).total_seconds()
    assert span.start_s - 1.25 < offset_s <= span.start_s and offset_s + clip.duration_s >= span.stop_s
    assert [channel.scale for channel in clip.channels] == [channel.scale for channel in recording.channels]
    original = (edfio.read_bdf if source.suffix == ".bdf" else edfio.read_edf)(source)
    with pyedflib_or_skip().EdfReader(str(target)) as reader:
        for index, signal in enumerate(original.signals):
            assert reader.getSampleFrequency(index) == pytest.approx(signal.sampling_frequency)
            first, digital = round(offset_s * signal.sampling_frequency), reader.readSignal(index, digital=True)
            np.testing.assert_array_equal(digital, signal.digital[first : first + len(digital)])
            np.testing.assert_allclose(reader.readSignal(index), signal.data[first : first + len(digital)], atol=1e-6)
        onsets_s, _, texts = reader.readAnnotations()
    assert onsets_s[texts == "absence"] == pytest.approx([span.middle_s - offset_s], abs=2e-6)


@pytest.fixture
def paused():
    samples = np.random.default_rng(0).normal(0, 30, (2, 2000))
    segments = [Span(0, 10.5), Span(70.25, 79.75)]
    return recording_from_array(samples, ["C3", "C4"], 100, segments=segments, start=datetime(2020, 1, 1, 1, 1, 1))


def test_gaps_are_filled_so_that_every_program_has_the_true_times(paused, tmp_path):
    write_edf(paused, [mark(72, 75)], tmp_path / "a.edf")
    with pyedflib_or_skip().EdfReader(str(tmp_path / "a.edf")) as reader:
        np.testing.assert_allclose(reader.readSignal(1), np.nan_to_num(paused.read(1, 0, 80)), atol=0.005)
        assert list(zip(*reader.readAnnotations(), strict=True)) == [(10.5, 59.75, "BAD_ACQ_SKIP"), (72, 3, "absence")]


def test_gaps_can_be_kept(paused, tmp_path):
    write_edf(paused, [mark(72, 75)], tmp_path / "a.edf", span=Span(5, 100), keep_gaps=True, identified=True)
    with open_recording(tmp_path / "a.edf") as clip:
        assert clip.gaps == ((5.5, 65.25),)
        assert clip.start == paused.start + timedelta(seconds=5)
        assert clip.annotations == ((67, 3, "absence"),)
        np.testing.assert_allclose(clip.read(0, 0, 100), paused.read(0, 5, 100), atol=0.005)
    with pytest.raises(ReviewerError, match="nothing was recorded"):
        write_edf(paused, [], tmp_path / "b.edf", span=Span(20, 30))


def test_a_rate_that_no_header_holds_exactly_does_not_drift(tmp_path):
    sfreq = 600.614990234375
    recording = recording_from_array(np.zeros((1, 600_000)), ["Cz"], sfreq)
    write_edf(recording, [], tmp_path / "a.edf")
    with pyedflib_or_skip().EdfReader(str(tmp_path / "a.edf")) as reader:
        assert 600_000 / reader.getSampleFrequency(0) == pytest.approx(recording.duration_s, abs=2e-4)


def test_a_range_too_wide_for_16_bits_is_reported_and_fits_24(tmp_path):
    samples = np.random.default_rng(0).normal(0, 30, (1, 1000))
    samples[0, 5] = 2e5
    recording = recording_from_array(samples, ["Cz"], 100)
    assert "Name the file .bdf" in write_edf(recording, [], tmp_path / "a.edf")[0]
    assert write_edf(recording, [], tmp_path / "a.bdf") == []
    np.testing.assert_allclose(edfio.read_bdf(tmp_path / "a.bdf").signals[0].data, samples[0], atol=0.01)


def test_nothing_that_could_name_the_patient_is_written_unless_asked(review_of, tmp_path):
    review = review_of(
        "Secret.edf",
        60,
        patient=edfio.Patient(code="Secret1", name="Secret_Name", birthdate=date(2012, 5, 6)),
        recording=edfio.Recording(startdate=date(2021, 3, 4), hospital_administration_code="Secret2"),
        annotations=[edfio.EdfAnnotation(1, None, "Secret wakes"), edfio.EdfAnnotation(2, None, "HV start, Secret")],
    )
    for number, kind in enumerate(["absence", "Secret's type", "sz_foc_secret"]):
        review.apply(edits.add(review, Span(10 + number, 20), kind, note="Secret stares"))
    target = tmp_path / suggested_name(review, FORMATS["edf"])
    write_edf(review.recording, review.marks, target)
    for telling in (b"secret", b"2012", b"2021", b"04.03.21"):
        assert telling not in target.read_bytes().lower()
    assert "secret" not in target.name.lower()
    with pyedflib_or_skip().EdfReader(str(target)) as reader:
        assert list(reader.readAnnotations()[2]) == ["hyperventilation start", "absence", "event", "sz_foc"]
    write_edf(review.recording, review.marks, target, identified=True)
    named = edfio.read_edf(target)
    assert (named.patient.name, named.startdate) == ("Secret_Name", date(2021, 3, 4))


def test_a_cancelled_export_leaves_the_old_file_and_no_other(paused, tmp_path):
    def cancel_while_writing(share):
        if share > 0.5:
            raise Cancelled

    (tmp_path / "a.edf").write_text("old")
    with pytest.raises(Cancelled):
        write_edf(paused, [], tmp_path / "a.edf", progress=cancel_while_writing)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("stated", "born"),
    [
        ("02-OKT-1951", date(1951, 10, 2)),
        ("2-mei-1951", date(1951, 5, 2)),
        ("02-XYZ-1951", None),
        ("31-FEB-1951", None),
    ],
)
def test_a_birth_date_is_written_as_edf_demands(tmp_path, stated, born):
    content = write_noise_edf(tmp_path / "a.edf", 2).read_bytes()
    (tmp_path / "a.edf").write_bytes(content[:8] + f"H-1 F {stated} Test_Child".encode().ljust(80) + content[88:])
    write_edf(open_recording(tmp_path / "a.edf"), [], tmp_path / "b.edf", identified=True)
    patient = edfio.read_edf(tmp_path / "b.edf").patient
    assert patient.name == "Test_Child" and (patient.birthdate == born if born else patient.get_subfield(2) == "X")
    pyedflib_or_skip().EdfReader(str(tmp_path / "b.edf")).close()


@pytest.mark.parametrize(
    ("count", "sfreq", "suffix", "notes"),
    [
        (64, 1000, ".edf", 1),
        (256, 2048, ".bdf", 1),
        (128, 499.873, ".edf", 1),
        (30, 1000, ".edf", 600),
        (1, 100, ".edf", 9000),
    ],
)
def test_records_stay_within_the_recommended_size(tmp_path, count, sfreq, suffix, notes):
    samples = np.random.default_rng(0).normal(0, 20, (count, round(2 * sfreq)))
    recording = recording_from_array(samples, [f"Ch{number}" for number in range(count)], sfreq)
    marks = [mark(number / notes, 1.5) for number in range(notes)]
    write_edf(recording, marks, target := tmp_path / f"a{suffix}")
    written = open_recording(target)
    assert written.source.header.record_bytes <= 61_440
    assert written.channels[0].sfreq == pytest.approx(sfreq, rel=1e-4)
    assert sum(note.text == "absence" for note in written.annotations) == notes
    np.testing.assert_allclose(written.read(count - 1, 0, 3)[: samples.shape[1]], samples[-1], atol=0.01)


def test_a_long_file_of_annotations_has_several_records(tmp_path):
    annotations = [Annotation(float(number), 1.0, f"absence {number}") for number in range(5000)]
    write_annotations_file(tmp_path / "a.edf", annotations, datetime(2024, 3, 1, 9, 0, 0, 250_000))
    assert EdfSource(tmp_path / "a.edf").header.record_bytes <= 61_440
    assert [(each.onset, each.text) for each in edfio.read_edf(tmp_path / "a.edf").annotations] == [
        each[::2] for each in annotations
    ]
