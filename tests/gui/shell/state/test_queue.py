"""The queue that is updated in place against one that is listed anew."""

import random

import pytest

from reviewer.gui.shell.state.queue import COLUMN_ORDERS, Queue, decided_of_total
from reviewer.recording.opening import open_recording
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf


@pytest.mark.parametrize("descending", [False, True])
@pytest.mark.parametrize("order", COLUMN_ORDERS[:3], ids=["state", "time", "length"])
def test_it_equals_a_plain_filter_and_sort_after_every_edit(tmp_path, order, descending):
    rng, review = random.Random(1), Review(open_recording(write_noise_edf(tmp_path / "a.edf", 300, ["Cz"], 16)))
    review.apply(proposing(*((s, s + rng.choice([2, 3])) for s in range(0, 280, 10))))
    queue = Queue(review.mark_list)
    queue.order, queue.text = order._replace(descending=descending), "absence"
    for _ in range(30):
        mark = rng.choice(review.marks)
        choices = [
            edits.decide(review, [mark], rng.choice(list(State))),
            edits.move(review, mark, Span(mark.span.start_s, mark.span.stop_s + 1)),
            edits.retype(review, [mark], "artefact"),
        ]
        review.apply(rng.choice(choices))
        queue.follow(review.mark_list)
        plain = sorted((mark for mark in review.marks if mark.kind == "absence"), key=order.key, reverse=descending)
        assert queue.listed == plain
        assert queue.undecided == [mark for mark in plain if mark.state is State.UNDECIDED]
        assert [queue.row_of(mark.id) for mark in plain] == list(range(len(plain)))
        assert queue.neighbour(plain[3], 1, time_s=0, only_undecided=False) == plain[4]
        assert decided_of_total(review.mark_list) == (sum(m.state is not State.UNDECIDED for m in review.marks), 28)
