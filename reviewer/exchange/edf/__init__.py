"""Writing EDF+ and BDF+."""
