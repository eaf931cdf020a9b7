"""The user's own montages."""

from tests.gui.traces.test_display import names


def test_an_own_montage_is_saved_put_on_a_key_and_shared(user, known, tmp_path):
    user.press("Ctrl+M")
    editor = user.dialog()
    user.click_button("New chain", editor)
    editor.name.setText("Mine & <yours>")
    editor.text.setPlainText("Fp1-O1\n\nFp2-Q9")
    user.click_button("Save and show", editor)
    assert "Fp2-Q9" in editor.problem.text()
    editor.text.setPlainText("Fp1-O1\n\nFp2-O2")
    user.pick(editor.key, "F6")
    user.will_pick(tmp_path / "shared.json")
    user.click_button("Export", editor)
    user.click_button("Save and show", editor)
    user.press("F3")
    user.restart()
    user.open(known)
    assert names(user)[0] == "F7-Fp1"
    user.press("F6")
    assert names(user) == ["Fp1-O1", "Fp2-O2", "ECG"]

    user.session.montages.delete(user.view.montage)
    user.press("Ctrl+M")
    editor = user.dialog()
    user.will_pick(tmp_path / "shared.json")
    user.click_button("Import", editor)
    assert list(user.session.montages.own) == [editor.name.text()] == ["Mine & <yours>"]
