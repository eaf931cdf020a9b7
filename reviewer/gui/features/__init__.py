"""What the user can do, one feature a module. A module here is found by itself.

Its `ACTIONS` join the action table. Its `attach(window)`, if it has one, runs for each recording that is opened.
All of them load before the first page, so they import dialogs and slow libraries only when used.
"""

import importlib
import pkgutil
from types import ModuleType
from typing import TYPE_CHECKING

from reviewer.gui.actions import Action

if TYPE_CHECKING:
    from reviewer.gui.window import Window


def _modules() -> list[ModuleType]:
    return [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]


def all_actions() -> list[Action]:
    return [action for module in _modules() for action in getattr(module, "ACTIONS", ())]


def attach_all(window: "Window") -> None:
    for module in _modules():
        if hasattr(module, "attach"):
            module.attach(window)
