"""Painting on any surface: the window, an image or a PDF."""
