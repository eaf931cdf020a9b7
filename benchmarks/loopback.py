"""A network that holds only this computer. Real LSL searches whatever network it sees, so it runs nowhere else."""

import os
import shutil
import socket
import struct
import subprocess
import sys
from functools import cache
from pathlib import Path

NO_NAMESPACE = "`unshare` gives no empty network namespace here, and LSL must not search a real network"
_ROOT = Path(__file__).parents[1]
_SET_FLAGS, _UP = 0x8914, 1


def environment() -> dict[str, str]:
    paths = os.pathsep.join(filter(None, [str(_ROOT), os.environ.get("PYTHONPATH")]))
    return {**os.environ, "LSLAPICFG": str(_ROOT / "benchmarks" / "loopback.cfg"), "PYTHONPATH": paths}


@cache
def namespace() -> list[str] | None:
    """The words to put before a command to give it an empty network; None where the system has none to give."""
    for words in (["unshare", "-n"], ["unshare", "-rn"]) if shutil.which("unshare") else ():
        probe = [*words, sys.executable, "-m", "benchmarks.loopback"]
        if subprocess.run(probe, env=environment(), capture_output=True).returncode == 0:
            return words
    return None


def enter() -> None:
    """Call it before pylsl is imported. Exits unless the loopback is the only interface, and brings that up."""
    import fcntl

    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        raise SystemExit(NO_NAMESPACE)
    with socket.socket() as handle:
        fcntl.ioctl(handle, _SET_FLAGS, struct.pack("16sH22x", b"lo", _UP))


if __name__ == "__main__":
    enter()
