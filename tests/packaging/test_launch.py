import importlib.util
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

LAUNCHER = Path(__file__).parents[2] / "packaging" / "launch.py"
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the launcher installs libraries only on Linux")


class Computer:
    """Stands in for everything that the launcher would run, and remembers it."""

    def __init__(self, launch):
        self.libraries = {**launch.DRAWING, **launch.WINDOW, **launch.VIDEO}
        self.absent, self.programs, self.failing = set(), {"apt-get", "sudo"}, set()
        self.user_id, self.status = 1000, 0
        self.ran, self.started = [], []

    def loads(self, library):
        return library not in {self.libraries[package] for package in self.absent}

    def run(self, words, **_):
        self.ran.append(words)
        if self.failing & set(words):
            return SimpleNamespace(returncode=1)
        if "apt-get" in words:
            self.absent -= set(words)
        if words[1:3] == ["-m", "venv"]:
            Path(words[-1], "bin").mkdir(parents=True, exist_ok=True)
            for name in ("python", "pip"):
                Path(words[-1], "bin", name).touch()
        return SimpleNamespace(returncode=0)

    def call(self, words, **options):
        self.started.append((words, options))
        return self.status

    def ran_with(self, word):
        return [words for words in self.ran if word in words]


@pytest.fixture
def launch(tmp_path):
    """A copy in a checkout of its own."""
    path = tmp_path / "packaging" / "launch.py"
    path.parent.mkdir()
    path.write_bytes(LAUNCHER.read_bytes())
    (tmp_path / "pyproject.toml").write_text("first")
    (tmp_path / "font.ttf").touch()
    spec = importlib.util.spec_from_file_location("launch", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.FONTS = tmp_path
    return module


@pytest.fixture(autouse=True)
def computer(launch, monkeypatch):
    computer = Computer(launch)
    launch.loads = computer.loads
    launch.subprocess = SimpleNamespace(run=computer.run, call=computer.call, DEVNULL=subprocess.DEVNULL)
    launch.shutil = SimpleNamespace(which=lambda name: name if name in computer.programs else None)
    launch.importlib = SimpleNamespace(
        util=SimpleNamespace(find_spec=lambda name: None if name in computer.failing else name)
    )
    monkeypatch.setattr("os.geteuid", lambda: computer.user_id)
    return computer


def test_a_complete_system_is_left_alone_and_gets_the_demo(launch, computer):
    assert launch.main([]) == 0
    assert not computer.ran_with("apt-get") and not computer.ran_with("sudo")
    assert computer.started[0][0] == [str(launch.VENV / "bin/python"), "-P", "-m", "reviewer", "demo"]


def test_root_installs_only_what_is_missing(launch, computer):
    computer.user_id, computer.absent = 0, {"libegl1", "libva2"}
    assert launch.main([]) == 0
    update, install = computer.ran_with("apt-get")
    assert update[-1] == "update"
    assert install[install.index("--no-install-recommends") + 1 :] == ["libegl1", "libva2"]
    assert not computer.ran_with("sudo")
    assert computer.started


def test_a_failed_update_does_not_stop_the_installing(launch, computer):
    computer.user_id, computer.absent, computer.failing = 0, {"libegl1"}, {"update"}
    assert launch.main([]) == 0
    assert not computer.absent


def test_sudo_is_used_only_in_the_way_that_never_asks_for_a_password(launch, computer):
    computer.absent = {"libegl1"}
    assert launch.main([]) == 0
    assert [words[:2] for words in computer.ran_with("apt-get")] == [["sudo", "-n"]] * 2


@pytest.mark.parametrize("has_sudo", [True, False])
def test_a_plain_user_is_given_the_command_and_nothing_is_installed(launch, computer, capsys, has_sudo):
    computer.absent, computer.failing = {"libegl1", "libxcb-cursor0"}, {"sudo"}
    computer.programs = {"apt-get", "sudo"} if has_sudo else {"apt-get"}
    with pytest.raises(SystemExit) as stop:
        launch.main([])
    assert stop.value.code == 1
    assert "    sudo apt-get install libegl1 libxcb-cursor0\n" in capsys.readouterr().err
    assert computer.ran == ([["sudo", "-n", "true"]] if has_sudo else [])


def test_root_is_told_when_apt_fails(launch, computer, capsys):
    computer.user_id, computer.absent, computer.failing = 0, {"libgl1"}, {"apt-get"}
    with pytest.raises(SystemExit):
        launch.main([])
    assert "apt-get install libgl1" in capsys.readouterr().err


def test_missing_video_libraries_only_warn(launch, computer, capsys):
    computer.absent, computer.failing = {"libva2"}, {"sudo"}
    assert launch.main([]) == 0
    assert "libva2" in capsys.readouterr().err
    assert computer.started


def test_other_distributions_are_not_told_to_run_apt(launch, computer, capsys):
    computer.user_id, computer.absent, computer.programs = 0, {"libegl1"}, set()
    with pytest.raises(SystemExit):
        launch.main([])
    message = capsys.readouterr().err
    assert "libegl1" in message and "apt-get" not in message
    assert not computer.ran


def test_fonts_and_the_venv_module_count_as_missing(launch, computer, tmp_path):
    (tmp_path / "font.ttf").unlink()
    computer.failing = {"ensurepip"}
    assert launch.missing_packages(launch.VENV) == ["fonts-dejavu-core", f"python3.{sys.version_info.minor}-venv"]


def test_installing_is_repeated_only_when_the_dependencies_change(launch, computer, tmp_path):
    launch.main([])
    launch.main(["info", "a.edf"])
    assert len(computer.ran_with("pip")) == 1
    (tmp_path / "pyproject.toml").write_text("second")
    launch.main([])
    assert len(computer.ran_with("pip")) == 2
    assert len(computer.ran_with("venv")) == 1


def test_a_failed_installation_starts_nothing_and_is_tried_again(launch, computer):
    computer.failing = {"pip"}
    with pytest.raises(SystemExit, match="installation failed"):
        launch.main([])
    assert not computer.started
    computer.failing = set()
    launch.main([])
    assert len(computer.ran_with("pip")) == 2


def test_a_half_made_environment_is_made_again(launch, computer):
    (launch.VENV / "bin").mkdir(parents=True)
    (launch.VENV / "bin/python").touch()
    launch.main([])
    assert computer.ran_with("venv")


@pytest.mark.parametrize(
    ("command", "venv", "extra"),
    [("test", ".venv", "test"), ("setup", ".venv", "dev"), ("freeze", "build/venv", "freeze")],
)
def test_each_command_installs_its_own_extra(launch, computer, tmp_path, command, venv, extra):
    launch.main([command])
    (pip,) = computer.ran_with("pip")
    assert (pip[0], pip[-1]) == (str(tmp_path / venv / "bin/python"), f"{tmp_path}[{extra}]")


def test_tests_need_no_display_and_their_failure_is_passed_on(launch, computer, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    computer.status = 3
    assert launch.main(["test", "-k", "spans"]) == 3
    words, options = computer.started[0]
    assert words[1:3] == ["-m", "pytest"] and words[-2:] == ["-k", "spans"]
    assert options["env"]["QT_QPA_PLATFORM"] == "offscreen"


def test_an_old_python_is_refused_before_anything_is_done(launch, computer):
    launch.sys = SimpleNamespace(version_info=(3, 9, 2))
    with pytest.raises(SystemExit, match=r"Python 3\.11 or later"):
        launch.main([])
    assert not computer.ran
