import shutil
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.common import reference_of
from benchmarks.learning import PAIRS, day_two, scored
from reviewer.detectors.model import patient_key, read_model, stock_model, write_model
from reviewer.detectors.svm import svm_windows
from reviewer.detectors.wavelet.powers import PowerReader
from reviewer.errors import FileError, ReviewerError
from reviewer.learning import retraining
from reviewer.learning.blocks import blocks_of
from reviewer.learning.fitting import svm as fit_svm
from reviewer.learning.library import keep, kept_models
from reviewer.learning.material import Material
from reviewer.learning.provenance import model_text
from reviewer.learning.refits import wilson, windows
from reviewer.learning.refits.contract import Fit
from reviewer.learning.refits.registry import refit_for
from reviewer.learning.retraining import retrain
from reviewer.progress import Cancelled, no_progress
from reviewer.spans import Span, subtracted
from tests.learning.labelled import labelled, marking, simulated
from tests.support import sample


@pytest.fixture
def small_grid(monkeypatch):
    monkeypatch.setattr(fit_svm, "GAMMAS", (0.05, 0.1))
    monkeypatch.setattr(fit_svm, "COSTS", (4.0,))


def material(**options):
    return Material((labelled(*simulated(), **options),))


def window_rows(spans):
    """Every svm window that touches one of the spans, known by its d3."""
    features = svm_windows(simulated()[0], stock_model("svm").parameters)
    return {row[features.names.index("d3")] for span in spans for row in features.table(span.padded(1.999)).values}


def spy_on_training(monkeypatch):
    """For each model of svm that is made, the rows that its search and its fits were given."""
    fits = []

    def rows_of(examples):
        return set(examples.columns(["d3"]).values[:, 0])

    def search(examples, **options):
        fits.append(rows_of(examples))
        return real_search(examples, **options)

    def fit(examples, **options):
        fits[-1] |= rows_of(examples)
        return real_fit(examples, **options)

    real_search, real_fit = fit_svm.fit_svm, windows.fit_rbf_svm
    monkeypatch.setattr(fit_svm, "selected_features", lambda examples: dict.fromkeys(examples.names, 0.0))
    monkeypatch.setattr(fit_svm, "fit_svm", search)
    monkeypatch.setattr(windows, "fit_rbf_svm", fit)
    return fits


@pytest.mark.usefixtures("small_grid")
def test_no_window_of_a_test_event_reaches_training(monkeypatch):
    fits, tested, run_trial = spy_on_training(monkeypatch), [], retraining.run_trial

    def trial(model, blocks, progress):
        tested.append([span for block in blocks for span in block.labels.positive_spans])
        return run_trial(model, blocks, progress)

    monkeypatch.setattr(retraining, "run_trial", trial)
    retrain(material(), stock_model("svm"))
    # The last two trials are of the model that was fitted on everything.
    del tested[-2:]
    assert tested[::2] == tested[1::2]
    assert sorted(span for events in tested[::2] for span in events) == simulated()[1]
    *held_out, final = fits
    for rows, events in zip(held_out, tested[::2], strict=True):
        assert not rows & window_rows(events)
        assert final & window_rows(events)


@pytest.mark.usefixtures("small_grid")
def test_svm_is_fitted_on_the_patients_windows_alone_with_every_rejected_one_and_no_undecided_one(monkeypatch):
    recording, events = simulated()
    quiet = max(subtracted([Span(100, 300)], events), key=lambda span: span.duration_s)
    rejected = Span(round(quiet.middle_s) - 3, round(quiet.middle_s) + 3)
    accepted, undecided = events[:-2], events[-2:]
    source = replace(labelled(recording, accepted, rejected=[rejected], reviewed=[]), marked=tuple(undecided))
    fits = spy_on_training(monkeypatch)
    retrain(Material((source,)), stock_model("svm"))
    assert fits[-1] <= window_rows([recording.span])
    assert fits[-1] & window_rows(span.padded(-2) for span in source.unlabelled if span.duration_s > 4)
    assert not set().union(*fits) & window_rows(undecided)
    assert len(fits[-1] & window_rows([rejected])) == 5


def test_svm_learns_from_accepted_marks_alone():
    first, second = (simulated("slow", seed, minutes=10) for seed in (1, 2))
    new = retrain(Material((labelled(*first, reviewed=[]),)), stock_model("svm")).model
    before, after = (s.missed_count + s.false_count for s in (scored(*second, m) for m in (stock_model("svm"), new)))
    assert after <= before / 2


def test_the_published_wavelet_preset_takes_its_variance_threshold_from_the_controls():
    recording, events = simulated()
    normal = subtracted([recording.span], (span.padded(3) for span in events))
    control = labelled(recording, [], reviewed=normal, name="b", patient="control")
    old = stock_model("wavelet", "published")
    new = retrain(Material((*material().recordings, control)), old).model.parameters
    reader = PowerReader(recording, [new.low_hz, new.high_hz, new.spike_hz], new.variance_from)
    pieces = [Span(at_s, at_s + 5) for span in normal for at_s in np.arange(span.start_s, span.stop_s - 5, 5)]
    variances = [each.by_hz[new.spike_hz].var() for piece in pieces for each in reader.read(recording.span, piece)]
    assert new.spike_variance == pytest.approx(np.mean(variances) + 3 * np.std(variances), rel=0.3)
    assert retrain(material(), old).model.parameters.spike_variance == old.parameters.spike_variance


@pytest.mark.parametrize(
    ("name", "discharges"),
    [("wavelet", "blunt"), ("wilson", "faint"), ("template", "slow"), ("pursuit", "faint")],
)
def test_each_refit_makes_fewer_mistakes_on_the_patients_next_day(name, discharges):
    old, refit = stock_model(name), refit_for(stock_model(name), 0)
    first, second = (simulated(discharges, seed, minutes=10) for seed in (1, 2))
    measure = refit.measurer(first[0])
    new = refit.fit({block: measure(block) for block in blocks_of([labelled(*first)])}, no_progress).model
    before, after = (score.missed_count + score.false_count for score in (scored(*second, m) for m in (old, new)))
    assert after < before


def test_several_patients_make_a_general_model_that_is_tested_on_patients_left_out():
    sources = [labelled(*simulated(kind), name=kind, patient=kind) for kind in ("faint", "blunt")]
    result = retrain(Material(tuple(sources)), stock_model("spikewave"))
    assert (result.split_by, result.model.patient) == ("patient", "")
    assert "cycles" not in result.model.fitted
    assert not result.model.for_patient("anyone").keeps_shipped


def test_a_model_that_loses_a_seizure_is_not_called_better_however_many_false_marks_it_saves(monkeypatch):
    recording, events = simulated()
    false = [(span.middle_s, span.middle_s + 1, 0.5) for span in subtracted([recording.span], events)]
    old = marking(*((*span, 0.9) for span in events), *false)
    new = marking(*((*span, 0.9) for span in events[1:]))
    monkeypatch.setattr(wilson.WilsonRefit, "fit", lambda *_: Fit(new, ""))
    result = retrain(material(), old)
    assert result.new.mistakes < result.old.mistakes
    assert [(event.path, event.span) for event in result.lost] == [(recording.path, events[0])]
    assert result.verdict == ("The new model misses 1 seizure that the old one finds.", False)


def test_a_loss_is_noticed_that_only_the_model_fitted_on_everything_has(monkeypatch):
    events = simulated()[1]
    every, fewer = (marking(*((*span, 0.9) for span in own)) for own in (events, events[1:]))

    def fit(_refit, measured, _progress):
        return Fit(fewer if sum(len(block.labels.positives) for block in measured) == len(events) else every, "")

    monkeypatch.setattr(wilson.WilsonRefit, "fit", fit)
    result = retrain(material(), every)
    assert result.new.found_count == result.new.event_count
    assert [event.span for event in result.lost] == events[:1]


def test_a_model_that_finds_almost_nothing_is_not_called_better(monkeypatch):
    false = [(span.middle_s, span.middle_s + 1, 0.5) for span in subtracted([Span(0, 300)], simulated()[1])]
    monkeypatch.setattr(wilson.WilsonRefit, "fit", lambda *_: Fit(marking(), ""))
    result = retrain(material(), marking(*false))
    assert result.new.mistakes < result.old.mistakes
    assert "of little use" in result.verdict.text
    assert not result.verdict.is_worth_using


def test_on_another_patient_a_model_still_finds_what_the_shipped_detector_finds():
    recording, events = simulated()
    deaf = replace(stock_model("svm").with_values({"threshold": 3, "windows_in_row": 20}), patient=patient_key("Ann"))
    shipped = scored(recording, events, stock_model("svm"))
    assert scored(recording, events, deaf.for_patient("ann")).found_count == 0 < shipped.found_count
    assert scored(recording, events, deaf.for_patient("Bob")) == shipped


@pytest.mark.parametrize("pair", PAIRS)
def test_svm_makes_at_most_one_error_on_a_spliced_second_day_and_no_more_than_before(tmp_path, pair):
    originals = [sample(f"eeg/spliced/{pair}_day{day}.edf") for day in (1, 2)]
    days = [(shutil.copyfile(path, tmp_path / path.name), reference_of(path)) for path in originals]
    (before, _), (after, retrained) = day_two(days, "svm", [(None, True)])
    assert retrained
    assert after.missed_count + after.false_count <= min(1, before.missed_count + before.false_count)


@pytest.mark.usefixtures("small_grid")
def test_the_same_labels_and_seed_give_the_same_file():
    first, again, other = (keep(retrain(material(), stock_model("pursuit"), seed=seed).model) for seed in (1, 1, 2))
    assert first == again
    assert read_model(other).fitted != read_model(first).fitted
    assert len(kept_models()[0]) == 2


def test_an_old_model_is_tested_only_on_labels_that_it_has_not_learned_from(tmp_path):
    day1, day2 = (labelled(*simulated(seed=seed), name=str(seed)) for seed in (1, 2))
    write_model(tmp_path / "old.json", retrain(Material((day1,)), stock_model("wilson")).model)
    result = retrain(Material((day1, day2)), read_model(tmp_path / "old.json"))
    assert result.old.event_count == result.new.event_count == len(day2.labels.positives)
    assert result.old.reviewed_s == pytest.approx(300)
    assert len(result.model.provenance["recordings"]) == 2


def test_an_old_model_that_has_learned_everything_gives_way_to_the_shipped_one():
    first = retrain(material(), stock_model("wilson"))
    again = retrain(material(), first.model)
    assert first.model.parameters != stock_model("wilson").parameters
    assert (again.old, again.model) == (first.old, first.model)
    assert "as shipped" in again.remarks[0]


def test_the_users_own_settings_survive_retraining():
    assert retrain(material(), stock_model("wilson").with_values({"bridge_s": 3})).model.parameters.bridge_s == 3
    published = stock_model("svm", "published")
    assert refit_for(published, 0).start.fitted == published.fitted


def test_progress_only_rises_and_can_cancel():
    shares = []
    retrain(material(), stock_model("wilson"), progress=shares.append)
    assert np.diff(shares).min() > -1e-9
    assert shares[-1] == pytest.approx(1)

    def cancel(_share):
        raise Cancelled

    with pytest.raises(Cancelled):
        retrain(material(), stock_model("wilson"), progress=cancel)


def test_a_recording_without_the_detectors_channels_is_left_out_by_name():
    recording, events = simulated()
    dead = recording.with_channels([replace(channel, bad=True) for channel in recording.channels])
    unusable = labelled(dead, events, name="b")
    result = retrain(Material((*material().recordings, unusable)), stock_model("wilson"))
    assert "was left out: wilson needs a good EEG channel" in result.remarks[0]
    with pytest.raises(FileError, match="needs a good EEG channel"):
        retrain(Material((unusable,)), stock_model("wilson"))


def test_only_pursuit_has_a_choice_of_classifier():
    with pytest.raises(ReviewerError, match="only pursuit"):
        retrain(material(), stock_model("svm"), classifier="lda")


@pytest.mark.parametrize("provenance", [{"recordings": [{"name": 1}]}, {"recordings": 3, "tables": [7], "scores": []}])
def test_a_foreign_record_of_training_is_shown_without_failing(provenance):
    assert "cannot be read" in model_text(replace(stock_model("wilson"), provenance=provenance))
