"""One module or package for each file format, all found through `table`."""
