"""What counts as having been on the screen."""

from reviewer.gui.shell.state.seen import Seen
from reviewer.spans import Span


def after(pages):
    """Each page as its start, its length, and how long it was shown."""
    seen, now_s = Seen("abc", "first"), 0.0
    for start_s, length_s, shown_s in pages:
        seen.show(Span(start_s, start_s + length_s), now_s)
        now_s += shown_s
    seen.show(None, now_s)
    return seen


def test_pages_count_unless_they_flew_by_or_were_too_long_to_read():
    assert after([(0, 10, 1), (10, 10, 0.03), (20, 10, 0.3), (30, 300, 60)]).spans == [(0, 10), (20, 30)]


def test_smooth_scrolling_counts_although_no_one_page_stays():
    assert after([(step / 4, 10, 0.03) for step in range(200)]).spans[0].overlap_s(Span(1, 58)) == 57


def test_it_is_kept_for_each_rater():
    after([(0, 10, 1)]).save()
    assert (Seen("abc", "first").spans, Seen("abc", "second").spans) == ([(0, 10)], [])
