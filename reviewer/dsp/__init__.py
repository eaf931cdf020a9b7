"""Montages, filters and transforms. SciPy is imported only inside functions: it would delay the first page."""
