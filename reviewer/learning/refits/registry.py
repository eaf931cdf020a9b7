"""The refit of each detector."""

from typing import Any

from reviewer.detectors.model import Model, stock_model
from reviewer.detectors.parameters import values_of
from reviewer.errors import ReviewerError
from reviewer.learning.provenance import was_retrained
from reviewer.learning.refits.contract import Refit
from reviewer.learning.refits.spikewave import SpikeWaveRefit
from reviewer.learning.refits.template import TemplateRefit
from reviewer.learning.refits.wavelet import WaveletRefit
from reviewer.learning.refits.wilson import WilsonRefit
from reviewer.learning.refits.windows import PursuitRefit, SvmRefit

_REFITS: dict[str, type[Refit[Any]]] = {
    "spikewave": SpikeWaveRefit,
    "wavelet": WaveletRefit,
    "wilson": WilsonRefit,
    "template": TemplateRefit,
    "svm": SvmRefit,
    "pursuit": PursuitRefit,
}


def refit_for(old: Model, seed: int, classifier: str | None = None) -> Refit[Any]:
    """It keeps the user's settings of `old`, and nothing that `old` learned: the labels alone make the new model."""
    name = old.detector.name
    kind = _REFITS[name]
    shipped = [stock_model(name, preset) for preset in old.detector.presets]
    alike = next((model for model in shipped if _features(model) == _features(old)), shipped[0])
    forgotten = kind.learned if was_retrained(old) else ()
    start = alike.with_values({key: value for key, value in values_of(old.parameters).items() if key not in forgotten})
    if classifier is None:
        return kind(start, seed)
    if kind is not PursuitRefit:
        raise ReviewerError(f"only pursuit has a choice of classifier; {name} has none")
    return PursuitRefit(start, seed, classifier)


def _features(model: Model) -> object:
    return (model.fitted or {}).get("features")
