"""Keeps Python away from functions that Wine 8 lacks or gets wrong."""

import _winapi
import ntpath
import os
import sys
import time

_MORE_DATA = 234
_TICK_S = 1 / 64
_final_path, _time = ntpath._getfinalpathname, time.time


def _final_path_of_any_length(path: str) -> str:
    try:
        return _final_path(path)
    except OSError as error:
        if error.winerror != _MORE_DATA:
            raise
        return "\\\\?\\" + ntpath.abspath(path)


def _refuse_link(*_arguments: object, **_options: object) -> None:
    """As Windows does for an ordinary user. Wine reports success and makes no link."""
    raise PermissionError("a required privilege is not held")


def _time_in_ticks() -> float:
    """As the clock of Windows goes. Dask waits until it reads the same time thrice, which under Wine is never."""
    return _time() // _TICK_S * _TICK_S


time.time = _time_in_ticks
os.symlink = _refuse_link
ntpath._getfinalpathname = _final_path_of_any_length
vars(_winapi).pop("CopyFile2", None)
# The BIDS validator runs in Deno, which does not start. This skips its test.
sys.modules["bids_validator_deno"] = None
