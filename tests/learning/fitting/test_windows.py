import json
from dataclasses import replace

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC

from reviewer.detectors.model import read_model, stock_model, write_model
from reviewer.detectors.runner import detect
from reviewer.detectors.svm import SvmParameters, svm_windows
from reviewer.detectors.windows.classifiers import CLASSIFIER_NAMES, Classifier
from reviewer.errors import ReviewerError
from reviewer.learning.fitting.classifiers import fit_classifier
from reviewer.learning.fitting.examples import WindowExamples, held_out, joined, undersampled, window_examples
from reviewer.learning.fitting.pursuit import fisher_ranking, fit_pursuit
from reviewer.learning.fitting.svm import event_rates, fit_svm, selected_features
from reviewer.learning.scoring import score_events
from reviewer.learning.starters import PATIENTS, RECIPES, SEED, build_starters
from reviewer.progress import Cancelled
from reviewer.simulation import Patient, simulate_recording
from reviewer.spans import Span

NAMES = ("strong", "weak", "useless")


def examples(groups=24, size=10, seed=0):
    """Every fourth group is a seizure, and the one after the first is hard."""
    ids = np.repeat(np.arange(groups), size)
    values = np.random.default_rng(seed).normal(0, 1, (ids.size, 3)) + np.outer(ids % 4 == 0, [3, 1, 0])
    return WindowExamples(
        NAMES, 1.0, values * [1, 50, 0.1] + 7, ids % 4 == 0, ids == 1, ids, np.arange(ids.size), ids >= 0
    )


def stored(name):
    return json.loads(json.dumps(fit_classifier(name, examples()), allow_nan=False))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(
    ("name", "estimator"),
    [
        ("svm", SVC(gamma=1 / 3)),
        ("trivial", DummyClassifier(strategy="most_frequent")),
        ("naive-bayes", GaussianNB()),
        ("neighbours", KNeighborsClassifier(10)),
        ("logistic", LogisticRegression()),
        ("lda", LinearDiscriminantAnalysis()),
        ("forest", RandomForestClassifier(20, random_state=0)),
        ("network", MLPClassifier((5,), activation="tanh", solver="lbfgs", alpha=0.1, random_state=0)),
    ],
)
def test_a_classifier_read_from_json_decides_as_scikit_learn_does(name, estimator):
    training, test = examples(), examples(60, seed=1).values
    mean, deviation = training.values.mean(axis=0), training.values.std(axis=0)
    estimator.fit(((training.values - mean) / deviation).round(3), training.seizure)
    rows = (test - mean) / deviation
    expected = estimator.decision_function(rows) if name == "svm" else 2 * estimator.predict_proba(rows)[:, 1] - 1
    assert Classifier(stored(name), NAMES).decide(test) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", CLASSIFIER_NAMES)
def test_any_damaged_part_of_a_classifier_is_refused(name):
    fitted = stored(name)
    for key, value in fitted.items():
        damages = [None, "text", [], {}, [[1], [1, 2]], float("nan"), 10**400]
        damages += [value[:-1]] if isinstance(value, list) and key != "trees" else []
        variants = [{**fitted, key: damage} for damage in damages]
        for damaged in [*variants, {other: fitted[other] for other in fitted if other != key}]:
            with pytest.raises(ReviewerError, match="the model is damaged"):
                Classifier(damaged, NAMES)


def test_a_tree_that_loops_is_refused():
    fitted = stored("forest")
    fitted["trees"][0]["below"][0] = 0
    with pytest.raises(ReviewerError, match="branches"):
        Classifier(fitted, NAMES)


@pytest.mark.parametrize("name", CLASSIFIER_NAMES)
def test_a_window_with_a_missing_feature_gets_no_decision(name):
    decisions = Classifier(stored(name), NAMES).decide(np.array([[7, np.nan, 7], [7, 7, 7]]))
    assert np.isnan(decisions).tolist() == [True, False]


def test_undersampling_keeps_the_ratio_and_every_hard_window():
    kept = undersampled(examples(), 2, 3, np.random.default_rng(0))
    assert (kept.seizure.sum(), kept.hard.sum(), len(kept)) == (3, 10, 3 + 10 + 6)


@pytest.mark.parametrize(("groups", "count"), [(24, 5), (9, 3)])
def test_folds_test_each_window_once_and_never_split_a_group(groups, count):
    labelled = examples(groups)
    tests = held_out(labelled, 5, np.random.default_rng(0))
    assert len(tests) == count and (np.sum(tests, axis=0) == 1).all()
    for test in tests:
        assert not set(labelled.groups[test]) & set(labelled.groups[~test])
        assert labelled.seizure[test].any() and len(set(labelled.seizure[~test])) == 2


@pytest.mark.parametrize("fit", [fit_svm, fit_pursuit])
def test_too_few_seizures_are_refused_and_fitting_can_be_cancelled(fit):
    def cancel(_share):
        raise Cancelled

    with pytest.raises(ReviewerError, match="at least 2 seizures"):
        fit(examples(4))
    with pytest.raises(Cancelled):
        fit(examples(), progress=cancel)


def test_joined_sets_keep_their_groups_apart():
    assert np.unique(joined([examples(3), examples(0), examples(5)]).groups).size == 8


def test_two_windows_in_a_row_make_a_detection():
    positive = np.zeros(80, bool)
    positive[[2, 3, 41, 43, 12, 13, 14, 25, 29, 30, 60, 61]] = True
    assert event_rates(examples(8), positive) == pytest.approx((50, 2 / (60 / 3600)))


def test_the_svm_search_chooses_by_the_papers_equation_on_the_papers_grid():
    fit = fit_svm(examples())
    assert {(point.gamma, point.cost) for point in fit.grid} == {
        (gamma, cost) for gamma in (0.005, 0.01, 0.02, 0.05, 0.1, 0.2) for cost in (0.5, 1, 2, 4, 8)
    }
    penalties = [(point.false_per_hour + 5) * (101 - point.sensitivity_percent) for point in fit.grid]
    assert fit.chosen.penalty == min(penalties) < max(penalties)
    assert fit.fitted["gamma"] == fit.chosen.gamma
    assert fit_svm(examples()) == fit


def test_fisher_ratios_match_those_of_the_distributions():
    ranking = fisher_ranking(examples(4000))
    assert list(ranking) == list(NAMES)
    assert list(ranking.values()) == pytest.approx([9 / 2, 1 / 2, 0], abs=0.1)


def test_all_eight_classifiers_are_compared_and_any_can_be_kept():
    fit = fit_pursuit(examples(), classifier="lda")
    trivial = fit.comparison.pop("trivial")
    assert fit.fitted["classifier"] == "lda"
    assert (trivial.sensitivity, trivial.specificity) == (0, 1)
    assert len(fit.comparison) == 7 and min(scores.accuracy for scores in fit.comparison.values()) > 0.85
    with pytest.raises(ReviewerError, match="no classifier 'oracle'"):
        fit_pursuit(examples(), classifier="oracle")


def test_windows_are_labelled_only_when_wholly_inside_a_span():
    windows = svm_windows(simulate_recording(hours=0.1, seed=1).recording, SvmParameters())
    labelled = window_examples(windows, seizures=[Span(10.5, 15)], normal=[Span(0, 200)], hard=[Span(14, 20)])
    assert labelled.numbers[labelled.seizure].tolist() == [11, 12, 13]
    assert labelled.numbers[labelled.hard].tolist() == [15, 16, 17, 18]
    assert labelled.numbers.max() == 198 and not {9, 10, 14, 19} & set(labelled.numbers)
    assert np.unique(labelled.groups).size == 5
    assert len(window_examples(windows, seizures=[], normal=[])) == 0


def test_a_model_trained_on_one_day_finds_the_next_days_seizures_from_its_file(tmp_path):
    patient = Patient(seizures_per_hour=12, short_discharges_per_hour=0)
    first, second = (simulate_recording(hours=0.12, seed=seed, patient=patient) for seed in (1, 2))
    starter = stock_model("svm")
    windows = svm_windows(first.recording, starter.parameters)
    labelled = window_examples(windows, seizures=[span for span, _ in first.events], normal=[first.recording.span])
    write_model(tmp_path / "own.json", replace(starter, fitted=fit_svm(labelled).fitted))
    marks = [event.span for event in detect(second.recording, read_model(tmp_path / "own.json")).events]
    score = score_events([span for span, _ in second.events], marks, second.recording.recorded_s)
    assert (score.sensitivity, score.false_count) == (1, 0)


def test_starters_are_rebuilt_from_their_seed_alone():
    recipes = [recipe for recipe in RECIPES if recipe.preset == "default"]
    first, second = ([model.fitted_id for model in build_starters(recipes, patients=2)] for _ in range(2))
    assert first == second


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.file_name)
def test_each_shipped_starter_was_made_by_its_recipe(recipe):
    model = stock_model(recipe.detector.name, recipe.preset)
    assert tuple(model.fitted["features"]) == recipe.features
    assert (model.provenance["seed"], model.provenance["patients"]) == (SEED, PATIENTS)


def test_selection_passes_over_a_feature_that_repeats_another():
    rng, seizure = np.random.default_rng(0), np.arange(4000) % 2 == 0
    strong, weak = 3 * seizure + rng.normal(size=4000), seizure + rng.normal(size=4000)
    values, zeros = np.column_stack([strong + rng.normal(0, 0.3, 4000), strong, weak]), np.zeros(4000, int)
    examples = WindowExamples(("copy", "strong", "weak"), 1.0, values, seizure, zeros > 0, zeros, zeros, zeros == 0)
    assert selected_features(examples, 2) == pytest.approx({"strong": 3, "weak": np.hypot(3, 1)}, abs=0.15)
