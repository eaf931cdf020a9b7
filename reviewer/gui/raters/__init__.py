"""Working with several raters."""
