"""Importing and exporting marks, clips and datasets."""
