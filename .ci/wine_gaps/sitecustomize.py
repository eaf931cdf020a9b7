"""Keeps Python away from functions that Wine 8 lacks or gets wrong."""

import _winapi
import ntpath
import os
import subprocess
import sys
import time
import winreg

_MORE_DATA = 234
_TICK_S = 1 / 64
_final_path, _time, _start_file = ntpath._getfinalpathname, time.time, os.startfile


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


def _start_file_as_the_user_chose(path: os.PathLike[str]) -> None:
    """Wine looks only at the whole computer's associations."""
    try:
        kind = winreg.QueryValue(winreg.HKEY_CURRENT_USER, rf"Software\Classes\{ntpath.splitext(path)[1]}")
        command = winreg.QueryValue(winreg.HKEY_CURRENT_USER, rf"Software\Classes\{kind}\shell\open\command")
    except FileNotFoundError:
        _start_file(path)
    else:
        subprocess.Popen(command.replace("%1", os.fspath(path)))


os.startfile = _start_file_as_the_user_chose
time.time = _time_in_ticks
os.symlink = _refuse_link
ntpath._getfinalpathname = _final_path_of_any_length
vars(_winapi).pop("CopyFile2", None)
# The BIDS validator runs in Deno, which does not start. This skips its test.
sys.modules["bids_validator_deno"] = None
