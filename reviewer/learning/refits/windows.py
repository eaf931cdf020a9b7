"""The two detectors that classify windows: the grid of Kjaer et al., and the comparison of Giannakaki et al."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from reviewer.detectors.contract import Fitted
from reviewer.detectors.model import Model
from reviewer.detectors.pursuit import pursuit_windows
from reviewer.detectors.svm import svm_windows
from reviewer.detectors.windows.classifiers import Classifier
from reviewer.detectors.windows.features import WINDOW_S, WindowFeatures
from reviewer.learning.blocks import Block
from reviewer.learning.fitting import pursuit as fit_pursuit
from reviewer.learning.fitting import svm as fit_svm
from reviewer.learning.fitting.classifiers import fit_classifier, fit_rbf_svm
from reviewer.learning.fitting.examples import WindowExamples, joined, undersampled, window_examples
from reviewer.learning.refits.contract import Fit, Refit, SearchTable
from reviewer.learning.splits import Needs
from reviewer.progress import Progress
from reviewer.recording.recording import Recording

_DRAWN, _DRAWN_SPREAD = 2500, 1.5
_MOST_SEIZURE = 1500
_SEARCHED_EVENTS, _SEARCHED_IN_EVENT, _SEARCHED_NORMAL = 30, 4, 1800


class WindowRefit(Refit[WindowExamples]):
    @abstractmethod
    def _windows(self, recording: Recording) -> WindowFeatures: ...

    @property
    def _starter(self) -> Fitted:
        assert self.start.fitted is not None
        return self.start.fitted

    def measurer(self, recording: Recording) -> Callable[[Block], WindowExamples]:
        windows = self._windows(recording)

        def measure(block: Block) -> WindowExamples:
            examples = window_examples(windows, seizures=block.labels.positive_spans, normal=block.normal)
            # A window is hard as soon as it touches a rejected mark, which may be too short to hold one.
            starts_s, hard = examples.numbers * examples.step_s, np.zeros(len(examples), bool)
            for span in block.labels.hard_negatives:
                hard |= (starts_s < span.stop_s) & (starts_s + WINDOW_S > span.start_s) & ~examples.seizure
            return replace(examples, hard=hard).columns(self._starter["features"]).as_one_group()

        return measure

    def _fitted(
        self, examples: WindowExamples, normal_per_seizure: int, fit: Callable[[WindowExamples], Fitted]
    ) -> Fitted:
        """Thinning can drop just the normal windows that a first fit then gets wrong; a second fit has them."""
        rng = np.random.default_rng(self.seed)
        own = undersampled(examples, normal_per_seizure, _MOST_SEIZURE, rng)
        training = joined([own, _starter_examples(self._starter, own, rng)])
        first = fit(training)
        decisions = Classifier(first, examples.names).decide(examples.values)
        wrong = rng.permutation(np.flatnonzero(~examples.seizure & (decisions > self.start.parameters.threshold)))
        return fit(joined([training, examples.rows(wrong[:_MOST_SEIZURE])])) if wrong.size else first


class SvmRefit(WindowRefit):
    needs = Needs(shortest_s=3.0)

    def _windows(self, recording: Recording) -> WindowFeatures:
        return svm_windows(recording, self.start.parameters)

    def fit(self, measured: Mapping[Block, WindowExamples], progress: Progress) -> Fit:
        examples, threshold = joined(list(measured.values())), self.start.parameters.threshold
        searched = _for_search(examples, np.random.default_rng(self.seed))
        search = fit_svm.fit_svm(searched, threshold=threshold, seed=self.seed, progress=progress)
        gamma, cost, *_ = min(search.grid, key=self._rank)
        fitted = self._fitted(examples, fit_svm.NORMAL_PER_SEIZURE, partial(fit_rbf_svm, gamma=gamma, cost=cost))
        rows = [
            [f"{p.gamma:g}", f"{p.cost:g}", *(f"{v:.1f}" for v in (p.sensitivity_percent, p.false_per_hour, p.penalty))]
            for p in sorted(search.grid, key=self._rank)
        ]
        return Fit(
            replace(self.start, fitted=fitted),
            f"Of {len(rows)} machines, the best had gamma {gamma:g} and C {cost:g}. "
            f"It was fitted to {_windows_text(examples)}.",
            (SearchTable("The grid, best first", [["Gamma", "C", "Found, %", "False an hour", "Penalty"], *rows]),),
        )

    def _rank(self, point: fit_svm.GridPoint) -> tuple[float, float]:
        """On a few labels most machines tie. The one most like the starter then suits its support vectors best."""
        gamma, cost = self._starter["gamma"], np.abs(self._starter["weights"]).max()
        return point.penalty, abs(np.log(point.gamma / gamma)) + abs(np.log(point.cost / cost))


class PursuitRefit(WindowRefit):
    needs = Needs(shortest_s=2.5)

    def __init__(self, start: Model, seed: int, classifier: str = "svm") -> None:
        super().__init__(start, seed)
        self.classifier = classifier

    def _windows(self, recording: Recording) -> WindowFeatures:
        return pursuit_windows(recording, self.start.parameters)

    def fit(self, measured: Mapping[Block, WindowExamples], progress: Progress) -> Fit:
        examples = joined(list(measured.values()))
        search = fit_pursuit.fit_pursuit(examples, seed=self.seed, progress=progress)
        fit = partial(fit_classifier, self.classifier, seed=self.seed)
        scores = [[name, *(f"{share:.1%}" for share in shares)] for name, shares in search.comparison.items()]
        ratios = [[name, f"{ratio:.2f}"] for name, ratio in search.ranking.items()]
        return Fit(
            replace(self.start, fitted=self._fitted(examples, fit_pursuit.NORMAL_PER_SEIZURE, fit)),
            f"The {self.classifier} classifier was fitted to {_windows_text(examples)}.",
            (
                SearchTable(
                    "Classifiers on held-out windows", [["Name", "Accuracy", "Sensitivity", "Specificity"], *scores]
                ),
                SearchTable("Features, most telling first", [["Feature", "Fisher ratio"], *ratios]),
            ),
        )


def _starter_examples(starter: Fitted, like: WindowExamples, rng: np.random.Generator) -> WindowExamples:
    """What the starter model knows, which stands in for all the EEG that the user has not labelled.

    Its support vectors hold its boundary. Points drawn around them that it is sure are normal keep a machine that
    has seen little background from taking the unfamiliar for a seizure.
    """
    vectors = np.array(starter["vectors"])
    spread = _DRAWN_SPREAD * np.corrcoef(vectors.T) + 1e-9 * np.eye(len(like.names))
    drawn = rng.multivariate_normal(np.zeros(len(spread)), spread, _DRAWN, method="cholesky")
    support, around = (rows * starter["deviation"] + starter["mean"] for rows in (vectors, drawn))
    normal = around[Classifier(starter, like.names).decide(around) < -1]
    seizure = np.append(np.array(starter["weights"]) > 0, np.zeros(len(normal), bool))
    zeros = np.zeros(seizure.size, int)
    return WindowExamples(like.names, like.step_s, np.vstack([support, normal]), seizure, zeros > 0, zeros, zeros)


def _for_search(examples: WindowExamples, rng: np.random.Generator) -> WindowExamples:
    """The grid fits 150 times, so it gets a sample: a run of windows from each of some groups, and every hard one."""
    kept = [np.flatnonzero(examples.hard)]
    for wanted in (examples.seizure, ~examples.seizure & ~examples.hard):
        groups = rng.permutation(np.unique(examples.groups[wanted]))[:_SEARCHED_EVENTS]
        length = _SEARCHED_IN_EVENT if wanted is examples.seizure else _SEARCHED_NORMAL // max(1, groups.size)
        for group in groups:
            rows = np.flatnonzero(wanted & (examples.groups == group))
            first = rng.integers(max(0, rows.size - length) + 1)
            kept.append(rows[first : first + length])
    return examples.rows(np.sort(np.concatenate(kept)))


def _windows_text(examples: WindowExamples) -> str:
    return f"{examples.seizure.sum()} seizure and {(~examples.seizure).sum()} normal windows"
