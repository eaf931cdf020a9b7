"""Writes EDF byte by byte, so that tests can make files that no library would."""

import numpy as np

NOTE_SAMPLES = 60


def signal(label="Fp1", per_record=100, unit="uV", physical=(-32768, 32767), digital=(-32768, 32767)):
    return (label, "", unit, *physical, *digital, "", per_record, "")


NOTES = signal("EDF Annotations", NOTE_SAMPLES, "")


def header(signals, records, record_s=1, reserved="EDF+C", date="02.03.21", time="04.05.06", recording="", bdf=False):
    def field(value, width):
        return (value if isinstance(value, bytes) else str(value).encode("latin-1")).ljust(width)

    values = (b"\xffBIOSEMI" if bdf else 0, "X", recording, date, time, 256 * (len(signals) + 1), reserved)
    fixed = map(field, (*values, records, record_s, len(signals)), (8, 80, 80, 8, 8, 8, 44, 8, 8, 4))
    widths = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
    return b"".join([*fixed, *(field(each[n], width) for n, width in enumerate(widths) for each in signals)])


def notes(onset_s, more=b""):
    return (f"+{onset_s}\x14\x14\0".encode() + more).ljust(2 * NOTE_SAMPLES, b"\0")


def write_ramps(path, onsets_s, signals=None, more=None, **fields):
    """An EDF+ file in which every sample's digital value is its own number."""
    signals = signals or [signal()]
    parts = [header([*signals, NOTES], len(onsets_s), **fields)]
    for record, onset_s in enumerate(onsets_s):
        parts += [np.arange(record * each[8], (record + 1) * each[8]).astype("<i2").tobytes() for each in signals]
        parts.append(notes(onset_s, (more or {}).get(record, b"")))
    path.write_bytes(b"".join(parts))
    return path
