"""The sheet of keys."""

from reviewer.gui.shell.menus import by_menu
from tests.gui.driver import all_actions


def test_no_key_means_two_things_and_the_sheet_lists_them_all(user, known):
    actions = [action for groups in by_menu(user.window.table).values() for group in groups for action in group]
    keys = [key for action in actions for key in action.keys]
    assert len(keys) == len(set(keys))
    assert len({action.text for action in actions}) == len(actions) == len(all_actions())
    user.press("F1")
    sheet = user.dialog().sheet.toPlainText()
    assert [a.name for a in actions if a.keys and a.section != "montage" and a.name not in sheet] == []
