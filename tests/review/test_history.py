"""Any mix of edits, undo, redo and reopening, against a plain list of earlier states."""

import tempfile
from contextlib import suppress
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from reviewer.errors import ReviewerError
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.review.settings import change_settings
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf

spans = st.builds(lambda start, length: Span(start / 7, (start + length) / 7), st.integers(0, 350), st.integers(1, 70))
picks = st.integers(0, 99)
with_marks = precondition(lambda self: self.review.marks)


class History(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.recording = open_recording(write_noise_edf(Path(self.folder.name, "a.edf"), 60, ["Cz"], 16))
        self.review = Review(self.recording, "first")
        self.states, self.position = [self.seen()], 0

    def teardown(self):
        self.recording.close()
        self.folder.cleanup()

    def seen(self):
        return self.review.marks, self.review.reviewed_spans, self.review.setting("colour")

    def mark(self, pick):
        return self.review.marks[pick % len(self.review.marks)]

    def edit(self, make):
        with suppress(ReviewerError):
            if self.review.apply(make()):
                self.position += 1
                self.states[self.position :] = [self.seen()]

    @rule(found=st.lists(spans, max_size=4), detector=st.sampled_from(["wavelet", "wilson"]))
    def detect(self, found, detector):
        decided = [mark.decision for mark in self.review.marks if mark.decision]
        self.edit(lambda: proposing(*found, detector=detector))
        assert [mark.decision for mark in self.review.marks if mark.decision] == decided

    @rule(span=spans, kind=st.sampled_from(["absence", "artefact", "sleep", "'); DROP TABLE decisions; --"]))
    def add(self, span, kind):
        self.edit(lambda: edits.add(self.review, span, kind))

    @with_marks
    @rule(pick=picks, state=st.sampled_from(State))
    def decide(self, pick, state):
        mark = self.mark(pick)
        self.edit(lambda: edits.decide(self.review, [mark], state))
        assert [(each.span, each.state) for each in self.review.marks if each.id == mark.id] == [(mark.span, state)]

    @with_marks
    @rule(pick=picks, span=spans)
    def move(self, pick, span):
        self.edit(lambda: edits.move(self.review, self.mark(pick), span))

    @with_marks
    @rule(pick=picks, note=st.text(max_size=20))
    def note(self, pick, note):
        self.edit(lambda: edits.write_note(self.review, self.mark(pick), note))

    @with_marks
    @rule(pick=picks)
    def split(self, pick):
        self.edit(lambda: edits.split(self.review, self.mark(pick), self.mark(pick).span.middle_s))

    @with_marks
    @rule(first=picks, second=picks)
    def merge(self, first, second):
        marks = {mark.id: mark for mark in (self.mark(first), self.mark(second))}
        self.edit(lambda: edits.merge(self.review, list(marks.values())))

    @with_marks
    @rule(pick=picks)
    def remove(self, pick):
        self.edit(lambda: edits.remove(self.review, [self.mark(pick)]))

    @rule(span=spans, make=st.sampled_from([edits.declare_reviewed, edits.withdraw_reviewed]))
    def declare(self, span, make):
        self.edit(lambda: make(self.review, span))

    @rule(value=st.integers(0, 3))
    def set_something(self, value):
        self.edit(lambda: change_settings("Set", {"colour": value}))

    @rule()
    def undo(self):
        self.review.undo()
        self.position = max(0, self.position - 1)

    @rule()
    def redo(self):
        self.review.redo()
        self.position = min(len(self.states) - 1, self.position + 1)

    @rule()
    def reopen(self):
        self.review = Review(self.recording, "first")

    @invariant()
    def shows_the_state_that_was_there_then(self):
        assert self.seen() == self.states[self.position]
        assert len({mark.id for mark in self.review.marks}) == len(self.review.marks)


TestHistory = History.TestCase
TestHistory.settings = settings(max_examples=25, stateful_step_count=35)
