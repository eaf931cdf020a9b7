"""Annotation and dataset formats, in and out."""
