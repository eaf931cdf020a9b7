"""Labelled recordings for the tests of retraining."""

from dataclasses import replace
from functools import cache

from benchmarks.learning import difficult_patient
from reviewer.detectors.contract import Event, Scan
from reviewer.detectors.model import stock_model
from reviewer.learning.labels import EDGE_MARGIN_S, Labels, Positive
from reviewer.learning.material import Labelled
from reviewer.recording.memory import recording_from_array
from reviewer.simulation import simulate_recording
from reviewer.spans import Span, subtracted


def labelled(recording, events, *, rejected=(), reviewed=None, name="a", patient="p"):
    """The whole of it is reviewed unless `reviewed` says otherwise."""
    events, rejected = [Span(*span) for span in events], [Span(*span) for span in rejected]
    reviewed = [recording.span] if reviewed is None else [Span(*span) for span in reviewed]
    normal = subtracted(reviewed, [*rejected, *(span.padded(EDGE_MARGIN_S) for span in events)])
    labels = Labels(tuple(Positive(span, "absence") for span in events), tuple(rejected), tuple(normal))
    return Labelled(recording, name, patient, "ann", labels, tuple(reviewed))


@cache
def simulated(discharges="faint", seed=1, minutes=5):
    """A recording and its events. It is stored, as simulating at every read would take most of the tests' time."""
    simulation = simulate_recording(hours=minutes / 60, seed=seed, sfreq=128, patient=difficult_patient(discharges, 2))
    recording = simulation.recording
    samples_uv = recording.read_many(range(len(recording.channels)), *recording.span)
    stored = recording_from_array(samples_uv, [channel.label for channel in recording.channels], 128)
    return stored, [event.span for event in simulation.events]


def marking(*marks):
    """A model that makes these (start, stop, score) marks."""

    class Fixed(Scan):
        def candidates(self, _segment, window):
            events = [Event(Span(*mark[:2]).clipped(window), "absence", mark[2]) for mark in marks]
            return [event for event in events if event.span.duration_s]

        def evidence(self, _window):
            raise NotImplementedError

    model = stock_model("wilson")
    return replace(model, detector=replace(model.detector, scan=lambda *_: Fixed()))
