import numpy as np

from reviewer.kinds import ABSENCE
from reviewer.simulation import simulate_recording
from reviewer.simulation.video import Child
from reviewer.spans import Span


def test_the_child_is_still_and_silent_in_an_absence_and_only_then():
    simulation = simulate_recording(hours=0.1, seed=1)
    child = Child(simulation)
    during = next(event.span for event in simulation.events if event.kind == ABSENCE)
    after = Span(during.stop_s + 0.1, during.stop_s + 3)
    poses = [{child.pose(time_s) for time_s in np.linspace(*span, 20, endpoint=False)} for span in (during, after)]
    assert [len(each) for each in poses] == [1, 20]
    assert not child.sound(during.padded(-0.01)).any()
    assert 0.01 < child.sound(after).max() / 32767 < 0.05
