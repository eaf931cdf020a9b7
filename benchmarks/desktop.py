"""A virtual screen on which any program is worked by keys and watched by its pixels, all in the same way."""

import ctypes
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

WIDTH, HEIGHT = 1920, 1080
_PATIENCE_S = 300.0
_QUIET_S = 0.12


@dataclass(frozen=True)
class Paging:
    cpu_ms: float
    """The program's processor time a page, all its threads together."""
    p95_ms: float
    """From the key to the last change on screen."""
    peak_mb: float


def peak_mb_of(pid: int) -> float:
    """With the processes that it has running. 0 for one that has just ended."""
    try:
        kilobytes = Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[:1]
        children = [child.pid for child in psutil.Process(pid).children()]
    except (OSError, psutil.Error):
        return 0.0
    return sum(map(int, kilobytes)) / 1024 + sum(map(peak_mb_of, children))


class Screen:
    def __init__(self, display: str, frame_file: Path, scale: int) -> None:
        self.environment = {**os.environ, "DISPLAY": display, "QT_QPA_PLATFORM": "xcb", "QT_SCALE_FACTOR": str(scale)}
        width, height = WIDTH * scale, HEIGHT * scale
        pixels = np.memmap(frame_file, np.uint32, "r", frame_file.stat().st_size - 4 * width * height, (height, width))
        # A few columns of the page, without the status bar, whose progress may be moving.
        self._watched = pixels[height // 8 : -height // 25, width // 8 : width * 5 // 8 : width // 16]
        self._x11, self._test = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXtst.so.6")
        self._x11.XOpenDisplay.restype = ctypes.c_void_p
        self._connection = ctypes.c_void_p(self._x11.XOpenDisplay(display.encode()))

    def close(self) -> None:
        self._x11.XCloseDisplay(self._connection)

    def press(self, chord: str) -> None:
        """X key names joined by +, such as Shift_L+Right."""
        symbols = [self._x11.XStringToKeysym(name.encode()) for name in chord.split("+")]
        codes = [self._x11.XKeysymToKeycode(self._connection, ctypes.c_ulong(symbol)) & 0xFF for symbol in symbols]
        for code, down in [*((code, 1) for code in codes), *((code, 0) for code in reversed(codes))]:
            self._test.XTestFakeKeyEvent(self._connection, code, down, ctypes.c_ulong(0))
        self._x11.XFlush(self._connection)

    def wait_for_window(self, title: str) -> None:
        search = ["xdotool", "search", "--onlyvisible", "--name", title]
        deadline = time.monotonic() + _PATIENCE_S
        while subprocess.run(search, env=self.environment, capture_output=True).returncode:
            if time.monotonic() > deadline:
                raise TimeoutError(f"no window called {title} appeared")
            time.sleep(0.03)

    def seconds_until_still(self, *, must_change: bool = True) -> float:
        began = changed = time.perf_counter()
        last = self._watched.copy()
        while (now := time.perf_counter()) - changed < _QUIET_S or (must_change and changed == began):
            if now - began > 30:
                raise TimeoutError("the page did not turn, or never came to rest")
            if not np.array_equal(self._watched, last):
                changed, last = now, self._watched.copy()
            time.sleep(0.001)
        return changed - began


class Program:
    def __init__(self, screen: Screen, process: psutil.Process, launch_s: float) -> None:
        self.screen, self.launch_s = screen, launch_s
        self._process = process

    @property
    def cpu_s(self) -> float:
        return float(sum(self._process.cpu_times()[:2]))

    @property
    def peak_mb(self) -> float:
        return peak_mb_of(self._process.pid)

    def press(self, *chords: str) -> None:
        for chord in chords:
            self.screen.press(chord)
            time.sleep(0.3)

    def wait_until_idle(self) -> None:
        before = -1.0
        while self.cpu_s - before > 0.025:
            before = self.cpu_s
            time.sleep(1)

    def page(self, chord: str, count: int = 200) -> Paging:
        before, waits_s = self.cpu_s, []
        for _ in range(count):
            self.screen.press(chord)
            waits_s.append(self.screen.seconds_until_still())
        return Paging(1000 * (self.cpu_s - before) / count, 1000 * float(np.percentile(waits_s, 95)), self.peak_mb)

    def backlog_ms(self, chord: str) -> float:
        """How long the page goes on changing after a key has repeated 50 times a second for 3 s."""
        for _ in range(150):
            time.sleep(0.02)
            self.screen.press(chord)
        return 1000 * self.screen.seconds_until_still(must_change=False)


@contextmanager
def running(command: Sequence[str], title: str, *, scale: int = 1) -> Iterator[Program]:
    """On a screen of its own and with fresh settings, from when a window called `title` is there."""
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())

        def start(words: Sequence[str], environment: Mapping[str, str] | None = None) -> subprocess.Popen[str]:
            output = subprocess.DEVNULL if environment else subprocess.PIPE
            process = subprocess.Popen(words, env=environment, stdout=output, stderr=subprocess.DEVNULL, text=True)
            stack.enter_context(process)
            stack.callback(process.terminate)
            return process

        size = f"{WIDTH * scale}x{HEIGHT * scale}x24"
        # Xvfb redraws a pointer whenever the window paints, which would count as a change of the page.
        options = ["-nocursor", "-nolisten", "tcp", "-screen", "0", size, "-fbdir", folder]
        server = start(["Xvfb", "-displayfd", "1", *options])
        assert server.stdout
        screen = Screen(f":{server.stdout.readline().strip()}", Path(folder, "Xvfb_screen0"), scale)
        stack.callback(screen.close)
        environment = {**screen.environment, "HOME": folder, "EEG_REVIEWER_HOME": folder}
        start(["openbox"], environment)
        time.sleep(1)
        began = time.perf_counter()
        process = start(command, environment)
        screen.wait_for_window(title)
        yield Program(screen, psutil.Process(process.pid), time.perf_counter() - began)
