"""The page of traces: drawing it, its gain and filters, and paging."""
