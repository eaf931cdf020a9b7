"""Video beside the traces. Only `player` and `filming` import QtMultimedia, and they are imported when needed."""
