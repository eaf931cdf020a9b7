"""Whose recording this is."""
