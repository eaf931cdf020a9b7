"""What all features share about the open recording, without Qt."""
