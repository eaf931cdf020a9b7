"""Lists of marks in other tools' formats, read and written."""
