"""How large a millimetre is on a screen."""

from PySide6.QtGui import QScreen

from reviewer.preferences import Preferences

NOMINAL_PIXELS_A_MM = 96 / 25.4


def pixels_a_mm(preferences: Preferences, screen: QScreen) -> float:
    """Pixels in a millimetre: as calibrated, or else as the screen reports, unless that size is absurd."""
    reported = screen.physicalDotsPerInchY() / 25.4
    usual = reported if 2.5 < reported < 7 else NOMINAL_PIXELS_A_MM
    calibrated = preferences.get(_key(screen), 0.0) / screen.devicePixelRatio()
    return calibrated if 0.2 < calibrated < 50 else usual


def is_calibrated(preferences: Preferences, screen: QScreen) -> bool:
    return preferences.get(_key(screen), 0.0) > 0


def calibrate(preferences: Preferences, screen: QScreen, pixels_a_mm: float) -> None:
    # Kept in the panel's own pixels, so that it survives a change of scale factor.
    preferences.set(**{_key(screen): pixels_a_mm * screen.devicePixelRatio()})


def _key(screen: QScreen) -> str:
    return f"screen/{screen.name()}/{screen.model()}/{round(screen.size().width() * screen.devicePixelRatio(), -1)}"
