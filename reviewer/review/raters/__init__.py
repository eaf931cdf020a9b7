"""Several raters: their consensus, and merging their review files."""
