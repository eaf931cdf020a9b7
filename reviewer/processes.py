"""Starts this program again, as a helper that is spoken to through its standard input and output."""

import os
import subprocess
import sys

OWN_BUNDLE = "is_eeg_reviewer"
"""Set on `sys` by our frozen application. Anybody else's knows no helper's flag, and would start over."""


def can_start_helper() -> bool:
    return not getattr(sys, "frozen", False) or hasattr(sys, OWN_BUNDLE)


def start_helper(flag: str) -> "subprocess.Popen[bytes]":
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    return subprocess.Popen(
        [sys.executable, *(() if getattr(sys, "frozen", False) else ("-P", "-m", "reviewer")), flag],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **one_thread, "PYTHONPATH": os.pathsep.join(sys.path)},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
