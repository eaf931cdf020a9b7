import edfio
from PySide6.QtGui import QColor

from reviewer.gui.overview.drawing import MARKS_HEIGHT
from tests.detectors.drawn_eeg import Drawing


def test_a_dead_stretch_is_drawn_in_the_overview(user, tmp_path):
    drawing = Drawing(120, ["F3", "F4"])
    drawing.samples[:, 40 * 128 : 80 * 128] = 0
    signals = [edfio.EdfSignal(drawing.row(name), 128, label=name, physical_dimension="uV") for name in drawing.labels]
    edfio.Edf(signals).write(tmp_path / "dead.edf")
    user.open(tmp_path / "dead.edf")
    overview = user.workspace.overview
    user.qtbot.waitUntil(lambda: overview.usability.cause_at(60) == "flat")
    picture = overview.grab().toImage()
    colours = [picture.pixelColor(round(overview.axis.x(time_s)), MARKS_HEIGHT + 1) for time_s in (30, 60, 90)]
    assert [colour == QColor(user.session.theme.alarm) for colour in colours] == [False, True, False]
