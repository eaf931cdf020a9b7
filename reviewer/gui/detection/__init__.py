"""Running detectors and comparing them."""
