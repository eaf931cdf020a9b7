"""Opening and closing recordings, and correcting what their files say."""
