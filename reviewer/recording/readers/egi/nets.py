"""The sensors of EGI's nets that stand for the electrodes of the 10-20 system."""

import re

_ELECTRODES = (
    "Fp1",
    "Fp2",
    "F7",
    "F3",
    "Fz",
    "F4",
    "F8",
    "T7",
    "C3",
    "C4",
    "T8",
    "P7",
    "P3",
    "Pz",
    "P4",
    "P8",
    "O1",
    "O2",
)
_HYDROCEL = {
    32: (1, 2, 11, 3, 17, 4, 12, 13, 5, 6, 14, 15, 7, 19, 8, 16, 9, 10),
    64: (10, 5, 18, 12, 6, 60, 58, 24, 20, 50, 52, 30, 28, 34, 42, 44, 35, 39),
    128: (22, 9, 33, 24, 11, 124, 122, 45, 36, 104, 108, 58, 52, 62, 92, 96, 70, 83),
    256: (37, 18, 47, 36, 21, 224, 2, 69, 59, 183, 202, 96, 87, 101, 153, 170, 116, 150),
}


def electrodes_of_net(name: str) -> dict[int, str]:
    """The electrodes by sensor number; empty for a net that is not known. The last sensor, the reference, is at Cz."""
    match = re.match(r"HydroCel GSN (32|64|128|256)\b", name.strip(), re.I)
    if match is None:
        return {}
    size = int(match[1])
    return dict(zip(_HYDROCEL[size], _ELECTRODES, strict=True)) | {size + 1: "Cz"}
