"""What the window shows, without Qt, so that it is tested without widgets."""
