"""Montages, filters and transforms. NumPy only, because SciPy would double the time to the first page."""
