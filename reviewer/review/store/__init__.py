"""The review file: its tables, its place and its backups."""
