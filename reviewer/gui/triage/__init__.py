"""Getting through many proposals quickly."""
