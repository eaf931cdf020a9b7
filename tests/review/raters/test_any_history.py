"""Several raters on two machines do anything in any order. After each step, no event or record is lost."""

import os
import random
import shutil
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pytest

from reviewer.errors import ReviewerError
from reviewer.kinds import CONTEXT_KINDS
from reviewer.recording.opening import open_recording
from reviewer.report.settings import ReportSettings, keep_settings
from reviewer.review import edits
from reviewer.review.handover import possible_screeners, take_up
from reviewer.review.notices import cautions
from reviewer.review.raters.consensus import carry_over
from reviewer.review.raters.merging import plan_merge
from reviewer.review.records import CONSENSUS, Decision, State
from reviewer.review.review import Review
from reviewer.review.settings import MERGE_COUNTS
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf

HERE = ("first", "second", CONSENSUS)
AWAY = "third"
HISTORIES = int(os.environ.get("EEG_REVIEWER_HISTORIES", 12))
KINDS = ["absence", "absence", "artefact", "hyperventilation", "note"]


def alike(one, other):
    """Written apart from the product's own rule: each lies mostly under the other."""
    return min(one.stop_s, other.stop_s) - max(one.start_s, other.start_s) > max(one.duration_s, other.duration_s) / 2


def records_of(contents, rater):
    records = (*contents.decisions.values(), *contents.reviewed.values(), *contents.settings.values())
    return {record.id: record for record in records if record.rater == rater and record.id != MERGE_COUNTS}


class Raters:
    def __init__(self, folder, seed):
        self.rng = random.Random(seed)
        here = write_noise_edf(folder / "here.edf", 60, ["Cz", "Pz"], 16)
        self.recordings = [open_recording(here), open_recording(shutil.copy(here, folder / "away.edf"))]
        self.reviews = {name: Review(self.recordings[name == AWAY], name) for name in (*HERE, AWAY)}
        self.edited = {name: {} for name in self.reviews}
        """For each rater and mark, the stretches that were proposed on it when the rater edited it."""
        self.carried = {}
        """The decisions that the consensus took over from the raters."""

    def span(self):
        start_s = self.rng.randrange(60) / 2
        return Span(start_s, start_s + self.rng.choice([0.5, 2, 3, 5, 9]))

    def step(self, name, act, *, may_set=False):
        """Other raters' records stay, except for a shared value that this step sets on purpose."""
        review = self.reviews[name]
        review.refresh()
        before = review.contents
        with suppress(ReviewerError):
            act(review)
        for other in set(HERE if name in HERE else ()) - {name}:
            old, new = records_of(before, other), records_of(review.contents, other)
            shared = {key for key in old if may_set and key.startswith(("run/", "channel/"))}
            harmed = [(old[key], new.get(key)) for key in old.keys() - shared if new.get(key) != old[key]]
            assert not harmed, harmed

    def edit_marks(self, name, chosen, make):
        def act(review):
            if review.marks:
                marks = list({mark.id: mark for mark in (review.marks[p % len(review.marks)] for p in chosen)}.values())
                shown = [proposal.span for mark in marks if not mark.decision for proposal in mark.proposals]
                shown += [span for mark in marks for span in self.edited[name].get(mark.id, ())]
                for change in review.apply(make(review, marks)):
                    self.edited[name].setdefault(change.record.id, []).extend(shown)

        self.step(name, act)

    def do_anything(self):
        rng, name = self.rng, self.rng.choice([*HERE, *HERE[:2], AWAY])
        span, kind, pick = self.span(), rng.choice(KINDS), rng.randrange(100)
        on_marks = [
            *[([pick], lambda review, marks: edits.decide(review, marks, rng.choice(list(State))))] * 3,
            ([pick, pick + 2], lambda review, marks: edits.decide(review, marks, State.ACCEPTED)),
            ([pick], lambda review, marks: edits.move(review, marks[0], span)),
            ([pick], lambda review, marks: edits.move(review, marks[0], marks[0].span._replace(stop_s=span.stop_s))),
            ([pick], lambda review, marks: edits.retype(review, marks, kind)),
            ([pick], lambda review, marks: edits.write_note(review, marks[0], f"note {pick}")),
            ([pick], lambda review, marks: edits.split(review, marks[0], marks[0].span.middle_s)),
            ([pick, pick + 1], edits.merge),
            ([pick], edits.remove),
        ]
        plain = [
            lambda review: review.apply(edits.add(review, span, kind)),
            lambda review: review.apply(edits.declare_reviewed(review, span.padded(10))),
            lambda review: review.apply(edits.withdraw_reviewed(review, span)),
            lambda review: review.apply(keep_settings(review, ReportSettings(text=f"text {pick}"))),
            lambda review: review.apply(take_up(review, rng.choice([[], possible_screeners(review)[:1]]))),
            *[Review.undo] * 3,
        ]
        rng.choice(
            [
                *(partial(self.edit_marks, name, *each) for each in on_marks),
                *(partial(self.step, name, each) for each in plain),
                *(
                    partial(self.step, name, each, may_set=True)
                    for each in (self.detect, self.detect, self.correct, Review.redo)
                ),
                partial(self.step, rng.choice(HERE[:2]), self.merge_the_other_machines_review, may_set=True),
                *[partial(self.step, CONSENSUS, self.settle), partial(self.both_accept, pick)] * 2,
                partial(self.reopen, name),
            ]
        )()

    def detect(self, review):
        found = sorted(self.span() for _ in range(self.rng.randrange(6)))
        review.apply(proposing(*found, detector=self.rng.choice(["wavelet", "wilson"])))

    def both_accept(self, pick):
        for name in HERE[:2]:
            self.edit_marks(name, [pick], lambda review, marks: edits.decide(review, marks, State.ACCEPTED))

    def correct(self, review):
        channels, index = list(review.recording.channels), self.rng.randrange(2)
        channels[index] = replace(channels[index], stated_unit=self.rng.choice(["mV", "nV"]))
        review.apply(edits.correct_channels(review, channels))

    def settle(self, review):
        edit = carry_over(review)
        self.carried |= {each.id: each for each in edit.put if isinstance(each, Decision)}
        for mark in review.marks:
            if mark.id in self.carried and not mark.decision:
                self.edited[CONSENSUS].setdefault(mark.id, []).extend(proposal.span for proposal in mark.proposals)
        review.apply(edit)

    def merge_the_other_machines_review(self, review):
        review.apply(plan_merge(review, self.reviews[AWAY].path).edit)

    def reopen(self, name):
        blind = name != CONSENSUS and self.rng.random() < 0.5
        self.reviews[name] = Review(self.recordings[name == AWAY], name, blind=blind)

    def every_current_proposal_is_in_the_queue_or_was_dealt_with(self):
        for name, review in self.reviews.items():
            review.refresh()
            runs = {run.id for run in review.contents.current_runs()}
            events = [mark for mark in review.marks if mark.kind not in CONTEXT_KINDS]
            for proposal in (each for each in review.contents.proposals.values() if each.run.id in runs):
                assert any(self.accounts_for(name, mark, proposal) for mark in events), (name, proposal.span)

    def accounts_for(self, name, mark, proposal):
        if alike(mark.span, proposal.span):
            return True
        if not mark.span.overlap_s(proposal.span) or proposal not in mark.proposals:
            return False
        if mark.screened and proposal.id in mark.screened[0].sources:
            return True
        if mark.decision is None:
            return mark.span.overlap_s(proposal.span) > proposal.span.duration_s / 2
        return any(alike(span, proposal.span) for span in self.edited[name].get(mark.id, ()))

    def the_consensus_follows_the_raters_or_says_that_it_does_not(self):
        consensus = self.reviews[CONSENSUS]
        consensus.refresh()
        decisions = consensus.contents.decisions
        accepted = [each for each in decisions.values() if each.rater != CONSENSUS and each.state is State.ACCEPTED]
        for ruling in (
            each for each in self.carried.values() if decisions.get(each.id) == each and each.state is State.ACCEPTED
        ):
            backers = {each.rater for each in accepted if each.span.overlap_s(ruling.span) and each.kind == ruling.kind}
            assert len(backers) >= (1 if ruling.kind in CONTEXT_KINDS else 2) or cautions(consensus)

    def marks_updated_in_place_equal_those_read_from_the_disk(self):
        for name, review in self.reviews.items():
            review.refresh()
            fresh = Review(review.original_recording, name, blind=review.blind)
            assert (review.marks, review.mark_list.counts) == (fresh.marks, fresh.mark_list.counts)
            assert len(review.mark_list.by_id) == len(review.marks)


@pytest.mark.parametrize("seed", range(HISTORIES))
def test_no_history_loses_an_event_or_anothers_record(tmp_path, seed):
    raters = Raters(tmp_path, seed)
    raters.step("first", raters.detect, may_set=True)
    for _ in range(80):
        raters.do_anything()
        raters.marks_updated_in_place_equal_those_read_from_the_disk()
        raters.every_current_proposal_is_in_the_queue_or_was_dealt_with()
        raters.the_consensus_follows_the_raters_or_says_that_it_does_not()
    assert len(raters.reviews["first"].trail) > 25
