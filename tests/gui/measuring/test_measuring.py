"""The ruler, the spectrum and the voltage map."""

import pytest
from PySide6.QtCore import QPoint

from reviewer.gui.measuring.spectrum import SpectrumTab
from reviewer.gui.measuring.voltage_map import VoltageMapTab
from reviewer.recording.electrodes import TEN_TWENTY
from tests.gui.driver import CTRL, SHIFT
from tests.gui.traces.test_display import names
from tests.support import write_noise_edf


def test_the_ruler_the_spectrum_and_the_map_read_the_known_signal(user, known):
    user.pick(user.workspace.toolbar.filters["low_hz"], "off")
    row = names(user).index("P4-O2")
    user.drag(3, 6, CTRL, row)
    ruler = user.workspace.traces.ruler
    assert (ruler.span.duration_s, ruler.highest - ruler.lowest, ruler.rhythm_hz) == pytest.approx(
        (3, 100, 3), rel=0.02
    )
    assert user.marks == ()

    user.click(user.workspace.traces, QPoint(40, user.point_at(0, row).y()))
    user.drag(3, 8, SHIFT)
    user.press("Q")
    assert "Peak at 3.0 Hz" in user.workspace.part(SpectrumTab).caption.text()

    user.click_at(2.25)
    user.press("W")
    voltages = user.workspace.part(VoltageMapTab).voltages
    assert voltages["Fp1"] - voltages["Cz"] == pytest.approx(70, abs=0.5)
    assert sum(voltages.values()) == pytest.approx(0, abs=0.01)


def test_noise_has_no_rhythm_and_no_peak_and_the_map_spells_electrodes_as_the_traces_do(user, tmp_path):
    old = [{"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}.get(name, name) for name in TEN_TWENTY]
    user.open(write_noise_edf(tmp_path / "noise.edf", labels=old))
    user.drag(2, 8, CTRL)
    assert user.workspace.traces.ruler.text.endswith("no steady rhythm")
    user.press("Q")
    assert user.workspace.part(SpectrumTab).caption.text().endswith("No clear peak.")
    user.click_at(3)
    user.press("W")
    tool = user.workspace.part(VoltageMapTab)
    assert set(tool.names.values()) == set(old) and user.workspace.tabs.currentWidget() is tool
    user.press("W")
    assert user.workspace.queue.isVisible()
