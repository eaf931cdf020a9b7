import os
import subprocess
import sys

import pytest
from PySide6.QtGui import QImage

from reviewer.cli.main import main
from tests.report.cases import pdf_pages
from tests.support import CHILD, write_child_edf, write_noise_edf


@pytest.fixture
def path(tmp_path):
    return write_noise_edf(tmp_path / "a.edf", 30)


def without_display(*words):
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    return subprocess.run(
        [sys.executable, "-m", "reviewer", *map(str, words)], env=environment, capture_output=True, text=True
    )


def test_a_snapshot_needs_no_display_and_shows_traces_up_to_the_end(path):
    done = without_display("snapshot", path, "--at", 25, "--out", path.with_name("page.png"))
    assert (done.returncode, done.stderr) == (0, "")
    image = QImage(str(path.with_name("page.png")))

    def darkest(x):
        return min(image.pixelColor(x + dx, y).lightness() for dx in range(4) for y in range(200, 600))

    assert darkest(700) < 110 < darkest(1700)


def test_a_pdf_is_written_too(path):
    assert (
        without_display(
            "snapshot", path, "--at", 0, "--montage", "average", "--out", path.with_name("p.pdf")
        ).returncode
        == 0
    )
    assert path.with_name("p.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("words", "cause"), [(["--at", "31"], "lasts 30 s"), (["--at", "1", "--montage", "LB"], "LB-18.2")]
)
def test_a_refusal_is_one_line_and_writes_nothing(path, capsys, words, cause):
    assert main(["snapshot", str(path), *words, "--out", str(path.with_name("page.png"))]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_window_without_a_display_is_refused_in_one_line(path):
    done = without_display(path)
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 1 and "no display" in done.stderr


def test_nothing_slow_is_imported_on_the_way_to_the_first_page():
    script = "import sys, reviewer.gui.app as app; app.features(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    slow = {"scipy", "mne", "sklearn", "pandas", "matplotlib", "pyqtgraph", "av", "PySide6.QtMultimedia"}
    slow |= {"lucide", "zoneinfo", "reviewer.exchange.marks.words", "reviewer.recording.readers.text.reader"}
    assert "reviewer.gui.shell.window" in loaded and not slow & set(loaded)


def test_the_page_names_the_patient_unless_they_are_hidden(tmp_path):
    path, out = write_child_edf(tmp_path / "surname.edf"), tmp_path / "page.pdf"
    for flags in ([], ["--hide-patient"]):
        assert main(["snapshot", str(path), "--at", "0", "--out", str(out), *flags]) == 0
        (page,) = pdf_pages(out)
        assert [CHILD in page, "surname" in page] == [not flags] * 2
