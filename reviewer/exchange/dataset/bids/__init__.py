"""A dataset in the BIDS layout."""
