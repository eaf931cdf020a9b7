"""Names for screen readers, for the fields of a dialog that Qt leaves without one."""

from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import (
    QAbstractScrollArea,
    QAbstractSlider,
    QAbstractSpinBox,
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QWidget,
)

_FIELDS = (QAbstractScrollArea, QAbstractSlider, QAbstractSpinBox, QComboBox, QLineEdit)


def name_fields(dialog: QWidget) -> None:
    """Calls each field by the nearest words to its left, or else by the dialog's title."""

    def place(widget: QWidget) -> QRect:
        return QRect(widget.mapTo(dialog, QPoint()), widget.size())

    parts = [each for each in dialog.findChildren(QWidget) if each.window() is dialog and each.isVisibleTo(dialog)]
    labelled = {each.buddy() for each in parts if isinstance(each, QLabel)}
    words = [(place(each), each.text()) for each in parts if isinstance(each, QLabel | QCheckBox) and each.text()]
    for field in parts:
        is_field = isinstance(field, _FIELDS) and not isinstance(field.parent(), _FIELDS)
        if is_field and field not in labelled and not field.accessibleName():
            at = place(field)
            beside = [
                (box.left(), text)
                for box, text in words
                if box.left() < at.left() and box.top() <= at.center().y() <= box.bottom()
            ]
            field.setAccessibleName(max(beside)[1] if beside else dialog.windowTitle())
