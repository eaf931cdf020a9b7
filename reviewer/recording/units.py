"""Voltage units as files spell them."""

MICROVOLT = "µV"
VOLTAGE_UNITS = {"nV": 1e-3, MICROVOLT: 1.0, "mV": 1e3, "V": 1e6}

_PREFIXES = {"n": 1e-3, "nano": 1e-3, "u": 1.0, "μ": 1.0, "micro": 1.0, "m": 1e3, "milli": 1e3, "": 1e6}
# The micro sign after a trip through Latin-1, Shift JIS or code page 437.
_MANGLED_MICRO = ("âμ", "î¼", "\x83ê", "ƒê", "æ")


def microvolts_per(unit: str) -> float | None:
    """How many µV one `unit` is; None when it is no voltage."""
    text = unit.strip(" []()").casefold().replace(" ", "")
    for ending in ("volts", "volt", "v"):
        if text.endswith(ending):
            prefix = text.removesuffix(ending)
            return 1.0 if prefix in _MANGLED_MICRO else _PREFIXES.get(prefix)
    return None
