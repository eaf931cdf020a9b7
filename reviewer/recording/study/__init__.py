"""A study: several files of one patient as one recording, on one clock."""
