"""The two detectors that classify windows: the grid of Kjaer et al., and the comparison of Giannakaki et al."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np

from reviewer.detectors.contract import Fitted
from reviewer.detectors.model import Model
from reviewer.detectors.pursuit import pursuit_windows
from reviewer.detectors.svm import svm_windows
from reviewer.detectors.svm.features import UNSELECTED
from reviewer.detectors.windows.classifiers import Classifier
from reviewer.detectors.windows.features import WINDOW_S, WindowFeatures
from reviewer.errors import ReviewerError
from reviewer.learning.blocks import Block
from reviewer.learning.cycles import evenly
from reviewer.learning.fitting import pursuit as fit_pursuit
from reviewer.learning.fitting import svm as fit_svm
from reviewer.learning.fitting.classifiers import fit_classifier, fit_rbf_svm
from reviewer.learning.fitting.examples import WindowExamples, joined, undersampled, window_examples
from reviewer.learning.material import Labelled
from reviewer.learning.refits.contract import Fit, Refit, SearchTable
from reviewer.learning.splits import Needs
from reviewer.progress import Progress
from reviewer.recording.recording import Recording
from reviewer.spans import Span, total_s

_DRAWN, _DRAWN_SPREAD = 2500, 1.5
_BACKGROUND_S, _PIECE_S, _SUSPICIOUS = 3600.0, 60.0, -0.9
_LITTLE_BACKGROUND = 1200
"""In windows, so 20 minutes."""
_MOST_SEIZURE = 1500
_SEARCHED_EVENTS, _SEARCHED_IN_EVENT, _SEARCHED_NORMAL = 30, 4, 1800


class WindowRefit(Refit[WindowExamples]):
    @abstractmethod
    def _windows(self, recording: Recording) -> WindowFeatures: ...

    @property
    def _starter(self) -> Fitted:
        assert self.start.fitted is not None
        return self.start.fitted

    @property
    def _features(self) -> Sequence[str]:
        features: Sequence[str] = self._starter["features"]
        return features

    def measurer(self, recording: Recording) -> Callable[[Block], WindowExamples]:
        windows = self._windows(recording)

        def measure(block: Block) -> WindowExamples:
            examples = window_examples(windows, seizures=block.labels.positive_spans, normal=block.normal)
            # A window is hard as soon as it touches a rejected mark, which may be too short to hold one.
            starts_s, hard = examples.numbers * examples.step_s, np.zeros(len(examples), bool)
            for span in block.labels.hard_negatives:
                hard |= (starts_s < span.stop_s) & (starts_s + WINDOW_S > span.start_s) & ~examples.seizure
            return replace(examples, hard=hard).columns(self._features).as_one_group()

        return measure

    def _fitted(
        self, examples: WindowExamples, training: WindowExamples, fit: Callable[[WindowExamples], Fitted]
    ) -> Fitted:
        """Thinning to `training` can drop just the normal windows that a first fit gets wrong; a second fit has them.

        Unlabelled ones are not added, since they may be seizures.
        """
        first = fit(training)
        decisions = Classifier(first, examples.names).decide(examples.values)
        is_wrong = examples.labelled & ~examples.seizure & (decisions > self.start.parameters.threshold)
        wrong = np.random.default_rng(self.seed).permutation(np.flatnonzero(is_wrong))
        return fit(joined([training, examples.rows(wrong[:_MOST_SEIZURE])])) if wrong.size else first


class SvmRefit(WindowRefit):
    """Fitted on the user's EEG alone. The starter model only keeps likely seizures out of the background."""

    needs = Needs(shortest_s=3.0, normal=0)

    def __init__(self, start: Model, seed: int) -> None:
        super().__init__(start, seed)
        self._windows_of = lru_cache(maxsize=1)(self._windows)
        self._background = cache(self._surely_normal)

    def _windows(self, recording: Recording) -> WindowFeatures:
        return svm_windows(recording, self.start.parameters)

    @property
    def _features(self) -> Sequence[str]:
        """Those to select from."""
        return [*super()._features, UNSELECTED]

    def fit(self, measured: Mapping[Block, WindowExamples], progress: Progress) -> Fit:
        examples, rng = self._with_background(measured, progress), np.random.default_rng(self.seed)
        if examples.seizure.all() or not examples.seizure.any():
            raise ReviewerError("svm needs both seizures and other EEG where its channel is not flat or missing")
        selected = fit_svm.selected_features(examples)
        examples, threshold = examples.columns(list(selected)), self.start.parameters.threshold
        search = fit_svm.fit_svm(_for_search(examples, rng), threshold=threshold, seed=self.seed, progress=progress)
        gamma, cost, *_ = min(search.grid, key=self._rank)
        training = undersampled(examples, fit_svm.NORMAL_PER_SEIZURE, _MOST_SEIZURE, rng)
        fitted = self._fitted(examples, training, partial(fit_rbf_svm, gamma=gamma, cost=cost))
        if threshold < 0 and examples.labelled.all() and np.count_nonzero(~examples.seizure) < _LITTLE_BACKGROUND:
            fitted = _warier(fitted, examples, threshold)
        rows = [
            [f"{p.gamma:g}", f"{p.cost:g}", *(f"{v:.1f}" for v in (p.sensitivity_percent, p.false_per_hour, p.penalty))]
            for p in sorted(search.grid, key=self._rank)
        ]
        distances = [[name, f"{distance:.1f}"] for name, distance in selected.items()]
        return Fit(
            replace(self.start, fitted=fitted),
            f"Of {len(rows)} machines, the best had gamma {gamma:g} and C {cost:g}. "
            f"It was fitted to {_windows_text(examples)}.",
            (
                SearchTable("Features, in the order of their selection", [["Feature", "Distance"], *distances]),
                SearchTable("The grid, best first", [["Gamma", "C", "Found, %", "False an hour", "Penalty"], *rows]),
            ),
        )

    def _with_background(self, measured: Mapping[Block, WindowExamples], progress: Progress) -> WindowExamples:
        """The labelled windows, and unlabelled ones as normal EEG where too little was declared reviewed.

        A machine that has seen little background takes whatever is unfamiliar for a seizure.
        """
        sources = list(dict.fromkeys(block.source for block in measured))
        reviewed_s = sum(total_s(block.labels.negatives) for block in measured)
        count = math.ceil(max(0.0, _BACKGROUND_S - reviewed_s) / _PIECE_S / len(sources))
        parts = list(measured.values())
        for source in sources:
            for span in evenly(_pieces(source.unlabelled), count):
                parts.append(self._background(source, span))
                progress(0.0)
        return joined(parts)

    def _surely_normal(self, source: Labelled, span: Span) -> WindowExamples:
        windows = self._windows_of(source.recording)
        examples = window_examples(windows, seizures=(), normal=[span]).as_one_group()
        suspicious = examples.numbers[Classifier(self._starter, windows.names).decide(examples.values) > _SUSPICIOUS]
        near = np.abs(examples.numbers[:, None] - suspicious) * windows.step_s <= WINDOW_S
        return replace(examples, labelled=~examples.labelled).rows(~near.any(axis=1)).columns(self._features)

    def _rank(self, point: fit_svm.GridPoint) -> tuple[float, float]:
        """On a few labels most machines tie. The one most like the starter, which was chosen on many, then wins."""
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
        rng = np.random.default_rng(self.seed)
        own = undersampled(examples, fit_pursuit.NORMAL_PER_SEIZURE, _MOST_SEIZURE, rng)
        training = joined([own, _starter_examples(self._starter, own, rng)])
        scores = [[name, *(f"{share:.1%}" for share in shares)] for name, shares in search.comparison.items()]
        ratios = [[name, f"{ratio:.2f}"] for name, ratio in search.ranking.items()]
        return Fit(
            replace(self.start, fitted=self._fitted(examples, training, fit)),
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
    values = np.vstack([support, normal])
    return WindowExamples(like.names, like.step_s, values, seizure, zeros > 0, zeros, zeros, zeros > 0)


def _warier(fitted: Fitted, examples: WindowExamples, threshold: float) -> Fitted:
    """For a machine that has seen little background, with no unlabelled EEG to add.

    A threshold under 0 would give it the empty space between the classes, where unfamiliar EEG falls. So its boundary
    moves as far to the seizures' side instead, unless that loses one of them.
    """
    wary = {**fitted, "bias": fitted["bias"] + 2 * threshold}
    positive = (Classifier(each, examples.names).decide(examples.values) > threshold for each in (fitted, wary))
    before, after = (fit_svm.event_rates(examples, own)[0] for own in positive)
    return wary if after >= before else fitted


def _pieces(spans: Sequence[Span]) -> list[Span]:
    cuts = (Span(at_s, at_s + _PIECE_S).clipped(span) for span in spans for at_s in np.arange(*span, _PIECE_S).tolist())
    return [piece for piece in cuts if piece.duration_s >= 2 * WINDOW_S]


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
    unread = f", {count} of them unlabelled" if (count := (~examples.labelled).sum()) else ""
    return f"{examples.seizure.sum()} seizure and {(~examples.seizure).sum()} normal windows{unread}"
