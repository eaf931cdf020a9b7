"""The absence report: what is counted, how it is worded, and its PDF, HTML and CSV."""
