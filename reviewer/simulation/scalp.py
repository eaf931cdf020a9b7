"""The simulated channels, and how a source spreads over them."""

import numpy as np

from reviewer.arrays import Floats
from reviewer.recording.electrodes import POSITIONS, TEN_TWENTY

LABELS = (*TEN_TWENTY, "EOG", "ECG")
EOG, ECG = len(LABELS) - 2, len(LABELS) - 1
X, Y = np.array([*(POSITIONS[name] for name in TEN_TWENTY), (-0.75, 1.15)]).T
"""Where the channels on the head sit, which is all but the ECG. The EOG is beside the left eye."""
HEAD_CHANNELS = len(X)


def field_at(x: float, y: float, width_x: float, width_y: float) -> Floats:
    """A source's share in each channel on the head: a bell that is 1 at its centre."""
    return np.asarray(np.exp(-0.5 * (((X - x) / width_x) ** 2 + ((Y - y) / width_y) ** 2)))


def coherent_mixing(reach: float) -> Floats:
    """Turns independent noises into ones of the same size that are more alike the closer their electrodes."""
    distances = np.hypot(X[:, None] - X, Y[:, None] - Y)
    return np.linalg.cholesky(0.97 * np.exp(-((distances / reach) ** 1.5)) + 0.03 * np.eye(HEAD_CHANNELS))


BLINK_FIELD = np.exp(3.0 * (Y - 0.95))
BLINK_FIELD[EOG] = -0.6
GAZE_FIELD = field_at(0.85, 0.8, 0.4, 0.4) - field_at(-0.85, 0.8, 0.4, 0.4)
TEMPLE_FIELD = field_at(1.0, 0.2, 0.3, 0.5) + field_at(-1.0, 0.2, 0.3, 0.5)
FOREHEAD_FIELD = field_at(0.0, 1.0, 0.8, 0.28)
