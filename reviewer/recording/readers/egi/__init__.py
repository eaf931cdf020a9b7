"""EGI's MFF folders."""
