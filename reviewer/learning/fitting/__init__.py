"""Fitting the classifiers of the detectors that judge 2 s windows."""
