"""From decisions to better detectors: examples, training and scoring."""
