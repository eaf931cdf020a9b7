"""One patient's own discharge: a learned cycle, sought in any of their recordings beside the general rules."""
