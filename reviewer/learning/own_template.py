"""A template that the user picks by hand."""

from dataclasses import replace

from reviewer.detectors.model import Model, patient_key
from reviewer.detectors.template import template_from
from reviewer.detectors.template.shapes import MOST_TEMPLATES, fitted_from, templates_in
from reviewer.errors import ReviewerError
from reviewer.kinds import ABSENCE
from reviewer.learning.labels import Labels, Positive
from reviewer.learning.material import Labelled
from reviewer.learning.provenance import recording_entries, recording_entry
from reviewer.recording.moments import time_text
from reviewer.review.patients import patient_of
from reviewer.review.review import Review
from reviewer.spans import Span


def with_own_template(model: Model, review: Review, span: Span) -> Model:
    """A `template` model with one more, cut from `span`. The scores of `model` no longer hold, and are left off."""
    templates = templates_in(model.fitted)
    if len(templates) >= MOST_TEMPLATES:
        raise ReviewerError(f"a model holds {MOST_TEMPLATES} templates at most; retrain, or go back to an earlier one")
    recording = review.recording
    new = template_from(recording, span, model.parameters)
    entry = recording_entry(replace(Labelled.of(review), labels=Labels((Positive(span, ABSENCE),))))
    return replace(
        model,
        fitted=fitted_from([*templates, new]),
        trained_on=f"{len(templates) + 1} templates, the last made from a selection at "
        f"{time_text(recording, span.start_s)} ({new.frequency_hz:.1f} Hz).",
        patient=patient_key(patient_of(review)),
        provenance={"recordings": [*recording_entries(model), entry]},
    )
