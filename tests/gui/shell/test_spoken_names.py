"""What a screen reader calls the fields of dialogs."""

from PySide6.QtGui import QAccessible


def spoken(widget):
    return QAccessible.queryAccessibleInterface(widget).text(QAccessible.Text.Name)


def test_a_field_is_called_by_the_words_beside_it(user, known):
    user.window.trigger("exchange.dataset")
    dialog = user.dialog()
    names = [spoken(field) for field in (dialog.source, dialog.length, dialog.rate, dialog.seed, dialog.target)]
    assert names == ["Recordings in:", "Length:", "Sampling rate", "Seed of the split:", "Into the folder:"]


def test_a_field_without_words_beside_it_is_called_by_the_title(user, known):
    user.window.trigger("channels.correct")
    dialog = user.dialog()
    assert spoken(dialog.table) == dialog.windowTitle() != ""
