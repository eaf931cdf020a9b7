"""The window. Nothing outside this package knows about widgets."""
