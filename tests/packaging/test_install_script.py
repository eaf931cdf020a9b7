import configparser
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the script is for Linux")


@pytest.fixture
def unpacked(tmp_path):
    folder = shutil.copytree(ROOT / "packaging" / "linux", tmp_path / "unpacked")
    shutil.copy(ROOT / "resources" / "icons" / "eeg-reviewer.svg", folder / "share")
    (folder / "eeg-reviewer").touch(0o755)
    return folder


def install(folder, home, *words):
    environment = {"HOME": str(home), "PATH": os.defpath}
    return subprocess.run(["sh", folder / "install.sh", *words], env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("name", ["plain", "Ward 7 & Zoë"])
def test_the_menu_entry_starts_the_installed_program(unpacked, tmp_path, name):
    local = tmp_path / name / ".local"
    assert install(unpacked, local.parent).returncode == 0
    shutil.rmtree(unpacked)
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(local / "share/applications/eeg-reviewer.desktop", encoding="utf-8")
    program, argument = shlex.split(entry["Desktop Entry"]["Exec"])
    assert os.access(program, os.X_OK) and argument == "%f"
    assert (local / "bin/eeg-reviewer").samefile(program)
    assert (local / f"share/icons/hicolor/scalable/apps/{entry['Desktop Entry']['Icon']}.svg").exists()
    types = (local / "share/mime/packages/eeg-reviewer.xml").read_text()
    assert [f'type="{kind}"' in types for kind in entry["Desktop Entry"]["MimeType"].split(";")[:-1]] == [True, True]


def test_updating_and_removing_keep_the_users_work(unpacked, tmp_path):
    home = tmp_path / "home"
    review = home / ".local/share/eeg-reviewer/reviews/a.review.sqlite"
    review.parent.mkdir(parents=True)
    review.write_text("decisions")
    installed = home / ".local/lib/eeg-reviewer"
    install(unpacked, home)
    (installed / "old library").touch()
    assert install(unpacked, home).returncode == 0
    assert not (installed / "old library").exists()
    assert install(installed, home).returncode == 0
    assert install(installed, home, "--remove").returncode == 0
    assert list(home.rglob("eeg-reviewer*")) == [review.parents[1]]
    assert review.read_text() == "decisions"


def test_the_script_alone_installs_nothing(tmp_path):
    done = install(ROOT / "packaging" / "linux", tmp_path)
    assert done.returncode == 1 and "unpacked application" in done.stderr
    assert not (tmp_path / ".local").exists()
