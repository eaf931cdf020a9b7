"""Run by test_detector_recipe.py, in a copy of the program that has the manual's `amplitude` detector."""

from reviewer import open_review, run_command
from reviewer.gui.detection.comparison_dialog import ComparisonDialog
from reviewer.gui.detection.setup_dialog import DetectorDialog
from reviewer.gui.learning.models_dialog import ModelsDialog
from reviewer.gui.learning.retrain_dialog import RetrainDialog


def test_commands(simulated, tmp_path, capsys):
    assert run_command("detect", simulated, "--detector", "amplitude", "--set", "least_uv=100") == 0
    with open_review(simulated) as review:
        assert {mark.detectors for mark in review.marks} == {("amplitude",)}
        review.decide("accepted", *review.marks)
    assert run_command("worklist", tmp_path) == 0
    assert run_command("report", simulated, "--out", tmp_path / "report.html") == 0
    assert run_command("export", simulated, "--format", "szcore", "--out", tmp_path / "marks_events.tsv") == 0
    capsys.readouterr()
    assert run_command("train", simulated, "--detector", "amplitude", "--out", tmp_path / "model.json") == 1
    assert "amplitude does not learn" in capsys.readouterr().err
    run_command("train", "--help")
    assert "amplitude" not in capsys.readouterr().out
    run_command("detect", "--help")
    assert "amplitude" in capsys.readouterr().out


def test_dialogs(user, simulated):
    user.open(simulated)
    user.session.detectors.choose(["amplitude"])
    user.session.detectors.set_parameters("amplitude", "default", {"least_uv": 100})
    user.press("Ctrl+Shift+R")
    user.dialog(DetectorDialog).accept()
    user.press("Ctrl+R")
    user.settle()
    assert {mark.detectors for mark in user.marks} == {("amplitude",)}
    user.wait_for(lambda: user.workspace.evidence.shown.detector == "amplitude")
    for text, kind, is_listed in (
        ("Retrain…", RetrainDialog, False),
        ("Models…", ModelsDialog, True),
        ("Compare with the accepted marks…", ComparisonDialog, True),
    ):
        user.choose(text)
        dialog = user.dialog(kind)
        assert (dialog.detector.findData("amplitude") >= 0) == is_listed
        user.settle()
        dialog.reject()
