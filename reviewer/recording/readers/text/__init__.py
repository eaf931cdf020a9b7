"""Recordings stored as a text table with one row for each sample."""
