"""Many reviewed recordings as one de-identified dataset."""
