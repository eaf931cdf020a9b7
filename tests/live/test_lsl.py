import time

import numpy as np
import pytest

from reviewer.errors import ReviewerError
from reviewer.live import lsl
from reviewer.live.stream import StreamChannel
from reviewer.progress import Cancelled
from tests.live.streams import MUSE, install_fake_lsl, noise


@pytest.fixture
def network(monkeypatch):
    return install_fake_lsl(monkeypatch)


def connect(name="Muse", **options):
    return lsl.connect(name, lambda: False, wait_s=0, **options)


def after(network, stream, seconds):
    """The delivery once that much time has passed."""
    network.skipped_s += seconds
    return stream.pull()


def test_of_a_muses_streams_the_eeg_is_taken(network):
    network.send(kind="PPG", channels=MUSE[:3], sfreq=64)
    network.send()
    assert (connect().description.sfreq, connect().description.channels) == (256, MUSE)


def test_a_stream_without_a_description_has_its_channels(network):
    network.send("obci_eeg1", channels=[StreamChannel()] * 8)
    assert connect("obci_eeg1").description.channels == (StreamChannel(type="EEG"),) * 8


def test_two_headsets_of_one_name_are_told_apart_by_the_user(network):
    network.send(source_id="Muse01")
    network.send(source_id="Muse02", sfreq=220)
    with pytest.raises(ReviewerError, match=r"2 streams .*'Muse01'.*'Muse02'"):
        connect()
    assert connect("Muse02").description.sfreq == 220


def test_a_wrong_name_gets_the_right_ones(network):
    with pytest.raises(ReviewerError, match="start its sender"):
        connect("muse")
    network.send()
    network.send_markers()
    with pytest.raises(ReviewerError, match=r"those found are 'Muse'$"):
        connect("muse")
    with pytest.raises(ReviewerError, match="sends markers"):
        connect("Keys")
    with pytest.raises(Cancelled):
        lsl.connect("muse", lambda: True)


def test_markers_come_on_the_signals_clock_and_from_a_third_computer_only_by_name(network):
    network.send(host="ward").offset_s = 100
    stream = connect(markers=["Stimuli"])
    outlets = [network.send_markers(*each) for each in [("Keys",), ("Stimuli", "lab"), ("Other bed", "lab")]]
    outlets[1].offset_s = 7
    assert "No marker stream is called 'Stimuli' yet." in dict(after(network, stream, 1).notices)
    for outlet in outlets:
        outlet.push(np.array([[outlet.name().encode() + b"\xff"]], object), [500.0])
    assert stream.pull().markers == ((400, "Keys\ufffd"), (407, "Stimuli\ufffd"))


def test_a_regular_stream_of_codes_marks_only_what_is_not_zero(network):
    network.send()
    codes = network.send("Codes", "Markers", [StreamChannel()], 250)
    stream = connect()
    codes.push(np.array([[0], [12], [0]], np.float32), [1, 2, 3])
    assert stream.pull().markers == ((2, "12"),)


@pytest.mark.parametrize(
    ("change", "is_taken"),
    [
        ({}, True),
        ({"source_id": "new"}, True),
        ({"channels": MUSE[::-1]}, False),
        ({"sfreq": 220}, False),
        ({"host": "other"}, False),
    ],
)
def test_a_sender_that_is_started_again_goes_on_only_if_it_fits(network, change, is_taken):
    first = network.send()
    stream = connect()
    first.is_alive = False
    network.send(**change).push(noise(12), np.arange(12))
    notices = " ".join(dict(after(network, stream, 2).notices))
    assert stream.pull().stamps_s.size == 12 * is_taken
    assert ("is not recorded" in notices) != is_taken and ("'new'" in notices) == ("source_id" in change)


@pytest.mark.parametrize("comes_later", [False, True])
def test_a_second_headset_never_takes_the_place_of_the_first(network, comes_later):
    ours = network.send(source_id="ours")
    stream = connect("ours") if comes_later else None
    network.send(source_id="theirs").push(noise(12), np.arange(12))
    stream = stream or connect("ours")
    for _ in range(3 * comes_later):
        ours.push(noise(1), [network.local_clock()])
        after(network, stream, 1)
    ours.is_alive = False
    assert [after(network, stream, 2).stamps_s.size for _ in range(3)] == [0, 0, 0]


def test_the_time_that_a_laptop_sleeps_is_not_lost(network, monkeypatch):
    outlet = network.send()
    stream = connect()
    outlet.push(noise(1), [network.local_clock()])
    before = stream.pull()
    monkeypatch.setattr(time, "time", lambda real=time.time: real() + 3600)
    outlet.push(noise(1), [network.local_clock()])
    assert stream.pull().stamps_s[0] - before.stamps_s[0] == pytest.approx(3600, abs=60)


def test_the_users_own_lsl_settings_still_hold(network, monkeypatch, tmp_path):
    (tmp_path / "own.cfg").write_text("[multicast]\nResolveScope = machine")
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "own.cfg"))
    lsl.search()
    assert network.settings.startswith("[multicast]\nResolveScope = machine\n[log]")


@pytest.mark.parametrize("change", [{}, {"channels": MUSE[::-1]}, {"sfreq": 220}])
def test_what_liblsl_reconnects_to_is_checked_too(network, change):
    first = network.send(source_id="same")
    stream = connect()
    first.is_alive = False
    second = network.send(source_id="same", **change)
    # liblsl delivers the new sender's samples through the old inlet.
    first.push(noise(12), np.arange(12))
    delivery = after(network, stream, 2)
    assert (delivery.stamps_s.size, len(delivery.notices)) == ((0, 1) if change else (12, 0))
    if change:
        second.is_alive = False
        network.send(source_id="same").push(noise(12), np.arange(12))
        assert [after(network, stream, 2).stamps_s.size for _ in range(2)] == [0, 12]
