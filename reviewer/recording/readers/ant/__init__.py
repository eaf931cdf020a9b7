"""ANT Neuro's CNT files."""
