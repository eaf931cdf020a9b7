"""Offering, making and extending a study of several files."""
