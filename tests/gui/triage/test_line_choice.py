from dataclasses import replace

import numpy as np
import pytest

from reviewer.dsp.montages import montage_rows, standard_montages
from reviewer.gui.triage.line_choice import thumbnail_rows
from reviewer.recording.electrodes import TEN_TWENTY
from reviewer.recording.memory import recording_from_array

CHANNELS = recording_from_array(np.zeros((21, 8)), [*TEN_TWENTY, "A1", "A2"], 8).channels
MONTAGES = [montage for montage in standard_montages() if "Wearable" not in montage.name]


def test_the_double_banana_gives_front_side_and_back_of_both_hemispheres():
    names = [row.name for row in thumbnail_rows(montage_rows(MONTAGES[0], CHANNELS))]
    assert names[:2] + names[4:] == ["Fp1-F3", "Fp2-F4", "P3-O1", "P4-O2"]
    assert names[2:4] in (["F7-T7", "F8-T8"], ["T7-P7", "T8-P8"])


@pytest.mark.parametrize("montage", MONTAGES, ids=lambda montage: montage.name)
@pytest.mark.parametrize("bad", ["", "O1", "F4"])
def test_every_line_has_its_twin(montage, bad):
    channels = [replace(channel, bad=channel.label == bad) for channel in CHANNELS]
    rows = thumbnail_rows(montage_rows(montage, channels))
    to_left = str.maketrans("2468", "1357")
    assert [row.side for row in rows] == ["left", "right"] * 3
    for left, right in zip(rows[::2], rows[1::2], strict=True):
        assert set(left.name.split("-")) == set(right.name.translate(to_left).split("-"))
