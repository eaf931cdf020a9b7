"""Making a study of several files, and moving decisions between it and its parts."""
