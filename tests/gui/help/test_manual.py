from PySide6.QtCore import QPoint, QUrl
from PySide6.QtGui import QTextDocument

from reviewer.gui.help.manual import ManualDialog


def click_link(user, pages, text):
    cursor = pages.document().find(text)
    cursor.setPosition(cursor.position() - 2)
    pages.setTextCursor(cursor)
    user.click(pages.viewport(), pages.cursorRect(cursor).center() + QPoint(1, 0))


def test_the_manual_opens_on_the_walks_with_their_pictures_and_its_links_lead_on(user):
    user.click_button("First steps")
    dialog = user.dialog(ManualDialog)
    pages = dialog.pages
    assert pages.toPlainText().startswith("First steps")
    picture = pages.document().resource(QTextDocument.ResourceType.ImageResource.value, QUrl("pictures/window.png"))
    assert 600 < picture.width() <= pages.viewport().width()
    assert pages.horizontalScrollBar().maximum() == 0
    click_link(user, pages, "the display")
    click_link(user, pages, "default detector's leads")
    assert pages.source().fileName() == "spikewave.md"
    assert pages.cursorForPosition(QPoint(30, 8)).block().text() == "Method"
    user.click_named("Back")
    assert pages.toPlainText().startswith("The display")
    user.click_button("Contents", dialog)
    click_link(user, pages, "Installing")
    assert pages.source().fileName() == "installing.md"
