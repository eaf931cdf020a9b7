"""Retraining detectors, and the user's models."""
