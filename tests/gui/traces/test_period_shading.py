from collections import Counter

import edfio
from PySide6.QtGui import QColor

from reviewer.gui.shell.theme import LIGHT
from reviewer.report.periods import COLOURS
from reviewer.review import edits
from reviewer.spans import Span
from tests.support import write_noise_edf


def shades(user, time_s):
    """The commonest colour at that time on the page, and the colour under the overview's clock."""
    user.session.go_to(time_s)
    user.settle()
    traces, overview = user.workspace.traces, user.workspace.overview
    page, x = traces.grab().toImage(), round(traces.axis.x(time_s + 0.5))
    ((commonest, _),) = Counter(page.pixelColor(x, y).name() for y in range(page.height())).most_common(1)
    return commonest, overview.grab().toImage().pixelColor(round(overview.axis.x(time_s)), overview.height() - 1).name()


def expected(kind):
    return LIGHT.tint(COLOURS[kind], 0.22).name(), QColor(COLOURS[kind]).name()


def test_the_page_and_the_overview_shade_the_reports_periods(user, tmp_path):
    notes = [edfio.EdfAnnotation(20, None, "Asleep"), edfio.EdfAnnotation(60, None, "Awake")]
    user.open(write_noise_edf(tmp_path / "a.edf", 200, ["F3", "F4"], annotations=notes))
    assert (shades(user, 43), shades(user, 153)) == (expected("sleep"), (LIGHT.paper, LIGHT.paper))
    user.session.apply(edits.add(user.session.review, Span(80, 120), "hyperventilation"))
    assert (shades(user, 103), shades(user, 153)) == (expected("hyperventilation"), expected("after hyperventilation"))


def test_periods_that_overlap_all_show_in_the_overview(user, tmp_path):
    periods = [(3, 57, "Hyperventilation"), (120, 40, "Photic stimulation"), (120, 40, "Sleep")]
    notes = [edfio.EdfAnnotation(*period) for period in periods]
    user.open(write_noise_edf(tmp_path / "a.edf", 200, ["F3", "F4"], annotations=notes))
    overview = user.workspace.overview
    picture, x = overview.grab().toImage(), round(overview.axis.x(143))
    shown = {picture.pixelColor(x, y).name() for y in range(picture.height())}
    assert {kind for kind in COLOURS if COLOURS[kind] in shown} == set(COLOURS) - {"hyperventilation"}
