"""What has been on the screen, and declaring time reviewed."""
