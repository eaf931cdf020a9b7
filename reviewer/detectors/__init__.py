"""Detectors: the contract, the chunked runner, and one detector a file."""
