"""Lab Streaming Layer streams. Nothing else imports pylsl, and nothing searches the network until this is called."""

import os
import platform
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from reviewer.arrays import Floats
from reviewer.errors import ReviewerError
from reviewer.live.stream import Delivery, Description, Notice, StreamChannel
from reviewer.progress import Cancelled
from reviewer.recording.source import MAX_CHANNELS, MAX_SFREQ
from reviewer.text.lists import listed

SEARCH_S = 1.0
"""How long all the streams on a network are given to answer."""
WAIT_S = 10.0
_CONNECT_S = 5.0
_PULL_S = 0.02
_LOOK_EVERY_S = 0.1
_SILENT_S = 1.0
_SLEPT_S = 5.0
_MOST_DELAY_S = 10.0
_MOST_VALUES = 2**18
_STRING_FORMAT = 3
_CONFIG_FILES = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")


@dataclass(frozen=True)
class Offer:
    """A stream that has answered a search."""

    name: str
    type: str
    channel_count: int
    sfreq: float
    format: int
    source_id: str
    host: str
    uid: str
    info: Any = field(compare=False, repr=False)

    @property
    def is_signal(self) -> bool:
        return self.sfreq > 0 and self.format != _STRING_FORMAT and not self.is_markers

    @property
    def is_markers(self) -> bool:
        return self.type.casefold() in ("markers", "marker", "events") or self.format == _STRING_FORMAT

    @property
    def sender(self) -> tuple[object, ...]:
        """What stays the same when a sender is started again. liblsl reconnects by it, if there is a source id."""
        return self.name, self.type, self.channel_count, self.sfreq, self.format, self.source_id or self.uid


def library() -> Any:
    try:
        import pylsl
    except ImportError as error:
        raise ReviewerError("recording a stream needs pylsl: pip install 'eeg-reviewer[live]'") from error
    except (RuntimeError, OSError) as error:
        raise ReviewerError(f"pylsl cannot load its library: {str(error).splitlines()[0]}") from error
    _quieten(pylsl)
    return pylsl


@cache
def _quieten(pylsl: Any) -> None:
    """Keeps liblsl's log off the terminal. The settings given here replace its file, so they repeat that file."""
    with suppress(OSError, UnicodeError, RuntimeError, AttributeError):
        names = (os.environ.get("LSLAPICFG", ""), *_CONFIG_FILES)
        files = [path for name in names if name and (path := Path(name).expanduser()).exists()]
        settings = files[0].read_text(encoding="utf-8") if files else ""
        if "[log]" not in settings:
            pylsl.set_config_content(f"{settings}\n[log]\nlevel = -3\n")


def search() -> list[Offer]:
    """The streams on the network, those of EEG first."""
    offers = _offers(library().resolve_streams(SEARCH_S))
    return sorted(offers, key=lambda offer: (offer.type.upper() != "EEG", offer.name, offer.source_id))


def is_near(markers: Offer, signal: Offer) -> bool:
    """Whether markers are taken unasked. Those of a third computer may be about another patient."""
    return markers.host.casefold() in (signal.host.casefold(), platform.node().casefold())


def connect(
    wanted: str | Offer, gives_up: Callable[[], bool], *, markers: Sequence[str] = (), wait_s: float = WAIT_S
) -> "LslStream":
    """`wanted` is a name, a source id, or a result of `search`. `markers` names streams of other computers."""
    pylsl = library()
    resolver = pylsl.ContinuousResolver()
    began_s = time.monotonic()
    while not gives_up():
        time.sleep(_PULL_S)
        if (waited_s := time.monotonic() - began_s) < SEARCH_S:
            continue
        offers, is_last_try = _offers(resolver.results()), waited_s >= wait_s
        if offer := wanted if isinstance(wanted, Offer) else _choose(wanted, offers, is_last_try=is_last_try):
            return LslStream(pylsl, resolver, offer, markers)
    raise Cancelled


def _offers(infos: Iterable[Any]) -> list[Offer]:
    return [
        Offer(
            info.name(), info.type(), info.channel_count(), info.nominal_srate(), info.channel_format(),
            info.source_id(), info.hostname(), info.uid(), info,
        )
        for info in infos
    ]  # fmt: skip


def _choose(name: str, offers: Sequence[Offer], *, is_last_try: bool) -> Offer | None:
    named = [offer for offer in offers if offer.name == name] or [o for o in offers if name and o.source_id == name]
    signals = [offer for offer in named if offer.is_signal]
    # A Muse sends its EEG, pulse and movement under one name.
    signals = [offer for offer in signals if offer.type.upper() == "EEG"] or signals
    if len(signals) > 1:
        sources = listed([f"'{offer.source_id}' on {offer.host}" for offer in signals])
        raise ReviewerError(f"{len(signals)} streams are called '{name}'; name one by its source id: {sources}")
    if signals or not is_last_try:
        return signals[0] if signals else None
    if named:
        raise ReviewerError(f"the stream '{name}' sends markers or has no regular rate, so it is no signal to record")
    others = sorted({f"'{offer.name}'" for offer in offers if offer.is_signal})
    found = f"those found are {listed(others, 8)}" if others else "start its sender, and let it through the firewall"
    raise ReviewerError(f"no stream is called '{name}'; {found}")


class _Inlet:
    def __init__(self, pylsl: Any, offer: Offer) -> None:
        self.offer = offer
        self._inlet: Any = pylsl.StreamInlet(offer.info, recover=True, as_numpy=True)
        self._offset_s = 0.0

    @property
    def is_lost(self) -> bool:
        return self._inlet is None

    def channels(self) -> tuple[StreamChannel, ...]:
        """Raises `RuntimeError`, as pylsl does, when the sender does not answer."""
        info = self._inlet.info(_CONNECT_S)
        channels: list[StreamChannel] = []
        entry = info.desc().child("channels").child("channel")
        while len(channels) < self.offer.channel_count:
            label = entry.child_value("label") or entry.child_value("name")
            channels.append(StreamChannel(label, entry.child_value("unit"), entry.child_value("type") or info.type()))
            entry = entry.next_sibling("channel")
        return tuple(channels)

    def offset_s(self) -> float:
        """What to add to the sender's clock to get this computer's, as last measured."""
        with suppress(RuntimeError):
            self._offset_s = self._offset_s if self.is_lost else float(self._inlet.time_correction(0.0))
        return self._offset_s

    def pull(self, timeout_s: float) -> tuple[Any, Floats]:
        most = max(1, _MOST_VALUES // self.offer.channel_count) if self.offer.is_signal else 256
        if not self.is_lost:
            with suppress(RuntimeError):
                # It returns with the first sample, as liblsl drops what it holds once a sender without an id is gone.
                values, stamps_s = self._inlet.pull_chunk(timeout_s, most, min_samples=1)
                return values, stamps_s
        self.abandon()
        time.sleep(timeout_s)
        return np.empty((0, self.offer.channel_count)), np.empty(0)

    def abandon(self) -> None:
        self._inlet = None


class LslStream:
    """One signal and its marker streams, through any restarts of their senders."""

    def __init__(self, pylsl: Any, resolver: Any, offer: Offer, markers: Sequence[str]) -> None:
        if offer.channel_count >= MAX_CHANNELS or not 1 <= offer.sfreq <= MAX_SFREQ:
            limits = f"up to {MAX_CHANNELS - 1} at 1 to {MAX_SFREQ:g} Hz can be recorded"
            raise ReviewerError(f"'{offer.name}' has {offer.channel_count} channels at {offer.sfreq:g} Hz; {limits}")
        self._pylsl, self._resolver, self._marker_names = pylsl, resolver, markers
        self._signal = _Inlet(pylsl, offer)
        try:
            self.description = Description(offer.sfreq, self._signal.channels())
        except RuntimeError as error:
            raise ReviewerError(f"the stream '{offer.name}' on {offer.host} does not answer") from error
        self.start: datetime | None = None
        self._markers: dict[tuple[object, ...], _Inlet] = {}
        self._passed_over = {offer.uid, *(other.uid for other in _offers(resolver.results()) if other.is_signal)}
        """Streams that are gone, that do not fit, or that were sent alongside ours and so are someone else's."""
        self._seen_s: dict[str, float] = {}
        self._notices: list[Notice] = []
        self._refused_uid = ""
        self._shares_our_clock = False
        self._slept_s = self._shift_s = 0.0
        self._looked_s = self._arrived_s = float(pylsl.local_clock())
        self._epoch_s = time.time() - self._looked_s
        self._look()
        self._notices += [
            Notice(f"No marker stream is called '{name}' yet.")
            for name in markers
            if not any(inlet.offer.name == name for inlet in self._markers.values())
        ]

    def pull(self) -> Delivery:
        markers = [marker for inlet in self._markers.values() for marker in self._pull_markers(inlet)]
        values, stamps_s = self._signal.pull(_PULL_S)
        now_s, offset_s = float(self._pylsl.local_clock()), self._signal.offset_s()
        self._notice_sleep(now_s)
        if stamps_s.size and now_s - self._arrived_s > _SILENT_S / 2 and not self._is_unchanged():
            self._signal.abandon()
            values, stamps_s = values[:0], stamps_s[:0]
        if stamps_s.size:
            self._arrived_s = now_s
            self._shares_our_clock = abs(now_s - stamps_s[-1]) < _MOST_DELAY_S
            if self.start is None:
                age_s = now_s - offset_s - stamps_s[0]
                # Some senders stamp by another clock than LSL's.
                age_s = age_s if 0 <= age_s < _MOST_DELAY_S else stamps_s.size / self.description.sfreq
                self.start = datetime.now() - timedelta(seconds=float(age_s))
        if now_s - self._looked_s >= _LOOK_EVERY_S:
            self._looked_s = now_s
            self._look()
        notices, self._notices = tuple(self._notices), []
        timed = tuple((local_s - offset_s + self._shift_s, text) for local_s, text in markers)
        return Delivery(values.astype(np.float64), stamps_s + self._shift_s, now_s + self._slept_s, timed, notices)

    def close(self) -> None:
        """pylsl disconnects, and stops searching, when its objects are let go."""
        self._markers.clear()
        del self._signal, self._resolver

    def _notice_sleep(self, now_s: float) -> None:
        """LSL's clock stands still while a laptop sleeps, which would hide the pause if the sender slept too."""
        epoch_s = time.time() - now_s
        if (slept_s := epoch_s - self._epoch_s) > _SLEPT_S:
            self._slept_s += slept_s
            if self._shares_our_clock:
                self._shift_s += slept_s
        self._epoch_s = epoch_s

    def _pull_markers(self, inlet: _Inlet) -> list[tuple[float, str]]:
        rows, stamps_s = inlet.pull(0.0)
        offset_s = inlet.offset_s()
        # A marker stream with a regular rate sends zero between its markers.
        return [
            (float(stamp_s) + offset_s, " ".join(map(_marker_text, row)))
            for row, stamp_s in zip(rows, stamps_s, strict=True)
            if not inlet.offer.sfreq or any(row)
        ]

    def _look(self) -> None:
        ours = self._signal.offer
        offers = _offers(self._resolver.results())
        for sender, inlet in list(self._markers.items()):
            # Unless told otherwise, pylsl gives a sender a new id at each start, and the old inlet would wait forever.
            alike = [
                offer.sender for offer in offers if (offer.name, offer.host) == (inlet.offer.name, inlet.offer.host)
            ]
            if inlet.is_lost or (alike and sender not in alike):
                self._passed_over.add(self._markers.pop(sender).offer.uid)
        for offer in offers:
            if offer.uid in self._passed_over or offer.sender in self._markers:
                continue
            if offer.is_markers:
                if is_near(offer, ours) or offer.name in self._marker_names:
                    self._markers[offer.sender] = _Inlet(self._pylsl, offer)
                    self._markers[offer.sender].pull(0.0)
                    self._notices.append(Notice(f"Markers are taken from '{offer.name}' on {offer.host}.", warns=False))
            elif (offer.name, offer.type) == (ours.name, ours.type) and (
                self._signal.is_lost or offer.sender != ours.sender
            ):
                self._consider(offer)

    def _consider(self, offer: Offer) -> None:
        """Goes over to a namesake that has come in place of ours, on the same computer and with the same channels."""
        seen_s = self._seen_s.setdefault(offer.uid, self._looked_s)
        ours = self._signal.offer
        if self._arrived_s > seen_s + _SILENT_S:
            self._passed_over.add(offer.uid)
        elif self._signal.is_lost or self._looked_s - self._arrived_s > _SILENT_S:
            self._passed_over.add(offer.uid)
            inlet = _Inlet(self._pylsl, offer)
            with suppress(RuntimeError):
                if self._fits(inlet):
                    self._signal = inlet
                    if offer.source_id != ours.source_id:
                        self._notices.append(Notice(f"'{offer.name}' now comes from the source '{offer.source_id}'."))

    def _is_unchanged(self) -> bool:
        """After a pause. liblsl reconnects to a source id even if its rate or its labels are now others."""
        ours = self._signal.offer
        facts = {"source_id": ours.source_id, "name": ours.name, "type": ours.type}
        # LSL's queries cannot hold a quote.
        if ours.source_id and "'" not in "".join(facts.values()):
            query = " and ".join(f"{key}='{value}'" for key, value in facts.items())
            with suppress(RuntimeError):
                for offer in _offers(self._pylsl.resolve_bypred(query, 1, _SILENT_S)):
                    if offer.uid != ours.uid:
                        self._passed_over.add(offer.uid)
                        return self._fits(_Inlet(self._pylsl, offer))
        return True

    def _fits(self, inlet: _Inlet) -> bool:
        new, ours = inlet.offer, self._signal.offer
        is_in_place = new.host == ours.host or (new.source_id != "" and new.source_id == ours.source_id)
        if is_in_place and Description(new.sfreq, inlet.channels()) == self.description:
            return True
        text = f"A new '{new.name}' on {new.host} is not recorded: its computer, channels or rate are different."
        if new.uid != self._refused_uid:
            self._refused_uid = new.uid
            self._notices.append(Notice(text))
        return False


def _marker_text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return np.format_float_positional(value, trim="-") if isinstance(value, np.floating) else str(value)
