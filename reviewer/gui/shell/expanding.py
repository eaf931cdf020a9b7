"""A panel under the traces that is slim until it is asked to show everything."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from reviewer.gui.shell.context import Context
from reviewer.gui.shell.controls import ActionButton

_SLIM, _EXPANDED_FROM = 50, 100
_BUTTON = 20


class ExpandingPanel(QWidget):
    """Its height alone says whether it is expanded, so dragging the divider does the same as the button."""

    def __init__(self, context: Context, action_id: str, full_height: int) -> None:
        super().__init__()
        self._workspace, self._full_height, self._slim_height = context.workspace, full_height, _SLIM
        self.expander = ActionButton(context, action_id, "chevrons-up")
        self.expander.setParent(self)
        self.setMinimumHeight(_SLIM)

    @property
    def is_expanded(self) -> bool:
        return self.height() >= _EXPANDED_FROM

    def toggle_expanded(self) -> None:
        if self.is_expanded and self.isVisible():
            self._workspace.resize_panel(self, self._slim_height)
        else:
            self._slim_height = self._slim_height if self.is_expanded else self.height()
            height = min(self._full_height, self._workspace.height() // 4)
            self._workspace.resize_panel(self, max(_EXPANDED_FROM, height))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.expander.setGeometry(0, 0, _BUTTON, _BUTTON)
        self.expander.show_icon("chevrons-down" if self.is_expanded else "chevrons-up")
