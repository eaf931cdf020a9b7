"""The scalogram and the detectors' evidence under the traces."""
