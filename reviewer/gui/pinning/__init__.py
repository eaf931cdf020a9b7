"""A second page beside the present one: another moment, another recording, or another montage."""
