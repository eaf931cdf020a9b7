"""Recordings, their channels and gaps, and one reader for each file format."""
