"""The ruler, the spectrum and the voltage map."""
